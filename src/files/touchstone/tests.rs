use crate::C64;
use ndarray::{Array2, array};
use proptest::prelude::*;

use super::*;

fn impedance(text: &str, ports: usize) -> Result<Array2<C64>, FileError> {
    let file = parse(text, Some(ports), 9)?;
    let ([index, _], _) = frequencies::locate(&file.frequencies(), 1e9, false)?;
    file.parameters(index)?.impedance(file.waves.unwrap_or(WaveDefinition::Travelling))
}

#[track_caller]
fn assert_impedance<T: Into<C64> + Copy>(text: &str, expected: &Array2<T>) {
    let z = impedance(text, expected.nrows()).unwrap_or_else(|error| panic!("{text}\n{error}"));
    assert!(z.iter().zip(expected).all(|(z, &e)| (z - e.into()).norm() < 1e-10), "{text}\n{z}");
}

fn version_2(options: &str, ports: usize, keywords: &str, data: &str) -> String {
    format!(
        "[Version] 2.1\n# {options}\n[Number of Ports] {ports}\n{keywords}\n[Number of Frequencies] 1\n\
         [Network Data]\n{data}\n[End]\n"
    )
}

#[test]
fn a_coil_has_positive_reactance_in_every_format() {
    // 50j ohms reflects j at 50 ohms.
    for text in [
        "# GHz S RI R 50\n1 0 1",
        "#\n1 1 90",
        "! a coil\n#r 50 db MHZ\t! options\n\n1E3\t0 90 ! data",
        "# kHz Z MA R 25\n1e6 2 90",
        "# Hz Y RI R 100\n1e9 0 −2",
        &version_2("Z RI R 25", 1, "", "1 0 50"),
        &version_2("Y MA R 25", 1, "", "1 0.02 -90"),
    ] {
        assert_impedance(text, &array![[C64::new(0.0, 50.0)]]);
    }
    assert_impedance("# DB R 75\n1 -inf 0", &array![[75.0]]);
}

#[test]
fn two_ports_go_by_columns_unless_stated_and_others_by_rows() {
    let z = array![[1.0, 2.0], [3.0, 4.0]];
    assert_impedance("# Z RI R 1\n1 1 0 3 0 2 0 4 0", &z);
    assert_impedance("# Y RI R 1\n1 -2 0 1.5 0 1 0 -0.5 0", &z);
    assert_impedance(&version_2("Z RI", 2, "[Two-Port Data Order] 21_12", "1 1 0 3 0 2 0 4 0"), &z);
    assert_impedance(
        &version_2("Z RI", 2, "[two-port data order] 12_21", "1\n1 0 2\n0 3 0 4 0"),
        &z,
    );
    let z = array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]];
    assert_impedance("# Z RI R 1\n1 1 0 2 0 3 0\n4 0 5 0\n! between\n6 0\n7 0 8 0 9 0", &z);
}

#[test]
fn a_triangle_is_mirrored_whatever_the_two_port_order() {
    let z = array![[1.0, 2.0, 3.0], [2.0, 4.0, 5.0], [3.0, 5.0, 6.0]];
    assert_impedance(
        &version_2("Z RI", 3, "[Matrix Format] Upper", "1 1 0 2 0 3 0\n4 0 5 0\n6 0"),
        &z,
    );
    assert_impedance(
        &version_2("Z RI", 3, "[Matrix Format] lower", "1 1 0\n2 0 4 0\n3 0 5 0 6 0"),
        &z,
    );
    let keywords = "[Two-Port Data Order] 21_12\n[Matrix Format] Lower";
    assert_impedance(
        &version_2("Z RI", 2, keywords, "1 1 0 2 0 3 0"),
        &array![[1.0, 2.0], [2.0, 3.0]],
    );
}

