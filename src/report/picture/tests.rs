use super::*;
use crate::report::draw::inspect::clear_labels;

/// A feed and `sheets` sheets of `side`² ports, each sheet fully linked.
pub(super) fn picture(sheets: usize, side: usize, streams: usize) -> DesignPicture {
    let scatter = |seed: usize| (seed as f64 * 12.9898).sin() * 437.585 % 1.0;
    let plane = |index: usize| {
        let side = if index == 0 { 2 } else { side };
        let pitch = f64::min(0.5, 3.8 / side as f64);
        let port = |i: usize| {
            let placed = [i % side, i / side].map(|k| pitch * (k as f64 - (side - 1) as f64 / 2.0));
            let seed = 1000 * index + 3 * i;
            let position = [0, 1].map(|k| placed[k] + 0.4 * pitch * scatter(seed + k));
            Port {
                placed,
                position,
                current: scatter(seed + 2).powi(2),
                phase: 3.0 * scatter(seed),
                open: i % 23 == 7,
            }
        };
        let name = if index == 0 { "feed".into() } else { format!("sheet {index}") };
        let ports = (0..side * side).map(port).collect();
        Plane {
            name,
            height: None,
            z: index as f64 / 16.0,
            size: [4.0, 4.0],
            centre: [0.0, 0.0],
            ports,
        }
    };
    let pairs = (0..side * side).flat_map(|a| (0..a).map(move |b| (a, b)));
    let links = (1..=sheets).flat_map(|sheet| {
        pairs.clone().map(move |(a, b)| Link {
            ends: [(sheet, a), (sheet, b)],
            weight: scatter(sheet + 11 * a + 4001 * b).powi(9),
        })
    });
    let user =
        |k| [4.0 * scatter(3 * k + 1), 4.0 * scatter(3 * k + 2), 11.0 + 3.0 * scatter(k + 7)];
    let users: Vec<[f64; 3]> = (0..streams).map(user).collect();
    let beam = |at: &[f64; 3]| {
        let user = [0, 1].map(|i| at[i] / at[0].hypot(at[1]).hypot(at[2]));
        let gain = |i: usize| {
            let off = [0, 1].map(|k| 8.0 * ([i % 51, i / 51][k] as f64 / 25.0 - 1.0 - user[k]));
            19.0 + off.map(|x| 20.0 * (x.sin() / x).abs().log10()).iter().sum::<f64>()
        };
        Beam { side: 51, gain: (0..51 * 51).map(gain).collect(), user, backward: false }
    };
    let beams = users.iter().map(beam).collect();
    DesignPicture {
        layers: vec![
            Layer { z: [0.5, 0.55], permittivity: Some(3.55) },
            Layer { z: [-0.25; 2], permittivity: None },
        ],
        user_unit: None,
        model: Some("textbook model").filter(|_| sheets == 2),
        planes: (0..=sheets).map(plane).collect(),
        links: links.collect(),
        users,
        beams,
        width: None,
    }
}

#[test]
fn pictures_stay_small_with_clear_labels_from_a_bare_feed_to_ten_planes() {
    let sizes = [(0, 0, 1), (2, 5, 3), (7, 5, 7), (9, 20, 16)].into_iter();
    for ((sheets, side, streams), width) in
        sizes.flat_map(|s| [(s, Width::Column), (s, Width::Page)])
    {
        let picture = DesignPicture { width: Some(width), ..picture(sheets, side, streams) };
        let others = [picture.moves(), picture.currents(), picture.beam_maps()];
        let ripple = |i: usize| {
            20.0 * ((i % 121) as f64 / 4.0).hypot((i / 121) as f64 / 3.0).sin().abs().log10()
        };
        let cut = Cut {
            centre: [0.0, 1.5],
            length: 6.0,
            side: 121,
            levels: (0..121 * 121).map(ripple).collect(),
        };
        let all = [picture.stack(), picture.field(&cut)].into_iter().chain(picture.phases());
        assert_eq!(picture.phases().is_some(), sheets > 0);
        for picture in others.into_iter().map(Option::unwrap).chain(all) {
            clear_labels(&picture);
            assert!(picture.width == width && picture.size.1 <= 520.0, "{:?}", picture.size);
            assert!(picture.svg.len() < 350_000, "{} bytes", picture.svg.len());
        }
    }
}

#[test]
fn many_panels_take_the_page() {
    let width = |streams| picture(0, 0, streams).beam_maps().unwrap().width;
    assert_eq!([width(12), width(13)], [Width::Column, Width::Page]);
}

