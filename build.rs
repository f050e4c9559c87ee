//! Lists the Coq and Lean sources under `theories/` for embedding, without their build products.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn collect(folder: &Path, sources: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (name, path) = (entry.file_name(), entry.path());
        if name.as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if path.is_dir() {
            collect(&path, sources)?;
        } else if path.extension().is_some_and(|e| e == "v" || e == "lean")
            || name == "lean-toolchain"
        {
            sources.push(path);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=theories");
    let mut sources: Vec<PathBuf> = Vec::new();
    collect(Path::new("theories"), &mut sources)?;
    sources.sort();
    let entry = |path: &PathBuf| {
        format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),")
    };
    let entries: Vec<String> = sources.iter().map(entry).collect();
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    let listing = format!("&[\n{}\n]\n", entries.join("\n"));
    fs::write(Path::new(&out).join("theories.rs"), listing)
}
