use crate::support::{Run, check};

const SORTING: &str = include_str!("../../../examples/sorting_modules.pl");

#[test]
fn the_searching_example_runs_with_each_method() {
    check(
        SORTING,
        &[
            ("call(search(bubble), position([23,67,34,21,55], 55, X))", "4"),
            ("call(search(insertion), position([23,67,34,21,55], 21, X))", "1"),
            ("call(search(insertion), position([23,67,34,21,55], 45, _))", "false"),
            ("call(search_by(msort/2), position([pear,fig,apple], pear, X))", "3"),
            ("bubble:(bubble_sort([2,1], A), reverse(A, X))", "[2,1]"),
            ("call(bubble, bubble_sort([2,a], _))", "false"),
            ("call(bubble, bubble_sort([1], [1]))", "false"),
            ("call(bubble, swapped([2,1], _))", "error: existence_error(procedure,swapped/2)"),
            ("call(insertion, insertion_sort([], _))", "error: existence_error(procedure,insertion_sort/2)"),
        ],
    );
}

#[test]
fn a_body_sees_the_libraries_but_not_the_program() {
    let program = "
        mod_defi(m, impo(given/1), pred_expo(a(_), b(_), c(_), d(_ : list), e(_, _))).
        modulo(m, parms(null), cuerpo((a(X) :- append([1], [2], X)), (b(X) :- other(X)), (c(X) :- given(X)), d(_),
                                      (e --> [e]))).
        append(_, _, own). other(1). given(2).
        mod_defi(twin, pred_expo(p)). modulo(twin, parms(null), cuerpo(p)).
        twin(predicate).";
    check(
        program,
        &[
            ("m:a(X)", "[1,2]"),
            ("m:b(_)", "error: existence_error(procedure,other/1)"),
            ("m:c(X)", "2"),
            ("m:d([]), \\+ m:d(x)", "true"),
            ("m:e(X, [])", "[e]"),
            ("call(twin, X)", "predicate"),
            ("call(twin, p)", "false"),
            ("twin:p", "true"),
        ],
    );
}

#[test]
fn incoming_clauses_form_one_predicate_with_the_own() {
    let program = "
        mod_defi(base, pred_expo(greet(_), name(_), first(_))).
        modulo(base, parms(null), cuerpo((greet(X) :- help(X)), (help(X) :- name(X)), name(base), (first(1) :- !))).
        mod_defi(left, impo(base), pred_expo([])). modulo(left, parms(null), cuerpo(name(left))).
        mod_defi(right, impo(base), pred_expo([])). modulo(right, parms(null), cuerpo([])).
        mod_defi(both, impo(left, right), pred_expo([])). modulo(both, parms(null), cuerpo(first(2), help(no))).
        mod_defi(over, impo(base), pred_expo([])). modulo(over, parms(null), cuerpo((pri : name(X) :- X = over))).
        mod_defi(named, pred_expo(name(_))).
        mod_defi(guest, pred_expo(name(_))). modulo(guest, parms(null), cuerpo(name(guest))).
        mapea(guest : named, map([])).
        mod_defi(host, impo(base), pred_expo([])). modulo(host, parms(named), cuerpo(name(host))).";
    check(
        program,
        &[
            ("findall(N, both:greet(N), X)", "[base,left]"),
            ("findall(N, both:first(N), X)", "[1]"),
            ("findall(N, over:greet(N), X)", "[over]"),
            ("findall(N, host(guest):name(N), X)", "[guest,base,host]"),
            ("findall(N, base:greet(N), X)", "[base]"),
        ],
    );
}

#[test]
fn modules_that_import_each_other_run() {
    let program = "
        mod_defi(even, impo(odd), pred_expo(even(_))).
        modulo(even, parms(null), cuerpo(even(0), (even(s(N)) :- odd(N)))).
        mod_defi(odd, impo(even), pred_expo(odd(_))).
        modulo(odd, parms(null), cuerpo((odd(s(N)) :- even(N)))).";
    check(program, &[("findall(y, even:even(s(s(0))), X)", "[y]"), ("odd:odd(s(s(0)))", "false")]);
}

