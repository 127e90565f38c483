//! The abstract meaning of built-ins: what their declarations say, and more for the commonest.

use smallvec::{SmallVec, smallvec};

use super::Attribute;
use super::bindings::Bindings;
use super::condition::{Comparison, Relation};
use super::graph::{Effects, NodeId, Summary};
use super::interpreter::{Findings, Interpreter, Step};
use super::shape::{Exit, Kinds, Shape};
use crate::arithmetic::{Binary, Evaluable, Unary};
use crate::database::{Declaration, Determinism, Purity};
use crate::term::{Atom, Cell, Heap, Terms, atom};

/// Nothing is inferred of an expression with more subterms than this.
const LARGEST_EXPRESSION: usize = 256;

pub struct Builtin {
    pub meaning: Meaning,
    pub summary: Summary,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// No more than its summary says.
    Declared,
    Unify,
    NotUnifiable,
    Order(Relation),
    Compare(Relation),
    Is,
    Var,
    TypeTest(Shape),
    Arg,
    Between,
    Length,
    Concatenate,
    Sort,
    Call,
    /// The check on entry to a typed predicate, which binds none of the call's arguments.
    EnterTyped,
    /// What that check has shown of one argument.
    Checked,
    /// Asks the analysis whether a term is ground.
    ProvedGround,
    /// Runs goals. For each of the first arguments that is one, how many arguments it lacks.
    Meta([Option<u8>; 8]),
}

impl Builtin {
    pub fn new(declaration: &Declaration) -> Builtin {
        let functor = declaration.functor();
        let name = functor.name().text();
        let meaning =
            special_meaning(&name, functor.arity()).unwrap_or_else(|| declared_meaning(declaration));
        let several = declaration.determinism == Determinism::Nondet && !matches!(meaning, Meaning::Call);
        let purity = declaration.purity;
        let mut effects =
            Effects { purity, redefines: purity == Purity::Unbounded, searches: several, ..Effects::NOISY };
        let mut exit = Some(declaration.parameters().map(|text| Exit::of(declared_shape(text))).collect());
        match (&*name, functor.arity()) {
            ("call", _) => effects = Effects::UNKNOWN,
            ("throw", 1) => (exit, effects) = (None, Effects::NOISY),
            ("$leave_typed" | "$has_type" | "b_getval" | "nb_getval" | "nb_current", _) => {
                effects.gives_attributes = true
            }
            ("halt", _) => exit = None,
            _ => {}
        }
        Builtin { meaning, summary: Summary { exit, several, selects: false, effects } }
    }
}

fn special_meaning(name: &str, arity: usize) -> Option<Meaning> {
    let test = |kinds| Meaning::TypeTest(Shape::of_kinds(kinds));
    Some(match (name, arity) {
        ("=", 2) => Meaning::Unify,
        ("\\=", 2) => Meaning::NotUnifiable,
        ("==", 2) => Meaning::Order(Relation::EQUAL),
        ("\\==", 2) => Meaning::Order(Relation::DIFFERENT),
        ("@<", 2) => Meaning::Order(Relation::LESS),
        ("@>", 2) => Meaning::Order(Relation::GREATER),
        ("@=<", 2) => Meaning::Order(Relation::AT_MOST),
        ("@>=", 2) => Meaning::Order(Relation::AT_LEAST),
        ("=:=", 2) => Meaning::Compare(Relation::EQUAL),
        ("=\\=", 2) => Meaning::Compare(Relation::DIFFERENT),
        ("<", 2) => Meaning::Compare(Relation::LESS),
        (">", 2) => Meaning::Compare(Relation::GREATER),
        ("=<", 2) => Meaning::Compare(Relation::AT_MOST),
        (">=", 2) => Meaning::Compare(Relation::AT_LEAST),
        ("is", 2) => Meaning::Is,
        ("var", 1) => Meaning::Var,
        ("nonvar", 1) => test(Kinds::NONVAR),
        ("integer", 1) => test(Kinds::INTEGER),
        ("float", 1) => test(Kinds::FLOAT),
        ("number", 1) => test(Kinds::NUMBER),
        ("atom", 1) => test(Kinds::ATOM),
        ("string", 1) => test(Kinds::STRING),
        ("atomic", 1) => test(Kinds::ATOMIC),
        ("compound", 1) => test(Kinds::COMPOUND),
        ("callable", 1) => test(Kinds::ATOM | Kinds::COMPOUND),
        ("ground", 1) => Meaning::TypeTest(Shape::GROUND),
        ("is_list", 1) => Meaning::TypeTest(Shape::list_of(Shape::ANY)),
        ("arg", 3) => Meaning::Arg,
        ("between", 3) => Meaning::Between,
        ("$enter_typed", 4) => Meaning::EnterTyped,
        ("$checked", 3) => Meaning::Checked,
        ("$proved_ground", 1) => Meaning::ProvedGround,
        ("length", 2) => Meaning::Length,
        ("atom_concat" | "string_concat", 3) => Meaning::Concatenate,
        ("sort" | "msort" | "keysort", 2) => Meaning::Sort,
        ("call", 1..) => Meaning::Call,
        _ => return None,
    })
}

