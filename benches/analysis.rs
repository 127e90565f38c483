//! What the analysis costs, beside SWI-Prolog if `swipl` is installed: `cargo bench --bench analysis`.
//!
//! Each program times itself in CPU seconds. The run of median length is shown.

#[expect(dead_code, reason = "only the output of a run is used here")]
mod support;

use std::fmt::Write;
use std::path::Path;

use support::Timing;

const MULTIPATH: System = |file| support::multipath([&[]], file).into_iter().next();
const PEER: System = support::swi;

type System = fn(&Path) -> Option<Timing>;

const DRIVER: &str = "
timed(Goal) :- statistics(cputime, Start), once(Goal), statistics(cputime, End), Time is End - Start, write(Time).
counted(Goal) :- statistics(analysed, Before), once(Goal), statistics(analysed, After), N is After - Before, write(N).
analyse :- Query = p0([1,2,3], 0, _), analysis(Query, _).
:- dynamic(seen/2).
look_up(Key, Value) :- seen(Key, Value).
grow(0) :- !.
grow(N) :- assertz(seen(N, N)), look_up(N, _), M is N - 1, grow(M).
";

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let folder = folder.path();
    let save = |name: &str, text: &str| std::fs::write(folder.join(name), text).expect("a writable folder");
    std::env::set_current_dir(folder).expect("a folder to work in");

    println!("{:<44}{:>12}{:>12}", "", "Multipath", "SWI-Prolog");
    for predicates in [2_000, 20_000] {
        let clauses = 5 * predicates;
        save("program.pl", &(0..predicates).map(|number| predicate(number, predicates)).collect::<String>());
        let load = "timed(consult(program))";
        let peer = printed(folder, PEER, load);
        row(&format!("load {clauses} clauses"), printed(folder, MULTIPATH, load), peer);
        row(
            &format!("analyse {clauses} clauses"),
            printed(folder, MULTIPATH, "consult(program), timed(analyse)"),
            None,
        );
    }
    for turns in [100_000, 1_000_000] {
        let goal = format!("timed(grow({turns}))");
        row(
            &format!("assertz and call, {turns} times"),
            printed(folder, MULTIPATH, &goal),
            printed(folder, PEER, &goal),
        );
    }

    let last = 1_999;
    save("program.pl", &(0..last).map(|number| predicate(number, last + 1)).collect::<String>());
    save("leaf.pl", &predicate(last, last + 1));
    save("changed.pl", &predicate(last, last + 1).replacen("Sum, Sum", "_, 0", 1));
    let goal = "consult([program, leaf]), analyse, consult(changed), counted(analyse)";
    let again = printed(folder, MULTIPATH, goal).expect("a count");
    println!("After a change to one of 2000 predicates, with 10 above it, {again} are analysed again.");
}

/// Five clauses that call the two predicates below this one in a binary tree.
fn predicate(number: usize, count: usize) -> String {
    let call = |child: usize, arguments: &str, otherwise: &str| match child < count {
        true => format!("p{child}({arguments})"),
        false => otherwise.to_owned(),
    };
    let left = call(2 * number + 1, "Xs, Next, Result", "length(Xs, Size), Result is Next + Size");
    let right = call(2 * number + 2, "[X|Xs], Sum, Part", "length(Xs, Size), Part is Size - X");
    let mut text = String::new();
    for clause in [
        "([], Sum, Sum)".to_owned(),
        format!("([X|Xs], Sum, Result) :- X > {}, Next is Sum + X, {left}", number % 7),
        format!("([X|Xs], Sum, Result) :- X =< {}, {right}, Result is Part * 2", number % 7),
        format!("([X,X|Xs], Sum, Result) :- Next is Sum - X, p{number}(Xs, Next, Result)"),
        "([X], Sum, Result) :- ( X mod 2 =:= 0 -> Result = Sum ; Result = X )".to_owned(),
    ] {
        writeln!(text, "p{number}{clause}.").expect("a string takes any text");
    }
    text
}

/// The number that `goal` prints. `None` if the system is not installed.
fn printed(folder: &Path, system: System, goal: &str) -> Option<f64> {
    let driver = folder.join("driver.pl");
    std::fs::write(&driver, format!("{DRIVER}main :- {goal}.\n")).expect("a writable folder");
    let number = |run: Timing| String::from_utf8_lossy(&run.output).trim().parse::<f64>().expect("a number");
    system(&driver).map(number)
}

fn row(title: &str, own: Option<f64>, peer: Option<f64>) {
    let shown =
        |seconds: Option<f64>| seconds.map_or(String::new(), |seconds| format!("{:.0} ms", seconds * 1e3));
    println!("{title:<44}{:>12}{:>12}", shown(own), shown(peer));
}