#[test]
fn a_matched_isolator_shows_each_ports_own_reference() {
    // b₁ = 0 and b₂ = a₁ give V₁ = R₁I₁ and V₂ = 2√(R₁R₂) I₁ + R₂I₂.
    let z = array![[25.0, 0.0], [100.0, 100.0]];
    let data = "1 0 0 1 0 0 0 0 0";
    let keywords = "[Two-Port Data Order] 21_12\n[Reference] ! ohms\n25\n100\n\
                    [Begin Information]\n[Number of Ports] 7\n# anything\n[End Information]";
    assert_impedance(&version_2("RI R 50", 2, keywords, data), &z);
    assert_impedance(&format!("# RI R 25 100\n{data}"), &z);
    for comment in ["! Port Impedance25 0 100 0", "! Port Impedance 25 0 0 0\n! 0 0 100 0"] {
        assert_impedance(
            &format!("!Data is not renormalized\n# RI\n{data}\n! Gamma ! 0 1\n! 0 1\n{comment}"),
            &z,
        );
    }
}

#[test]
fn complex_references_follow_the_stated_definition_of_waves() {
    let g = [C64::new(30.0, -10.0), C64::new(20.0, 40.0)];
    let s = array![
        [C64::new(0.1, 0.2), C64::new(-0.3, 0.1)],
        [C64::new(0.5, 0.0), C64::new(0.0, -0.4)]
    ];
    let data = "# RI\n1 .1 .2 .5 0 -.3 .1 0 -.4\n! Port Impedance 30 -10 20 40";
    for name in ["traveling", "power", "pseudo"] {
        let z = impedance(&format!("! S-parameter uses the {name} definition\n{data}"), 2).unwrap();
        let current = array![C64::new(1.0, 2.0), C64::new(-3.0, 0.5)];
        let voltage = z.dot(&current);
        let waves = [0, 1].map(|n| {
            let (scale, h) = match name {
                "power" => (C64::from(1.0 / g[n].re.sqrt()), g[n].conj()),
                "pseudo" => (C64::from(g[n].re.sqrt() / g[n].norm()), g[n]),
                _ => (1.0 / g[n].sqrt(), g[n]),
            };
            (scale * (voltage[n] + g[n] * current[n]), scale * (voltage[n] - h * current[n]))
        });
        let scattered = s.dot(&array![waves[0].0, waves[1].0]);
        assert!((0..2).all(|n| (scattered[n] - waves[n].1).norm() < 1e-12), "{name}");
    }
}

#[test]
fn noise_data_is_skipped() {
    let (data, noise) = ("1 1 0 2 0 2 0 4 0", "0.5 0.7 0.6 70 0.4\n2 2.7 0.4 -30 0.4");
    let keywords = "[Two-Port Data Order] 12_21\n[Number of Noise Frequencies] 2";
    let with_keywords = version_2("Z", 2, keywords, &format!("{data}\n[Noise Data]\n{noise}"));
    for text in [format!("# Z\n{data}\n{noise}"), with_keywords] {
        assert_eq!(parse(&text, Some(2), 2).unwrap().frequencies(), [1e9]);
    }
}

#[test]
fn a_reference_may_be_written_as_a_complex_number() {
    let (s, reference) = (C64::new(0.1, 0.2), C64::new(30.0, 20.0));
    assert_impedance("# GHz S RI R (50+0j)\n1 0.1 0.2", &array![[50.0 * (1.0 + s) / (1.0 - s)]]);
    assert_impedance(
        "# GHz S RI R 30+20j\n1 0.1 0.2",
        &array![[reference * (1.0 + s) / (1.0 - s)]],
    );
}

#[test]
fn a_cut_inside_the_last_number_is_refused_or_doubted() {
    let doubt = |text: &str| parse(text, Some(1), 1).map(|file| file.doubt.is_some());
    let whole = version_2("Z RI", 1, "", "1 7.3e1 4.25e1");
    assert_eq!(doubt(&whole), Ok(false));
    assert_eq!(doubt(&whole.replace("[End]\n", "")), Ok(true));
    assert!(doubt(&whole.replace("e1\n[End]\n", "")).unwrap_err().message.contains("[End]"));
    assert_eq!(doubt("# Z RI\n1 7.30000e1 4.25000e1"), Ok(false));
    assert_eq!(doubt("# Z RI\n1 7.30000e1 4.25"), Ok(true));
}

