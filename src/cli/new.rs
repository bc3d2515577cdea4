//! `sfm new`.

use super::{Done, Failure, print, save};
use crate::lang::nearest;
use std::path::Path;

/// A path within `studies/`, and the text there.
type File = (&'static str, &'static str);

const SHIPPED: &[File] = include!(concat!(env!("OUT_DIR"), "/studies.rs"));

/// The names that `--like` takes: a study's path without `.sfm`.
fn names() -> impl Iterator<Item = &'static str> + Clone {
    SHIPPED
        .iter()
        .filter_map(|(path, _)| path.strip_suffix(".sfm"))
        .filter(|name| !name.starts_with("shared/"))
}

/// The shipped study of this name, whose folders and ending may be left out, and the files that it reads.
fn shipped(like: &str) -> Result<(&'static str, Vec<File>), Failure> {
    let like = like.replace('\\', "/");
    let like =
        like.trim_start_matches("./").trim_start_matches("studies/").trim_end_matches(".sfm");
    let stem = |name: &'static str| name.rsplit('/').next().unwrap_or(name);
    let Some(name) = names().find(|name| *name == like || stem(name) == like) else {
        let guess =
            nearest(like, names().map(stem)).map_or(String::new(), |guess| format!("{guess} "));
        let all = Vec::from_iter(names().map(stem)).join(", ");
        return Err(Failure::Input(format!(
            "no shipped study is named `{like}`; {guess}The studies are {all}"
        )));
    };
    let folder = name.strip_suffix(stem(name)).unwrap_or_default();
    let text = SHIPPED
        .iter()
        .find(|(path, _)| path.strip_suffix(".sfm") == Some(name))
        .map_or("", |(_, text)| text);
    let beside =
        SHIPPED.iter().filter_map(|(path, text)| Some((path.strip_prefix(folder)?, *text)));
    Ok((text, beside.filter(|(path, _)| text.contains(&format!("\"{path}\""))).collect()))
}

pub(super) fn study(name: &Path, like: Option<&str>) -> Done {
    let stem = name
        .file_name()
        .ok_or_else(|| Failure::Input(format!("{} cannot name a study", name.display())))?
        .to_string_lossy();
    let stem = stem.strip_suffix(".sfm").unwrap_or(&stem);
    let path = name.with_file_name(format!("{stem}.sfm"));
    if path.symlink_metadata().is_ok() {
        return Err(Failure::Input(format!(
            "{} already exists; choose another name",
            path.display()
        )));
    }
    let title = stem.replace('\\', "\\\\").replace('"', "\\\"").replace(char::is_control, " ");
    let starter = include_str!("../../templates/starter.sfm").replacen("TITLE", &title, 1);
    let (text, needs) = like.map(shipped).transpose()?.unwrap_or((&starter, Vec::new()));
    let mut files = Vec::from_iter(
        needs.into_iter().map(|(relative, text)| (path.with_file_name(relative), text)),
    );
    files.retain(|(file, text)| {
        std::fs::read(file).ok().is_none_or(|bytes| bytes != text.as_bytes())
    });
    if let Some((file, _)) = files.iter().find(|(file, _)| file.symlink_metadata().is_ok()) {
        return Err(Failure::Input(format!(
            "the study reads {}, which exists and differs from the shipped one; start in another folder",
            file.display()
        )));
    }
    for (file, text) in files {
        save(&file, text.as_bytes())?;
        print(|out| writeln!(out, "wrote {}", file.display()))?;
    }
    save(&path, text.as_bytes())?;
    print(|out| writeln!(out, "wrote {0}; next: sfm report {0}", path.display()))
}
