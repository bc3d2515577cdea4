//! How much memory a plan needs, and how much there is.

use crate::solver::check::{dictionary_size, mode_count};
use crate::solver::{Domain, Method, Termination};

use crate::model::sources::covariance;
use crate::plan::Plan;
use std::path::Path;

const COMPLEX: f64 = 16.0;
/// The program, its kernel tables and its report.
const BASE: f64 = 30e6;
const ROW: f64 = 900.0;

/// Upper estimates, in bytes.
pub(crate) struct Forecast {
    pub largest_job: f64,
    /// What does not depend on how many jobs run at once.
    shared: f64,
    jobs: usize,
    pub available: Option<f64>,
}

impl Forecast {
    pub(crate) fn new(plan: &Plan) -> Self {
        let jobs = plan
            .sweeps
            .iter()
            .flat_map(|sweep| (0..sweep.grid.cells()).map(move |cell| job_bytes(sweep, cell)));
        let count = plan.job_count();
        Self {
            largest_job: jobs.fold(0.0, f64::max),
            shared: BASE + ROW * count as f64,
            jobs: count,
            available: available(),
        }
    }

    /// How many jobs may run at once: at least one, and fewer than `threads` if memory is short.
    pub(crate) fn workers(&self, threads: usize) -> usize {
        let fit = self.available.map_or(usize::MAX, |available| {
            ((available - self.shared) / self.largest_job) as usize
        });
        threads.min(fit).min(self.jobs).max(1)
    }

    pub(crate) fn peak(&self, threads: usize) -> f64 {
        self.shared + self.workers(threads) as f64 * self.largest_job
    }
}

fn job_bytes(sweep: &crate::plan::Sweep, cell: usize) -> f64 {
    let (setup, choice) = sweep.case(cell);
    let (stack, scheme, network) =
        (&setup.scenario.scene.stack, &choice.scheme, &setup.scenario.network);
    let (ports, atoms) = ((stack.ports()) as f64, stack.atoms() as f64);
    // Z and its factors; pivoting and inverted networks keep more copies.
    let pivots = !scheme.belief.model.is_whole()
        || network.domain == Domain::Susceptance
        || cfg!(feature = "lapack");
    let modes = stack.element.profile.modes() as f64;
    let copies =
        if pivots { 7.0 } else { 3.0 } + if modes > 1.0 { 6.0 * modes * modes } else { 0.0 };
    let copies = copies * setup.scenario.samples.count() as f64
        + if scheme.belief.pilots.is_some() { 6.0 } else { 0.0 };
    let parts = |channel| covariance::count(channel, &setup.scenario.scene);
    let drawn = scheme
        .belief
        .pilots
        .as_ref()
        .and_then(|_| sweep.problem(cell, 0).ok())
        .map(|problem| Vec::from_iter(problem.scene.channels().cloned()))
        .unwrap_or_default();
    let ensemble = scheme
        .belief
        .pilots
        .as_ref()
        .map_or(0.0, |_| 3.0 * modes * drawn.iter().map(parts).fold(4096.0, f64::max));
    let problem = (atoms > 500.0).then(|| sweep.problem(cell, 0).ok()).flatten();
    let matrices = match problem.filter(|problem| {
        problem.is_lattice(scheme.belief.model) && !scheme.certify && !choice.bound
    }) {
        // The columns' factors, the kernel's tables and spectra, and the vectors of the iteration.
        Some(problem) => {
            let vectors = (stack.feed_ports() + problem.scene.antenna_count()) as f64;
            COMPLEX
                * ports
                * (250.0 + 12.0 * stack.planes.len() as f64 + 30.0 * vectors)
                * (1 + setup.scenario.samples.count()) as f64
        }
        None => {
            COMPLEX
                * ports
                * (ports * (copies + if scheme.certify { 12.0 } else { 0.0 }) + ensemble)
        }
    };
    let knobs = match scheme.loads {
        _ if scheme.anchor => atoms * atoms / 2.0,
        Termination::Optimized => choice.pattern(setup).dimension(&stack.sheet_sizes()) as f64,
        _ => 0.0,
    };
    let search = match choice.solver.method {
        Method::Joint => {
            knobs * (300.0 + 8.0 * choice.solver.starts as f64) + (400.0 * knobs).min(100e6)
        }
        Method::Alternating => knobs * 200.0,
    };
    let projection = scheme.motion.projection();
    let modal = if projection.is_some() || choice.bound {
        mode_count(stack) * (4.0 * mode_count(stack) + 4.0 * atoms)
    } else {
        0.0
    };
    let dictionary = projection.map_or(0.0, |pitch| 2.0 * dictionary_size(stack, pitch));
    1e6 + matrices + search + COMPLEX * (modal + dictionary)
}

