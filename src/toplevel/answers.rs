//! Printing the answers of a query, bundle by bundle.

use colored::Colorize;

use super::json;
use super::terminal::{Choice, Terminal};
use crate::engine::{Rank, Search, Solution};
use crate::machine::Machine;
use crate::syntax::{self, Variable};
use crate::term::{Cell, Error, Fault, abandonable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
}

pub struct Printer<'a> {
    machine: &'a mut Machine,
    format: Format,
    terminal: Option<&'a mut Terminal>,
    /// Once one bundle has had a heading, all later ones get theirs.
    has_headings: bool,
    asks: bool,
    /// Since the user last pressed a key.
    rows: usize,
}

impl<'a> Printer<'a> {
    pub fn new(machine: &'a mut Machine, format: Format, terminal: Option<&'a mut Terminal>) -> Printer<'a> {
        Printer { machine, format, terminal, has_headings: false, asks: true, rows: 0 }
    }

    pub fn print_all(&mut self, goal: Cell, variables: &[Variable]) -> Result<(), Error> {
        let mut search = Search::open(self.machine, goal)?;
        let result = self.print_each(&mut search, variables);
        if result.as_ref().is_err_and(Error::is_interrupt) {
            search.note_interrupt();
        }
        result.and(search.close(self.machine))
    }

    fn print_each(&mut self, search: &mut Search, variables: &[Variable]) -> Result<(), Error> {
        while let Some(rank) = self.next(search)? {
            let solution = Solution::new(self.machine, variables)?;
            self.machine.streams.start_user_line()?;
            let goes_on = match self.format {
                Format::Text => self.print_text(&solution, rank)?,
                Format::Json => {
                    self.write(&abandonable(|| json::answer(self.machine, &solution, rank.bundle))?)?;
                    !rank.is_last
                }
            };
            if !goes_on {
                return Ok(());
            }
        }
        if self.format == Format::Text {
            self.machine.streams.start_user_line()?;
            self.write(&format!("{}\n", "false.".red().bold()))?;
        }
        Ok(())
    }

    fn next(&mut self, search: &mut Search) -> Result<Option<Rank>, Error> {
        match &self.terminal {
            Some(terminal) => terminal.with_status(|| search.next(self.machine)),
            None => search.next(self.machine),
        }
    }

    /// Whether to look for another answer.
    fn print_text(&mut self, solution: &Solution, rank: Rank) -> Result<bool, Error> {
        self.has_headings |= rank.opens > Some(1);
        if let Some(paths) = rank.opens.filter(|_| self.has_headings) {
            let heading =
                format!("% bundle {}: {paths} path{}", rank.bundle, if paths == 1 { "" } else { "s" });
            self.write(&format!("{}\n", heading.cyan()))?;
            self.rows += 1;
        }
        let mut text = abandonable(|| solution.text(self.machine))?;
        if text.len() >= syntax::MAX_TEXT_BYTES {
            return Err(Fault::Representation("an answer of over 512 MiB of text").into());
        }
        if rank.is_last {
            syntax::push_full_stop(&mut text);
            return self.write(&(text + "\n")).map(|()| false);
        }
        self.write(&text)?;
        self.write(" ")?;
        let goes_on = self.wants_more(&text, rank);
        self.write(if goes_on { ";\n" } else { ".\n" }).map(|()| goes_on)
    }

    fn wants_more(&mut self, text: &str, rank: Rank) -> bool {
        let Some(terminal) = self.terminal.as_mut().filter(|_| self.asks) else { return true };
        let (height, width) = terminal.size();
        let rows: usize = text.lines().map(|line| 1 + line.chars().count() / width).sum();
        self.rows += rows;
        // Room must be left for another answer of this size, and for the query above.
        if !rank.closes_bundle && self.rows + rows + 2 <= height {
            return true;
        }
        self.rows = 0;
        let choice = terminal.ask_for_more(text.lines().last().unwrap_or_default());
        self.asks = choice != Choice::All;
        choice != Choice::Stop
    }

    fn write(&mut self, text: &str) -> Result<(), Error> {
        self.machine.poll()?;
        self.machine.write_interruptibly(self.machine.streams.user_output(), text)
    }
}
