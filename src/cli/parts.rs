//! A report's figures and tables as files of their own.

use super::{Done, Failure, note, save};
use crate::number::hex;
use crate::report::document::{Block, Document};
use crate::report::{latex, pdf};
use sha2::{Digest, Sha256};
use std::collections::HashSet;
use std::path::Path;

/// The file that lists what sfm wrote into the folder, in the format of `sha256sum`.
const LIST: &str = ".sfm-written.txt";

/// Writes each figure and table to a file named after its title, so that a paper's links to it stay valid.
pub(super) fn write(document: &Document, folder: &Path) -> Done {
    let (mut figures, mut tables, mut files) = (Vec::new(), Vec::new(), Vec::new());
    for block in &document.blocks {
        match block {
            Block::Figure(figure) => figures.push(figure),
            Block::Table(table) => tables.push(table),
            _ => {}
        }
    }
    for (figure, name) in figures.iter().zip(names(figures.iter().map(|f| &*f.caption), "figure")) {
        files.push((format!("{name}.svg"), figure.drawing.svg.clone().into_bytes()));
        files.push((format!("{name}.pdf"), pdf::figure_pdf(&figure.drawing)?));
    }
    for (table, name) in tables.iter().zip(names(tables.iter().map(|t| &*t.caption), "table")) {
        files.push((format!("{name}.tex"), latex::latex(table).into_bytes()));
    }
    replace(folder, &files)
}

/// Writes `files`, and removes the others that sfm wrote and nobody has changed since.
fn replace(folder: &Path, files: &[(String, Vec<u8>)]) -> Done {
    let line = |name: &str, bytes: &[u8]| format!("{}  {name}\n", hex(&Sha256::digest(bytes)));
    let listed = std::fs::read_to_string(folder.join(LIST)).ok();
    let mut kept = Vec::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let is_part = [".svg", ".pdf", ".tex"].iter().any(|ending| name.ends_with(ending))
            && entry.file_type().is_ok_and(|kind| kind.is_file());
        if !is_part || files.iter().any(|(ours, _)| *ours == name) {
            continue;
        }
        let listed = listed.as_ref().map(|listed| listed.replace('\r', ""));
        match listed {
            Some(listed) if !listed.contains(&format!("  {name}\n")) => {}
            Some(listed)
                if std::fs::read(&path).is_ok_and(|old| listed.contains(&line(&name, &old))) =>
            {
                std::fs::remove_file(&path).map_err(|error| {
                    Failure::Run(format!("cannot remove {}: {error}", path.display()))
                })?
            }
            _ => kept.push(name),
        }
    }
    if !kept.is_empty() {
        kept.sort();
        note(format_args!(
            "warning: no part of this report, but kept in {} since they may be your work: {}",
            folder.display(),
            kept.join(", ")
        ));
    }
    // The list is saved first, so that a run that is killed leaves no unlisted file.
    let list: String = files.iter().map(|(name, bytes)| line(name, bytes)).collect();
    save(&folder.join(LIST), list.as_bytes())?;
    files.iter().try_for_each(|(name, bytes)| save(&folder.join(name), bytes))
}

/// A name for each caption, all different.
///
/// A name ends at the first bracket, comma or dot, and repeats are numbered. Only a name that is
/// ambiguous or reserved is replaced, since papers refer to these files by name.
fn names<'a>(captions: impl Iterator<Item = &'a str>, kind: &str) -> Vec<String> {
    let stems: Vec<(String, String)> = captions
        .map(|caption| caption.split(['(', ',']).next().unwrap_or_default())
        .map(|head| (stem(head.split('.').next().unwrap_or_default()), stem(first_sentence(head))))
        .collect();
    let mut taken = HashSet::new();
    let mut unique = |stem: &str| {
        let numbered = (2..).map(|copy| format!("{stem}-{copy}"));
        let mut names = std::iter::once(stem.to_owned()).chain(numbered);
        names.find(|name| taken.insert(name.clone())).unwrap_or_default()
    };
    let mut names: Vec<String> = stems.iter().map(|(short, _)| unique(short)).collect();
    for (name, (short, whole)) in names.iter_mut().zip(&stems) {
        let is_shared = stems.iter().any(|other| other.0 == *short && other.1 != *whole);
        if short != whole && is_shared {
            *name = unique(whole);
        }
        if is_device(name) {
            *name = unique(&format!("{name}-{kind}"));
        }
    }
    names
}

/// The text up to its first full stop. The dots of `2.4 GHz`, `Fig. 3` and `vs. SNR` end no sentence.
fn first_sentence(text: &str) -> &str {
    let mut stops = text.match_indices(". ").map(|(at, _)| at);
    let end = stops.find(|&at| {
        text[at + 2..].starts_with(char::is_uppercase)
            && !text[..at].to_lowercase().ends_with(" vs")
    });
    &text[..end.unwrap_or(text.len())]
}

fn stem(title: &str) -> String {
    let title = title.to_lowercase();
    let words = title.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    match words.take(8).collect::<Vec<_>>().join("-") {
        stem if stem.is_empty() => "untitled".into(),
        stem => stem.chars().take(80).collect(),
    }
}

/// Windows keeps these names for devices, whatever the extension.
fn is_device(name: &str) -> bool {
    matches!(name, "con" | "prn" | "aux" | "nul")
        || matches!(
            name.as_bytes(),
            [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
        )
}