fn declared_meaning(declaration: &Declaration) -> Meaning {
    let mut goals = [None; 8];
    for (goal, parameter) in goals.iter_mut().zip(declaration.parameters()) {
        *goal = parameter.bytes().next().filter(u8::is_ascii_digit).map(|digit| digit - b'0');
    }
    if goals.iter().any(Option::is_some) { Meaning::Meta(goals) } else { Meaning::Declared }
}

fn declared_shape(parameter: &str) -> Shape {
    named_shape(parameter.rsplit_once(':').map(|(_, on_success)| on_success))
}

/// The values of a declared type, from a list of names of shapes, `constant(Atom)` and `list(Kinds)`.
fn checked_shape(terms: &Heap, kinds: Cell, looks_inside: bool) -> Option<Shape> {
    let (kinds, Cell::NIL) = terms.list_parts(kinds) else { return Some(Shape::ANY) };
    let shape =
        |kind: Cell| match (terms.matching(kind, atom!("list")), terms.matching(kind, atom!("constant"))) {
            (Some([inner]), _) if looks_inside => {
                Shape::list_of(checked_shape(terms, inner, false).unwrap_or(Shape::ANY))
            }
            (_, Some([constant])) => Shape::outermost(terms, constant),
            _ => named_shape(kind.as_atom().map(Atom::text).as_deref()),
        };
    kinds.into_iter().map(shape).reduce(|one, other| one.join(&other))
}

fn named_shape(name: Option<&str>) -> Shape {
    match name {
        Some("int") => Shape::INTEGER,
        Some("float") => Shape::of_kinds(Kinds::FLOAT),
        Some("number") => Shape::of_kinds(Kinds::NUMBER),
        Some("atom") => Shape::of_kinds(Kinds::ATOM),
        Some("string") => Shape::of_kinds(Kinds::STRING),
        Some("atomic") => Shape::of_kinds(Kinds::ATOMIC),
        Some("compound") => Shape::of_kinds(Kinds::COMPOUND),
        Some("list") => Shape::list_of(Shape::ANY),
        Some("ground") => Shape::GROUND,
        Some("nonvar") => Shape::NONVAR,
        _ => Shape::ANY,
    }
}

