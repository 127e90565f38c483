//! Writes random programs that end.
//!
//! A predicate calls only earlier ones, and each goal is given a budget of solutions, so a run is short.
//! Goals mostly get arguments that suit them, so that searches go deep, and now and then any term at all.

use fastrand::Rng;

const PREDICATES: usize = 6;
const QUERIES: usize = 10;
/// The most solutions that one clause may work through.
const BUDGET: usize = 200;
/// The dynamic predicate holds some of the integers below this.
const STORED: usize = 5;

/// A program whose names are its own, with `case(Seed)` and its `query(Seed, Goal)` facts.
pub fn program(seed: u64) -> String {
    let mut writer = Writer {
        random: Rng::with_seed(seed),
        stored: format!("d{seed}"),
        predicates: Vec::new(),
        variables: 0,
        integers: Vec::new(),
        has_effects: false,
    };
    let mut text = format!("\n:- dynamic(d{seed}/1).\nd{seed}(1).\nd{seed}(3).\n");
    for number in 0..PREDICATES {
        text += &writer.predicate(format!("p{seed}_{number}"), number < 2);
    }
    text += &format!("case({seed}).\n");
    for number in 0..QUERIES {
        // A goal in a clause is analysed with its arguments. One in a fact is not.
        let query = writer.query();
        text += &match writer.chance(70) {
            true => format!("q{seed}_{number} :- {query}.\nquery({seed}, q{seed}_{number}).\n"),
            false => format!("query({seed}, ({query})).\n"),
        };
    }
    text
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Input,
    Output,
    Term,
}

#[derive(Clone)]
struct Predicate {
    name: String,
    modes: Vec<Mode>,
    cost: usize,
}

/// The text of a goal, and a bound on its solutions and its work.
type Goal = (String, usize);

struct Writer {
    random: Rng,
    stored: String,
    predicates: Vec<Predicate>,
    /// How many variables the clause at hand has so far.
    variables: usize,
    /// Those of them that are likely to be integers by now.
    integers: Vec<String>,
    has_effects: bool,
}

impl Writer {
    fn predicate(&mut self, name: String, is_table: bool) -> String {
        let modes = [Mode::Input, Mode::Output, Mode::Output, Mode::Term];
        let modes: Vec<Mode> = (0..self.random.usize(1..=3)).map(|_| self.one_of(&modes)).collect();
        self.has_effects = self.chance(12);
        let (mut text, mut cost) = (String::new(), 0);
        for _ in 0..self.random.usize(if is_table { 2..=9 } else { 1..=3 }) {
            let (clause, own) =
                if is_table { (self.fact(&name, &modes), 1) } else { self.rule(&name, &modes) };
            text += &clause;
            cost += own;
        }
        self.predicates.push(Predicate { name, modes, cost });
        text
    }

    fn fact(&mut self, name: &str, modes: &[Mode]) -> String {
        self.start_clause();
        let value =
            |&mode: &Mode| if mode == Mode::Term || self.chance(4) { self.term(2) } else { self.small() };
        format!("{name}({}).\n", modes.iter().map(value).collect::<Vec<_>>().join(", "))
    }

    fn rule(&mut self, name: &str, modes: &[Mode]) -> Goal {
        self.start_clause();
        let mut head: Vec<String> = Vec::new();
        for mode in modes {
            head.push(match mode {
                Mode::Input if self.chance(25) => self.small(),
                Mode::Input => self.output(),
                Mode::Output | Mode::Term => self.term(1),
            });
        }
        let mut goals = Vec::new();
        // Guards on the same arguments in several clauses are what pruning looks for.
        if self.chance(45) {
            let left = if self.chance(80) { self.integer() } else { self.variable() };
            let right = if self.chance(50) { self.one_of(&["1", "2"]).to_owned() } else { self.variable() };
            let relation = self.one_of(&["<", ">=", "=<", ">", "=:=", "=\\=", "==", "\\==", "=", "\\="]);
            let is_arithmetic = !matches!(relation, "==" | "\\==" | "=" | "\\=");
            let right = if is_arithmetic && self.chance(85) { self.integer() } else { right };
            goals.push(format!("{left} {relation} {right}"));
        }
        let budget = self.one_of(&[4, 12, 40, BUDGET]);
        let (body, cost) = self.conjunction(budget, 2);
        goals.push(body);
        for (argument, _) in head.iter_mut().zip(modes).filter(|&(_, &mode)| mode == Mode::Output) {
            *argument = self.integer();
        }
        (format!("{name}({}) :- {}.\n", head.join(", "), goals.join(", ")), cost)
    }

