//! Typed programs. The sections and examples are those of Cáccamo and Delrieux.

use crate::support::{Run, check, output};

const LISTS: &str = "
lista(T) ::= []; [T|lista(T)].
arbolb(T) ::= vacio; a(T, arbolb(T), arbolb(T)).
elemento ::= sub(entero); sub(car).
predicado concatenar(T)(lista(T), lista(T), lista(T)).
concatenar(T)([], X, X).
concatenar(T)([X|Xs], Ys, [X|Zs]) :- concatenar(T)(Xs, Ys, Zs).
";

const PETS: &str = "
gato ::= tom; felix.
perro ::= rex.
mascota ::= sub(gato); sub(perro).
predicado maulla()(gato).
maulla()(_).
predicado ladra()(perro).
ladra()(_).
predicado vive()(mascota).
vive()(_).
";

/// Each statement is rejected after `context`, on its own line and in all of the given words.
#[track_caller]
fn rejects(context: &str, cases: &[(&str, &[&str])]) {
    for (statement, words) in cases {
        let finished = Run::program(&format!("{statement}\n{context}")).arguments(["--check"]).finish();
        assert_eq!(finished.status, Some(1), "{statement}: {finished:?}");
        finished.assert_stderr_has(&["prog.pl:1:"]);
        finished.assert_stderr_has(words);
    }
}

#[test]
fn section_2_only_the_typed_concatenation_refuses_atoms() {
    let plain = "conc([], Xs, Xs). conc([X|Xs], Ys, [X|Zs]) :- conc(Xs, Ys, Zs).";
    check(
        &format!("{LISTS}{plain}"),
        &[
            ("conc([], a, a)", "true"),
            ("catch(concatenar(_)([], a, a), error(type_error(lista(_), X), _), true)", "a"),
            ("concatenar(car)([], a, a)", "error: type_error(lista(car),a)"),
            ("concatenar([1], [2], X)", "[1,2]"),
            ("findall(A-B, concatenar(A, B, [a]), X)", "[[]-[a],[a]-[]]"),
        ],
    );
}

#[test]
fn section_3_definitions_and_declarations() {
    let program = "
        mujer ::= ana; maria; hortensia.
        varon ::= carlos; jose; horacio.
        humano ::= sub(mujer);sub(varon).
        pila(T) ::= base; sobre(T, pila(T)).
        predicado persona()(humano).
        persona()(_).
        predicado anidado(T)(pila(lista(T)), arbolb(lista(entero))).
        anidado(T)(_, _).
        predicado p()(entero).   p()(0).
        predicate p(T)(T).       p(T)(_).
        predicado nada()().      nada()().
    ";
    check(
        &format!("{LISTS}{program}"),
        &[
            ("persona(ana), persona(jose)", "true"),
            ("persona(1)", "error: type_error(humano,1)"),
            ("anidado(X)(sobre([ana], base), a([1], vacio, vacio))", "mujer"),
            ("anidado(X)(sobre([ana], sobre([jose], base)), vacio)", "humano"),
            ("p()(1)", "false"),
            ("p(X)(1)", "entero"),
            ("nada()(), nada", "true"),
        ],
    );
}

#[test]
fn section_3_the_six_rules_of_definitions() {
    rejects(
        "lista(T) ::= []; [T|lista(T)].",
        &[
            ("t ::= a. t ::= b.", &["rule 1", "already defined"]),
            ("entero ::= cero.", &["rule 1", "built in"]),
            ("t(T) ::= a.", &["rule 2", "T is missing from the right"]),
            ("t ::= f(T).", &["rule 2", "T is missing from the left"]),
            ("t(T, T) ::= f(T).", &["rule 3", "t(T, T)"]),
            ("t(entero) ::= a.", &["rule 3"]),
            ("t(T) ::= a; f(t(lista(T))).", &["rule 4", "t(lista(T))"]),
            ("t(T) ::= a; f(u(lista(T))). u(T) ::= g(t(T)).", &["rule 4", "u(lista(T))"]),
            ("t ::= f(entero); f(car).", &["rule 5", "f(entero) and f(car)"]),
            ("t ::= a; sub(t).", &["rule 6"]),
            ("t ::= sub(o(t)). o(T) ::= no; sub(T).", &["rule 6"]),
            ("t ::= f(falta).", &["there is no type falta"]),
            ("t ::= 9..0.", &["9..0 is not a type"]),
            ("t ::= 1.5.", &["cannot be an alternative"]),
            ("predicado p(entero).", &["type parameters come first"]),
            ("predicado p()(T).", &["T is not a type parameter"]),
            ("predicado p()(car). predicado p()(entero).", &["already declared"]),
            ("p(T)(_).", &["no declaration"]),
        ],
    );
}

