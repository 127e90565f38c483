//! A person at a terminal: edited queries, input for the program, and single keys.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use colored::Colorize;
use console::{Key, Term};

use super::completion::Vocabulary;
use super::editor::{Editor, Typed};
use super::screen::Screen;
use super::signals::Signals;
use crate::machine::Machine;
use crate::stream::{Buffering, Input, Output, StreamId, Streams};

const KEY_HINT: &str = "  (; more, a all, . stop, h help)";
const KEYS: &str = "
  ; space Tab n   more answers
  a               all the other answers
  . Enter q       stop
  h ?             this list
";

pub struct Terminal {
    editor: Rc<RefCell<Editor>>,
    screen: Screen,
    steps: Arc<AtomicU64>,
    /// The rest of a pasted block.
    pending: String,
    has_hinted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    More,
    All,
    Stop,
}

impl Terminal {
    /// Takes over the machine's standard streams.
    pub fn attach(machine: &mut Machine, signals: &Signals) -> Option<Terminal> {
        let editor = Rc::new(RefCell::new(Editor::new().ok()?));
        let steps = machine.progress.clone();
        let screen = Screen::with_status(steps.clone());
        let input = ProgramInput {
            editor: editor.clone(),
            screen: screen.clone(),
            steps: steps.clone(),
            signals: signals.clone(),
            line: io::Cursor::default(),
        };
        machine.streams = Streams::new(
            Input::new(input),
            Output::new(screen.writer(io::stdout()), Buffering::None),
            Output::new(screen.writer(io::stderr()), Buffering::None),
        );
        machine.streams.is_interactive = true;
        Some(Terminal { editor, screen, steps, pending: String::new(), has_hinted: false })
    }

    /// `None` after Ctrl-D.
    pub fn read_clause(&mut self, machine: &mut Machine) -> Option<String> {
        loop {
            if let Some(length) = machine.syntax.dialect.clause_length(&self.pending) {
                return Some(self.pending.drain(..length).collect());
            }
            let vocabulary = Vocabulary::of(machine);
            self.pending = match self.editor.borrow_mut().read_query(vocabulary, machine.syntax.dialect) {
                Typed::Text(text) => text,
                Typed::Interrupted => String::new(),
                Typed::Ended => return None,
            };
        }
    }

    /// Drops what is left of a pasted block.
    pub fn discard_pending(&mut self) {
        self.pending.clear();
    }

    pub fn with_status<T>(&self, search: impl FnOnce() -> T) -> T {
        self.screen.start_search(self.steps.load(Ordering::Relaxed));
        let result = search();
        self.screen.end_search();
        result
    }

    /// Rows and columns.
    pub fn size(&self) -> (usize, usize) {
        let (rows, columns) = Term::stdout().size();
        (rows.into(), columns.into())
    }

    /// Waits for a key. `line` is the last line of the answer, after which the cursor stands.
    pub fn ask_for_more(&mut self, line: &str) -> Choice {
        self.read_choice(line).unwrap_or(Choice::Stop)
    }

    fn read_choice(&mut self, line: &str) -> io::Result<Choice> {
        let terminal = Term::stdout();
        let hint_fits = console::measure_text_width(line) + KEY_HINT.len() + 1 < self.size().1;
        loop {
            let hints = hint_fits && !self.has_hinted;
            if hints {
                self.has_hinted = true;
                terminal.write_str(&KEY_HINT.dimmed().to_string())?;
            }
            let key = terminal.read_key_raw()?;
            if hints {
                terminal.clear_chars(KEY_HINT.len())?;
            }
            match key {
                Key::Char(';' | ' ' | 'n' | 'r') | Key::Tab => return Ok(Choice::More),
                Key::Char('a') => return Ok(Choice::All),
                Key::Char('.' | 'q' | 'c' | '\u{4}') | Key::Enter | Key::Escape | Key::CtrlC => {
                    return Ok(Choice::Stop);
                }
                Key::Char('h' | '?') => terminal.write_str(&format!("{}{line} ", KEYS.dimmed()))?,
                _ => self.has_hinted = false,
            }
        }
    }
}

/// `user_input`, a line at a time through the editor.
struct ProgramInput {
    editor: Rc<RefCell<Editor>>,
    screen: Screen,
    steps: Arc<AtomicU64>,
    signals: Signals,
    line: io::Cursor<String>,
}

impl Read for ProgramInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.line.read(buffer)?;
        if count > 0 {
            return Ok(count);
        }
        let was_searching = self.screen.end_search();
        let prompt = self.screen.take_line();
        let prompt = if prompt.is_empty() { "|: " } else { &prompt };
        let typed = self.signals.while_editing(|| self.editor.borrow_mut().read_line(prompt));
        if was_searching {
            self.screen.start_search(self.steps.load(Ordering::Relaxed));
        }
        match typed {
            Typed::Text(line) => self.line = io::Cursor::new(line + "\n"),
            Typed::Interrupted => return Err(StreamId::ABANDONED.into()),
            Typed::Ended => {}
        }
        self.line.read(buffer)
    }
}