    fn query(&mut self) -> String {
        self.start_clause();
        self.has_effects = false;
        let start = if self.chance(60) { self.generator(4).0 } else { "true".to_owned() };
        let predicate = self.predicates[self.random.usize(1..PREDICATES)].clone();
        let search = format!("{start}, {}, {}", self.call(&predicate), self.goal(3, 1).0);
        let variables: Vec<String> = (0..self.variables).map(|number| format!("V{number}")).collect();
        let all = format!("[{}]", variables.join(","));
        match self.random.usize(..8) {
            0..3 => format!("findall({all}, ({search}), All), show(All)"),
            3 => format!("{search}, !, show({all})"),
            4 => format!("( {search}, {} -> show({all}) ; show(none) )", self.comparison()),
            5 => format!("{search}, show({all}), fail"),
            6 => format!("forall(({search}), (show({all}), {}))", self.update()),
            _ => format!("{search}, {}, show({all}), {}", self.update(), self.comparison()),
        }
    }

    fn conjunction(&mut self, budget: usize, depth: usize) -> Goal {
        let (mut goals, mut cost) = (Vec::new(), 1);
        for _ in 0..self.random.usize(1..=depth + 2) {
            let (goal, own) = self.goal((budget / cost).max(1), depth);
            goals.push(goal);
            cost *= own;
        }
        (goals.join(", "), cost)
    }

    fn goal(&mut self, budget: usize, depth: usize) -> Goal {
        match self.random.usize(..100) {
            0..18 if budget >= STORED => self.generator(budget),
            0..42 if self.predicates.iter().any(|predicate| predicate.cost <= budget) => {
                let affordable = self.predicates.iter().filter(|predicate| predicate.cost <= budget);
                let predicate = self.one_of(&affordable.cloned().collect::<Vec<_>>());
                (self.call(&predicate), predicate.cost)
            }
            42..62 if depth > 0 && budget > 1 => self.control(budget / 2, depth - 1),
            62..67 => ("!".to_owned(), 1),
            67..80 if self.has_effects && self.chance(50) => (format!("show({})", self.term(1)), 1),
            67..80 if self.has_effects => (self.update(), 1),
            _ => (self.primitive(), 1),
        }
    }

    fn control(&mut self, budget: usize, depth: usize) -> Goal {
        let before = self.integers.clone();
        let (first, cost) = self.conjunction(budget, depth);
        let (then, then_cost) = self.goal((budget / cost).max(1), depth);
        let (value, template) = (self.integer(), self.term(1));
        self.integers = before;
        let (other, other_cost) = self.conjunction(budget, depth);
        let other_value = self.integer();
        self.integers.retain(|name| !other.contains(name.as_str()));
        let (kind, result) = (self.random.usize(..12), self.fresh());
        let text = match kind {
            0..2 => format!("( {first}, {result} = {value} ; {other}, {result} = {other_value} )"),
            2..4 => format!("( {first} -> {then}, {result} = {value} ; {other}, {result} = {other_value} )"),
            4 => format!("( {first} *-> {then}, {result} = {value} ; {other}, {result} = {other_value} )"),
            5 => format!("findall({value}, ({first}), L{result}), total(L{result}, {result})"),
            6 => format!("findall({template}, ({first}), {result})"),
            7 => format!("\\+ ( {first} )"),
            8 => format!("( {first} {} {then} )", self.one_of(&["->", "*->"])),
            9 => format!("{}(( {first} ))", self.one_of(&["once", "ignore", "call"])),
            10 => format!("catch(( {first} ), error(type_error(_, _), _), ( {other} ))"),
            _ => format!("( {first} ; {other} )"),
        };
        if kind < 6 {
            self.integers.push(result);
        }
        (text, cost * then_cost + other_cost)
    }

    fn generator(&mut self, budget: usize) -> Goal {
        let size = self.random.usize(2..=budget.min(6));
        let integers: Vec<String> = (0..size).map(|_| self.integer()).collect();
        let terms: Vec<String> = (0..size).map(|_| self.term(2)).collect();
        let text = match self.random.usize(..7) {
            0..2 => format!("between(1, {size}, {})", self.output()),
            2 => format!("upto(0, {}, {})", size - 1, self.output()),
            3 => format!("member({}, [{}])", self.output(), integers.join(", ")),
            4 => format!("pick({}, [{}], {})", self.output(), integers.join(", "), self.fresh()),
            5 => format!("member({}, [{}])", self.term(1), terms.join(", ")),
            _ => return (format!("{}({})", self.stored.clone(), self.output()), STORED),
        };
        (text, size)
    }

