//! Random searches with thousands of paths. Only those reach the kernels for wide bundles, and their
//! numbers lie on both sides of each size that a column can have.

use std::fmt::Write;

use fastrand::Rng;

pub const HELPERS: &str = "
tree([N], N).
tree([A,B|Cs], Tree) :-
    append([L|Ls], [R|Rs], [A,B|Cs]), tree([L|Ls], Left), tree([R|Rs], Right),
    member(Tree, [Left+Right, Left-Right, max(Left,Right)]).
weight(Term, 1) :- var(Term), !.
weight(Term, Term) :- integer(Term).
weight(Term, 2) :- \\+ integer(Term), atomic(Term).
weight(f(A), W) :- weight(A, V), W is V + 3.
weight(A+B, W) :- weight(A, U), weight(B, V), W is U + V.
weight(A-B, W) :- weight(A, U), weight(B, V), W is U - V.
weight(max(A,B), W) :- weight(A, U), weight(B, V), ( U > V -> W = U ; W = V ).
";

/// The clauses of `case(Seed)` and `query(Seed, Goal)`, and the facts that they use.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let scale = [0, 0, 4095, -4096, 1 << 28, -(1 << 28), 1 << 47][random.usize(..7)];
    let mut search = Search { random, seed, scale, integers: 0, terms: 0 };
    let mut text = format!("case({seed}).\n");
    search.facts(&mut text);
    let mut goals: Vec<String> = (0..2 + seed % 2).map(|_| search.generator()).collect();
    goals.push(search.term(seed % 2 == 1));
    goals.extend((0..search.random.usize(3..7)).map(|_| search.step()));
    let names = |letter: char, count: usize| (0..count).map(move |number| format!("{letter}{number}"));
    let all: Vec<String> = names('I', search.integers).chain(names('T', search.terms)).collect();
    let (all, goals) = (all.join(","), goals.join(",\n    "));
    writeln!(text, "wide{seed}([{all}]) :-\n    {goals}.").unwrap();
    let query = match seed % 3 {
        0 => format!("forall(wide{seed}(Row), (Row = [First|_], First mod 3 =:= 0 -> show(Row) ; true))"),
        _ => format!("(findall(Row, wide{seed}(Row), Rows), show(Rows))"),
    };
    writeln!(text, "query({seed}, run{seed}).\nrun{seed} :- {query}.").unwrap();
    text
}

struct Search {
    random: Rng,
    seed: u64,
    /// Some numbers lie near this.
    scale: i64,
    /// The variables so far: `I0`, `I1` and so on are integers, and `T0`, `T1` any terms.
    integers: usize,
    terms: usize,
}

impl Search {
    fn facts(&mut self, text: &mut String) {
        for _ in 0..self.random.usize(3..40) {
            let (key, value) = (self.random.i64(-3..9), self.number());
            writeln!(text, "link{}({key}, {value}).", self.seed).unwrap();
        }
        for row in 0..self.random.i64(2..60) {
            let name = ["a", "b", "c", "7"][self.random.usize(..4)];
            writeln!(text, "cell{}({}, {}, {name}).", self.seed, row % 7, row / 7 * (1 + self.scale.abs()))
                .unwrap();
        }
    }

    fn generator(&mut self) -> String {
        let (seed, low) = (self.seed, self.number());
        let numbers: Vec<String> = (0..self.random.usize(3..14)).map(|_| self.number().to_string()).collect();
        match self.random.u8(..3) {
            0 => format!("between({low}, {}, {})", low + self.random.i64(3..14), self.new_integer()),
            1 => format!("member({}, [{}])", self.new_integer(), numbers.join(",")),
            _ => format!("link{seed}(_, {})", self.new_integer()),
        }
    }

