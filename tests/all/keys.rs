//! A job has one key in the cache, whatever the processor.

use crate::support::{Folder, project, run};

/// glibc then picks the sine, exponential and power of a processor without FMA.
#[test]
fn another_processor_finds_every_job_in_the_cache() {
    let folder = Folder::with(
        "let x = 1
        let shape = point
        study { drops = 1 }
        element { profile = shape }
        plane feed { ports = grid(2, 1, pitch = (0.6 + sin(x)^2 / 9) * λ) }
        budget { snr = x * 1 dB }
        solver { method = alternating }
        sweep s { x in linspace(1, 9, 700), shape in [point, gaussian(0.05λ), dipole(0.1λ, 0.001λ)] }",
    );
    folder.sfm(&["run", "s.sfm"]).exits(0);
    let mut check = folder.command(&["check", "s.sfm"]);
    run(check.env("GLIBC_TUNABLES", "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX"))
        .exits(0)
        .says("2100 jobs, 2100 cached");
}

/// Chance would hide a stray call from the test above. `src/linalg/portable.rs` has what to use instead.
#[test]
fn what_builds_a_job_calls_no_function_of_the_systems() {
    let places = "lang files plan record random.rs model/sources model/path_loss.rs model/user.rs model/axes.rs model/scene model/element.rs \
        model/geometry.rs model/rotation.rs model/quadrature.rs model/loads.rs \
        model/kernel/point.rs model/kernel/dipole.rs model/kernel/gaussian.rs";
    // These compute what a report shows.
    let spared = ["plan/present", "plan/quantity.rs", "plan/vocabulary.rs", "plan/formulas.rs"];
    let functions = "sin cos tan sin_cos asin acos atan atan2 sinh cosh tanh exp exp2 exp_m1 ln ln_1p \
        log log2 log10 powf powc cbrt hypot norm arg cis from_polar to_polar";
    let mut calls = Vec::new();
    for place in places.split_whitespace() {
        let files = Folder::new().files(project("src").join(place).to_str().unwrap());
        assert!(!files.is_empty(), "{place} has moved");
        for file in files.iter().filter(|file| !file.ends_with("tests.rs")) {
            if spared.iter().any(|spared| file.starts_with(project("src").join(spared))) {
                continue;
            }
            let text = std::fs::read_to_string(file).unwrap();
            let code = text.split("mod tests {").next().unwrap();
            let forms = functions.split_whitespace().flat_map(|name| {
                [format!(".{name}("), format!("f64::{name}"), format!("C64::{name}(")]
            });
            calls.extend(forms.filter(|form| code.contains(form)).map(|form| (file.clone(), form)));
        }
    }
    assert!(calls.is_empty(), "use libm or linalg::portable for {calls:?}");
}