#[test]
fn example_4_1_the_four_rules_of_clauses() {
    let context = format!("predicado p()(car, lista(entero)). predicado q(T)(T, lista(T)). {LISTS}{PETS}");
    check(&format!("{context} p()(a, [2,3])."), &[("p(a, X)", "[2,3]")]);
    rejects(
        &context,
        &[
            ("p()(X, [X,3]).", &["rule 3", "car", "entero"]),
            ("q(entero)(a, [X]) :- p(X, [1]).", &["rule 2", "X is entero in the head but car", "rule 4"]),
            ("p()(a, []) :- maulla()(X), p()(a, [X]).", &["rule 1", "gato", "entero"]),
            ("p()(a, []) :- \\+ ( fail ; maulla()(rex) ).", &["rule 4", "gato", "perro"]),
            ("p()(a, [1, b]).", &["rule 4", "b is not of the type entero"]),
            ("q(T)(1, []).", &["rule 4", "every type T"]),
            ("q(T)(X, []) :- maulla()(X).", &["rule 2"]),
            ("p()(_, L) :- concatenar(L, [a], L).", &["rule 2", "lista(elemento)"]),
        ],
    );
}

#[test]
fn example_4_2_no_type_is_its_own_supertype() {
    let cycle = "español ::= sub(catalan); sub(vasco); sub(andaluz).";
    rejects(
        "vasco ::= sub(español); sub(frances).",
        &[(cycle, &["rule 6", "español has the subtype vasco"])],
    );
}

#[test]
fn section_4_2_an_unbound_variable_keeps_its_type() {
    let program = format!("{LISTS}{PETS} predicado numeros()(lista(entero)). numeros()(_).");
    let answers = Run::program(&program).input("numeros()([1,3,X]). X : entero, X = a. vive(X), maulla(X).");
    assert_eq!(answers.finish().clean(), "X : entero.\n\nfalse.\n\nX : gato.\n\n");
    check(
        &program,
        &[
            ("numeros([1,3,X]), X = 2", "2"),
            ("numeros([1,3,Y]), Y = a", "false"),
            ("numeros([1|L]), L = [Y], type_of(Y, X)", "entero"),
            ("numeros([Y]), maulla(Z), Y = Z", "false"),
            ("maulla(Y), ladra(Y)", "false"),
            ("concatenar([1], L, _), type_of(L, X)", "lista(entero)"),
            ("concatenar([], L, _), L = [1, a], X = L", "[1,a]"),
            ("concatenar([], L, _), L = a", "false"),
            ("maulla(Y), concatenar(X)([Y], [rex], _)", "mascota"),
        ],
    );
}

#[test]
fn section_5_queries() {
    let program = "
        predicado preorden(T)(arbolb(T),lista(T)).
        preorden(T)(vacio, []).
        preorden(T)(a(X,A1,A2), [X|Ns]) :- preorden(T)(A1,N1s), preorden(T)(A2,N2s), concatenar(T)(N1s,N2s,Ns).
    ";
    check(
        &format!("{LISTS}{program}"),
        &[
            ("preorden(entero)(a(1,a(2,vacio,vacio),vacio),X)", "[1,2]"),
            ("preorden(X)(a(1,a(2,vacio,vacio),vacio),[1,2])", "entero"),
            (
                "preorden(entero)(a(d,a(s,vacio,vacio),vacio),[d,s])",
                "error: type_error(arbolb(entero),a(d,a(s,vacio,vacio),vacio))",
            ),
            ("preorden(X)(a(d,a(1,vacio,vacio),vacio),[d,1])", "elemento"),
            ("preorden(T)(vacio, _), var(T)", "true"),
            ("preorden(X)(a([1], a([], vacio, vacio), vacio), _)", "lista(entero)"),
            ("preorden(X)(a(f(1), vacio, vacio), _)", "any"),
            ("preorden(color)(vacio, _)", "error: existence_error(type,color)"),
            ("preorden(3)(vacio, _)", "error: type_error(type,3)"),
        ],
    );
}

