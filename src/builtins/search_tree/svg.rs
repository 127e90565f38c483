//! A laid-out tree as an SVG document.

use super::layout::{CHARACTER_WIDTH, Node, Tree};
use crate::bundle::EventKind;

const MARGIN: usize = 20;
const ROW_HEIGHT: usize = 42;
const REMARK_HEIGHT: usize = 22;
/// Lines stop this far above and below the middle of a node.
const CLEARANCE: usize = 10;
const INK: &str = "#24292f";
const FAINT: &str = "#6e7781";
const ACCENT: &str = "#0969da";

/// Each shape is a path around the origin, with its fill and its meaning.
type Shape = (&'static str, &'static str, &'static str);
const BREADTH: Shape = ("M0 -9L10 8H-10Z", "#ddf4ff", "breadth goal");
const CHOICE: Shape = ("M-7 0A7 7 0 0 0 7 0A7 7 0 0 0 -7 0Z", "white", "choice point");
const INDEXING: Shape = ("M-7 0A7 7 0 0 0 7 0A7 7 0 0 0 -7 0ZM-16 12H16", "white", "indexing point");
const SOLUTION: Shape = ("M-7 -7H7V7H-7Z", "white", "solution");
const ANSWER: Shape = ("M-7 -7H7V7H-7Z", "#2da44e", "answer");
const FAILURE: Shape = ("M-5 -5L5 5M5 -5L-5 5", "none", "failure");
const LEGEND: [Shape; 6] = [BREADTH, CHOICE, INDEXING, SOLUTION, ANSWER, FAILURE];
const LEGEND_WIDTH: usize = 180;

type Point = (usize, usize);

/// The legend stands on the left, where it is seen however wide the tree is.
pub fn draw(tree: &Tree, title: &str, remarks: &[String]) -> String {
    let room = |text: &str| CHARACTER_WIDTH * text.chars().count();
    let band = tree.size.width.max(room(title));
    let left = MARGIN + LEGEND_WIDTH + (band - tree.size.width) / 2;
    let top = MARGIN + CLEARANCE + REMARK_HEIGHT * remarks.len();
    let width =
        2 * MARGIN + (LEGEND_WIDTH + band).max(remarks.iter().map(|remark| room(remark)).max().unwrap_or(0));
    let height = top + MARGIN + ROW_HEIGHT * tree.size.rows.max(LEGEND.len());
    let place = |node: &Node| (left + node.x, top + ROW_HEIGHT * node.row);
    let root = (left + tree.size.width / 2, top);

    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13">"#
        ),
        format!("<title>{}</title>", escaped(title)),
        format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#),
        text(root, "middle", INK, title),
    ];
    parts.extend(
        (MARGIN..)
            .step_by(REMARK_HEIGHT)
            .zip(remarks)
            .map(|(y, remark)| text((MARGIN, y), "start", "#cf222e", remark)),
    );
    parts.extend(legend((MARGIN, top)));
    for node in &tree.nodes {
        let ((x, y), count) = (place(node), format!("({})", node.paths));
        if node.gathered.is_empty() {
            let (from_x, from_y) = node.parent.map_or(root, |parent| place(&tree.nodes[parent]));
            let bend = from_y + ROW_HEIGHT / 2;
            parts
                .push(line(&format!("M{from_x} {}L{x} {bend}V{}", from_y + CLEARANCE, y - CLEARANCE), false));
            // On the outer side, clear of the slanting part of the line.
            let (beside, anchor) = if x < from_x { (x - 4, "end") } else { (x + 4, "start") };
            parts.push(text((beside, y - 18), anchor, ACCENT, &count));
        } else {
            parts.push(text((x + CHARACTER_WIDTH * 4, y), "start", ACCENT, &count));
        }
        for &solution in &node.gathered {
            let (from_x, from_y) = place(&tree.nodes[solution]);
            let bend = y - ROW_HEIGHT / 2 - CLEARANCE / 2;
            parts.push(line(&format!("M{from_x} {}V{bend}L{x} {}", from_y + CLEARANCE, y - CLEARANCE), true));
        }
        parts.push(symbol((x, y), node));
    }
    parts.join("\n") + "\n</svg>\n"
}

fn legend((left, top): Point) -> Vec<String> {
    let (middle, row) = (left + 16, |number: usize| top + 28 * number);
    let meaning = |number, words| text((left + 40, row(number)), "start", FAINT, words);
    let shapes = LEGEND.into_iter().enumerate();
    let mut parts: Vec<String> =
        shapes.flat_map(|(at, it)| [shape((middle, row(at)), it), meaning(at, it.2)]).collect();
    let (advance, count) = (LEGEND.len(), LEGEND.len() + 1);
    parts.extend([line(&format!("M{left} {}h32", row(advance)), true), meaning(advance, "advance")]);
    parts.extend([text((middle, row(count)), "middle", ACCENT, "(n)"), meaning(count, "paths")]);
    parts
}

fn symbol(at: Point, node: &Node) -> String {
    match node.kind {
        EventKind::IndexingPoint if node.starts_breadth => shape(at, INDEXING) + &shape(at, BREADTH),
        _ if node.starts_breadth => shape(at, BREADTH),
        EventKind::IndexingPoint => shape(at, INDEXING),
        EventKind::ChoicePoint | EventKind::Breadth { .. } => shape(at, CHOICE),
        EventKind::Solution => shape(at, SOLUTION),
        EventKind::Answer => shape(at, ANSWER),
        EventKind::Failure => shape(at, FAILURE),
        EventKind::Clause(_) => text(at, "middle", FAINT, &node.label),
        EventKind::Advance => text(at, "middle", ACCENT, &node.label),
        EventKind::Call { .. } | EventKind::Cut => text(at, "middle", INK, &node.label),
    }
}

fn shape((x, y): Point, (path, fill, _): Shape) -> String {
    format!(r#"<path transform="translate({x} {y})" d="{path}" fill="{fill}" stroke="{INK}"/>"#)
}

fn line(path: &str, is_advance: bool) -> String {
    let (colour, dashes) = if is_advance { (ACCENT, r#" stroke-dasharray="4 3""#) } else { (FAINT, "") };
    format!(r#"<path d="{path}" fill="none" stroke="{colour}"{dashes}/>"#)
}

fn text((x, y): Point, anchor: &str, colour: &str, words: &str) -> String {
    format!(r#"<text x="{x}" y="{}" text-anchor="{anchor}" fill="{colour}">{}</text>"#, y + 4, escaped(words))
}

/// XML has no way to spell a control character, so those are shown as escapes.
fn escaped(text: &str) -> String {
    let spell = |character: char| match character {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        _ if character.is_control() || matches!(character, '\u{FFFE}' | '\u{FFFF}') => {
            character.escape_unicode().to_string()
        }
        _ => character.to_string(),
    };
    text.chars().map(spell).collect()
}
