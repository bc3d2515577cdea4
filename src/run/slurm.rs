//! Sends a study to Slurm as a job array of shards, and a report job that waits for it.

use super::sbatch::Wishes;
use std::io::Write;
use std::process::{Command, Stdio};

/// Slurm's default `MaxArraySize`, used where `scontrol` cannot say.
const USUAL_ARRAY_SIZE: usize = 1001;
/// Stands for the array's job id in a dry run.
pub(crate) const ARRAY_ID: &str = "ARRAY_JOB_ID";

/// One call of `sbatch`. Options go on its command line and never into `#SBATCH` lines, which
/// have quoting rules of their own.
pub(crate) struct Batch {
    pub options: Vec<String>,
    pub script: String,
}

/// What the array and the report job share.
pub(crate) struct Submission {
    /// The study's name.
    pub name: String,
    /// The absolute path of this program.
    pub program: String,
    /// What follows the subcommand: the study, the cache and the overrides.
    pub arguments: Vec<String>,
    /// The folder of the report.
    pub out: String,
    /// The folder of the logs, as a [`pattern`].
    pub logs: String,
    /// The options for `sbatch` that flags of sfm stand for.
    pub resources: Vec<String>,
    pub wishes: Wishes,
}

/// A job that Slurm has taken.
pub(crate) struct Sent {
    pub id: String,
    pub cluster: Option<String>,
    /// Whether the job failed, which is known only if sbatch was told to wait for it.
    pub has_failed: bool,
}

/// Escapes an absolute path for use in the name of a log.
///
/// In such a name, `%` starts a pattern. If the name is relative, Slurm also expands patterns in the
/// working directory, which is why the path must be absolute.
pub(crate) fn pattern(path: &str) -> Result<String, String> {
    if path.contains('\\') {
        return Err(format!(
            "Slurm cannot number its logs in {path}, which has a backslash; choose another folder, as with --out"
        ));
    }
    Ok(path.replace('%', "%%"))
}

