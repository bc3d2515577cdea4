//! Matrices from files. Each is made from a known stack, so that the true rate of a design is known.

use crate::support::{Folder, assert_scores_the_same, metric, multiports, npy, solved};
use ndarray::{Array2, Axis, array, s};
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::Value;
use sfm::C64;

/// A feed of 4 ports and two sheets of 16.
fn stack(pitch: &str, loss: f64, pattern: &str) -> String {
    format!(
        "study {{ frequency = 28 GHz }}\nelement {{ loss = {loss} }}\nplane feed {{ ports = grid(2, 2) }}
        plane sheet[l in 1..2] {{ z = λ/2 + (l - 1) * λ/4, ports = grid(4, 4, pitch = {pitch}) }}
        network {{ pattern = {pattern} }}\nuser {{ at = (2λ, 1λ, 10λ) }}\nuser {{ at = (-3λ, -2λ, 11λ) }}\n"
    )
}

fn plain(loss: f64) -> String {
    stack("λ/2", loss, "diagonal")
}

/// As a solver would give it: in ohms, under e^{+jωt}.
fn ohms(study: &str) -> Array2<C64> {
    multiports(study).remove(0).impedance.mapv(|z| z.conj() * 50.0)
}

/// The first row of `study` on the matrix `z`, and what sfm says.
fn on(z: &Array2<C64>, study: &str, settings: &str) -> (Value, String, Folder) {
    let folder = Folder::with(&format!("{study}matrix {{ file = \"z.npy\", {settings} }}"));
    folder.write("z.npy", npy(&z.clone().into_dyn()));
    let said = folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0).err;
    let row = serde_json::from_str::<Value>(&folder.read("saved.json")).unwrap()["rows"][0].take();
    (row, said, folder)
}

/// The rate of that row's design on the kernel of `truth`.
fn true_rate(row: &Value, truth: &str) -> f64 {
    let (design, multiport) = (&row["design"], multiports(truth).remove(0));
    let unit = design["radiation_resistance"].as_f64().unwrap() / 50.0;
    let loads =
        crate::support::matrix::<f64>(&design["reactance"]).mapv(|x| C64::new(0.0, x * unit));
    let response = multiport.terminate(&sfm::physics::Loads::from_matrix(&loads)).unwrap();
    let precoder = crate::support::matrix::<C64>(&design["precoder"]);
    let drawn = (precoder.mapv(|w| w.conj()) * response.input_impedance.dot(&precoder)).sum().re;
    let heard = response.channel.dot(&precoder).mapv(|signal| signal.norm_sqr() * 10.0 / drawn);
    (0..2).map(|k| (1.0 + heard[[k, k]] / (1.0 + heard[[k, 1 - k]])).log2()).sum()
}

/// The same matrix with each grid counted row by row, or column by column.
fn recounted(z: &Array2<C64>, by_columns: bool) -> Array2<C64> {
    let of_grid = |(first, side): (usize, usize)| {
        (0..side * side).map(move |n| {
            let (x, y) = if by_columns { (n / side, n % side) } else { (n % side, n / side) };
            first + y * side + if y % 2 == 0 { x } else { side - 1 - x }
        })
    };
    let ports = Vec::from_iter([(0, 2), (4, 4), (20, 4)].into_iter().flat_map(of_grid));
    z.select(Axis(0), &ports).select(Axis(1), &ports)
}

#[test]
fn a_wrong_order_or_time_convention_is_named_and_its_setting_gives_the_true_rate() {
    let (truth, z) = (plain(0.02), ohms(&plain(0.02)));
    for (file, setting) in [
        (recounted(&z, false), "order = rows"),
        (recounted(&z, true), "order = columns"),
        (z.mapv(|z| z.conj()), "time = physics"),
        (recounted(&z, false).mapv(|z| z.conj()), "order = rows, time = physics"),
    ] {
        assert!(on(&file, &truth, "").1.contains(&format!("set `{setting}`")), "{setting}");
        let (row, said, _) = on(&file, &truth, setting);
        assert!(
            !said.contains("warning")
                && (metric(&row, "rate") - true_rate(&row, &truth)).abs() < 1e-8
        );
    }
    let shuffled =
        Vec::from_iter((0..4).chain((0..32).map(|n| 4 + n / 16 * 16 + (n * n * 2 + n * 5) % 16)));
    let said = on(&z.select(Axis(0), &shuffled).select(Axis(1), &shuffled), &truth, "").1;
    assert!(said.contains("in any `order`"), "{said}");
}

