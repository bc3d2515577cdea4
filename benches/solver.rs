//! The solver's stages on one thread, each beside a yardstick from the same run.
//!
//! `cargo bench` compares LDLᵀ with faer's LU, and `cargo bench --features lapack` with LAPACK's.
//! `cargo bench -- band` runs one part.

use ndarray::s;
use sfm::design::{Job, Method, Mobility, Scenario, Start, solve};
use sfm::internals;
use sfm::physics::{Aperture, Element, Model, Multiport, Pattern, Plane, Stack, User, grid};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// The least time of a call in microseconds, which is the one least disturbed by other work.
fn time(mut work: impl FnMut()) -> f64 {
    let (end, mut least, mut runs) =
        (Instant::now() + Duration::from_millis(400), f64::INFINITY, 0);
    while runs < 3 || Instant::now() < end {
        let begun = Instant::now();
        work();
        (least, runs) = (least.min(begun.elapsed().as_secs_f64() * 1e6), runs + 1);
    }
    least
}

fn job(sheets: usize, side: usize, pattern: Pattern) -> Job {
    let mut aperture = Aperture::default();
    aperture.size = [(side as f64 / 2.0).max(4.0); 2];
    let plane = |z, side| Plane { z, aperture, ports: grid([side; 2], [0.5; 2]) };
    let planes =
        [plane(0.0, 2)].into_iter().chain((0..sheets).map(|l| plane(0.5 + l as f64 / 4.0, side)));
    let stack = Stack { element: Element::default(), planes: planes.collect() };
    let along_x = [1.0, 0.0, 0.0].map(sfm::C64::from);
    let users = [[3.0, 1.0, 11.0], [-2.0, 2.5, 13.0], [0.5, -3.0, 12.0]]
        .map(|at| User::facing(&stack, at, along_x).expect("the feed reaches it"));
    let mut job = Job::new(Scenario::new(stack, users.into()));
    job.scenario.network.pattern = pattern;
    job
}

fn stages() {
    println!("Times in µs; a factorization includes 7 solves. LU is {}'s.", internals::LU_BACK_END);
    println!(
        "{:>6} {:>10} {:>10} {:>10} {:>9} {:>14} {:>13} {:>10} {:>14}",
        "atoms",
        "assembly",
        "LDLᵀ",
        "LU",
        "LDLᵀ/LU",
        "matmul GFLOP/s",
        "LDLᵀ's share",
        "gradient",
        "with positions"
    );
    for (sheets, side) in [(2, 5), (4, 5), (4, 10), (4, 20)] {
        let mut job = job(sheets, side, Pattern::FullLayer);
        let assemble = || Multiport::new(&job.scenario.stack, &job.scenario.users, Model::Exact);
        let (z, assembly) = (assemble().impedance, time(|| drop(black_box(assemble()))));
        let (a, b) = (z.slice(s![4.., 4..]).to_owned(), z.slice(s![4.., ..7]).to_owned());
        let [ldlt, lu, matmul] = [
            time(internals::ldlt(&a, &b)),
            time(internals::lu(&a, &b)),
            time(internals::matmul(&a)),
        ];
        let gradient = time(internals::gradient(&(&job).into()));
        job.scheme.atoms = Mobility::Movable;
        let moving = time(internals::gradient(&(&job).into()));
        // Complex multiply-adds: n³ in a product, n³/6 in LDLᵀ, and n² in each solve.
        let n = a.nrows() as f64;
        let share = (n.powi(3) / 6.0 + 7.0 * n * n) / ldlt / (n.powi(3) / matmul);
        let rate = 8.0 * n.powi(3) / matmul / 1e3;
        println!(
            "{n:>6} {assembly:>10.0} {ldlt:>10.0} {lu:>10.0} {:>9.2} {rate:>14.1} {share:>13.2} {gradient:>10.0} {moving:>14.0}",
            ldlt / lu
        );
    }
}

