//! Line editing and history.

use std::borrow::Cow;
use std::cell::Cell;
use std::fs;
use std::path::PathBuf;

use colored::Colorize;
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Helper};

use super::completion::Vocabulary;
use super::highlight::highlight;
use crate::syntax::{Dialect, Rule};

const HISTORY_ENTRIES: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history_file: Option<PathBuf>,
}

pub enum Typed {
    Text(String),
    /// Ctrl-C.
    Interrupted,
    /// Ctrl-D.
    Ended,
}

/// What the editor knows of Prolog.
#[derive(Helper)]
struct Assistant {
    vocabulary: Vocabulary,
    dialect: Dialect,
    /// Set for the last drawing of a line, which marks no bracket.
    is_finished: Cell<bool>,
}

/// Words after the cursor that are not for typing.
struct Reminder(&'static str);

impl Editor {
    pub fn new() -> Result<Editor, ReadlineError> {
        let config =
            Config::builder().max_history_size(HISTORY_ENTRIES)?.completion_type(CompletionType::List);
        let mut editor = rustyline::Editor::with_config(config.build())?;
        let folder = dirs::state_dir().or_else(dirs::data_local_dir).map(|folder| folder.join("multipl"));
        let history_file =
            folder.filter(|folder| fs::create_dir_all(folder).is_ok()).map(|it| it.join("history"));
        if let Some(file) = &history_file {
            // A history that is missing or unreadable is an empty one.
            editor.load_history(file).ok();
        }
        Ok(Editor { editor, history_file })
    }

    /// Reads up to a full stop, over any number of lines.
    pub fn read_query(&mut self, vocabulary: Vocabulary, dialect: Dialect) -> Typed {
        self.editor.set_helper(Some(Assistant { vocabulary, dialect, is_finished: Cell::new(false) }));
        let typed = self.read_line("?- ");
        self.editor.set_helper(None);
        if let Typed::Text(text) = &typed
            && self.editor.add_history_entry(text.trim()).is_ok()
            && let Some(file) = &self.history_file
        {
            // Saved at once, so that no way of ending the process loses it.
            self.editor.append_history(file).ok();
        }
        typed
    }

    pub fn read_line(&mut self, prompt: &str) -> Typed {
        match self.editor.readline(prompt) {
            Ok(text) => Typed::Text(text),
            Err(ReadlineError::Interrupted) => Typed::Interrupted,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Typed::Interrupted
            }
            Err(_) => Typed::Ended,
        }
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let mut rest = context.input();
        while let Some(length) = self.dialect.clause_length(rest) {
            rest = &rest[length..];
        }
        let is_complete = self.dialect.lexemes(rest).is_empty();
        Ok(if is_complete { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Hinter for Assistant {
    type Hint = Reminder;

    /// Says why Enter has only started a new line.
    fn hint(&self, text: &str, cursor: usize, _: &Context<'_>) -> Option<Reminder> {
        if cursor < text.len() || !text.ends_with('\n') {
            return None;
        }
        let lexemes = self.dialect.lexemes(text);
        let last = lexemes.last()?;
        if last.rule == Rule::unclosed {
            return Some(Reminder("% a quote or a comment is open; Ctrl-C starts again"));
        }
        let has_ended = self.dialect.clause_length(&text[last.start..]).is_some();
        (!has_ended).then_some(Reminder("% go on, and end with a full stop"))
    }
}

impl Hint for Reminder {
    fn display(&self) -> &str {
        self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(self.vocabulary.complete(&line[..cursor], self.dialect))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        highlight(line, self.dialect, (!self.is_finished.get()).then_some(cursor)).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        hint.dimmed().to_string().into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_finished.set(kind == CmdKind::ForcedRefresh);
        colored::control::SHOULD_COLORIZE.should_colorize()
    }
}