#[test]
fn long_labels_stay_whole() {
    let mut picture = picture(3, 3, 2);
    picture.width = Some(Width::Column);
    picture.users[0] = [-198.0, -642.0, 1399.0];
    picture.planes[2].name =
        "the second of three sheets, nearer to the users than to the feed".into();
    assert!(clear_labels(&picture.stack()).contains(&"1: −198, −642, 1399".into()));
    for drawing in [picture.stack(), picture.moves().unwrap(), picture.currents().unwrap()] {
        assert!(clear_labels(&drawing).join(" ").contains(&picture.planes[2].name));
    }
}

#[test]
fn the_stack_gives_true_depths_and_says_how_many_links_it_left_out() {
    let labels = clear_labels(&picture(2, 5, 3).stack()).join(" ");
    assert!(labels.contains("z = 0.0625λ") && labels.contains("z = 0.125λ"), "{labels}");
    assert!(labels.contains("The 200 strongest of 600 links"), "{labels}");
    assert!(!clear_labels(&picture(1, 3, 3).stack()).join(" ").contains("strongest"));
}

#[test]
fn no_link_left_out_is_stronger_than_one_drawn() {
    let picture = picture(2, 5, 1);
    let weakest = stack::strongest_links(&picture).0.last().unwrap().weight.abs();
    let as_strong = picture.links.iter().filter(|link| link.weight.abs() >= weakest);
    assert_eq!(as_strong.count(), stack::MOST_LINKS);
}

#[test]
fn only_planes_whose_ports_moved_are_shown_moving() {
    let mut picture = picture(1, 3, 1);
    picture.planes[1].ports.iter_mut().for_each(|port| port.position = port.placed);
    let labels = clear_labels(&picture.moves().unwrap());
    assert!(labels.contains(&"feed".into()) && !labels.contains(&"sheet 1".into()));
    picture.planes.remove(0);
    assert!(picture.moves().is_none());
}

#[test]
fn a_beam_is_darkest_in_the_direction_of_its_peak() {
    let mut picture = picture(0, 0, 1);
    let gain = |i: i32| 12.0 - f64::from((i % 51 - 40).pow(2) + (i / 51 - 30).pow(2));
    picture.beams[0].gain = (0..51 * 51).map(gain).collect();
    picture.beams[0].user = [0.6, 0.2];
    let tree = crate::report::pdf::figure_tree(&picture.beam_maps().unwrap()).unwrap();
    let usvg::Node::Group(figure) = &tree.root().children()[0] else { panic!("no view box") };
    let filled = |red: u8| {
        figure.children().iter().filter_map(move |node| {
            let usvg::Node::Path(path) = node else { return None };
            let usvg::Paint::Color(colour) = path.fill()?.paint() else { return None };
            (colour.red == red).then(|| path.bounding_box())
        })
    };
    let (darkest, star) = (filled(0x14).next().unwrap(), filled(ACCENT.0).next_back().unwrap());
    assert!(darkest.width() < 3.0 * star.width() && darkest.intersect(&star) == Some(star));
}

#[test]
fn missing_and_broken_data_are_left_out() {
    let empty = DesignPicture::default();
    assert!(empty.moves().is_none() && empty.currents().is_none() && empty.beam_maps().is_none());
    clear_labels(&empty.stack());

    let mut broken = picture(1, 3, 3);
    broken.planes[0].size = [f64::INFINITY; 2];
    broken.planes[1].name = "a long name ".repeat(20);
    broken.planes[1].ports[0].position[0] = f64::NAN;
    broken.planes[1].ports[1].current = f64::NAN;
    broken.links.push(Link { ends: [(5, 0), (1, 99)], weight: 9.0 });
    broken.users[0] = [0.0, 0.0, -5.0];
    broken.beams[0].gain.fill(f64::NEG_INFINITY);
    broken.beams[1].gain.pop();
    broken.beams[2].gain[1300] = f64::NAN;
    for picture in [Some(broken.stack()), broken.moves(), broken.currents(), broken.beam_maps()] {
        clear_labels(&picture.unwrap());
    }
}

#[test]
fn a_beam_map_marks_no_user_on_the_other_side() {
    let circles = |backward: bool| {
        let mut beams = picture(1, 2, 2).beams;
        beams[1].backward = backward;
        let with_both = beams::draw(&beams, Width::Page).unwrap().drawing.svg;
        beams[1].user = [f64::NAN; 2];
        // The second user is a star on its own map, and perhaps a circle on the first.
        with_both.len() - beams::draw(&beams, Width::Page).unwrap().drawing.svg.len()
    };
    assert!(circles(true) < circles(false));
}
