//! Units mean the same in the scenario and in the report, and a level never passes for a linear number.

use crate::meaning::cells;
use crate::support::{Folder, Ran, metric, rates, rows};

/// One port and one user, with nothing random.
const LINK: &str = "
let p = 20 dBm
let snr = 10 dB
plane feed { ports = grid(1, 1) }
user { at = (0, 0, 10λ) }
budget { power = p, noise = -30 dBm - snr + 10 dB }
study { drops = 1, pictures = false }
";

fn sfm(command: &str, study: &str) -> Ran {
    Folder::with(study).sfm(&[command, "s.sfm"])
}

#[track_caller]
fn silent(ran: Ran) -> Ran {
    assert!(!ran.err.contains("warning:"), "{}", ran.err);
    ran.exits(0)
}

/// A study that shows `expr` in a table, in the row 7.
fn in_report(expr: &str) -> String {
    format!(
        "{LINK}let n = 7\nsweep s {{ n in [7] }}\ntable \"t\" {{ rows = n, value = [{expr}, n], digits = 6 }}"
    )
}

/// The same, but a curve works it out.
fn in_scenario(expr: &str) -> String {
    format!("curve c {{ n in [7], y = {expr} }}\ntable \"t\" {{ rows = n, digits = 6 }}")
}

#[track_caller]
fn assert_shows(ran: &Ran, row: &str, expected: f64) {
    let shown: f64 = cells(ran, row)[1].replace('−', "-").parse().unwrap();
    assert!((shown - expected).abs() < 1e-6, "expected {expected} in\n{}", ran.out);
}

#[test]
fn an_expression_has_one_value_in_the_scenario_and_in_the_report() {
    for (expr, expected) in [
        ("watts(30 dBm)", 1.0),
        ("watts(-10 dBW) + watts(250 mW)", 0.35),
        ("watts(30 dBm) / 2 + 500 mW", 1.0),
        ("1 / (watts(20 dBm) + 0.4)", 2.0),
        ("log2(1 + watts(30 dBm) / watts(30 dBm - db(n)))", 3.0),
        ("linear(3 dB)", 1.995_262_3),
        ("linear(-30 dBm - -50 dBm)", 100.0),
        ("n * 1 dBm + 2 * 3 dB", 13.0),
        ("20 dBm / 1 dBm", 20.0),
        ("sqrt(abs(-16)) + ln(exp(2)) + log10(1000)", 9.0),
    ] {
        for study in [in_scenario(expr), in_report(expr)] {
            assert_shows(&sfm("run", &study).exits(0), "7", expected);
            assert!(!sfm("check", &study).err.contains("scales"), "{expr}");
        }
    }
}

#[test]
fn the_same_powers_give_one_energy_efficiency_in_every_unit() {
    let rate = rates(&rows(LINK))[0];
    for (powers, row) in [
        ("[20 dBm, 30 dBm]", "20 dBm"),
        ("[-10 dBW, 0 dBW]", "-10 dBW"),
        ("[100 mW, 1 W]", "100 mW"),
        ("[20 dBm, 1 W]", "20 dBm"),
    ] {
        let study = format!(
            "{LINK}sweep s {{ p in {powers} }}
            table \"t\" {{ value = 10 MHz * rate / (watts(p) / 0.8 + 1 W + 16 * 10 mW) / 1e6, digits = 6 }}"
        );
        assert_shows(&silent(sfm("run", &study)), row, 10.0 * rate / 1.285);
    }
}

#[test]
fn a_number_of_watts_serves_as_a_power_in_a_setting() {
    let with =
        |power: &str| rates(&rows(&LINK.replace("power = p", &format!("power = {power}"))))[0];
    for power in ["watts(p) / 2", "watts(p) * 1 W / 2", "100 mW * linear(-db(2))"] {
        assert!((with(power) - with("50 mW")).abs() < 1e-9, "{power}");
    }
}

#[test]
fn results_carry_their_units() {
    let link = format!("{LINK}scheme least {{ objective = least_power(3 dB) }}\n");
    let row = &rows(&link)[0];
    let [power, gain] = ["power_needed", "channel_gain"].map(|name| metric(row, name));
    let milliwatts = 10f64.powf(power / 10.0);
    for (expr, expected) in [
        ("watts(power_needed) / 1 mW", milliwatts),
        ("10^(power_needed / 10)", milliwatts),
        ("linear(power_needed - 0 dBm)", milliwatts),
        ("1e6 * linear(channel_gain)", 1e6 * 10f64.powf(gain / 10.0)),
        ("channel_gain - 3", gain - 3.0),
    ] {
        let study = format!("{link}table \"t\" {{ rows = scheme, value = {expr}, digits = 6 }}");
        assert_shows(&silent(sfm("run", &study)), "least", expected);
    }
    for expr in ["rate / power_needed", "linear(power_needed)", "power_needed + 1 W"] {
        sfm("check", &format!("{link}table \"t\" {{ value = {expr} }}"))
            .exits(2)
            .says("`watts(…)`");
    }
    let curve = "curve c { p in [10 dBm, 20 dBm], y = p + 3 dB }\ntable \"t\" { value = 1 / y }";
    sfm("check", curve).exits(2).says("by a power in dBm");
}