    fn call(&mut self, predicate: &Predicate) -> String {
        let mut arguments = vec![String::new(); predicate.modes.len()];
        // Inputs are chosen first, so that they are not outputs of the same call.
        for outputs in [false, true] {
            for (argument, &mode) in arguments.iter_mut().zip(&predicate.modes) {
                *argument = match mode {
                    _ if (mode == Mode::Output) != outputs => continue,
                    _ if self.chance(5) => self.term(1),
                    Mode::Input => self.integer(),
                    Mode::Output => self.output(),
                    Mode::Term if self.chance(50) => self.fresh(),
                    Mode::Term => self.term(2),
                };
            }
        }
        let (name, arguments) = (&predicate.name, arguments.join(", "));
        if self.chance(8) { format!("call({name}, {arguments})") } else { format!("{name}({arguments})") }
    }

    fn primitive(&mut self) -> String {
        let (one, other) = (self.variable(), self.term(2));
        match self.random.usize(..24) {
            0..6 => {
                let expression = self.expression();
                format!("{} is {expression}", self.output())
            }
            6..10 => self.comparison(),
            10..13 => format!("{one} = {other}"),
            13..15 => format!("{} = {other}", self.fresh()),
            15 => format!("same({one}, {})", self.variable()),
            16..18 => format!("{one} {} {other}", self.one_of(&["\\=", "==", "\\==", "\\=="])),
            18..20 => {
                let tests =
                    ["var", "nonvar", "integer", "atom", "atomic", "compound", "number", "ground", "is_list"];
                format!("{}({one})", self.one_of(&tests))
            }
            20 => format!("ground({one}-{other}), {one} {} {other}", self.one_of(&["@<", "@>="])),
            21 => format!("functor({other}, {}, {})", self.fresh(), self.output()),
            22 => format!("arg({}, h({other}, {one}, 1), {})", self.integer(), self.variable()),
            _ => {
                format!("( {} -> {} ; true )", self.comparison(), self.one_of(&["throw(ball)", "fail", "!"]))
            }
        }
    }

    fn update(&mut self) -> String {
        let (stored, value, key) = (self.stored.clone(), self.integer(), self.fresh());
        let change = match self.random.usize(..3) {
            0 => format!("ignore(retract({stored}({key})))"),
            _ => format!(
                "( {stored}({key}) -> true ; {}({stored}({key})) )",
                self.one_of(&["assertz", "asserta"])
            ),
        };
        format!("{key} is {value} mod {STORED}, {change}")
    }

    fn comparison(&mut self) -> String {
        let relation = self.one_of(&["<", ">", "=<", ">=", "=:=", "=\\=", "=\\="]);
        format!("{} {relation} {}", self.expression(), self.integer())
    }

    fn expression(&mut self) -> String {
        let (left, right) = (self.integer(), self.integer());
        match self.random.usize(..24) {
            0..6 => left,
            6..18 => format!("{left} {} {right}", self.one_of(&["+", "+", "-", "*"])),
            18..20 => format!("({left} + {right}) mod 3"),
            20 => format!("{left} // {right}"),
            21 => format!("max({left}, {right})"),
            22 => format!("{left} * {}", self.one_of(&["0.5", "576460752303423488", "4611686018427387904"])),
            _ => format!("abs({left} - {right})"),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        match self.random.usize(..if depth == 0 { 8 } else { 12 }) {
            0..2 => self.variable(),
            2..4 => self.fresh(),
            4..6 => self.integer(),
            6..8 => self.one_of(&["a", "a", "b", "b", "[]", "[]", "1.0", "2.5"]).to_owned(),
            8 => format!("f({})", self.term(depth - 1)),
            9 => format!("g({}, {})", self.term(depth - 1), self.term(depth - 1)),
            10 => format!("[{}]", self.term(depth - 1)),
            _ => format!("[{}|{}]", self.term(depth - 1), self.term(depth - 1)),
        }
    }

    /// Nearly always an integer at run time.
    fn integer(&mut self) -> String {
        match self.random.usize(..100) {
            0 => self.variable(),
            1..75 if !self.integers.is_empty() => self.one_of(&self.integers.clone()),
            _ => self.small(),
        }
    }

    /// A variable that the goal at hand is to make an integer.
    fn output(&mut self) -> String {
        let variable = if self.chance(12) { self.variable() } else { self.fresh() };
        self.integers.push(variable.clone());
        variable
    }

    fn variable(&mut self) -> String {
        if self.variables == 0 { self.fresh() } else { format!("V{}", self.random.usize(..self.variables)) }
    }

    fn fresh(&mut self) -> String {
        self.variables += 1;
        format!("V{}", self.variables - 1)
    }

    fn small(&mut self) -> String {
        self.random.usize(..4).to_string()
    }

    fn start_clause(&mut self) {
        self.variables = 0;
        self.integers.clear();
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.random.usize(..100) < percent
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }
}
