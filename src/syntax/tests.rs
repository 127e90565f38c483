use super::*;
use crate::term::{Atom, Cell, Heap, Terms};

fn rewrite(text: &str, dialect: Dialect, options: &WriteOptions<'_>) -> String {
    let (syntax, mut heap) = (Syntax::new(dialect), Heap::default());
    match read_one(text, &syntax, &mut heap) {
        Ok(read) => {
            let names: Vec<_> = read.variables.iter().map(|found| (found.cell, found.name)).collect();
            syntax.write(&heap, read.term, &WriteOptions { variable_names: &names, ..*options })
        }
        Err(error) => error.to_string(),
    }
}

/// Each clause of a text, or its error.
fn clauses(text: &str) -> Vec<String> {
    let (syntax, mut heap, mut reader) = (Syntax::default(), Heap::default(), Reader::new(text));
    let next = || match reader.read(&syntax, &mut heap) {
        Ok(read) => read.map(|read| syntax.write(&heap, read.term, &WriteOptions::QUOTED)),
        Err(error) => Some(error.to_string()),
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn terms_are_written_as_they_are_read() {
    let texts = r#"- 1 § -1 § - -1 § -a § - (a*b) § - (-) § \+ (a,b) § 1- -1 § (- 1)^2 § f((a:-b)) § [-]
        § (-)-(-) § a:-b,c;d->e § {a,b} § "a\"b'" § 'a\'b\n' § X is 1 mod 2 § f(x)is[1] § dynamic a,b
        § 1.0e+15 § 1.0e-5 § 0.1 § [a,b|T] § f(',','|',;) § é(É) § 123456789012345678901234567890 § a|b"#;
    for text in texts.split('§').map(str::trim) {
        assert_eq!(rewrite(text, Dialect::Default, &WriteOptions::QUOTED), text);
    }
}

#[test]
fn the_dialects_differ() {
    for (text, default, iso) in [
        ("- 1", "-(1)", "-1"),
        ("\"a\"", "\"a\"", "[97]"),
        ("f(a:-b)", "f(:-(a,b))", "1:4: operator priority clash at `:-`; add brackets"),
        ("X = -", "=(X,-)", "1:5: `-` is an operator, and needs brackets here"),
        ("'\\e'", "'\\x1B\\'", "1:1: unknown escape \\e; a backslash is written \\\\"),
        ("1_000", "1000", "1:2: operator expected, or a full stop, before a variable"),
    ] {
        assert_eq!(rewrite(text, Dialect::Default, &WriteOptions::CANONICAL), default);
        assert_eq!(rewrite(text, Dialect::Iso, &WriteOptions::CANONICAL), iso);
    }
}

#[test]
fn an_error_costs_one_clause() {
    let expected = [
        "a",
        "2:5: operator expected, or `,` or `)`, before `c`",
        "3:3: this quote is not closed",
        "e(x)",
        "5:3: illegal character: left double quotation mark (U+201C); write \" in its place",
        "6:2: the text ends before a full stop",
    ];
    assert_eq!(clauses("a.\nf(b c).\nd('oops).\ne('x').\nf(“x”).\ng"), expected);
}

#[test]
fn long_and_deep_terms_need_no_native_stack() {
    let count = 40_000;
    let deep = format!("{}a{}", "f(".repeat(count), ")".repeat(count));
    let long = format!("[{}\"{}\"]", "'a, b',".repeat(count), "x ".repeat(2 * count));
    for text in [deep, long] {
        assert!(rewrite(&text, Dialect::Default, &WriteOptions::QUOTED) == text);
    }
}

#[test]
fn cyclic_terms_are_written_finitely() {
    let (syntax, mut heap) = (Syntax::default(), Heap::default());
    let tail = heap.variable();
    let list = heap.partial_list([Cell::int(1)], tail);
    heap[tail.index()] = list;
    assert_eq!(syntax.write(&heap, list, &WriteOptions::QUOTED), "@(S_1,[S_1=[1|S_1]])");
    let named = WriteOptions { variable_names: &[(list, Atom::new("L"))], ..WriteOptions::QUOTED };
    assert_eq!(syntax.write(&heap, list, &named), "[1|L]");
}

#[test]
fn grammar_rules_unify_their_output_after_a_cut() {
    let (syntax, mut heap) = (Syntax::default(), Heap::default());
    let rule = read_one("a --> [x], !, b", &syntax, &mut heap).unwrap().term;
    let clause = translate_rule(&mut heap, rule).unwrap();
    let text = syntax.write(&heap, heap.deref(clause), &WriteOptions::QUOTED);
    assert_eq!(text.replace(char::is_numeric, ""), "a(_,_):-_=[x|_],(!,_=_),b(_,_)");
}

#[test]
fn bim_notation_is_read_only_where_nothing_else_fits() {
    let options = WriteOptions { qualified: true, ..WriteOptions::CANONICAL };
    for (text, dialect, expected) in [
        ("a$one(b$two, c$'')", Dialect::Default, "a$one(b$two,c)"),
        (":- import a/3 from m", Dialect::Default, ":-(import(from(/(a,3),m)))"),
        ("f(/*, nil) {a comment.} ", Dialect::Bim, "f('/*',[])"),
        ("f { open", Dialect::Bim, "1:3: this comment is not closed"),
    ] {
        assert_eq!(rewrite(text, dialect, &options), expected);
    }
    for text in ["a $b", "x :- local y", "a from b"] {
        assert!(rewrite(text, Dialect::Default, &options).contains("operator expected"), "{text}");
    }
    assert_eq!(rewrite("a$one(b$two)", Dialect::Default, &WriteOptions::QUOTED), "a(b)");
}
