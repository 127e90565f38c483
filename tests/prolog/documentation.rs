//! The transcripts in the README and the manual are true.
//!
//! A transcript is a `prolog` block that starts with `?- `. It runs in a copy of `examples/`' parent, after
//! the block before it if that is a program.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::Run;

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|it| it == extension))
        .collect()
}

/// The queries, and the lines that they should print. A query goes on over indented lines.
fn split(transcript: &str) -> (String, Vec<&str>) {
    let (mut input, mut output) = (String::new(), Vec::new());
    for line in transcript.lines().filter(|line| !line.is_empty()) {
        let is_unfinished = !input.is_empty() && !input.ends_with(".\n");
        match line.strip_prefix("?- ").or(is_unfinished.then_some(line)) {
            Some(typed) => input = input + typed + "\n",
            None => output.push(line),
        }
    }
    (input, output)
}

#[test]
fn transcripts_print_what_they_show() {
    let mut count = 0;
    for page in [files_in("", "md"), files_in("docs", "md")].concat() {
        let text = fs::read_to_string(&page).unwrap();
        let blocks = text.split("```").skip(1).step_by(2).filter_map(|block| block.strip_prefix("prolog\n"));
        let mut program = "";
        for block in blocks {
            if !block.starts_with("?- ") {
                program = if block.starts_with("#!") { "" } else { block };
                continue;
            }
            let (input, expected) = split(block);
            let run = files_in("examples", "pl").iter().fold(Run::program(program), |run, example| {
                run.file(
                    &format!("examples/{}", example.file_name().unwrap().display()),
                    fs::read(example).unwrap(),
                )
            });
            let run = run.input(&input).finish();
            let printed: Vec<&str> = run.stdout.lines().filter(|line| !line.is_empty()).collect();
            assert_eq!(printed, expected, "in {}:\n{input}{}", page.display(), run.stderr);
            count += 1;
        }
    }
    assert!(count >= 2);
}
