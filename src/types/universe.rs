//! The types of one program. Each is interned, so a [`Type`] is a number.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::shape::{Kinds, Shape};
use crate::term::{Atom, Functor, atom};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Type(u32);

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Node {
    /// An instance of the definition with this number.
    Named(usize, Box<[Type]>),
    /// A type variable. It stands for a type of which nothing is known.
    Parameter(usize),
    Kinds(Kinds),
    Range(i64, i64),
    Constant(Atom),
    Compound(Functor, Box<[Type]>),
    Meet(Box<[Type]>),
    Join(Box<[Type]>),
    /// While a type is being inferred, the place of a variable that has none.
    Unknown,
}

pub struct Definition {
    pub name: Functor,
    pub module: Atom,
    /// What it means, in terms of its parameters.
    pub body: Type,
}

pub struct Universe {
    nodes: IndexSet<Node, FxBuildHasher>,
    shapes: Vec<Option<Rc<Shape>>>,
    pub(super) definitions: Vec<Definition>,
    by_name: FxHashMap<Functor, Vec<usize>>,
    /// For pairs of types, whether the first has a value that the second lacks.
    pub(super) differences: FxHashMap<(Type, Type), bool>,
    /// The element types of the lists that newly written checks need a predicate for.
    pub(super) recognised: IndexSet<Type>,
}

/// Where two spellings mean the same, inference gives the first.
const BUILT_IN: [(&str, Kinds); 9] = [
    ("any", Kinds::ANY),
    ("entero", Kinds::INTEGER),
    ("float", Kinds::FLOAT),
    ("number", Kinds::NUMBER),
    ("string", Kinds::STRING),
    ("atom", Kinds::ATOM),
    ("car", Kinds::CHAR),
    ("integer", Kinds::INTEGER),
    ("char", Kinds::CHAR),
];

/// The lists that library predicates work on. Inference never gives this definition.
pub(super) const LIST: usize = BUILT_IN.len();

impl Type {
    pub const ANY: Type = Type(0);
    pub const INTEGER: Type = Type(1);
    pub const FLOAT: Type = Type(2);
    pub const NUMBER: Type = Type(3);
    pub const STRING: Type = Type(4);
    pub const ATOM: Type = Type(5);
    pub const NOTHING: Type = Type(BUILT_IN.len() as u32);
    pub const UNKNOWN: Type = Type(BUILT_IN.len() as u32 + 1);
}

impl Default for Universe {
    fn default() -> Universe {
        let named = (0..BUILT_IN.len()).map(|number| Node::Named(number, Box::default()));
        let mut universe = Universe {
            nodes: named.chain([Node::Join(Box::default()), Node::Unknown]).collect(),
            shapes: Vec::new(),
            definitions: Vec::new(),
            by_name: FxHashMap::default(),
            differences: FxHashMap::default(),
            recognised: IndexSet::new(),
        };
        for (name, kinds) in BUILT_IN {
            let body = universe.intern(Node::Kinds(kinds));
            universe.define(Functor::new(Atom::new(name), 0), atom!("user"), body);
        }
        let element = universe.intern(Node::Parameter(0));
        let tail = universe.list_of(element);
        let nodes = [Node::Constant(Atom::NIL), Node::Compound(Functor::LIST, [element, tail].into())];
        let alternatives = nodes.map(|node| universe.intern(node));
        let body = universe.join(alternatives);
        universe.define(Functor::new(atom!("$list"), 1), atom!("user"), body);
        universe
    }
}

impl Universe {
    pub fn intern(&mut self, node: Node) -> Type {
        Type(self.nodes.insert_full(node).0 as u32)
    }

    #[inline]
    pub fn node(&self, of: Type) -> &Node {
        &self.nodes[of.0 as usize]
    }

    pub fn define(&mut self, name: Functor, module: Atom, body: Type) -> usize {
        self.by_name.entry(name).or_default().push(self.definitions.len());
        self.definitions.push(Definition { name, module, body });
        self.definitions.len() - 1
    }

    pub fn has_definitions(&self) -> bool {
        self.definitions.len() > LIST + 1
    }

    /// The definition that a name means in a module: its own, else the program's, else the only one.
    pub fn find(&self, name: Functor, module: Atom) -> Option<usize> {
        let namesakes = self.by_name.get(&name)?;
        let of = |module| namesakes.iter().find(|&&number| self.definitions[number].module == module);
        match namesakes[..] {
            [only] => Some(only),
            _ => of(module).or_else(|| of(atom!("user"))).copied(),
        }
    }