#[test]
fn changes_reach_importers_and_last_until_the_body_is_replaced() {
    let bag = "mod_defi(bag, pred_expo(has(_), take(_))).
               modulo(bag, parms(null), cuerpo(has(a), (take(X) :- retractm(has(X))))).";
    let program = "
        :- consult(bag).
        mod_defi(shop, impo(bag), pred_expo([])). modulo(shop, parms(null), cuerpo(has(shop))).
        all(X) :- findall(Y, shop:has(Y), X).
        rewrite :- open('bag.pl', write, S),
            write(S, 'mod_defi(bag, pred_expo(has(_))). modulo(bag, parms(null), cuerpo(has(new))).'), close(S).";
    Run::program(program).file("bag.pl", bag).check(&[
        ("all(X)", "[a,shop]"),
        ("assert(bag, has(b)), all(X)", "[a,b,shop]"),
        ("shop:take(a), assertz(mod_defi(other, pred_expo([]))), all(X)", "[b,shop]"),
        ("consult(bag), all(X)", "[a,shop]"),
        ("rewrite, consult(bag), all(X)", "[new,shop]"),
        ("shop:take(_)", "error: existence_error(procedure,take/1)"),
        ("assert(plain(1), Reference), nonvar(Reference), plain(X)", "1"),
        ("retract(bag, member(_, _)) ; catch(assert(bag, (last(_, _) :- 1)), _, bag:last([1], X))", "1"),
        ("assertm(has(c))", "error: permission_error(modify,module,user)"),
    ]);
}

const FAULTY: &str = "
mod_defi(grow, impo(grow(box(item))), pred_expo(p)). modulo(grow, parms(item), cuerpo(p)).
mod_defi(item, pred_expo([])). modulo(item, parms(null), cuerpo([])).
modulo(box, parms(item), cuerpo([])). mapea(box : item, map([])).
mod_defi(needy, impo(nowhere), pred_expo(p)). modulo(needy, parms(null), cuerpo(p)).
modulo(lazy, parms(null), cuerpo([])). mapea(lazy : sorting, map([absent/2 : sorted/2])).
modulo(twice, parms(null), cuerpo(a)). modulo(twice, parms(null), cuerpo(b)).
modulo(bad, parms(null), cuerpo((p :- 1))).
";

#[test]
fn faults_are_named() {
    check(
        &format!("{FAULTY}{SORTING}"),
        &[
            ("call(grow(item), p)", "error: domain_error(finite_module_expression,grow(item))"),
            ("E = box(E), catch(E:true, error(domain_error(X, _), _), true)", "finite_module_expression"),
            ("call(needy, p)", "error: existence_error(module,nowhere)"),
            ("call(search(nowhere), true)", "error: existence_error(module,nowhere)"),
            ("call(search(item), true)", "error: existence_error(view,item:sorting)"),
            ("call(search(lazy), true)", "error: existence_error(procedure,absent/2)"),
            ("call(search_by(absent/2), true)", "error: existence_error(procedure,absent/2)"),
            ("call(search, true)", "error: domain_error(matching_number_of_parameters,search)"),
            ("call(search(msort/2), true)", "error: domain_error(module_parameter,msort/2)"),
            ("call(search(_), true)", "error: instantiation_error"),
            ("twice:true", "error: permission_error(use,ambiguous_module,twice)"),
            ("bad:true", "error: type_error(callable,1)"),
            ("call(search(bubble), position([2,1], 2, X))", "2"),
        ],
    );
}

#[test]
fn faults_say_where_they_are() {
    let run = Run::program(&format!("{FAULTY}{SORTING}"));
    let run = run.input("grow(item):p.\nneedy:p.\nsearch(lazy):true.\nbubble:swapped(_, _).\n").finish();
    run.assert_stderr_has(&[
        "prog.pl:2",
        "prog.pl:5",
        "prog.pl:6",
        "swapped/2",
        "bubble does not export it, at prog.pl",
    ]);
}

#[test]
fn repeated_calls_analyse_nothing_again() {
    let program = format!(
        "{SORTING}
        use(Count) :- call(search(bubble), position([2,1], 2, _)), statistics(analysed, Count)."
    );
    check(&program, &[("findall(N, (between(1, 20, _), use(N)), [_|Later]), sort(Later, [_])", "true")]);
}
