//! Running grammar bodies. `phrase/2,3` themselves are in `library/phrase.pl`.

use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::syntax::translate_body;
use crate::term::Cell;

builtins! {
    "$grammar_goal(+Body, ?Before, ?After, -Goal)", Pure, Semidet, grammar_goal,
        "Goal is true when the grammar body spans Before up to After.";
}

fn grammar_goal(machine: &mut Machine, [body, before, after, goal]: [Cell; 4]) -> Outcome {
    let translated = translate_body(&mut machine.heap, body, before, after)?;
    Ok(machine.unify(goal, translated))
}
