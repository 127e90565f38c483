//! What bundles do, for `attr_trace/1` and for drawing the search tree.

use crate::analysis::Attribute;
use crate::bundle::{Event, EventKind};
use crate::machine::Machine;
use crate::term::Functor;

/// A larger search tree could not be read. Once its log is this long, the search is interrupted.
pub const MOST_EVENTS_LOGGED: usize = 500;

#[derive(Default)]
pub struct Trace {
    /// The call whose line waits for the event that tells how it is explored.
    call: Option<(Functor, Attribute, usize)>,
}

impl Machine {
    pub(super) fn report_events(&mut self, trace: &mut Trace, events: Vec<Event>) {
        if self.analysis.is_tracing() {
            for &event in &events {
                trace.lines(event).for_each(|line| self.trace_line(&line));
            }
        }
        if let Some(log) = &mut self.bundle_log {
            log.extend(events.into_iter().take(MOST_EVENTS_LOGGED.saturating_sub(log.len())));
            if log.len() == MOST_EVENTS_LOGGED {
                self.interrupt.request();
            }
        }
    }

    pub(super) fn trace_line(&mut self, line: &str) {
        if self.analysis.is_tracing() {
            self.report_analysis();
            self.streams.write_user_error(&format!("% {line}\n"));
        }
    }
}

impl Trace {
    fn lines(&mut self, event: Event) -> impl Iterator<Item = String> + use<> {
        let call = self.call.take().map(|(functor, attribute, paths_in)| {
            let choice = match event.kind {
                EventKind::Breadth { is_wanted: false } => "in depth, as attr/3 asks",
                EventKind::Breadth { .. } | EventKind::ChoicePoint => "in breadth: it has alternatives",
                EventKind::IndexingPoint => "in breadth: indexing splits the paths",
                EventKind::Failure => "in depth: no clause matches",
                _ => "in depth: no path has an alternative",
            };
            format!(
                "call {functor}, {}, {} in: {choice}",
                format!("{attribute:?}").to_uppercase(),
                paths(paths_in)
            )
        });
        let own = match event.kind {
            EventKind::Call { functor, attribute } => {
                self.call = Some((functor, attribute, event.paths));
                None
            }
            EventKind::Advance => Some(format!("advance, {} out", paths(event.paths))),
            EventKind::Answer => Some(format!("answer, {} out", paths(event.paths))),
            _ => None,
        };
        call.into_iter().chain(own)
    }
}

fn paths(count: usize) -> String {
    format!("{count} path{}", if count == 1 { "" } else { "s" })
}
