//! The user's own options for `sbatch`, read as `sbatch` reads them.
//!
//! `sbatch` lets the last of two equal options win. So an option that sfm relies on is either taken out
//! and merged with sfm's value, or refused.

/// The options that concern sfm: the name, the shortest abbreviation, and the letter.
const KNOWN: [(&str, &str, Option<char>); 13] = [
    ("array", "ar", Some('a')),
    ("chdir", "ch", Some('D')),
    ("clusters", "clusters", Some('M')),
    ("cpus-per-task", "cpus-per-t", Some('c')),
    ("dependency", "dep", Some('d')),
    ("error", "er", Some('e')),
    ("help", "he", Some('h')),
    ("output", "ou", Some('o')),
    ("quiet", "qu", Some('Q')),
    ("test-only", "te", None),
    ("usage", "usa", None),
    ("version", "vers", Some('V')),
    ("wrap", "wr", None),
];
/// The letters that take no value, and so can have another letter after them.
const SWITCHES: &str = "hHOQsvVW";
/// The environment variables that stand for an option. `SBATCH_OUTPUT` is not among them: it is a
/// site's default, which sfm's logs replace.
const VARIABLES: [(&str, &str); 4] = [
    ("SBATCH_ARRAY_INX", "array"),
    ("SBATCH_ERROR", "error"),
    ("SLURM_CLUSTERS", "clusters"),
    ("SBATCH_CLUSTERS", "clusters"),
];

#[derive(Default)]
pub(crate) struct Wishes {
    pub dependency: Option<String>,
    /// How many array tasks may run at once.
    pub at_once: Option<u32>,
    pub cpus: Option<u16>,
    pub output: Option<String>,
    pub error: Option<String>,
    pub folder: Option<String>,
    pub clusters: Option<String>,
    /// The options that are passed on unread.
    pub others: Vec<String>,
}

impl Wishes {
    /// Reads the options from the environment, and then from the words of `--sbatch`, which take precedence.
    pub(crate) fn read(words: &[String]) -> Result<Self, String> {
        let mut wishes = Self::default();
        for (variable, name) in VARIABLES {
            if let Some(value) = std::env::var(variable).ok().filter(|value| !value.is_empty()) {
                let source = format!("{variable}={value}");
                wishes
                    .take(name, Some(&value))
                    .map_err(|why| format!("{source} {why}; unset it"))?;
            }
        }
        let mut words = words.iter().map(String::as_str).peekable();
        while let Some(word) = words.next() {
            let mut next = || words.next_if(|next| !next.starts_with('-'));
            let taken = match (word.strip_prefix("--"), word.strip_prefix('-')) {
                (Some(""), _) | (_, Some("") | None) => Err(
                    "is no option, and sbatch would run it in place of sfm's script; write --sbatch=--name=value".into(),
                ),
                (Some(long), _) => match long.split_once(['=', ' ']) {
                    Some((name, value)) => wishes.long(name, Some(value)),
                    None => wishes.long(long, next()),
                },
                (_, Some(letters)) => wishes.short(letters, next),
            };
            taken.map_err(|why| format!("--sbatch={word} {why}"))?;
        }
        Ok(wishes)
    }

    fn long(&mut self, name: &str, value: Option<&str>) -> Result<(), String> {
        // sbatch has `--cluster` as a second name.
        let name = if name == "cluster" { "clusters" } else { name };
        let known =
            KNOWN.iter().find(|(full, least, _)| full.starts_with(name) && name.starts_with(least));
        match (known, value) {
            (Some((name, ..)), _) => return self.take(name, value),
            (None, Some(value)) => self.others.push(format!("--{name}={value}")),
            (None, None) => self.others.push(format!("--{name}")),
        }
        Ok(())
    }

    fn short<'a>(
        &mut self,
        letters: &'a str,
        next: impl FnOnce() -> Option<&'a str>,
    ) -> Result<(), String> {
        let mut pass = |letter: char, value: Option<&str>| {
            match KNOWN.iter().find(|known| known.2 == Some(letter)) {
                Some((name, ..)) => return self.take(name, value),
                None => self.others.push(format!("-{letter}{}", value.unwrap_or_default())),
            }
            Ok(())
        };
        let mut letters = letters.chars();
        while let Some(letter) = letters.next() {
            if !SWITCHES.contains(letter) {
                let attached = Some(letters.as_str().trim_start()).filter(|rest| !rest.is_empty());
                return pass(letter, attached.or_else(next));
            }
            pass(letter, None)?;
        }
        Ok(())
    }

    fn take(&mut self, name: &str, value: Option<&str>) -> Result<(), String> {
        let value =
            || value.filter(|value| !value.is_empty()).map(str::to_owned).ok_or("needs a value");
        match name {
            "array" => {
                let limit = value()?.strip_prefix('%').and_then(|limit| limit.parse().ok());
                self.at_once = Some(limit.ok_or(
                    "would replace the array's tasks, which sfm numbers itself: --shards N sets how many there are, and --sbatch=--array=%N how many run at once",
                )?);
            }
            "cpus-per-task" => {
                let cpus = value()?.parse().ok().filter(|cpus| (1..=1024).contains(cpus));
                self.cpus = Some(cpus.ok_or("needs a whole number from 1 to 1024")?);
            }
            "dependency" => self.dependency = Some(value()?),
            "output" => self.output = Some(value()?),
            "error" => self.error = Some(value()?),
            "chdir" => self.folder = Some(value()?),
            "clusters" => self.clusters = Some(value()?),
            // `--quiet` is dropped. It would only hide the job's id, which sfm must read.
            "quiet" => {}
            "wrap" => return Err("would run in place of sfm's script; leave it out".into()),
            _ => {
                return Err(
                    "makes sbatch send no job; --dry-run shows the calls, to try by hand".into()
                );
            }
        }
        Ok(())
    }
}
