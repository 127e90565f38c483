//! Where each event stands. An advance goes below all that its goal explored.
//!
//! An event always comes after its parent, so sizes are found in one pass backwards and places in one forwards.

use crate::bundle::{Event, EventKind};
use crate::message::indicator_text;

/// In pixels.
pub const CHARACTER_WIDTH: usize = 8;
const NARROWEST: usize = 64;
/// More solutions of one step than this share a square.
const MOST_SEPARATE_SOLUTIONS: usize = 8;

pub struct Node {
    pub kind: EventKind,
    pub paths: usize,
    pub label: String,
    /// Whether a goal's exploration in breadth starts here.
    pub starts_breadth: bool,
    pub parent: Option<usize>,
    /// For an advance, the solutions that it takes on. They stand in for its parent.
    pub gathered: Vec<usize>,
    /// Of its middle, in pixels.
    pub x: usize,
    pub row: usize,
}

pub struct Tree {
    pub nodes: Vec<Node>,
    pub size: Size,
}

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub width: usize,
    pub rows: usize,
}

/// The two bands under a node: its branches side by side, and below them its advances.
#[derive(Clone, Copy, Default)]
struct Bands([Size; 2]);

pub fn arrange(events: &[Event]) -> Tree {
    let mut nodes = nodes_of(&with_joins_spelled_out(events));
    // The last entry is the query's, whose children are the roots.
    let root = nodes.len();
    let band_of = |node: &Node| (node.parent.unwrap_or(root), usize::from(!node.gathered.is_empty()));
    let mut bands = vec![Bands::default(); root + 1];
    let mut widths = vec![0; root + 1];
    for (at, node) in nodes.iter().enumerate().rev() {
        let Size { width, rows } = bands[at].size();
        widths[at] = width.max(NARROWEST).max(CHARACTER_WIDTH * (node.label.chars().count() + 3));
        let (parent, band) = band_of(node);
        let band = &mut bands[parent].0[band];
        *band = Size { width: band.width + widths[at], rows: band.rows.max(rows + 1) };
    }
    let size = bands[root].size();
    let mut places = vec![(size.width / 2, 0); root + 1];
    let mut filled = vec![[0; 2]; root + 1];
    for (at, node) in nodes.iter_mut().enumerate() {
        let (parent, band) = band_of(node);
        let ((middle, row), Bands(sizes)) = (places[parent], bands[parent]);
        node.x = middle + filled[parent][band] + widths[at] / 2 - sizes[band].width / 2;
        node.row = row + 1 + band * sizes[0].rows;
        filled[parent][band] += widths[at];
        places[at] = (node.x, node.row);
    }
    Tree { nodes, size }
}

impl Bands {
    fn size(self) -> Size {
        let [branches, advances] = self.0;
        Size { width: branches.width.max(advances.width), rows: branches.rows + advances.rows }
    }
}

/// Facts and `between/3` give all their solutions in one step, which the log shows as a choice point and
/// an advance. This puts in the breadth goal and the solutions that the two stand for.
fn with_joins_spelled_out(events: &[Event]) -> Vec<Event> {
    let (mut spelled, mut numbers) = (Vec::<Event>::new(), Vec::<usize>::new());
    for &event in events {
        let parent = event.parent.and_then(|parent| numbers.get(parent).copied());
        if let Some(fork) = parent
            && event.parent.is_some_and(|fork| events[fork].kind == EventKind::ChoicePoint)
            && event.kind == EventKind::Advance
        {
            spelled[fork].kind = EventKind::Breadth { is_wanted: true };
            let (count, paths) =
                if event.paths <= MOST_SEPARATE_SOLUTIONS { (event.paths, 1) } else { (1, event.paths) };
            spelled.extend(std::iter::repeat_n(Event { kind: EventKind::Solution, parent, paths }, count));
        }
        numbers.push(spelled.len());
        spelled.push(Event { parent, ..event });
    }
    spelled
}

/// Makes one node of the start of a breadth goal and its first fork, and hangs each advance on that node.
fn nodes_of(events: &[Event]) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    let mut node_of_event: Vec<usize> = Vec::new();
    // For each node: the innermost breadth goal that is open after it, and the one that it opens or solves.
    let (mut open, mut own): (Vec<Option<usize>>, Vec<Option<usize>>) = (Vec::new(), Vec::new());
    // For each breadth goal: the solutions that wait, and those of its last advance.
    let mut solutions: Vec<[Vec<usize>; 2]> = Vec::new();
    for &Event { kind, parent, paths } in events {
        let (at, mut parent) = (nodes.len(), parent.map(|event| node_of_event[event]));
        if let Some(start) = parent.filter(|&parent| matches!(nodes[parent].kind, EventKind::Breadth { .. }))
            && matches!(kind, EventKind::ChoicePoint | EventKind::IndexingPoint)
        {
            nodes[start].kind = kind;
            node_of_event.push(start);
            continue;
        }
        let outside = |goal: usize| nodes[goal].parent.and_then(|above| open[above]);
        let inside = parent.and_then(|parent| open[parent]);
        let parents_goal = parent.and_then(|parent| own[parent]);
        if let Some(goal) = parents_goal.filter(|_| kind != EventKind::Advance) {
            // A solution that goes straight on waits for no advance.
            solutions[goal][0].retain(|&solution| Some(solution) != parent);
        }
        let mut gathered = Vec::new();
        let (stays_open, goal) = match (kind, inside, parents_goal) {
            (EventKind::Breadth { .. }, ..) => (Some(at), Some(at)),
            (EventKind::Solution, Some(goal), _) => {
                solutions[goal][0].push(at);
                (outside(goal), Some(goal))
            }
            (EventKind::Advance, _, Some(goal)) => {
                let [waiting, last] = &mut solutions[goal];
                if !waiting.is_empty() {
                    *last = std::mem::take(waiting);
                }
                (gathered, parent) = (last.clone(), Some(goal));
                (outside(goal), None)
            }
            _ => (inside, None),
        };
        let starts_breadth = kind == EventKind::Breadth { is_wanted: true };
        nodes.push(Node { kind, paths, label: label(kind), starts_breadth, parent, gathered, x: 0, row: 0 });
        node_of_event.push(at);
        open.push(stays_open);
        own.push(goal);
        solutions.push(Default::default());
    }
    nodes
}

fn label(kind: EventKind) -> String {
    match kind {
        EventKind::Call { functor, .. } => indicator_text(functor),
        EventKind::Clause(number) => format!("clause {number}"),
        EventKind::Cut => "!".to_owned(),
        EventKind::Advance => "advance".to_owned(),
        _ => String::new(),
    }
}
