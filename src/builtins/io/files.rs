//! Files and directories.

use std::path::{Component, Path, PathBuf};
use std::time::UNIX_EPOCH;
use std::{env, fs, io};

use crate::builtins::builtins;
use crate::builtins::text::TextForm;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Terms};

builtins! {
    "exists_file(+File)", Impure, Semidet, |machine, [file]| Ok(machine.path_argument(file)?.is_file()),
        "File exists and is not a directory.";
    "exists_directory(+Directory)", Impure, Semidet, |machine, [file]| Ok(machine.path_argument(file)?.is_dir()),
        "Directory exists.";
    "access_file(+File, +Mode)", Impure, Semidet, access_file,
        "File allows Mode: exist, read, write, append or none.";
    "delete_file(+File)", Impure, Det,
        |machine, [file]| act(machine, file, "delete", "file", fs::remove_file).map(|()| true), "Removes File.";
    "rename_file(+Old, +New)", Impure, Det, rename_file, "Gives a file a new name.";
    "make_directory(+Directory)", Impure, Det,
        |machine, [name]| act(machine, name, "create", "directory", fs::create_dir).map(|()| true),
        "Creates Directory.";
    "delete_directory(+Directory)", Impure, Det,
        |machine, [name]| act(machine, name, "delete", "directory", fs::remove_dir).map(|()| true),
        "Removes an empty Directory.";
    "size_file(+File, -Bytes:int)", Impure, Semidet, size_file, "The size of File.";
    "time_file(+File, -Seconds:float)", Impure, Semidet, time_file, "When File last changed, counted from 1970.";
    "directory_files(+Directory, -Names:list)", Impure, Semidet, directory_files,
        "The names in Directory, with . and .., in order.";
    "expand_file_name(+Pattern, -Files:list)", Impure, Semidet, expand_file_name,
        "The paths that match the wildcards *, ? and [...] of Pattern, in order. Without any, Pattern itself.";
    "working_directory(-Old:atomic, ?New)", Impure, Semidet, working_directory,
        "Old is the working directory, which then becomes New.";
    "absolute_file_name(+File, -Absolute:atomic)", Impure, Semidet, absolute_file_name,
        "The path of File from the root, without . or .. in it.";
    "is_absolute_file_name(@File)", Pure, Semidet,
        |machine, [file]| Ok(machine.path_argument(file).is_ok_and(|path| path.is_absolute())),
        "File is a path from the root.";
    "file_base_name(+File, -Name:atomic)", Pure, Semidet, file_base_name, "The last part of the path File.";
    "file_directory_name(+File, -Directory:atomic)", Pure, Semidet, file_directory_name,
        "The path File without its last part.";
    "file_name_extension(?Base:atomic, ?Extension:atomic, ?File:atomic)", Pure, Semidet, file_name_extension,
        "File is Base with Extension after a dot.";
    "tmp_file(+Prefix, -File:atomic)", Impure, Semidet, tmp_file, "An unused name in the temporary directory.";
}

impl Machine {
    /// A file name given as text. A leading `~` is the home directory.
    pub(in crate::builtins) fn path_argument(&self, cell: Cell) -> Result<PathBuf, Error> {
        let text = if self.is_iso() { self.atom_argument(cell)?.text() } else { self.any_text(cell)? };
        let path = Path::new(&*text);
        let at_home = path.strip_prefix("~").ok().and_then(|rest| Some(env::home_dir()?.join(rest)));
        Ok(at_home.unwrap_or_else(|| path.into()))
    }
}

/// The standard's error for the system's refusal to do `action` to a file.
pub(in crate::builtins) fn file_error(
    error: &io::Error,
    action: &'static str,
    kind: &'static str,
    file: Cell,
) -> Error {
    const TOO_MANY_OPEN_FILES: i32 = 24;
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Fault::Existence(kind, file),
        _ if error.raw_os_error() == Some(TOO_MANY_OPEN_FILES) => Fault::Resource("open_files"),
        _ => Fault::Permission(action, kind, file),
    }
    .into()
}

fn act<T>(
    machine: &Machine,
    file: Cell,
    action: &'static str,
    kind: &'static str,
    operation: impl FnOnce(PathBuf) -> io::Result<T>,
) -> Result<T, Error> {
    operation(machine.path_argument(file)?).map_err(|error| file_error(&error, action, kind, file))
}

fn unify_path(machine: &mut Machine, cell: Cell, path: &Path) -> Outcome {
    machine.match_text(cell, &path.to_string_lossy(), TextForm::Atom)
}

fn access_file(machine: &mut Machine, [file, mode]: [Cell; 2]) -> Outcome {
    let path = machine.path_argument(file)?;
    let is_writable = |path: &Path| fs::metadata(path).is_ok_and(|found| !found.permissions().readonly());
    Ok(match &*machine.atom_argument(mode)?.text() {
        "none" => true,
        "exist" => path.exists(),
        "read" => fs::File::open(path).is_ok(),
        "write" | "append" if path.exists() => is_writable(&path),
        "write" | "append" => is_writable(directory_of(&path)),
        _ => return Err(Fault::Domain("io_mode", mode).into()),
    })
}