#[test]
fn elements_that_the_kernel_does_not_describe_get_a_warning_only_in_the_wrong_order() {
    // Slots are the duals of wires across them (Booker, 1946).
    let wires = ohms(&plain(0.02).replace("loss =", "polarization = 90 deg, loss ="));
    let slots = solved(wires, Array2::eye(36)) * 3e4;
    // Patches couple weakly, through a slow surface wave that a line at each port turns, and feel the board's edge.
    let job = sfm::internals::jobs(&Folder::with(&plain(0.0)).path("s.sfm")).remove(0);
    let planes = job.stack().planes;
    let at = Vec::from_iter(
        planes.iter().flat_map(|plane| plane.ports.iter().map(|&[x, y]| [x, y, plane.z])),
    );
    let patches = Array2::from_shape_fn((36, 36), |(a, b)| {
        let [x, y, h] = [0, 1, 2].map(|axis| at[a][axis] - at[b][axis]);
        let (r, edge) = (x.hypot(y).hypot(h), 1.0 + 0.1 * (at[a][0].abs() + at[b][0].abs()));
        let wave = C64::from_polar(
            edge * (0.4 + 0.6 * (x * x + h * h) / (r * r)) / r,
            2.0 - 1.08 * sfm::physics::KAPPA * r,
        );
        if a == b { C64::new(50.0, 5.0) } else { wave * 2.0 }
    });
    let quick = plain(0.0) + "solver { evaluations = 3 }\n";
    for z in [slots, patches] {
        let said = on(&z, &quick, "").1;
        assert!(!said.contains("warning"), "{said}");
        let said = on(&recounted(&z, false), &quick, "").1;
        assert!(said.contains("set `order = rows`"), "{said}");
        assert!(on(&z.mapv(|z| z.conj()), &quick, "").1.contains("set `time = physics`"));
    }
}

#[test]
fn ideal_transformers_change_no_rate() {
    let study = plain(0.0) + "scheme fixed { loads = resonant }\n";
    let multiport = multiports(&plain(0.02)).remove(0);
    // The users as two more ports.
    let mut whole = Array2::from_diag_elem(38, C64::from(50.0));
    whole.slice_mut(s![..36, ..36]).assign(&ohms(&plain(0.02)));
    whole.slice_mut(s![36.., ..36]).assign(&multiport.channel.mapv(|g| g.conj()));
    whole.slice_mut(s![..36, 36..]).assign(&multiport.channel.t().mapv(|g| g.conj()));
    for (z, users) in [(whole.slice(s![..36, ..36]).to_owned(), ""), (whole, "users = [37, 38]")] {
        let rate = |ratio: fn(usize) -> f64| {
            let z = Array2::from_shape_fn(z.dim(), |(a, b)| z[[a, b]] * ratio(a) * ratio(b));
            metric(&on(&z, &study, users).0, "rate")
        };
        let rates = [rate(|_| 1.0), rate(|_| 0.3), rate(|port| 0.5 + (port % 5) as f64)];
        assert!(rates.iter().all(|rate| (rate - rates[0]).abs() < 1e-6), "{rates:?}");
    }
    let stated = study.replace("loss =", "radiation_resistance = 500 ohm, loss =");
    assert!(on(&ohms(&plain(0.02)), &stated, "").1.contains("shifts the SNR"));
}