#[test]
fn section_6_inferred_declarations_and_subranges() {
    let body = "predicado q()(entero). p()(X):- q()(X). q()(1). q()(2).";
    for declaration in ["predicado p()(entero).", ""] {
        check(
            &format!("{declaration} {body}"),
            &[("findall(Y, p(Y), X)", "[1,2]"), ("p(a)", "error: type_error(entero,a)")],
        );
    }
    let program = "
        digit ::= 0..9.
        signo ::= -1..1.
        predicado siguiente()(digit, digit).
        siguiente()(X, Y) :- Y is X + 1.
        largo()([], 0).
        largo()([_|T], N) :- largo()(T, M), N is M + 1.
        par()([]).
        par()([X|T]) :- siguiente()(X, _), impar()(T).
        impar()([_|T]) :- par()(T).
    ";
    check(
        &format!("{LISTS}{program}"),
        &[
            ("siguiente(8, X)", "9"),
            ("siguiente(9, _)", "false"),
            ("siguiente(10, _)", "error: type_error(digit,10)"),
            ("largo([a, 1], X)", "2"),
            ("largo(a, _)", "error: type_error(lista(any),a)"),
            ("par([1, 2])", "true"),
            (
                "maplist(type_of, [7, -1, 12, a, ab, 1.0, \"s\", f(x)], X)",
                "[digit,signo,entero,car,atom,float,string,any]",
            ),
            ("type_of([[12], [], [a]], X)", "lista(lista(elemento))"),
            ("type_of([12, 1.5], X)", "lista(number)"),
            ("type_of([], lista(T)), var(T), type_of(12, integer)", "true"),
        ],
    );
}

#[test]
fn what_a_plain_goal_or_a_supertype_binds_is_checked() {
    let program = "
        predicado elegido()(gato).
        elegido()(X) :- member(X, [rex, tom, 1]).
        predicado solo_gatos()(mascota).
        solo_gatos()(X) :- maulla()(X).
        predicado dueño()(mascota).
        dueño()(rex).
        predicado dueño_de_gato()().
        dueño_de_gato()() :- maulla()(X), dueño()(X).
        predicado por_alias()().
        por_alias()() :- maulla()(X), X = Y, Y = rex.
        predicado clasifica()(atom).
        clasifica()(R) :- member(X, [1, tom]), ( atom(X) -> maulla()(X), R = gato ; R = otro ).
        predicado cualquiera(T)(T).
        cualquiera(T)(X) :- member(X, [1, a]).
        predicado su_tipo(T)(T, any).
        su_tipo(T)(_, R) :- R = T.
    ";
    check(
        &format!("{PETS}{program}"),
        &[
            ("findall(G, elegido(G), X)", "[tom]"),
            ("solo_gatos(rex)", "false"),
            ("solo_gatos(G), type_of(G, X)", "gato"),
            ("dueño_de_gato", "false"),
            ("por_alias", "false"),
            ("findall(R, clasifica(R), X)", "[otro,gato]"),
            ("findall(Y, cualquiera(car)(Y), X)", "[a]"),
            ("findall(T-Y, cualquiera(T)(Y), X)", "[entero-1,car-a]"),
            ("su_tipo(rex, X)", "perro"),
        ],
    );
}