fn rename_file(machine: &mut Machine, [old, new]: [Cell; 2]) -> Outcome {
    let new = machine.path_argument(new)?;
    act(machine, old, "rename", "file", |old| fs::rename(old, new)).map(|()| true)
}

fn size_file(machine: &mut Machine, [file, bytes]: [Cell; 2]) -> Outcome {
    let size = act(machine, file, "access", "file", fs::metadata)?.len();
    Ok(machine.unify_count(bytes, size as usize))
}

fn time_file(machine: &mut Machine, [file, seconds]: [Cell; 2]) -> Outcome {
    let modified = act(machine, file, "access", "file", |path| fs::metadata(path)?.modified())?;
    let time = machine.heap.float(modified.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64());
    Ok(machine.unify(seconds, time))
}

fn directory_files(machine: &mut Machine, [directory, names]: [Cell; 2]) -> Outcome {
    let mut found: Vec<String> = act(machine, directory, "read", "directory", |path| {
        fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    })?;
    found.extend([".".into(), "..".into()]);
    found.sort();
    let atoms: Vec<Cell> = found.iter().map(|name| Atom::new(name).into()).collect();
    machine.unify_list(names, &atoms, Cell::NIL)
}

fn expand_file_name(machine: &mut Machine, [pattern, files]: [Cell; 2]) -> Outcome {
    let path = machine.path_argument(pattern)?;
    let text = path.to_string_lossy();
    let paths: Vec<PathBuf> = if text.contains(['*', '?', '[']) {
        let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        glob::glob_with(&text, options).map_err(|_| Fault::Domain("pattern", pattern))?.flatten().collect()
    } else {
        vec![path]
    };
    let atoms: Vec<Cell> = paths.iter().map(|path| Atom::new(&path.to_string_lossy()).into()).collect();
    machine.unify_list(files, &atoms, Cell::NIL)
}

fn working_directory(machine: &mut Machine, [old, new]: [Cell; 2]) -> Outcome {
    if !unify_path(machine, old, &env::current_dir().unwrap_or_default().join(""))? {
        return Ok(false);
    }
    let change = |path: PathBuf| env::set_current_dir(Path::new(".").join(path));
    act(machine, machine.heap.deref(new), "enter", "directory", change).map(|()| true)
}

fn absolute_file_name(machine: &mut Machine, [file, absolute]: [Cell; 2]) -> Outcome {
    let full = act(machine, file, "access", "file", |path| Ok(env::current_dir()?.join(path)))?;
    let mut normal = PathBuf::new();
    for component in full.components() {
        if component == Component::ParentDir {
            normal.pop();
        } else {
            normal.push(component);
        }
    }
    unify_path(machine, absolute, &normal)
}

fn file_base_name(machine: &mut Machine, [file, name]: [Cell; 2]) -> Outcome {
    let text = machine.any_text(file)?;
    let last = Path::new(&*text).components().next_back();
    unify_path(machine, name, last.as_ref().map_or(Path::new(""), AsRef::as_ref))
}

fn file_directory_name(machine: &mut Machine, [file, directory]: [Cell; 2]) -> Outcome {
    let text = machine.any_text(file)?;
    unify_path(machine, directory, directory_of(Path::new(&*text)))
}

fn directory_of(path: &Path) -> &Path {
    Some(path.parent().unwrap_or(path)).filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

fn file_name_extension(machine: &mut Machine, [base, extension, file]: [Cell; 3]) -> Outcome {
    if file.is_var() {
        let (base, extension) = (machine.atomic_text(base)?, machine.atomic_text(extension)?);
        let suffix = format!(".{}", extension.trim_start_matches('.'));
        let suffix = if extension.is_empty() || base.ends_with(&suffix) { "" } else { &suffix };
        return machine.unify_text(file, &format!("{base}{suffix}"), TextForm::Atom);
    }
    let file = machine.atomic_text(file)?;
    let (stem, suffix) =
        file.rsplit_once('.').filter(|(_, suffix)| !suffix.contains('/')).unwrap_or((&file, ""));
    let has_extension = if extension.is_var() {
        machine.unify_text(extension, suffix, TextForm::Atom)?
    } else {
        machine.atomic_text(extension)?.trim_start_matches('.') == suffix
    };
    Ok(has_extension && machine.match_text(base, stem, TextForm::Atom)?)
}

fn tmp_file(machine: &mut Machine, [prefix, file]: [Cell; 2]) -> Outcome {
    let name = format!("multipl_{}_{:016x}", machine.atomic_text(prefix)?, fastrand::u64(..));
    unify_path(machine, file, &env::temp_dir().join(name))
}
