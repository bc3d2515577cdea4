//! The source has no files that import each other in a ring.

use crate::support::{Folder, project};
use std::collections::{BTreeMap, BTreeSet};

/// A module's path from the crate's root.
type Module = Vec<String>;

/// Every path in `code` that starts at `crate`, `super` or a name that `is_child`, with braces expanded.
fn paths(code: &str, is_child: impl Fn(&str) -> bool) -> Vec<Vec<String>> {
    let spaced = code.replace("::", " :: ");
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
    let spaced: String =
        spaced.chars().flat_map(|c| if is_word(c) { vec![c] } else { vec![' ', c, ' '] }).collect();
    let words: Vec<&str> = spaced.split_whitespace().collect();
    fn follow(mut path: Vec<String>, words: &mut &[&str], found: &mut Vec<Vec<String>>) {
        match **words {
            ["{", ..] => {
                while words[0] != "}" {
                    *words = &words[1..];
                    if words[0] != "}" {
                        follow(path.clone(), words, found);
                    }
                }
                *words = &words[1..];
            }
            [name, "::", ..] => {
                path.push(name.to_owned());
                *words = &words[2..];
                follow(path, words, found);
            }
            [name, next, ..] => {
                path.push(name.to_owned());
                *words = &words[if next == "as" { 3 } else { 1 }..];
                found.push(path);
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    for at in 1..words.len().saturating_sub(1) {
        let is_root = matches!(words[at], "crate" | "super") || is_child(words[at]);
        // `pub(in crate::x)` imports nothing.
        if is_root && words[at + 1] == "::" && words[at - 1] != "::" && words[at - 1] != "in" {
            follow(Vec::new(), &mut &words[at..], &mut found);
        }
    }
    found
}

/// For each module, the absolute paths that its code names outside comments and tests.
fn imports() -> BTreeMap<Module, Vec<Module>> {
    let root = project("src");
    let files = Folder::new().files(root.to_str().unwrap());
    let module = |file: &std::path::PathBuf| -> Module {
        let path = file.strip_prefix(&root).unwrap().with_extension("");
        let parts = path.iter().map(|part| part.to_string_lossy().into_owned());
        parts.filter(|part| part != "mod" && part != "lib").collect()
    };
    let modules: BTreeSet<Module> = files.iter().map(module).collect();
    let read = |file| {
        let (importer, text) = (module(file), std::fs::read_to_string(file).unwrap());
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<&str> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        let is_child = |name: &str| modules.contains(&[&importer[..], &[name.to_owned()]].concat());
        let absolute = |path: Vec<String>| {
            path.into_iter().fold(importer.clone(), |mut at, part| {
                match part.as_str() {
                    "crate" => at.clear(),
                    "super" => drop(at.pop()),
                    _ => at.push(part),
                }
                at
            })
        };
        (importer.clone(), paths(&code.join("\n"), is_child).into_iter().map(absolute).collect())
    };
    files.iter().filter(|file| !file.ends_with("tests.rs")).map(read).collect()
}

/// The module that defines what `path` names, through re-exports.
fn home(imports: &BTreeMap<Module, Vec<Module>>, path: &[String]) -> Module {
    let depth = (0..=path.len()).rfind(|&depth| imports.contains_key(&path[..depth])).unwrap();
    let is_source =
        |other: &&Module| other.last() == path.get(depth) && other[..] != path[..=depth];
    match imports[&path[..depth]].iter().find(is_source) {
        Some(source) => home(imports, source),
        None => path[..depth].to_vec(),
    }
}

/// The imports that lie on a ring, with paths cut to `depth`. A module may use its own parents.
fn rings(depth: usize) -> Vec<String> {
    let imports = imports();
    let cut = |module: &[String]| module[..module.len().min(depth)].to_vec();
    let mut edges = BTreeSet::new();
    for (from, paths) in &imports {
        let homes = paths.iter().map(|path| cut(&home(&imports, path)));
        edges.extend(homes.filter(|to| !from.starts_with(to)).map(|to| (cut(from), to)));
    }
    assert!(edges.len() > 20, "the imports were not found");
    let leads = |from: &Module, goal: &Module| {
        let (mut seen, mut rest) = (BTreeSet::new(), vec![from]);
        while let Some(at) = rest.pop() {
            let next = edges.iter().filter(|(from, to)| from == at && seen.insert(to));
            rest.extend(next.map(|(_, to)| to));
        }
        seen.contains(goal)
    };
    let on_rings = edges.iter().filter(|(from, to)| leads(to, from));
    on_rings.map(|(from, to)| format!("{} → {}", from.join("/"), to.join("/"))).collect()
}

#[test]
fn no_files_and_no_folders_import_each_other() {
    assert_eq!([rings(1), rings(usize::MAX)].concat().join("\n"), "");
}

#[test]
fn no_working_module_imports_the_released_types() {
    let is_released = |path: &Module| {
        path.first().is_some_and(|root| ["api", "design", "physics"].contains(&root.as_str()))
    };
    let users = imports().into_iter().filter(|(_, paths)| paths.iter().any(is_released));
    let roots = BTreeSet::from_iter(users.filter_map(|(module, _)| module.into_iter().next()));
    assert_eq!(Vec::from_iter(roots), ["api", "internals"]);
}
