//! Fingerprints the solver's sources, so that a cache never serves results of other code, and lists
//! the shipped studies for `sfm new --like`.

use std::path::{Path, PathBuf};

const SOLVER: [&str; 4] = ["src/solver", "src/model", "src/linalg", "src/random.rs"];

const ENDINGS: [&str; 3] = ["rs", "sfm", "s16p"];

fn collect(path: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    if path.is_dir() {
        return std::fs::read_dir(path)?.try_for_each(|entry| collect(&entry?.path(), files));
    }
    if path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending == *known)) {
        files.push(path.to_owned());
    }
    Ok(())
}

fn list_studies() -> std::io::Result<()> {
    let mut files = Vec::new();
    println!("cargo::rerun-if-changed=studies");
    collect(Path::new("studies"), &mut files)?;
    files.sort();
    let entry = |file: &PathBuf| {
        let name = file.to_string_lossy().replace('\\', "/").split_off("studies/".len());
        format!(
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/studies/\", {name:?}))),\n"
        )
    };
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    std::fs::write(
        out.join("studies.rs"),
        format!("&[\n{}]", String::from_iter(files.iter().map(entry))),
    )
}

fn main() -> std::io::Result<()> {
    list_studies()?;
    let mut files = Vec::new();
    for path in SOLVER {
        println!("cargo::rerun-if-changed={path}");
        collect(Path::new(path), &mut files)?;
    }
    files.sort();
    // FNV-1a, which unlike the standard hasher is the same under every compiler.
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for file in files {
        for byte in std::fs::read(file)?.into_iter().filter(|&byte| byte != b'\r') {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    println!("cargo::rustc-env=SFM_SOLVER={hash:016x}");
    Ok(())
}