    /// A goal that binds a new variable to terms of several shapes.
    fn term(&mut self, is_determinate: bool) -> String {
        let [a, b, c] = [(); 3].map(|()| self.integer());
        let goal = match if is_determinate { self.random.u8(2..5) } else { self.random.u8(..6) } {
            0 => format!("tree([{a},{b},{c}], T)"),
            1 => format!("member(T, [{a}, x, f({b}), 9, f(_), {c}, f(y), {a}+{b}])"),
            2 => format!(
                "( {a} mod 4 =:= 0 -> T = {b} ; {a} mod 4 =:= 1 -> T = z ; {a} > {b} -> T = f({c}) ; T = 5000 )"
            ),
            3 | 4 => {
                format!("( ({a} + {b}) mod 9 > 1 -> T = 9 ; {a} > {b} -> T is {a} - {c} ; T is {b} + {c} )")
            }
            _ => format!("nth0(_, [{a}, 1, {b}, 2.5, {c}], T)"),
        };
        goal.replace('T', &self.new_term())
    }

    fn step(&mut self) -> String {
        let (seed, [a, b]) = (self.seed, [(); 2].map(|()| self.integer()));
        let [term, other] = [(); 2].map(|()| format!("T{}", self.random.usize(..self.terms)));
        let (expression, key) = (self.expression(2), format!("K{}", self.random.u32(..)));
        match self.random.u8(..15) {
            0 | 1 => format!("{} is {expression}", self.new_integer()),
            2 => format!("{expression} {} {a}", ["<", ">=", "=\\="][self.random.usize(..3)]),
            3 => format!("weight({term}, {})", self.new_integer()),
            4 => format!("{key} is {a} mod 11 - 3, once(link{seed}({key}, {}))", self.new_integer()),
            5 => format!("{key} is {a} mod 8, \\+ cell{seed}({key}, {b}, _), \\+ link{seed}(_, {b})"),
            6 => format!("{key} is {a} mod 7, ( cell{seed}({key}, 0, {term}) -> true ; {term} \\== {b} )"),
            7 => format!("( {term} = {other} ; {term} = f({a}) ; {a} > {b} )"),
            8 => format!("{key} is {a} + {b} mod 3 - 1, between({a}, {key}, {})", self.new_integer()),
            9 => format!(
                "sort([{a}, {b}, 3, {}], {key}), length({key}, {})",
                self.integer(),
                self.new_integer()
            ),
            10 => {
                let sort = ["sort", "msort"][self.random.usize(..2)];
                format!(
                    "{key} is {a} mod 7, once(cell{seed}({key}, _, {key}n)), {sort}([b, {key}n, {b}, 7], {})",
                    self.new_term()
                )
            }
            11 => {
                format!("( ground({term}-{other}) -> compare({}, {term}, {other}) ; true )", self.new_term())
            }
            12 => format!(
                "( nonvar({term}) -> {term} =.. [_|{key}], {} =.. [f, {a}|{key}] ; true )",
                self.new_term()
            ),
            13 => {
                format!("{key} is gcd({a}, {b}) // 4 + {a} div 8, plus({a}, {}, {key})", self.new_integer())
            }
            _ if self.terms < 2 => self.term(false),
            _ => format!("{term} \\= {other}"),
        }
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return if self.random.u8(..4) == 0 { format!("({})", self.number()) } else { self.integer() };
        }
        let [left, right] = [(); 2].map(|()| self.expression(depth - 1));
        match self.random.u8(..8) {
            0 | 1 => format!("({left} {} {right})", ["+", "-", "/\\", "\\/", "xor"][self.random.usize(..5)]),
            2 => format!("({left} * ({right} rem 500))"),
            3 => format!("{}({left}, {right})", ["min", "max"][self.random.usize(..2)]),
            4 | 5 => {
                format!("({left} {} max({right}, 1))", ["//", "div", "mod", "rem"][self.random.usize(..4)])
            }
            6 => format!("({left} {} ({right} mod 5))", ["<<", ">>"][self.random.usize(..2)]),
            _ => format!("(abs({left}) - ({right} mod 99) ^ 2)"),
        }
    }

    fn number(&mut self) -> i64 {
        self.random.i64(-9..10) + if self.random.bool() { self.scale } else { 0 }
    }

    fn integer(&mut self) -> String {
        format!("I{}", self.random.usize(..self.integers))
    }

    fn new_term(&mut self) -> String {
        self.terms += 1;
        format!("T{}", self.terms - 1)
    }

    fn new_integer(&mut self) -> String {
        self.integers += 1;
        format!("I{}", self.integers - 1)
    }
}