#[test]
fn subtypes_may_share_a_functor() {
    let program = "
        uniforme ::= sub(lista(entero)); sub(lista(car)).
        predicado u()(uniforme).
        u()(_).
        predicado primero()(uniforme, elemento).
        primero()([X|_], X).
        opcional(T) ::= nada; sub(T).
        predicado o(T)(opcional(T)).
        o(T)(_).
    ";
    check(
        &format!("{LISTS}{program}"),
        &[
            ("u([1, 2]), u([a, b])", "true"),
            ("u([1, a])", "error: type_error(uniforme,[1,a])"),
            ("u([A, B]), A = 1, B = a", "false"),
            ("u([A, X]), A = a, X = b", "b"),
            ("primero([a, b], X)", "a"),
            ("o(X)(7)", "entero"),
            ("o(car)(nada), \\+ catch(o(car)(7), _, fail)", "true"),
        ],
    );
}

#[test]
fn long_deep_cyclic_and_shared_terms_are_checked() {
    let program = "
        predicado t()(arbolb(entero)).
        t()(_).
        deep(0, _, vacio) :- !.
        deep(N, Share, a(1, T, U)) :- M is N - 1, deep(M, Share, T), ( Share == yes -> U = T ; U = vacio ).
    ";
    check(
        &format!("{LISTS}{program}"),
        &[
            ("numlist(1, 200000, L), concatenar(X)(L, [a], _)", "elemento"),
            ("deep(100000, no, T), t(T), type_of(T, X)", "arbolb(entero)"),
            ("deep(100, yes, T), t(T), type_of(T, X)", "arbolb(entero)"),
            ("L = [1|L], catch(concatenar(L, [], _), error(E, _), true), functor(E, X, _)", "type_error"),
            ("L = [L], type_of(L, X)", "any"),
            ("T = lista(T), concatenar(T)([], [], _)", "error: representation_error(max_type_size)"),
        ],
    );
}

#[test]
fn typed_clauses_can_be_asserted_retracted_and_listed() {
    let program = "
        :- dynamic edad/2.
        predicado edad()(atom, entero).
        edad()(ana, 30).
        predicado visto()(entero).
        predicado mayor()(atom).
        mayor()(X) :- edad()(X, N), N >= 18.
    ";
    check(
        &format!("{LISTS}{program}"),
        &[
            ("visto(_)", "false"),
            ("assertz(visto()(1)), asserta((visto()(N) :- edad()(_, N))), findall(Y, visto(Y), X)", "[30,1]"),
            ("assertz(edad()(eva, 40)), retract(edad()(ana, _)), findall(Y, mayor(Y), X)", "[eva]"),
            ("assertz(edad()(luis, joven))", "error: type_error(entero,joven)"),
            ("assertz(edad(sol, 20)), retract(edad(eva, _)), findall(Y, mayor(Y), X)", "[sol]"),
            ("assertz(mayor(sol))", "error: permission_error(modify,static_procedure,mayor/1)"),
            ("retractall(edad()(_, _)), mayor(_)", "false"),
            ("assertz(nuevo()(a)), assertz(nuevo()(1)), findall(Y, nuevo()(Y), X)", "[a,1]"),
            ("clause(mayor()(a), (G, _)), G = edad()(_, 1), X = G", "edad()(a,1)"),
            ("X = p(lista(car), b)(c), writeq(q()())", "q()()p(lista(car),b)(c)"),
            ("maplist(concatenar(entero)([1]), [[2]], X)", "[[1,2]]"),
        ],
    );
    let listed = output(&format!("{LISTS} main :- listing(concatenar/3)."));
    assert!(listed.starts_with("predicado concatenar(T)(lista(T), lista(T), lista(T)).\n"), "{listed}");
    assert!(
        listed.contains("concatenar(T)([X|Xs], Ys, [X|Zs]) :-\n    concatenar(T)(Xs, Ys, Zs).\n"),
        "{listed}"
    );
    let whole = output(&format!("{LISTS} digit ::= 0..9. main :- listing."));
    assert_eq!(output(&whole), whole, "a listing loads as the same program");
}