fn designs() {
    println!(
        "\nWhole designs.\n{:<34} {:>16} {:>10} {:>7} {:>14}",
        "", "alternating (ms)", "joint (ms)", "ratio", "gain, bit/s/Hz"
    );
    let mut moving = job(2, 5, Pattern::FullLayer);
    (moving.scheme.feed, moving.scheme.atoms, moving.scheme.start) =
        (Mobility::Movable, Mobility::Movable, Start::Placed);
    let jobs = [
        ("4 sheets of 5×5, vertical_full", job(4, 5, Pattern::VerticalFull)),
        ("4 sheets of 5×5, stackwide", job(4, 5, Pattern::Stackwide)),
        ("2 sheets of 5×5, all ports movable", moving),
    ];
    for (name, mut job) in jobs {
        let [(slow, low), (long, high)] = [Method::Alternating, Method::Joint].map(|method| {
            job.solver.method = method;
            let rate = || solve(&job).expect("the job is sound").rate();
            (time(|| _ = black_box(rate())) / 1e3, rate())
        });
        println!("{name:<34} {slow:>16.1} {long:>10.1} {:>7.1} {:>14.2}", long / slow, high - low);
    }
}

/// The same design under each channel, beside its time on a line of sight.
fn fading() {
    println!(
        "\nFixed ports, 4 sheets of 5×5, 4 drops: time over that on a line of sight.\n{:<34} {:>12} {:>7}",
        "", "alternating", "joint"
    );
    let study = std::env::temp_dir().join(format!("sfm-bench-{}.sfm", std::process::id()));
    let times = |channel: &str| {
        ["alternating, tolerance = 0", "joint, tolerance = 0"].map(|method| {
            let text = format!(
                "study {{ drops = 4 }}\nplane feed {{}}\nplane sheet[l in 1..4] {{}}\nnetwork {{ pattern = vertical_full }}
                users {{ channel = {channel} }}\nsolver {{ method = {method} }}"
            );
            std::fs::write(&study, text).expect("the study is written");
            time(|| internals::jobs(&study).iter().for_each(|job| drop(black_box(job.solve()))))
        })
    };
    let plain = times("line_of_sight");
    for channel in [
        "paths(6)",
        "rayleigh",
        "rician(3 dB)",
        "rayleigh(correlation = sinc)",
        "rayleigh(correlation = none)",
    ] {
        let [alternating, joint] = times(channel);
        println!("{channel:<34} {:>12.2} {:>7.2}", alternating / plain[0], joint / plain[1]);
    }
    drop(std::fs::remove_file(study));
}

/// The same default designs among slabs, beside their time in free space. The tables are filled by then.
fn slabs() {
    println!("\n2 sheets of 5×5 on slabs, 4 drops: time over that in free space.");
    let study = std::env::temp_dir().join(format!("sfm-bench-{}.sfm", std::process::id()));
    for (name, settings) in [
        ("fixed ports", ""),
        ("moving ports", "scheme s { feed = movable, atoms = movable, start = placed }"),
        ("wires of 5 modes", "element { profile = dipole(0.4λ, 0.001λ, modes = 5) }"),
    ] {
        // Other users each time, since their fields are tabulated too.
        let mut seeds = 0..;
        let slab = "slab[l in 1..2] { z = l * λ/2..l * λ/2 + 0.05λ, permittivity = 3.55, loss_tangent = 0.0027 }";
        let [free, layered] = ["", slab].map(|slab| {
            time(|| {
                let seed = seeds.next().unwrap_or(0);
                let stack = "plane feed {}\nplane sheet[l in 1..2] { z = l * λ/2 }\nsolver { tolerance = 0 }";
                std::fs::write(&study, format!("study {{ drops = 4, seed = {seed} }}\n{stack}\n{slab}\n{settings}")).expect("the study is written");
                internals::jobs(&study).iter().for_each(|job| drop(black_box(job.solve())));
            })
        });
        println!("{name:<34} {:>12.2}", layered / free);
    }
    drop(std::fs::remove_file(study));
}