#[test]
fn a_design_on_noisy_data_is_within_a_tenth_of_its_true_rate_or_says_that_it_cannot_be_trusted() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut normal =
        || (0..12).map(|_| f64::from(random.next_u32()) / 2f64.powi(32) - 0.5).sum::<f64>();
    let mut trusted = Vec::new();
    for (pitch, loss, pattern) in
        [("λ/4", 0.002, "full_layer"), ("λ/4", 0.02, "diagonal"), ("λ/2", 0.02, "stackwide")]
    {
        let truth = stack(pitch, loss, pattern);
        for (level, is_symmetric) in
            [1e-4, 1e-3, 3e-3, 1e-2].into_iter().flat_map(|level| [(level, false), (level, true)])
        {
            // An analyser's noise is in S.
            let (z, one) = (ohms(&truth) / 50.0, Array2::<C64>::eye(36));
            let noise = Array2::from_shape_simple_fn((36, 36), || {
                C64::new(normal(), normal()) * level / 2.0
            });
            let noise = if is_symmetric { (&noise + &noise.t()) / 2f64.sqrt() } else { noise };
            let s = solved(&z + &one, &z - &one) + noise;
            let (row, said, _) =
                on(&s, &stack(pitch, 0.0, pattern), "kind = scattering, max_defect = 0.5");
            let (reported, truly) = (metric(&row, "rate"), true_rate(&row, &truth));
            println!(
                "{pitch} {pattern} {level} {is_symmetric}: {reported:.2} reported, {truly:.2} true, {}",
                row["metrics"]["noise_error"]
            );
            assert_eq!(said.contains("cannot be trusted"), row["untrusted"].is_string());
            assert!(row["untrusted"].is_string() || (truly / reported - 1.0).abs() < 0.1);
            trusted.push(row["untrusted"].is_null());
        }
    }
    let count = trusted.iter().filter(|trusted| **trusted).count();
    assert!((12..24).contains(&count), "{count} of 24 are trusted");
}

#[test]
fn a_file_of_the_sheets_alone_takes_its_feed_from_the_kernel() {
    let (truth, z) = (plain(0.02), ohms(&plain(0.02)));
    let sheets = &z.slice(s![4.., 4..]) * C64::from(0.1);
    let (row, said, folder) = on(&sheets, &truth, "covers = sheets");
    let mut scaled = row.clone();
    scaled["design"]["radiation_resistance"] = 50.0.into();
    assert!(
        !said.contains("warning")
            && (metric(&row, "rate") - true_rate(&scaled, &truth)).abs() < 1e-8
    );
    folder.write("loaded.sfm", "design { file = \"saved.json\" }");
    let loaded = folder.sfm(&["run", "loaded.sfm", "--json"]).exits(0).out;
    assert_scores_the_same(&row, &serde_json::from_str::<Value>(&loaded).unwrap()["rows"][0]);

    // The feed's distance is free. Sheets that do not couple cannot both take what the feed sends.
    let swept = folder.read("s.sfm").replace("feed {", "feed { z = low,")
        + "\nlet low = 0\nsweep s { low in [0, -1λ] }";
    folder.write("s.sfm", swept);
    folder.sfm(&["check", "s.sfm"]).exits(0);
    folder.write("z.npy", npy(&Array2::from_diag_elem(32, C64::from(50.0)).into_dyn()));
    folder.sfm(&["check", "s.sfm", "--set", "low=0.4λ"]).exits(2).says("not passive together");
}

/// The impedances in ohms that a feed of `ports` gets from a file, and what sfm says.
fn read(name: &str, bytes: impl AsRef<[u8]>, ports: usize, block: &str) -> (Array2<C64>, String) {
    let folder = Folder::with(&format!(
        "element {{ loss = 0 }}\nplane feed {{ ports = grid({ports}, 1) }}\n{}",
        block.replace("FILE", &format!("file = \"{name}\""))
    ));
    folder.write(name, bytes);
    let ran = folder.sfm(&["run", "s.sfm", "--json", "--designs", "--drops=1"]).exits(0);
    let design = &serde_json::from_str::<Value>(&ran.out).unwrap()["rows"][0]["design"];
    let matrix =
        crate::support::matrix::<C64>(&design["sources"]["impedance"]["measured"]["matrix"]);
    (matrix.mapv(|z| z.conj() * design["radiation_resistance"].as_f64().unwrap()), ran.err)
}

#[track_caller]
fn assert_reads((z, said): (Array2<C64>, String), expected: (f64, f64), warning: &str) {
    assert!((z[[0, z.ncols() - 1]] - C64::new(expected.0, expected.1)).norm() < 0.01, "{z}");
    assert!(said.contains(warning) && said.contains("warning") != warning.is_empty(), "{said}");
}