#[test]
fn changing_a_type_rechecks_the_clauses_that_use_it() {
    let finished =
        Run::program(":- consult(colors).\npredicado p()(color).\np()(red).\np()(blue).\np()(green).")
            .file("colors.pl", "color ::= red; green; blue.")
            .input(
                ":- open('colors.pl', write, S), write(S, 'color ::= red; green.'), close(S), cargar(colors).
             :- findall(C, p(C), L), write(L), nl.
             color ::= blue; red; green.
             :- findall(C, p(C), L), write(L), nl.
             color ::= f(T).
             predicado q()(color).
             q()(C) :- p()(C), C \\== red.
             :- findall(C, q(C), L), write(L), nl.",
            )
            .finish();
    let printed: Vec<&str> = finished.stdout.lines().filter(|line| line.starts_with('[')).collect();
    assert_eq!(printed, ["[red,green]", "[red,blue,green]", "[blue,green]"]);
    finished.assert_stderr_has(&["prog.pl:4", "rule 4", "rule 2"]);
}

#[test]
fn a_program_without_types_keeps_its_own_words() {
    check(
        "predicado(a). predicate(b). type_of(e, f). cargar(g). ::=(c, d).
         :- op(700, xfx, ::=).
         h ::= i.",
        &[
            ("predicado(A), predicate(B), type_of(E, _), cargar(G), X = [A, B, E, G]", "[a,b,e,g]"),
            ("findall(L, L ::= _, X)", "[c,h]"),
            ("current_op(_, _, predicado)", "false"),
        ],
    );
    let both = "predicado p()(entero). p()(1). p(a). main :- p(X), p()(Y), write(X-Y).";
    assert_eq!(output(both), "a-1");
}

#[test]
fn a_syntax_error_in_a_typed_clause_is_shown_where_it_is() {
    let finished = Run::program("p()(X) :-\n  q()(X X).").arguments(["--check"]).finish();
    finished.assert_stderr_has(&["prog.pl:2:9"]);
}

#[test]
fn a_running_plain_clause_respects_the_first_typed_variable() {
    let make = "make(X) :- G = maulla(X), call(G). is_rex(rex).";
    for body in ["maulla(X), \\+ X = rex", "make(X), \\+ is_rex(X)", "maulla(X), X \\= rex"] {
        assert_eq!(output(&format!("{PETS}{make} main :- {body}, write(refused).")), "refused");
    }
}

#[test]
fn declarations_take_the_plain_name() {
    let program = ":- discontiguous p/1. p()(1). other. p()(2). main :- findall(X, p(X), L), write(L).";
    assert_eq!(output(program), "[1,2]");
}

#[test]
fn types_work_inside_modules() {
    let standard = format!(
        ":- module(m, [concatenar/3, pinta/1]). {LISTS} color ::= rojo.
         predicado pinta()(color).    pinta()(C) :- secreto()(C).
         predicado secreto()(color).  secreto()(rojo)."
    );
    let bim = ":- module(b). :- export alto/1. nivel ::= 1..3.
         predicado alto()(nivel).  alto()(X) :- bajo()(Y), X is Y + 1.
         predicado bajo()(nivel).  bajo()(1).  bajo()(3).";
    let program = ":- use_module(m). :- consult(b). color ::= azul.
         predicado doble()(color, lista(color)).  doble()(C, L) :- concatenar(color)([C], [C], L).";
    Run::program(program).file("m.pl", standard).file("b.pl", bim).check(&[
        ("doble(azul, X)", "[azul,azul]"),
        ("pinta()(X), pinta(X), m:secreto(X)", "rojo"),
        ("pinta(azul)", "error: type_error(m:color,azul)"),
        ("secreto(_)", "error: existence_error(procedure,secreto/1)"),
        ("findall(N, alto$b(N), X)", "[2]"),
        ("alto$b(7)", "error: type_error(nivel,7)"),
    ]);
}

#[test]
fn typed_searches_run_in_bundles() {
    let with_plain_goal = "
        predicate pair()(list(integer)).
        pair()(L) :- choose(L), sum()(L).
        predicate sum()(list(integer)).
        sum()([A, B]) :- A + B =:= 5.
        choose([A, B]) :- between(1, 9, A), between(1, 9, B).
    ";
    for (goal, answers) in [("queens(6, Y)", "4"), ("pair(Y)", "4")] {
        let program = format!("{}{with_plain_goal}", include_str!("../../examples/types.pl"));
        let query = format!("findall(Y, {goal}, L), length(L, X), statistics(max_paths, W), W > 8");
        Run::program(&program).arguments(["--set", "max_caminos=64"]).check(&[(&query, answers)]);
    }
}