/// One design over ever more subcarriers, at the same number of trial points.
fn band() {
    println!(
        "\n4 sheets of 5×5 over 5 %: time a subcarrier over that at 3, and the speed-up on all threads."
    );
    let study = std::env::temp_dir().join(format!("sfm-bench-{}.sfm", std::process::id()));
    let threads = rayon::ThreadPoolBuilder::new().build().expect("the threads start");
    let mut first = None;
    for count in [3, 9, 27, 81] {
        let text = format!(
            "plane feed {{}}\nplane sheet[l in 1..4] {{}}\nsolver {{ evaluations = 600, tolerance = 0 }}\nband {{ width = 5%, subcarriers = {count} }}"
        );
        std::fs::write(&study, text).expect("the study is written");
        let job = internals::jobs(&study).swap_remove(0);
        let design = || time(|| drop(black_box(job.solve())));
        let (alone, shared) = (design(), threads.install(design));
        let each = alone / f64::from(count);
        println!("{count:<34} {:>12.2} {:>7.2}", each / *first.get_or_insert(each), alone / shared);
    }
    drop(std::fs::remove_file(study));
}

/// A trial point on four diagonal sheets, beside a factorization of that size.
fn lattices() {
    println!(
        "\nA trial point on 4 diagonal sheets.\n{:>6} {:>8} {:>10} {:>9} {:>9} {:>12}",
        "atoms", "lattice", "ms", "over LDLᵀ", "over LU", "all threads"
    );
    let threads = rayon::ThreadPoolBuilder::new().build().expect("the threads start");
    for side in [14, 16, 17, 20, 30, 50] {
        let job = job(4, side, Pattern::Diagonal);
        let timed = internals::Job::from(&job);
        let trial = || time(internals::trial_point(&timed));
        let (alone, shared) = (trial(), threads.install(trial));
        let [ldlt, lu] = if side <= 30 {
            let z = Multiport::new(&job.scenario.stack, &[], Model::Exact).impedance;
            let (a, b) = (z.slice(s![4.., 4..]).to_owned(), z.slice(s![4.., ..7]).to_owned());
            [time(internals::ldlt(&a, &b)), time(internals::lu(&a, &b))]
                .map(|dense| format!("{:.3}", alone / dense))
        } else {
            Default::default()
        };
        println!(
            "{:>6} {:>8} {:>10.1} {ldlt:>9} {lu:>9} {:>12.2}",
            4 * side * side,
            internals::is_lattice(&timed),
            alone / 1e3,
            alone / shared
        );
    }
}

/// A default design with its certificate, over one without.
fn certificates() {
    println!("\n4 sheets of 5×5, λ/8 apart, 4 drops: a certificate's time over a design's.");
    let study = std::env::temp_dir().join(format!("sfm-bench-{}.sfm", std::process::id()));
    for pattern in ["diagonal", "vertical_full", "full_layer", "stackwide"] {
        let [without, with] = [false, true].map(|certify| {
            let stack = "study { drops = 4 }\nplane feed {}\nplane sheet[l in 1..4] { z = λ/2 + (l - 1) * λ/8 }";
            std::fs::write(&study, format!("{stack}\nscheme s {{ pattern = {pattern}, certify = {certify} }}")).expect("the study is written");
            time(|| internals::jobs(&study).iter().for_each(|job| drop(black_box(job.solve()))))
        });
        println!("{pattern:<34} {:>12.2}", with / without - 1.0);
    }
    drop(std::fs::remove_file(study));
}

fn main() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("one thread starts");
    pool.install(|| {
        let parts: [(&str, fn()); 7] = [
            ("stages", stages),
            ("designs", designs),
            ("fading", fading),
            ("slabs", slabs),
            ("band", band),
            ("lattices", lattices),
            ("certificates", certificates),
        ];
        let named = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with('-')));
        parts
            .iter()
            .filter(|(name, _)| named.is_empty() || named.iter().any(|asked| asked == name))
            .for_each(|(_, part)| part());
    });
}