impl Interpreter<'_> {
    pub fn apply(
        &mut self,
        meaning: Meaning,
        callee: NodeId,
        arguments: &[Cell],
        bindings: &mut Bindings,
        findings: &mut Findings,
    ) -> Step {
        let terms = &self.form.terms;
        let mut compares =
            |comparison| findings.comparison = Some(comparison).filter(|_| findings.depth == 0);
        Ok(match (meaning, arguments) {
            (Meaning::Unify, &[left, right]) => {
                compares(Comparison::Unification);
                bindings.unify(terms, left, right)
            }
            (Meaning::NotUnifiable, &[left, right]) => {
                compares(Comparison::Terms(Relation::DIFFERENT));
                bindings.resolve(left) != bindings.resolve(right)
            }
            (Meaning::Order(relation), &[left, right]) => {
                compares(Comparison::Terms(relation));
                relation != Relation::EQUAL || bindings.unify(terms, left, right)
            }
            (Meaning::Compare(relation), &[left, right]) => {
                let sides = [left, right].map(|side| Expression::of(terms, bindings, side));
                compares(Comparison::Arithmetic { relation, numeric: sides.iter().all(|side| side.numeric) });
                sides.iter().for_each(|side| findings.effects.add(side.effects));
                can_hold(relation, &bindings.outermost(terms, left), &bindings.outermost(terms, right))
                    && arguments.iter().all(|&side| bindings.constrain(terms, side, &Shape::GROUND))
            }
            (Meaning::Is, &[result, expression]) => {
                let Expression { kinds, effects, .. } = Expression::of(terms, bindings, expression);
                findings.effects.add(effects);
                bindings.constrain(terms, expression, &Shape::GROUND)
                    && bindings.constrain(terms, result, &Shape::of_kinds(kinds))
            }
            (Meaning::Var, &[term]) => !bindings.outermost(terms, term).is_nonvar(),
            (Meaning::TypeTest(shape), &[term]) => {
                !bindings.is_free(term) && bindings.constrain(terms, term, &shape)
            }
            (Meaning::Arg, &[position, term, argument]) => {
                self.note_generator(callee, bindings.outermost(terms, position).is_nonvar(), findings);
                let inside = bindings.shape(terms, term).inside();
                bindings.constrain(terms, position, &Shape::INTEGER)
                    && bindings.constrain(terms, term, &Shape::NONVAR)
                    && bindings.constrain(terms, argument, &inside)
            }
            (Meaning::Between, &[_, _, value]) => {
                self.note_generator(callee, bindings.outermost(terms, value).is_nonvar(), findings);
                self.apply_exit(callee, arguments, bindings)
            }
            (Meaning::Length, &[list, length]) => {
                let is_given =
                    bindings.outermost(terms, length).is_nonvar() || bindings.shape(terms, list).is_list();
                self.note_generator(callee, is_given, findings);
                self.apply_exit(callee, arguments, bindings)
            }
            (Meaning::Concatenate, &[start, end, _]) => {
                let is_given = [start, end].iter().any(|&part| bindings.outermost(terms, part).is_nonvar());
                self.note_generator(callee, is_given, findings);
                self.apply_exit(callee, arguments, bindings)
            }
            (Meaning::Sort, &[list, sorted]) => {
                self.note_summary(callee, findings);
                let list = bindings.shape(terms, list);
                let element = if list.kinds.meets(Kinds::PAIR) { list.head() } else { Shape::ANY };
                self.apply_exit(callee, arguments, bindings)
                    && bindings.constrain(terms, sorted, &Shape::list_of(element))
            }
            (Meaning::EnterTyped, &[_, types, _, progress]) => {
                self.note_summary(callee, findings);
                bindings.constrain(terms, types, &Shape::ANY)
                    && bindings.constrain(terms, progress, &Shape::INTEGER)
            }
            (Meaning::Checked, &[term, kinds, is_ground]) => {
                let bound = if is_ground == Atom::TRUE.into() { Shape::GROUND } else { Shape::NONVAR };
                let shape = checked_shape(terms, kinds, true).and_then(|shape| shape.meet(&bound));
                !bindings.is_free(term) && shape.is_some_and(|shape| bindings.constrain(terms, term, &shape))
            }
            (Meaning::ProvedGround, &[term]) => {
                self.note_summary(callee, findings);
                findings.is_proved = bindings.shape(terms, term).ground;
                true
            }
            (Meaning::Call, [closure, extra @ ..]) => {
                self.call_closure(*closure, extra, bindings, findings)?
            }
            _ => {
                if let Meaning::Meta(goals) = meaning {
                    for (&goal, missing) in arguments.iter().zip(goals) {
                        let Some(missing) = missing else { continue };
                        self.note_goals(goal, missing.into(), bindings, findings)?;
                    }
                }
                self.note_summary(callee, findings);
                self.apply_exit(callee, arguments, bindings)
            }
        })
    }

    /// A built-in that enumerates one argument, unless that is given.
    fn note_generator(&self, callee: NodeId, is_given: bool, findings: &mut Findings) {
        self.note_summary(callee, findings);
        if is_given {
            (findings.attribute, findings.effects.searches) = (Attribute::Other, false);
        }
    }
}

