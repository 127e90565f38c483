//! The command line.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use clap::{CommandFactory, Parser};

use crate::load::Source;

const EXIT_STATUSES: &str = "\
Exit status: 0 on success, 1 if a goal failed or a file was missing, 2 if a goal raised an error.
At the prompt, `help.` shows the way around.";

/// Loads the files, runs each -g goal once, then starts the Prolog toplevel.
#[derive(Parser)]
#[command(name = "multipl", version, after_help = EXIT_STATUSES)]
pub struct Options {
    /// Prolog files; the extension .pl or .pro may be left out
    #[arg(value_name = "FILE")]
    pub files: Vec<String>,

    /// Load FILE before the others, as other systems' -f, -l and -s do; `none` is no file
    #[arg(short = 'l', short_aliases = ['f', 's'], value_name = "FILE")]
    first_files: Vec<String>,

    /// Run GOAL after loading; may be repeated
    #[arg(short = 'g', long = "goal", value_name = "GOAL", allow_hyphen_values = true)]
    pub goals: Vec<String>,

    /// Run GOAL in place of the toplevel; `-t halt` exits
    #[arg(short, long, value_name = "GOAL")]
    toplevel: Option<String>,

    /// Print no banner or informational messages
    #[arg(short, long, overrides_with = "quiet")]
    pub quiet: bool,

    /// Set a flag, such as max_caminos=64 or threads=1
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    pub settings: Vec<(String, String)>,

    /// The language to read
    #[arg(long, value_parser = ["default", "iso", "bim"], overrides_with = "dialect")]
    pub dialect: Option<String>,

    /// Load and analyse the files, run no initialization goal, and exit with 1 if there was an error
    #[arg(long)]
    pub check: bool,

    /// Print one JSON object per answer
    #[arg(long)]
    pub json: bool,

    /// The memory that a query may use, such as 512m or 4g [default: 1g]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub stack_limit: Option<u64>,

    /// Arguments for the program, which finds them in the flag argv
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<String>,
}

impl Options {
    pub fn of_process() -> Options {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        if let Some(script) = script_position(&words) {
            words.insert(script + 1, "--".into());
        }
        let mut options = Options::parse_from(words);
        // In `multipl prog.pl a b`, the words that name no Prolog file are the program's.
        if let Some(first) = options.files.iter().skip(1).position(|word| !names_source(word)) {
            let words = options.files.split_off(first + 1);
            options.arguments.splice(0..0, words);
        }
        options.files.splice(0..0, options.first_files.drain(..).filter(|file| file != "none"));
        options
    }

    /// `-t prolog` names the toplevel itself.
    pub fn toplevel_goal(&self) -> Option<&str> {
        self.toplevel.as_deref().filter(|&goal| goal != "prolog")
    }
}

/// Where a `#!` script stands, if the words after it are its own rather than options of this command.
fn script_position(words: &[OsString]) -> Option<usize> {
    let position = words.iter().skip(1).position(|word| !word.as_encoded_bytes().starts_with(b"-"))? + 1;
    let next = words.get(position + 1)?.to_string_lossy();
    let path = Path::new(&words[position]);
    let mut start = [0; 2];
    // Reading from a pipe would take its first bytes away from the loader.
    path.is_file().then(|| File::open(path).ok())??.read_exact(&mut start).ok()?;
    let name = next.split('=').next()?;
    let is_option = Options::command().get_arguments().any(|option| {
        option.get_long().is_some_and(|long| name == format!("--{long}"))
            || option.get_short().is_some_and(|short| name == format!("-{short}"))
    });
    (start == *b"#!" && !is_option && next != "--").then_some(position)
}

fn names_source(word: &str) -> bool {
    let path = Path::new(word);
    Source::has_extension(path) || Source::find(path).is_some_and(|found| Source::has_extension(&found))
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_lowercase().as_str() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    let bytes =
        number.trim().parse::<u64>().ok().zip(shift).and_then(|(count, shift)| count.checked_mul(1 << shift));
    bytes
        .filter(|&bytes| bytes > 0)
        .ok_or("expected a whole number of bytes, with k, m or g for larger units")
}
