//! Lists the files under `library/`, so that adding a library needs no change to the Rust code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=library");
    let mut names = Vec::new();
    collect(Path::new("library"), "", &mut names)?;
    names.sort();
    let rows: String = names.iter().map(|name| format!("library!({name:?}),")).collect();
    let table = format!("static LIBRARIES: [Library; {}] = [{rows}];", names.len());
    let folder = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&folder).join("libraries.rs"), table)
}

fn collect(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{name}/"), names)?;
        } else if let Some(stem) = name.strip_suffix(".pl") {
            names.push(stem.to_owned());
        }
    }
    Ok(())
}