/// False if both sides are among a few integers, and no two of those are so related.
fn can_hold(relation: Relation, left: &Shape, right: &Shape) -> bool {
    let (Some(lefts), Some(rights)) = (left.keys(), right.keys()) else { return true };
    let holds = |left: &Cell, right: &Cell| {
        left.as_int().zip(right.as_int()).is_none_or(|(left, right)| relation.holds(left, right))
    };
    lefts.iter().any(|left| rights.iter().any(|right| holds(left, right)))
}

/// What evaluating an expression gives and does.
struct Expression {
    kinds: Kinds,
    /// Whether it is made of numbers and pure functions.
    numeric: bool,
    effects: Effects,
}

impl Expression {
    fn of(terms: &Heap, bindings: &Bindings, term: Cell) -> Expression {
        let mut result = Expression { kinds: Kinds::INTEGER, numeric: true, effects: Effects::NONE };
        // The flag says whether a float in this place can make the whole a float.
        let mut pending: SmallVec<[(Cell, bool); 8]> = smallvec![(term, true)];
        for visited in 0..LARGEST_EXPRESSION {
            let Some((cell, decides)) = pending.pop() else { return result };
            let cell = bindings.resolve(cell);
            let (is_integer, is_safe);
            if let Some((functor, arguments)) = terms.callable(cell) {
                let function = Evaluable::lookup(functor);
                let family = function.map_or(Family::Other, Family::of);
                result.numeric &= function.is_some_and(|function| function.is_pure());
                if function.is_some_and(|function| !function.is_pure()) {
                    result.effects.purity = Purity::Impure;
                }
                (is_integer, is_safe) = (family != Family::Other, family == Family::Ring);
                pending.extend(arguments.iter().map(|&cell| (cell, decides && family == Family::Ring)));
            } else {
                let kinds = bindings.outermost(terms, cell).kinds;
                result.numeric &= kinds.within(Kinds::NUMBER);
                is_integer = kinds == Kinds::INTEGER;
                is_safe = is_integer || visited == 0 && kinds.within(Kinds::NUMBER);
            }
            result.effects.noisy |= !is_safe;
            if decides && !is_integer {
                result.kinds = Kinds::NUMBER;
            }
        }
        Expression {
            kinds: Kinds::NUMBER,
            numeric: false,
            effects: Effects { noisy: true, ..result.effects },
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Family {
    /// Gives an integer for integers, and never raises for them.
    Ring,
    /// Gives an integer or raises.
    Integral,
    Other,
}

impl Family {
    fn of(function: Evaluable) -> Family {
        use Binary::{
            Add, And, FloorDivide, Gcd, IntegerDivide, Max, Min, Mod, Multiply, Or, Rem, Subtract, Xor,
        };
        match function {
            Evaluable::Binary(Add | Subtract | Multiply | Min | Max)
            | Evaluable::Unary(Unary::Negate | Unary::Plus | Unary::Abs | Unary::Sign) => Family::Ring,
            Evaluable::Binary(IntegerDivide | FloorDivide | Mod | Rem | And | Or | Xor | Gcd)
            | Evaluable::Binary(Binary::ShiftLeft | Binary::ShiftRight)
            | Evaluable::Unary(
                Unary::Not | Unary::Truncate | Unary::Floor | Unary::Ceiling | Unary::Round | Unary::Integer,
            ) => Family::Integral,
            _ => Family::Other,
        }
    }
}