    /// A definition applied to its own parameters.
    pub fn generic(&mut self, definition: usize) -> Type {
        let parameters = self.parameters(self.definitions[definition].name.arity());
        self.intern(Node::Named(definition, parameters.into()))
    }

    pub fn parameters(&mut self, count: usize) -> Vec<Type> {
        (0..count).map(|index| self.intern(Node::Parameter(index))).collect()
    }

    pub fn list_of(&mut self, element: Type) -> Type {
        self.intern(Node::Named(LIST, [element].into()))
    }

    pub fn join(&mut self, types: impl IntoIterator<Item = Type>) -> Type {
        let mut members: Vec<Type> = types.into_iter().filter(|&member| member != Type::NOTHING).collect();
        members.sort_unstable();
        members.dedup();
        if let [only] = members[..] { only } else { self.intern(Node::Join(members.into())) }
    }

    /// The intersection. Its members form a set, so that a recursive type has finitely many.
    pub fn meet(&mut self, one: Type, other: Type) -> Type {
        let mut members = Vec::new();
        for member in [one, other] {
            match self.node(member) {
                Node::Meet(nested) => members.extend(nested),
                _ if member == Type::ANY => {}
                _ => members.push(member),
            }
        }
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [] => Type::ANY,
            [only] => only,
            _ => self.intern(Node::Meet(members.into())),
        }
    }

    /// Replaces each parameter of a type expression by the argument of that number.
    pub fn substitute(&mut self, within: Type, arguments: &[Type]) -> Type {
        if arguments.is_empty() {
            return within;
        }
        self.replace(within, &|node| match node {
            Node::Parameter(index) => Some(arguments[*index]),
            _ => None,
        })
    }

    /// Rebuilds a type expression, with what `replacement` gives in place of each node that it takes.
    pub fn replace(&mut self, within: Type, replacement: &impl Fn(&Node) -> Option<Type>) -> Type {
        if let Some(replaced) = replacement(self.node(within)) {
            return replaced;
        }
        let mut node = self.node(within).clone();
        if let Node::Named(_, parts) | Node::Compound(_, parts) | Node::Meet(parts) | Node::Join(parts) =
            &mut node
        {
            parts.iter_mut().for_each(|part| *part = self.replace(*part, replacement));
        }
        self.intern(node)
    }

    /// The types that a type is made of without passing a constructor: its subtypes, in the main.
    pub fn unfold(&mut self, of: Type) -> Vec<Type> {
        match self.node(of).clone() {
            Node::Named(number, arguments) => {
                vec![self.substitute(self.definitions[number].body, &arguments)]
            }
            Node::Join(members) | Node::Meet(members) => members.into(),
            _ => Vec::new(),
        }
    }

    #[inline]
    pub fn shape(&mut self, of: Type) -> Rc<Shape> {
        match self.shapes.get(of.0 as usize) {
            Some(Some(shape)) => shape.clone(),
            _ => self.build_shape(of),
        }
    }

    #[cold]
    fn build_shape(&mut self, of: Type) -> Rc<Shape> {
        let mut shape = Shape::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![of];
        while let Some(part) = pending.pop() {
            match self.node(part).clone() {
                _ if !seen.insert(part) => {}
                Node::Named(..) | Node::Join(_) | Node::Unknown => pending.extend(self.unfold(part)),
                Node::Parameter(index) => shape.parameters.push(index),
                Node::Kinds(kinds) => shape.add_kinds(kinds),
                Node::Range(low, high) => shape.ranges.push((low, high)),
                Node::Constant(atom) => shape.atoms.extend([atom]),
                Node::Compound(functor, arguments) => shape.constructors.push((functor, arguments)),
                Node::Meet(members) => {
                    let mut common = Shape { kinds: Kinds::ANY, ..Shape::default() };
                    for member in members {
                        common = common.intersection(&self.shape(member), |a, b| self.meet(a, b));
                    }
                    shape.absorb(&common);
                }
            }
        }
        self.shapes.resize(self.nodes.len(), None);
        self.shapes[of.0 as usize].insert(Rc::new(shape.normalised())).clone()
    }
}