#[test]
fn declared_types_reach_the_analysis_and_proved_checks_are_left_out() {
    let program = "
        predicado suma()(lista(entero), entero).
        suma()([], 0).
        suma()(L, S) :- L = [X|Xs], suma()(Xs, R), S is R + X.
        main :- explain((read(L), suma(L, _))).
    ";
    let explained = output(&format!("{LISTS}{program}"));
    assert!(explained.contains("unchecked'(list(integer), free)"), "{explained}");
    assert!(!explained.contains("_type'") && !explained.contains("integer(A"), "{explained}");
}

#[test]
fn a_plain_search_that_calls_typed_predicates_runs_in_bundles() {
    let program = "
        lista(T) ::= []; [T|lista(T)].
        digit ::= 0..9.
        predicado pick(T)(T, lista(T), lista(T)).
        pick(T)(X, [X|Xs], Xs).
        pick(T)(X, [Y|Ys], [Y|Zs]) :- pick(T)(X, Ys, Zs).
        predicado odd()(digit).
        odd()(N) :- N mod 2 =:= 1.
        predicado unbound()(digit, digit).
        unbound()(_, _).
        pair(Most, A-B) :- numlist(1, Most, L), between(1, 3, _), pick(A, L, R), pick(entero)(B, R, _), odd(B).
        open(X) :- between(1, 3, N), unbound(N, X).
        widest(Goal, Count, Paths) :- aggregate_all(count, Goal, Count), statistics(max_paths, Paths).";
    Run::program(program).arguments(["--set", "max_caminos=64"]).check(&[
        ("widest(pair(9, _), X, Paths), Paths > 8", "120"),
        ("findall(P, pair(10, P), _)", "error: type_error(digit,10)"),
        ("open(A), A = 10", "false"),
    ]);
}

#[test]
fn an_answer_goes_unchecked_only_if_it_cannot_be_wrong() {
    let program = "
        lista(T) ::= []; [T|lista(T)].
        predicado join(T)(lista(T), lista(T), lista(T)).
        join(T)([], Ys, Ys).
        join(T)([X|Xs], Ys, [X|Zs]) :- join(T)(Xs, Ys, Zs).
        predicado both()(entero, entero, car).
        both()(N, N, _).";
    check(
        program,
        &[
            ("numlist(1, 30000, L), aggregate_all(count, join(entero)(_, _, L), X)", "30001"),
            ("join(entero)([1], [A], _), A = a", "false"),
            ("join(any)([1], [f(A)], [_, X]), A = a", "f(a)"),
            ("join(T)(A, _, [1]), A = [_], X = T", "entero"),
            ("both(1, A, A)", "false"),
        ],
    );
}

#[test]
fn a_typed_predicate_can_be_tabled() {
    let program = "
        node ::= a; b; c.
        lista(T) ::= []; [T|lista(T)].
        :- table path/2, cost(_, min), last_of/2.
        predicado path()(node, node).
        path()(A, C) :- path()(A, B), edge()(B, C).
        path()(A, B) :- edge()(A, B).
        edge()(a, b).
        edge()(b, a).
        predicado cost()(node, entero).
        cost()(a, 0).
        cost()(B, M) :- cost(A, N), edge()(A, B), M is N + 1.
        predicado last_of(T)(lista(T), T).
        last_of(T)(Xs, X) :- last_of(T)(Xs, X).
        last_of(T)([X], X).";
    check(
        program,
        &[
            ("setof(N, path(a, N), X)", "[a,b]"),
            ("setof(N, path()(N, b), X)", "[a,b]"),
            ("path(d, _)", "error: type_error(node,d)"),
            ("cost(b, X)", "1"),
            ("last_of(X)([1], _)", "entero"),
        ],
    );
}