#[test]
fn each_setting_gives_the_impedance_that_circuit_theory_does() {
    let waves = "# GHz S RI\n28 0.341463414634 0.073170731707\n! Port Impedance 30 20\n";
    assert_reads(read("a.s1p", waves, 1, "touchstone { FILE }"), (53.33, 50.0), "`waves = power`");
    assert_reads(read("a.s1p", waves, 1, "touchstone { FILE, waves = power }"), (60.0, -10.0), "");
    assert_reads(
        read("a.s1p", "! Exported from HFSS\n".to_owned() + waves, 1, "touchstone { FILE }"),
        (53.33, 50.0),
        "",
    );

    let pair = "# GHz Z RI R 1\n28 73 42 -12 -30 -12 -30 73 42\n";
    let ended = |load: &str| {
        read("a.s2p", pair, 1, &format!("touchstone {{ FILE, planes = [[1]], {load} }}"))
    };
    assert_reads(ended(""), (73.0, 42.0), "left open");
    assert_reads(ended("unused = open"), (73.0, 42.0), "");
    for (word, load) in [
        ("short", C64::ZERO),
        ("50 ohm", 50.0.into()),
        ("(30 + 40i) * 1 ohm", C64::new(30.0, 40.0)),
    ] {
        let expected =
            C64::new(73.0, 42.0) - C64::new(-12.0, -30.0).powi(2) / (C64::new(73.0, 42.0) + load);
        assert_reads(ended(&format!("unused = {word}")), (expected.re, expected.im), "");
    }

    let sweep = "# MHz S RI R 50\n2399.85 0.100 0.200\n2400.10 0.101 0.199\n2500 -0.1 0.2\n";
    let between = |at: &str| {
        read(
            "a.s1p",
            sweep,
            1,
            &format!("study {{ frequency = {at} }}\ntouchstone {{ FILE, interpolate = true }}"),
        )
    };
    let z = 50.0 * C64::new(1.1006, 0.1994) / C64::new(0.8994, -0.1994);
    assert_reads(between("2.4 GHz"), (z.re, z.im), "");
    assert!(between("2.45 GHz").1.contains("is a guess"));

    let analyser = "# MHz S DB R 50\n50 -8 -40 -24.00 65.0 -24.15 66.0 -8.2 -42\n";
    assert!(
        read("a.s2p", analyser, 2, "touchstone { FILE }").1.contains("its symmetric part is used")
    );
}

#[test]
fn a_matrix_is_read_from_a_table_or_an_array_of_any_kind() {
    assert_reads(
        read("z.csv", "73+42i,-12-30i\n-12-30i,73+42i\n", 2, "matrix { FILE }"),
        (-12.0, -30.0),
        "",
    );
    let z = array![[(73.0, 42.0), (-12.0, -30.0)], [(-12.0, -30.0), (60.0, 0.0)]]
        .mapv(|(r, x)| C64::new(r, x));
    let (one, bytes) = (Array2::<C64>::eye(2), |a: Array2<C64>| npy(&a.into_dyn()));
    let s = solved(&z + &one * 75.0, &z - &one * 75.0);
    assert_reads(
        read("s.npy", bytes(s), 2, "matrix { FILE, kind = scattering, reference = 75 ohm }"),
        (-12.0, -30.0),
        "",
    );
    assert_reads(
        read(
            "y.npy",
            bytes(solved(z.clone(), one.clone())),
            2,
            "matrix { FILE, kind = admittance }",
        ),
        (-12.0, -30.0),
        "",
    );
    assert!(
        read("y.npy", bytes(solved(z.clone(), one)), 2, "matrix { FILE }")
            .1
            .contains("none above 1 Ω")
    );
    for axis in [0, 2] {
        let slices = [0.9, 1.1, 1.2].map(|factor| &z * factor);
        let all = ndarray::stack(Axis(axis), &slices.each_ref().map(|slice| slice.view())).unwrap();
        let block = "study { frequency = 1.5 GHz }\nmatrix { FILE, frequencies = [1 GHz, 2 GHz, 3 GHz], interpolate = true }";
        assert_reads(read("z.npy", npy(&all.into_dyn()), 2, block), (-12.0, -30.0), "");
    }
}
