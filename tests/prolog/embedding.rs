//! The Rust API.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use multipath_prolog::{Engine, Error, Severity};

fn texts(engine: &mut Engine, query: &str) -> Vec<String> {
    engine.query(query).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn answers_come_singly_or_in_bundles() {
    let mut engine = Engine::new();
    engine.consult_text("n(1). n(2). n(3).").unwrap();
    engine.set_flag("max_caminos", "2").unwrap();
    assert_eq!(texts(&mut engine, "n(X)"), ["X = 1", "X = 2", "X = 3"]);
    let sizes: Vec<usize> =
        engine.query("n(X)").unwrap().bundles().map(|bundle| bundle.unwrap().len()).collect();
    assert_eq!(sizes, [2, 1]);
}

#[test]
fn values_can_be_taken_apart() {
    let mut engine = Engine::new();
    let answer = engine.query("X = f([1, 2.5], \"s\", _)").unwrap().next().unwrap().unwrap();
    let (name, arguments) = answer.get("X").unwrap().as_compound().unwrap();
    let numbers = arguments[0].as_list().unwrap();
    assert_eq!((name.as_str(), numbers[0].as_integer(), numbers[1].as_float()), ("f", Some(1), Some(2.5)));
    assert_eq!(arguments[1].as_text().as_deref(), Some("s"));
    assert!(arguments[2].is_variable() && answer.get("Y").is_none());
}

#[test]
fn errors_leave_the_engine_usable() {
    let mut engine = Engine::new();
    let Err(Error::Load(messages)) = engine.consult_text("p(1).\np(a b).\np(2).") else { panic!("no error") };
    assert_eq!((messages[0].severity(), messages[0].place()), (Severity::Error, Some(("text://1", 2, 5))));
    assert!(matches!(engine.consult_file("absent.pl"), Err(Error::Exception { .. })));
    assert!(matches!(engine.query("p(").err(), Some(Error::Exception { .. })));
    assert!(matches!(engine.query("halt(3)").unwrap().next(), Some(Err(Error::Halted(3)))));
    let results: Vec<_> = engine.query("p(X) ; throw(up)").unwrap().collect();
    assert!(
        matches!(&results[..], [Ok(_), Ok(_), Err(Error::Exception { ball, .. })] if ball.to_string() == "up")
    );
}

#[test]
fn another_thread_can_cancel_a_query() {
    let mut engine = Engine::new();
    engine.consult_text("spin :- spin.").unwrap();
    let (canceller, is_over) = (engine.canceller(), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                canceller.cancel();
                thread::sleep(Duration::from_millis(5));
            }
        });
        let firsts =
            ["catch(spin, _, true)", "_ is 7 ** (10 ** 6)"].map(|goal| engine.query(goal).unwrap().next());
        is_over.store(true, Ordering::Relaxed);
        assert!(firsts.iter().all(|first| matches!(first, Some(Err(Error::Cancelled)))), "{firsts:?}");
    });
    assert_eq!(texts(&mut engine, "X = 1"), ["X = 1"]);
}

/// Each query makes a file just before its long step, and is cancelled when that appears.
#[test]
fn a_cancelled_step_is_done_wholly_or_not_at_all() {
    let mut engine = Engine::new();
    engine.consult_text(":- dynamic kept/1. :- nb_setval(kept, old).").unwrap();
    let folder = tempfile::TempDir::new().unwrap();
    let (canceller, signal) = (engine.canceller(), folder.path().join("started"));
    for step in ["assertz(kept(_L))", "nb_setval(kept, _L)", "msort(_L, _S), assertz(kept(_S))"] {
        let query = format!(
            "length(_L, 3000000), setup_call_cleanup(open({signal:?}, write, _Out), ({step}, repeat, fail), \
             (close(_Out), assertz(cleaned)))"
        );
        thread::scope(|scope| {
            scope.spawn(|| {
                while std::fs::remove_file(&signal).is_err() {}
                thread::sleep(Duration::from_millis(2));
                canceller.cancel();
            });
            assert!(matches!(engine.query(&query).unwrap().next(), Some(Err(Error::Cancelled))), "{step}");
        });
        let check = "retract(cleaned), \
                     forall(( kept(_L) ; nb_getval(kept, _L), _L \\== old ), length(_L, 3000000)), X = whole";
        assert_eq!(texts(&mut engine, check), ["X = whole"]);
    }
}

#[test]
fn two_engines_do_not_affect_each_other() {
    let (mut one, mut other) = (Engine::new(), Engine::new());
    one.consult_text(
        ":- op(700, xfx, likes). :- set_prolog_flag(double_quotes, codes). a likes b. append(x, y, z).",
    )
    .unwrap();
    assert_eq!(texts(&mut one, "X likes _, Y = \"a\""), ["X = a,\nY = [97]"]);
    assert!(other.query("X likes _").is_err());
    assert_eq!(texts(&mut other, "\\+ current_predicate(likes/2), append([], \"a\", X)"), ["X = \"a\""]);
}