/// The least of what the system has free, what a cgroup or Slurm allows, and `SFM_MEMORY_MB`.
fn available() -> Option<f64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let number = |text: &str| {
        text.split_whitespace().next()?.parse::<f64>().ok().filter(|value| *value > 0.0)
    };
    let variable = |name: &str| number(&std::env::var(name).ok()?);
    let free = read("/proc/meminfo")
        .and_then(|text| Some(1024.0 * number(text.split_once("MemAvailable:")?.1)?));
    let of_groups = cgroup_limit(read);
    let per_cpu = variable("SLURM_MEM_PER_CPU")
        .zip(variable("SLURM_CPUS_ON_NODE"))
        .map(|(memory, cpus)| memory * cpus);
    let stated = [variable("SLURM_MEM_PER_NODE"), per_cpu, variable("SFM_MEMORY_MB")]
        .into_iter()
        .flatten()
        .map(|megabytes| megabytes * 1_048_576.0);
    free.into_iter().chain(of_groups).chain(stated).reduce(f64::min)
}

/// The tightest limit of this process's cgroup and of those above it, in version 1 or 2.
///
/// The files are those of cgroups(7) and proc(5). No limit is `max` in version 2, and a huge number in version 1.
fn cgroup_limit(read: impl Fn(&str) -> Option<String>) -> Option<f64> {
    let (groups, mounts) = (read("/proc/self/cgroup")?, read("/proc/self/mountinfo")?);
    let has_memory = |list: &str| list.split(',').any(|name| name == "memory");
    let limit_under = |mount: &str| {
        let (place, kind) = mount.split_once(" - ")?;
        let (is_unified, file) = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => (true, "memory.max"),
            ["cgroup", _, options] if has_memory(options) => (false, "memory.limit_in_bytes"),
            _ => return None,
        };
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            (if is_unified { controllers.is_empty() } else { has_memory(controllers) })
                .then_some(group)
        })?;
        // In a container, what is mounted is only the container's own part of the tree.
        let [_, _, _, root, point, ..] = place.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let levels = Path::new(group).strip_prefix(root).ok()?.ancestors();
        let texts =
            levels.filter_map(|level| read(Path::new(point).join(level).join(file).to_str()?));
        texts.filter_map(|text| text.trim().parse().ok()).reduce(f64::min)
    };
    mounts.lines().filter_map(limit_under).reduce(f64::min)
}

/// "340 MB".
pub(crate) fn size(bytes: f64) -> String {
    let (value, unit) = if bytes >= 1e9 {
        (bytes / 1e9, "GB")
    } else if bytes >= 1e6 {
        (bytes / 1e6, "MB")
    } else {
        (bytes / 1e3, "kB")
    };
    format!("{} {unit}", crate::number::significant(value, 2))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<f64> {
        let of_process = [("/proc/self/cgroup", groups), ("/proc/self/mountinfo", mounts)];
        cgroup_limit(|path| {
            Some(of_process.iter().chain(files).find(|file| file.0 == path)?.1.into())
        })
    }

    #[test]
    fn the_tightest_cgroup_counts_in_either_version() {
        let groups = "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/user/shell\n";
        let first = "33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n\
            36 32 0:33 / /cg/memory rw shared:9 - cgroup cgroup rw,memory\n";
        let files = [
            ("/cg/memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n"),
            ("/cg/memory/slurm/job_7/memory.limit_in_bytes", "2000000\n"),
            ("/cg/memory/other/memory.limit_in_bytes", "5\n"),
            ("/cg/memory/memory.limit_in_bytes", "4000000\n"),
            ("/cg/user/shell/memory.max", "max\n"),
            ("/cg/user/memory.max", "3000000\n"),
        ];
        assert_eq!(limit(groups, first, &files), Some(2e6));
        assert_eq!(limit(groups, "42 32 0:39 / /cg rw - cgroup2 none rw\n", &files), Some(3e6));
        let container = "36 32 0:33 /docker/ab /cg/memory ro - cgroup cgroup rw,memory\n";
        assert_eq!(limit("4:memory:/docker/ab\n", container, &files), Some(4e6));
        assert_eq!(limit(groups, first, &[]), None);
    }
}