#[test]
fn what_has_no_meaning_is_refused_everywhere() {
    for expr in
        ["30 dBm + 1 W", "1 W - 3 dB", "watts(0 dBm) + 0 dBW", "5 / 30 dBm", "1 MHz / -3 dBW"]
    {
        for study in [in_scenario(expr), in_report(expr), format!("let x = {expr}")] {
            sfm("check", &study).exits(2).says("`watts(…)`").says("`linear(…)`");
        }
    }
    for block in [
        "plot \"e\" { y = 10 MHz * rate / (p / 0.8 + 1 W) }",
        "table \"e\" { value = rate / p }",
        "table \"e\" { value = rate / 1λ / max(p) }",
        "expect \"e\" { that = p < 1 W }",
        "published \"e\" { value = argmax(rate, over = p), paper = 200 mW }",
    ] {
        let study = format!("{LINK}sweep s {{ p in [20 dBm, 23 dBm] }}\n{block}");
        sfm("check", &study).exits(2).says("`watts(…)`");
    }
}

#[test]
fn a_scaled_power_level_keeps_its_value_and_shows_both_readings() {
    for (expr, value, meant) in
        [("30 dBm / 2", 15.0, "26.9897 dBm"), ("10 * 2 dBW", 20.0, "12 dBW")]
    {
        for study in [in_scenario(expr), in_report(expr)] {
            assert_shows(&sfm("run", &study).exits(0).says(meant), "7", value);
        }
    }
    let setting = LINK.replace("power = p", "power = p / 2");
    sfm("check", &setting).exits(0).says("20 dBm / 2 is 10 dBm, but the power / 2 is 16.9897 dBm");
}

#[test]
fn a_level_that_is_used_as_a_number_keeps_its_value_with_a_warning() {
    let rate = rates(&rows(LINK))[0];
    for (expr, value, words) in [
        ("rate + snr", rate + 10.0, "the units are ignored"),
        ("rate * snr", rate * 10.0, "as if it were a ratio"),
        ("rate / snr", rate / 10.0, "the units are ignored"),
        ("log2(1 + snr)", 11f64.log2(), "the units are ignored"),
        ("db(snr)", 10.0, "the units are ignored"),
        ("p + p", 40.0, "cannot add two powers"),
        ("p - 3 dBW", 17.0, "the units are ignored"),
        ("p / 10 dBm", 2.0, "not the ratio of their powers"),
    ] {
        assert_shows(&sfm("run", &in_report(expr)).exits(0).says(words), "7", value);
    }
    for (block, words) in [
        ("expect \"e\" { that = efficiency > -3 dB }", "cannot compare"),
        ("published \"e\" { value = channel_gain, paper = 3 dBm }", "cannot compare"),
        ("sweep s { p in [20 dBm, 1 W] }\ntable \"t\" { value = p }", "no common scale"),
    ] {
        sfm("check", &format!("{LINK}{block}")).exits(0).says(words);
    }
}

#[test]
fn a_ratio_that_is_made_from_levels_is_not_judged_as_a_level() {
    let study = "plane feed { ports = grid(1, 1) }\nbudget { power = 1 W, noise = 1 pW }
        users { count = 1, channel = rayleigh, path_loss = 60 dB }
        published \"ratio\" { value = 10^(channel_gain / 10), paper = 1e-6 }";
    assert!(cells(&sfm("run", study).exits(0), "ratio")[3].starts_with("too wide"));
}

#[test]
fn a_study_may_have_its_own_watts_and_linear() {
    let study = format!(
        "{LINK}let watts = 2\nlet linear = 3\nsweep s {{ watts in [2, 5] }}
        table \"t\" {{ value = watts * linear + watts(watts = 2) + watts(p) + linear(snr), digits = 6 }}"
    );
    assert_shows(&sfm("run", &study).exits(0), "5", 27.1);
}

#[test]
fn a_round_number_of_radians_gets_a_warning() {
    assert_shows(&sfm("run", &in_scenario("sin(30)")).exits(0).says("`30 deg`"), "7", 30f64.sin());
    sfm("check", &in_report("rate * cos(45)")).exits(0).says("`45 deg`");
    silent(sfm("check", &in_scenario("sin(30 deg) + cos(30 rad) + tan(1) + sin(n * pi)")));
}

#[test]
fn steps_in_the_order_of_matlab_get_a_warning() {
    let check = |list: &str| sfm("check", &format!("curve c {{ x in {list}, y = x }}"));
    check("steps(0 dB, 5 dB, 30 dB)").exits(0).says("1 value,").says("`steps(0 dB, 30 dB, 5 dB)`");
    check("steps(-20, 5, 20)").exits(0).says("2 values,").says("`steps(-20, 20, 5)`");
    check("steps(1, 1, 8)").exits(0).says("`steps(1, 8, 1)`");
    check("steps(10, 2, 20)").exits(2).says("the order is `steps(from, to, step)`");
    check("logspace(1 dB, 30 dB, 5)").exits(0).says("`linspace`");
    for list in ["steps(0, 10, 3)", "steps(-20, 20, 5)", "steps(30, 0, -10)", "steps(2, 2, 1)"] {
        silent(check(list));
    }
}
