//! Files as solvers, analysers and people save them: each gives its right value, or a message that names the cause.

use crate::support::{Folder, Ran, distance, metric, npy, project, read};
use ndarray::{Array2, Array3, ArrayD, Axis, array};
use serde_json::Value;
use sfm::{C64, internals};

const STACK: &str =
    "plane feed { ports = grid(2, 2) }\nplane sheet { z = λ/2, ports = grid(4, 4) }\n";
const SMALL: &str = "study { frequency = 10 GHz, drops = 1 }\nsolver { evaluations = 9 }
    plane feed { ports = grid(1, 1) }\nplane sheet { ports = grid(2, 1) }\nusers { count = 1 }\n";

fn folder() -> Folder {
    Folder::copy_of(&project("tests/data/files"))
}

fn check(folder: &Folder, study: &str) -> Ran {
    folder.write("s.sfm", study);
    folder.sfm(&["check", "s.sfm"])
}

fn check_states(folder: &Folder, states: &str) -> Ran {
    check(folder, &format!("{SMALL}network {{ states = {states} }}"))
}

#[track_caller]
fn quiet(ran: Ran) -> Ran {
    assert_eq!((ran.status, &*ran.err), (Some(0), ""));
    ran
}

/// The states as the design stores them.
fn stored_states(folder: &Folder, study: &str) -> Vec<Value> {
    folder.write("s.sfm", study);
    read(&folder.json(&["--designs"])["rows"][0]["design"]["network"]["states"]["list"])
}

/// Each state's name, and its impedance in ohms under e^{+jωt}.
fn states(folder: &Folder, states: &str) -> Vec<(String, C64)> {
    let list = stored_states(folder, &format!("{SMALL}network {{ states = {states} }}"));
    list.iter()
        .map(|state| (read(&state["control"]), read::<C64>(&state["impedance"]).conj() * 50.0))
        .collect()
}

/// The states have these reflections against `ohms`, to the digits of the files.
#[track_caller]
fn assert_reflect(states: &[(String, C64)], ohms: f64, expected: &[(f64, f64)]) {
    assert_eq!(states.len(), expected.len(), "{states:?}");
    for ((_, z), &(size, degrees)) in states.iter().zip(expected) {
        let error = (z - ohms) / (z + ohms) - C64::from_polar(size, degrees.to_radians());
        assert!(error.norm() < 2e-4, "{states:?}");
    }
}

const FOUR: [(f64, f64); 4] = [(0.97, 151.0), (0.7, 62.0), (0.62, -48.0), (0.93, -139.0)];