#[test]
fn a_large_file_is_read_in_place_and_gives_the_same_numbers() {
    let record = |hertz: usize| {
        format!("{hertz} 0.1 0.{hertz} ! at {hertz} µs\r\n! Port Impedance {hertz} 0\r\n")
    };
    let text = "\u{FEFF}# Hz S RI\r\n".to_owned() + &String::from_iter((1..30_000).map(record));
    let file = tempfile::Builder::new().suffix(".s1p").tempfile().unwrap();
    std::fs::write(&file, &text).unwrap();
    let streamed = open(file.path(), 1).unwrap();
    assert!(matches!(streamed.input, Input::File(_)));
    let parameters = streamed.parameters(12_344).unwrap();
    assert_eq!(
        (parameters.matrix[[0, 0]], parameters.references[0].re),
        (C64::new(0.1, 0.12345), 12_345.0)
    );
    // Other encodings are decoded whole.
    std::fs::write(&file, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    assert_eq!(open(file.path(), 1).unwrap().parameters(12_344), Ok(parameters));
    assert!(streamed.parameters(12_344).is_err());
}

#[test]
fn what_cannot_be_read_rightly_is_refused() {
    let cases: [(&str, usize, &str); 28] = [
        ("", 1, "no network data"),
        ("1 0 0", 1, "line 1: there is no option line"),
        ("# H\n1 0 0", 1, "line 1: hybrid"),
        ("# S XY\n1 0 0", 1, "`XY` is not a Touchstone option"),
        ("# S Z\n1 0 0", 1, "second time"),
        ("# R 0\n1 0 0", 1, "a positive real part"),
        ("# RI\n1 0 0\n# MA\n2 0 0", 1, "line 3: this option line differs"),
        ("#\n1 nan 0", 1, "line 2: `nan` is not a finite"),
        ("#\n1 0,5 0", 1, "`0,5` is not a finite"),
        ("#\n1 0 0 0 0 0 0 0 0", 1, "line 2: the 9 numbers here do not fit"),
        ("#\n1 0 0\n2 0 0\n3 0 0", 2, "line 3: the 3 numbers here do not fit"),
        ("#\n1 0 0 0 0", 2, "stops after 4 numbers"),
        ("#\n1 0 0", 10, "limit of 9"),
        ("#\n1 0 0\n1 0.5 0", 1, "line 3: 1 GHz is also on line 2"),
        ("#\n1 0.999999999999 0", 1, "no finite impedance"),
        ("#\n1 1 360", 1, "no finite impedance"),
        ("#\n1 0 0 1 180 1 180 0 0", 2, "no finite impedance"),
        ("# Y RI\n1 1 0 -1 0 -1 0 1 0", 2, "no finite impedance"),
        ("!Data is not renormalized\n#\n1 0 0", 1, "gives no port impedances"),
        ("#\n1 0 0\n! Port Impedance 9 0\n2 0 0", 1, "line 4: this frequency lacks"),
        ("# Z\n1 1 0\n! Port Impedance 9 0", 1, "scale of the Y or Z data"),
        ("#\n1 0 0 0 0 0 0 0 0\n! Port Impedance 9 0 1 0 1 0 9 0", 2, "couples"),
        (&version_2("", 2, "[Mixed-Mode Order] D1,2 C1,2", ""), 2, "mixed-mode"),
        (&version_2("", 2, "", "1 0 0 0 0 0 0 0 0"), 2, "[Two-Port Data Order] is missing"),
        (&version_2("", 3, "[Reference] 50", ""), 3, "line 4: 3 ports need as many"),
        (&version_2("", 1, "", "1 0 0\n2 0 0"), 1, "states 1 frequencies, but holds 2"),
        (&version_2("", 1, "", "1 0 0"), 3, "its extension says 3"),
        (&version_2("", 1, "", "1 0 0\n[End]\n2 0 0"), 1, "goes on after [End]"),
    ];
    for (text, ports, expected) in cases {
        let error = impedance(text, ports).expect_err(text).to_string();
        assert!(error.contains(expected), "{text}\n{error}");
    }
}

#[test]
fn a_stated_size_reserves_no_memory() {
    let error = parse(&version_2("", usize::MAX, "", "1 0 0"), None, usize::MAX).unwrap_err();
    assert!(error.message.contains("stops after 2 numbers"));
}

#[test]
fn only_numbered_extensions_give_a_port_count() {
    assert_eq!(
        ["s2p", "Z104P", "ts", "sp"].map(ports_in_extension),
        [Some(2), Some(104), None, None]
    );
}

#[test]
fn what_is_written_reads_back_whatever_the_comments_hold() {
    let comments =
        ["λ/4\r# MHz Y\n1 2 3\u{2028}4\0", " Port Impedance 75 0", "[End]"].map(String::from);
    for ports in [1, 2, 3, 5] {
        let z = Array2::from_shape_fn((ports, ports), |(i, j)| {
            C64::new(70.0 / (1 + 2 * i + j) as f64, 9.0 * i as f64 - 4.1 * j as f64)
        });
        let s = crate::files::parameters::scattering_from_impedance(&z, 73.1).unwrap();
        for version in [Version::One, Version::Two] {
            let text =
                write(&[(1e9, z.clone()), (2e9, &z * 0.5)], 73.1, version, &comments).unwrap();
            assert!(crate::files::text::decode(text.as_bytes()).is_ok() && text.is_ascii());
            assert_impedance(&text, &z);
            assert_impedance(
                &write_scattering(&[(1e9, s.clone()), (2e9, &s * 0.5)], 73.1, version, &comments)
                    .unwrap(),
                &z,
            );
        }
        assert_eq!(
            impedance(
                &write(&[(1e9, z.clone()), (2e9, &z * 0.5)], 50.0, Version::Two, &[]).unwrap(),
                ports
            )
            .unwrap(),
            z
        );
    }
}

#[test]
fn a_network_that_cannot_be_written_is_an_error() {
    for ohms in [-50.0, f64::NAN] {
        assert!(write(&[(1e9, array![[ohms.into()]])], 50.0, Version::One, &[]).is_err());
    }
}

proptest! {
    #![proptest_config(crate::files::seeded_cases())]

    #[test]
    fn a_damaged_file_gives_finite_impedances_or_an_error(
        is_version_2: bool,
        edits in prop::collection::vec((any::<prop::sample::Index>(), "-?[0-3](e308)?|[\n!#YZ]|DB|Upper|\\PC|"), 0..4),
    ) {
        let data = "1 0.1 0.2 0.3 0.4\n 0.5 0.6 0.7 0.8\n! Port Impedance 50 1 60 2";
        let keywords = "[Two-Port Data Order] 12_21\n[Matrix Format] Full\n[Reference] 50 75";
        let text = if is_version_2 { version_2("S RI", 2, keywords, data) } else { format!("# S RI R 50\n{data}") };
        let text = text.replace('\n', " \n ");
        let mut words: Vec<_> = text.split(' ').collect();
        for (index, word) in &edits {
            *index.get_mut(&mut words) = word;
        }
        if let Ok(file) = parse(&words.join(" "), (!is_version_2).then_some(2), 9) {
            for z in (0..file.records.len()).filter_map(|index| file.parameters(index).ok()?.impedance(WaveDefinition::Power).ok()) {
                prop_assert!(z.nrows() == file.header.ports && z.iter().all(|entry| entry.is_finite()));
            }
        }
    }
}