/// Quotes any text as one word for a POSIX shell.
fn quote(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=:,%+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn words(words: &[String]) -> String {
    words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ")
}

pub(crate) fn option(name: &str, value: Option<impl std::fmt::Display>) -> Option<String> {
    Some(format!("--{name}={}", value?))
}

impl Submission {
    fn batch(&self, role: &str, log: &str, role_options: Vec<String>, command: &str) -> Batch {
        let wishes = &self.wishes;
        let output = wishes.output.clone().unwrap_or_else(|| format!("{}/{log}.log", self.logs));
        let mut options = vec![
            "--parsable".into(),
            format!("--job-name=sfm-{}-{role}", self.name),
            format!("--output={output}"),
        ];
        options.extend(option("error", wishes.error.as_ref()));
        options.extend(option("chdir", wishes.folder.as_ref()));
        options.extend(
            [&role_options, &self.resources, &wishes.others].into_iter().flatten().cloned(),
        );
        Batch {
            options,
            script: format!(
                "#!/bin/sh\nexec {} {command} {}\n",
                quote(&self.program),
                words(&self.arguments)
            ),
        }
    }

    /// The array that solves these `shards`, numbered from 1, out of `count`.
    pub(crate) fn array(&self, shards: &[usize], count: usize) -> Batch {
        let runs = shards.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        let limit = self.wishes.at_once.map_or(String::new(), |limit| format!("%{limit}"));
        let options = [
            option("array", Some(runs.collect::<Vec<_>>().join(",") + &limit)),
            option("dependency", self.wishes.dependency.as_ref()),
            option("clusters", self.wishes.clusters.as_ref()),
        ];
        self.batch(
            "solve",
            "%A_%a",
            options.into_iter().flatten().collect(),
            &format!("run --shard \"$SLURM_ARRAY_TASK_ID/{count}\""),
        )
    }

    /// The job that writes the report. It runs after the array however that ends, so that it can say what failed.
    pub(crate) fn report(&self, array: Option<&Sent>) -> Batch {
        // The report also waits for the user's dependency. Otherwise, if that dependency cancelled the
        // array, the report would solve every job itself. Slurm cannot mix "or" (`?`) with "and", so
        // with such a dependency the report waits for the array alone.
        let theirs =
            self.wishes.dependency.clone().filter(|list| array.is_none() || !list.contains('?'));
        let conditions: Vec<String> =
            array.map(|array| format!("afterany:{}", array.id)).into_iter().chain(theirs).collect();
        // A job's id means something only on the cluster that took it.
        let clusters = self
            .wishes
            .clusters
            .as_ref()
            .map(|all| array.and_then(|array| array.cluster.as_ref()).unwrap_or(all));
        let options = [
            option("dependency", (!conditions.is_empty()).then(|| conditions.join(","))),
            option("clusters", clusters),
        ];
        self.batch(
            "report",
            "%j",
            options.into_iter().flatten().collect(),
            &format!("report {}", quote(&format!("--out={}", self.out))),
        )
    }
}

impl Batch {
    /// The call as a shell command.
    pub(crate) fn shown(&self) -> String {
        format!("printf %s {} |\n  sbatch {}", quote(&self.script), words(&self.options))
    }

    pub(crate) fn submit(&self) -> Result<Sent, String> {
        let cannot_run = |error: std::io::Error| {
            format!(
                "cannot run sbatch: {error}; `sfm submit` needs a Slurm login node, and --dry-run shows what it would send"
            )
        };
        let mut sbatch = Command::new("sbatch")
            .args(&self.options)
            // The variable's limit on running tasks is in the options already, and it must not make the
            // report an array.
            .env_remove("SBATCH_ARRAY_INX")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(cannot_run)?;
        // If sbatch stops reading, its exit status says why.
        let _ = sbatch.stdin.take().map(|mut input| input.write_all(self.script.as_bytes()));
        let output = sbatch.wait_with_output().map_err(cannot_run)?;
        let printed = String::from_utf8_lossy(&output.stdout);
        match job_id(&printed) {
            Some((id, cluster)) => Ok(Sent {
                id: id.into(),
                cluster: cluster.map(str::to_owned),
                has_failed: !output.status.success(),
            }),
            _ if output.status.success() => {
                Err(format!("sbatch printed no job id: {}", printed.trim()))
            }
            _ => Err(format!("sbatch refused the job ({})", output.status)),
        }
    }
}

/// `--parsable` prints the id, and `;cluster` after it where there are several clusters.
fn job_id(printed: &str) -> Option<(&str, Option<&str>)> {
    printed
        .lines()
        .rev()
        .map(str::trim)
        .map(|line| line.split_once(';').map_or((line, None), |(id, cluster)| (id, Some(cluster))))
        .find(|(id, _)| !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The most shards that one array can hold: its indices stay below `MaxArraySize`, and ours start at 1.
pub(crate) fn most_shards() -> usize {
    let config = Command::new("scontrol").args(["show", "config"]).stderr(Stdio::null()).output();
    array_limit(
        &config
            .map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
            .unwrap_or_default(),
    )
}

fn array_limit(config: &str) -> usize {
    let number_after = |key: &str| {
        let rest = config.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())].parse::<usize>().ok()
    };
    let by_index = number_after("MaxArraySize").unwrap_or(USUAL_ARRAY_SIZE).saturating_sub(1);
    by_index.min(number_after("max_array_tasks").unwrap_or(usize::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_job_id_is_read_with_or_without_a_cluster() {
        assert_eq!(job_id("4711\n"), Some(("4711", None)));
        assert_eq!(job_id("a site's banner\n4711;north\n"), Some(("4711", Some("north"))));
        assert_eq!(job_id("Submitted nothing\n"), None);
    }

    #[test]
    fn the_array_keeps_to_both_of_slurms_limits() {
        assert_eq!(array_limit(""), 1000);
        assert_eq!(array_limit("MaxArraySize            = 8\nMaxJobCount = 10000\n"), 7);
        assert_eq!(
            array_limit(
                "MaxArraySize = 4001\nSchedulerParameters = bf_continue,max_array_tasks=50\n"
            ),
            50
        );
    }
}