fn level(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

#[test]
fn the_tables_of_solvers_and_analysers_give_their_states() {
    let folder = folder();
    let (low, high) = ((level(-0.3), 151.0), (level(-0.6), -139.0));
    let joined = [low, (level(-3.1), 62.0), (level(-4.2), -48.0), high, (level(-0.4), -160.0)];
    for (file, names, expected) in [
        ("cell-cst-sweep.txt", "0.5|1.5|3|6", &FOUR[..]),
        ("cell-vna-end.csv", "0.5|1.5|3|6", &FOUR),
        ("cell-two-controls.csv", "OFF, OFF|OFF, ON|ON, OFF|ON, ON", &FOUR),
        ("cell-row-numbers.csv", "0|6", &[low, high]),
        ("cell-two-blocks.csv", "0|1|2|6|9", &joined),
    ] {
        let found = states(&folder, &format!("csv(\"{file}\")"));
        assert_reflect(&found, 50.0, expected);
        assert_eq!(Vec::from_iter(found.into_iter().map(|(name, _)| name)).join("|"), names);
        quiet(folder.sfm(&["check", "s.sfm"]));
    }
}

#[test]
fn a_floquet_port_has_the_impedance_of_free_space_and_asks_for_a_reference() {
    let folder = folder();
    for file in ["cell-cst-floquet.txt", "cell-floquet-reference.csv"] {
        assert_reflect(&states(&folder, &format!("csv(\"{file}\")")), 376.73, &FOUR);
        folder.sfm(&["check", "s.sfm"]).exits(0).says("state its `reference`");
        assert_reflect(
            &states(&folder, &format!("csv(\"{file}\", reference = 75 ohm)")),
            75.0,
            &FOUR,
        );
        quiet(folder.sfm(&["check", "s.sfm"])).says("referred to 75 Ω");
    }
}

#[test]
fn a_header_that_is_not_understood_is_shown_and_stated_columns_win() {
    let folder = folder();
    for (file, message, shown, columns) in [
        (
            "cell-transmission.txt",
            "is a transmission",
            "`cv`, `SZmin(1)",
            r#""cv", "magnitude", "phase (deg)""#,
        ),
        (
            "cell-mixed-parameters.csv",
            "is a transmission",
            "`dB(S(1,1)) []`",
            r#""C", "S11 (dB)", "phase (deg)""#,
        ),
        (
            "cell-loss-as-control.csv",
            "`loss` is not understood",
            "`phase (deg)`",
            r#""loss (dB)", "phase (deg)""#,
        ),
        (
            "cell-unwrapped-radians.csv",
            "degrees or in radians",
            "`state`",
            r#""", "mag", "phase (rad)""#,
        ),
    ] {
        check_states(&folder, &format!("csv(\"{file}\")"))
            .exits(2)
            .says(message)
            .says(shown)
            .says("columns = [");
        let found = states(&folder, &format!("csv(\"{file}\", columns = [{columns}])"));
        // The radians have three decimals.
        let expected = FOUR.map(|(size, degrees)| match file.contains("radians") {
            true => (size, ((degrees - 360.0_f64).to_radians() * 1e3).round().to_degrees() / 1e3),
            false => (size, degrees),
        });
        assert_reflect(&found, 50.0, &expected);
    }
}

#[test]
fn interpolation_keeps_a_lossless_state_lossless_and_warns_of_a_wide_step() {
    let folder = folder();
    folder.write("wide.csv", folder.read("cell-interpolation.csv").replace("0,-60", "0,-20"));
    assert_reflect(
        &states(&folder, "csv(\"wide.csv\", interpolate = true)"),
        50.0,
        &[(1.0, 20.0), (1.0, 165.0)],
    );
    check_states(&folder, "csv(\"cell-interpolation.csv\", interpolate = true)")
        .exits(0)
        .says("what lies between is a guess");
}

#[test]
fn a_measured_gain_is_lossless_with_a_warning_and_a_larger_one_is_refused() {
    let folder = folder();
    folder.write("c.csv", "V,S11 (dB),phase\n0,0.08,151°\n1,-1,20°");
    assert_reflect(&states(&folder, "csv(\"c.csv\")"), 50.0, &[(1.0, 151.0), (level(-1.0), 20.0)]);
    folder.sfm(&["check", "s.sfm"]).says("line 2: this state has a gain of 0.08 dB");
    folder.write("c.csv", "V,S11 (dB),phase\n0,0.8,151°\n1,-1,20°");
    folder.sfm(&["check", "s.sfm"]).exits(2).says("would supply power");
}

#[test]
fn a_table_may_be_larger_than_a_study() {
    let row = |(state, step): (usize, usize)| {
        format!(
            "{state:.6},{:.9},-0.500000000000,{:.12}\n",
            9.5 + step as f64 / 1e3,
            3.0 * state as f64 + 1.0
        )
    };
    let rows: String =
        (0..101).flat_map(|state| (0..1001).map(move |step| (state, step))).map(row).collect();
    assert!(rows.len() > 4 << 20);
    let folder = Folder::new();
    folder.write("c.csv", format!("bias (V),frequency (GHz),S11 (dB),phase (deg)\n{rows}"));
    quiet(check_states(&folder, "csv(\"c.csv\")")).says("c.csv: 101 states");
}

#[test]
fn each_state_may_have_a_file_of_its_own() {
    let folder = folder();
    check_states(&folder, "csv(\"cell-s1p.s1p\")")
        .exits(2)
        .says("[file(\"off.s1p\"), file(\"on.s1p\")]");
    // 20 + 30j ohms, as S against 75 ohms, as Z over 50 ohms, and as an analyser's table.
    let z = C64::new(20.0, 30.0);
    let [s75, s50] = [75.0, 50.0].map(|ohms| (z - ohms) / (z + ohms));
    folder.write("s.s1p", format!("# GHz S RI R 75\n10 {} {}\n", s75.re, s75.im));
    folder.write("z.s1p", "# MHz Z RI R 50\n10000 0.4 0.6\n");
    folder.write(
        "t.csv",
        format!("Freq(Hz),S11(REAL),S11(IMAG)\n9e9,0,0\n1e10,{},{}\n", s50.re, s50.im),
    );
    let found =
        states(&folder, r#"[file("cell-s1p.s1p"), file("s.s1p"), file("z.s1p"), csv("t.csv")]"#);
    let same = (s50.norm(), s50.arg().to_degrees());
    assert_reflect(&found, 50.0, &[FOUR[0], same, same, same]);
    assert_eq!(found[1].0, "s.s1p");
    folder.write("two.s2p", "# GHz S RI R 50\n10 0 0 1 0 1 0 0 0\n");
    check_states(&folder, "[file(\"two.s2p\"), open]").exits(2).says("a load has one");
}

#[test]
fn states_come_from_an_array_in_either_order() {
    let folder = folder();
    let at_centre = FOUR.map(|(size, degrees)| C64::from_polar(size, degrees.to_radians()));
    let swept =
        Array2::from_shape_fn((4, 3), |(state, step)| at_centre[state] * [0.5, 1.0, 0.2][step]);
    let call = "file(\"s.npy\", kind = scattering, frequencies = [9 GHz, 10 GHz, 11 GHz])";
    for array in [swept.clone(), swept.clone().reversed_axes()] {
        folder.write("s.npy", npy(&array.into_dyn()));
        assert_reflect(&states(&folder, call), 50.0, &FOUR);
    }
    folder.write("s.npy", npy(&swept.column(1).to_owned().into_dyn()));
    check_states(&folder, "file(\"s.npy\")").exits(2).says("`kind = scattering`");
    check_states(&folder, "file(\"s.npy\", order = rows)")
        .exits(2)
        .says("`order` has no meaning for states");
    // Octave's `save -v7 cell.mat d`, where `d.Z` is [9, 20+30i; 9, 1-40i] and `d.f` is [9e9, 1e10].
    let call = "file(\"cell-struct.mat\", frequencies = \"d.f\"";
    check_states(&folder, &format!("{call})")).exits(2).says("axes = \"states, frequencies\"");
    let found = states(&folder, &format!("{call}, axes = \"states, frequencies\")"));
    assert!(
        (found[0].1 - C64::new(20.0, 30.0)).norm() + (found[1].1 - C64::new(1.0, -40.0)).norm()
            < 1e-12
    );
}

#[test]
fn components_give_their_impedance_at_each_subcarrier() {
    let folder = folder();
    folder.write("c.csv", "state,R (ohm),L (pH),Rp (kohm),Cp (pF)\non,5,300,,\noff,,300,2,0.1");
    for states in
        ["[series(5 ohm, 0.3 nH), series(300 pH, parallel(2 kohm, 100 fF))]", "csv(\"c.csv\")"]
    {
        let list = stored_states(
            &folder,
            &format!(
                "{SMALL}band {{ width = 30%, subcarriers = 3 }}\nnetwork {{ states = {states} }}"
            ),
        );
        for (index, state) in list.iter().enumerate() {
            let subcarriers: Vec<(f64, C64)> = read(&state["subcarriers"]);
            assert_eq!(subcarriers.len(), 3);
            for (ratio, found) in subcarriers {
                let s = C64::new(0.0, std::f64::consts::TAU * 1e10 * ratio);
                let ohms = s * 0.3e-9 + [5.0.into(), 2e3 / (1.0 + s * 2e3 * 1e-13)][index];
                assert!((found.conj() * 50.0 - ohms).norm() < 1e-9, "{states}: {found}");
            }
        }
    }
    check(&folder, "network { states = [1 pF, 2 pF] }")
        .exits(2)
        .says("needs the study's frequency");
}

/// The channels of each drop, for two users of `call`.
fn channels(folder: &Folder, call: &str) -> Vec<Array2<C64>> {
    folder.write("s.sfm", format!("{STACK}users {{ count = 2, gain = 1, channel = {call} }}"));
    let jobs = internals::jobs(&folder.path("s.sfm"));
    let sites = jobs[0].sites();
    jobs.iter().map(|job| internals::multiport(job, &sites).channel).collect()
}

#[test]
fn channels_in_another_order_of_ports_get_a_warning_and_then_the_same_values() {
    let folder = folder();
    let expected = channels(&folder, "file(\"channel-serpentine.npy\")");
    quiet(folder.sfm(&["check", "s.sfm"]));
    channels(&folder, "file(\"channel-rows.npy\")");
    folder.sfm(&["check", "s.sfm"]).exits(0).says("far better with `order = rows`");
    assert_eq!(channels(&folder, "file(\"channel-rows.npy\", order = rows)"), expected);
    quiet(folder.sfm(&["check", "s.sfm"]))
        .says("2 antennas × 20 ports; order = rows; time = engineering");

    // Port 1 + x + 10y of a grid of 3 × 2, with y fastest.
    folder.write("h.npy", npy(&array![1.0, 11.0, 2.0, 12.0, 3.0, 13.0].mapv(C64::from).into_dyn()));
    folder.write("s.sfm", "plane feed { ports = grid(3, 2) }\nusers { count = 1, gain = 1, channel = file(\"h.npy\", order = columns) }");
    let job = &internals::jobs(&folder.path("s.sfm"))[0];
    let sites = &job.sites();
    for ([x, y], found) in sites.iter().zip(internals::multiport(job, sites).channel) {
        assert_eq!(found.re, 1.0 + (2.0 * x + 1.0) + 10.0 * (2.0 * y + 0.5));
    }
}

#[test]
fn channels_may_have_their_drops_on_any_axis() {
    let folder = folder();
    assert_eq!(channels(&folder, "file(\"channel-drops-last.mat\")").len(), 3);
    let ran = quiet(folder.sfm(&["check", "s.sfm"])).says("2 antennas × 20 ports × 3 drops");
    assert_eq!(ran.out.matches("read channel-drops-last.mat").count(), 1, "{}", ran.out);
    let values =
        Array3::from_shape_fn((2, 2, 20), |(d, k, n)| C64::cis((1 + d + 3 * k + 7 * n * n) as f64));
    folder.write(
        "h.npy",
        npy(&values.clone().permuted_axes([1, 2, 0]).insert_axis(Axis(1)).into_dyn()),
    );
    let found =
        channels(&folder, "file(\"h.npy\", time = physics, axes = \"users, ports, drops\")");
    assert!(found.into_iter().eq(values.outer_iter().map(|drop| drop.to_owned())));
    let study = format!("{STACK}users {{ count = 2, channel = file(\"h.npy\") }}");
    check(&folder, &study)
        .exits(2)
        .says("fits in several orders")
        .says("axes = \"antennas, ports, drops\"");
    folder.write("h.npy", npy(&values.into_dyn()));
    check(&folder, &study).exits(0).says("it is read with `axes = \"drops, antennas, ports\"`");
}

#[test]
fn a_user_that_a_file_leaves_out_is_named() {
    let study =
        format!("{STACK}users {{ count = 2, channel = file(\"channel-blocked-user.npy\") }}");
    check(&folder(), &study).exits(2).says("gives user 2 no channel");
}

#[test]
fn arrays_that_sfm_wrote_keep_its_time_convention() {
    let source = format!(
        "{SMALL}budget {{ power = 20 dBm, noise = -60 dBm }}\nnetwork {{ pattern = diagonal }}\n"
    );
    let folder = Folder::with(&source);
    folder.sfm(&["export", "s.sfm", "out.npz"]).exits(0);
    let multiport = |folder: &Folder| {
        let job = &internals::jobs(&folder.path("s.sfm"))[0];
        internals::multiport(job, &job.sites())
    };
    let expected = multiport(&folder);
    let again =
        source.replace("count = 1", "count = 1, channel = file(\"out.npz\", variable = \"G\")");
    check(
        &folder,
        &format!("{again}matrix {{ file = \"out.npz\", variable = \"Z\", kind = impedance }}"),
    )
    .exits(0);
    let found = multiport(&folder);
    assert!(
        distance(&found.channel, &expected.channel) < 1e-9
            && distance(&found.impedance, &expected.impedance) < 1e-9
    );
}

#[test]
fn a_matrix_is_told_by_its_content_and_takes_its_axes_in_any_order() {
    let folder = folder();
    let study = |settings: &str| format!("{SMALL}matrix {{ {settings} }}");
    check(&folder, &study("file = \"matrix-brackets.csv\""))
        .exits(2)
        .says("`(12.5)` is in brackets");
    let rate = |settings: &str| {
        folder.write("s.sfm", study(settings));
        metric(&folder.json(&[])["rows"][0], "rate")
    };
    let expected = rate("file = \"matrix-octave-text.txt\"");
    let couplings = [C64::new(73.1, 42.5), C64::new(-12.5, -29.9), C64::new(4.01, 17.7)];
    let cube = ArrayD::from_shape_fn(vec![3, 3, 1, 3], |at| {
        couplings[at[0].abs_diff(at[3])] + [9.0, 0.0, 5.0][at[1]]
    });
    folder.write("z.npy", npy(&cube));
    let settings = "file = \"z.npy\", frequencies = [9 GHz, 10 GHz, 11 GHz]";
    check(&folder, &study(settings)).exits(2).says("axes = \"ports, frequencies, ports\"");
    assert_eq!(rate(&format!("{settings}, axes = \"ports, frequencies, ports\"")), expected);
}

#[test]
fn a_study_in_the_greek_code_page_is_read() {
    quiet(folder().sfm(&["check", "study-greek-code-page.sfm"]));
}

#[test]
fn the_check_and_the_report_say_how_each_file_was_read() {
    let folder = folder();
    folder.write("p.csv", "name,y (mm),x (mm)\na,0,-9\nb,0,9");
    folder.write("t.npy", npy(&array![[C64::ONE]].into_dyn()));
    folder.write("z.s3p", "# GHz S RI R 75\n10 0 0 0.1 0 0 0\n0.1 0 0 0 0.1 0\n0 0 0.1 0 0 0\n");
    let study = SMALL.replace("grid(2, 1)", "csv(\"p.csv\")")
        + "network { states = csv(\"cell-row-numbers.csv\") }\ntouchstone { file = \"z.s3p\" }\nscheme s { objective = fit(file(\"t.npy\", time = physics)) }";
    let out = check(&folder, &study).exits(0).out;
    folder.sfm(&["report", "s.sfm"]).exits(0);
    let report = folder.read("reports/s.html");
    for reading in [
        "p.csv: 2 ports in the order of its rows; x is column 3, y is column 2; lengths in mm",
        "z.s3p: 3 ports; S parameters, referred to 75 Ω; order = serpentine; time = engineering",
        "cell-row-numbers.csv: 2 states; reflections, referred to 50 Ω",
        "is the magnitude in dB",
        "t.npy: the array is 1 × 1; time = physics",
    ] {
        assert!(out.contains(reading) && report.contains(reading), "{reading}\n{out}");
    }
    assert!(
        out.contains("`bias (V)` names the state") && out.contains("`No.` is not used"),
        "{out}"
    );
}
