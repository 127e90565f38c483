//! The evaluable functors and their names.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::term::{Atom, Functor};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Evaluable {
    Constant(Constant),
    Unary(Unary),
    Binary(Binary),
}

impl Evaluable {
    /// `None` also for what only [`Evaluator::evaluate`](super::Evaluator::evaluate) knows: `[X]`, `powm/3`.
    #[inline]
    pub fn lookup(functor: Functor) -> Option<Evaluable> {
        BY_FUNCTOR.get(&functor).copied()
    }

    /// Whether the value depends on the arguments alone.
    pub fn is_pure(self) -> bool {
        use Constant::{CpuTime, RandomFloat, RealTime};
        !matches!(
            self,
            Evaluable::Constant(RandomFloat | CpuTime | RealTime) | Evaluable::Unary(Unary::Random)
        )
    }

    pub fn functors() -> impl Iterator<Item = Functor> {
        NAMES.iter().map(|&(name, arity, _)| Functor::new(Atom::new(name), arity))
    }
}

static BY_FUNCTOR: LazyLock<FxHashMap<Functor, Evaluable>> =
    LazyLock::new(|| Evaluable::functors().zip(NAMES.iter().map(|&(_, _, evaluable)| evaluable)).collect());

/// Declares one enum for each arity, and the table of names.
macro_rules! evaluables {
    ($($kind:ident / $arity:literal { $($variant:ident = $($name:literal)|+,)* })*) => {
        $(
            #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
            pub enum $kind { $($variant,)* }
        )*

        const NAMES: &[(&str, usize, Evaluable)] =
            &[$($($(($name, $arity, Evaluable::$kind($kind::$variant)),)+)*)*];
    };
}

evaluables! {
    Constant / 0 {
        Pi = "pi",
        E = "e",
        Infinity = "inf" | "infinite",
        NotANumber = "nan",
        Epsilon = "epsilon",
        MaxInteger = "max_integer",
        MinInteger = "min_integer",
        MaxTaggedInteger = "max_tagged_integer",
        MinTaggedInteger = "min_tagged_integer",
        RandomFloat = "random_float" | "random",
        CpuTime = "cputime",
        RealTime = "realtime",
    }
    Unary / 1 {
        Negate = "-",
        Plus = "+" | "eval",
        Abs = "abs",
        Sign = "sign",
        Not = "\\",
        Successor = "succ",
        MostSignificantBit = "msb",
        LeastSignificantBit = "lsb",
        PopulationCount = "popcount",
        Random = "random",
        Float = "float",
        Integer = "integer",
        Round = "round",
        Truncate = "truncate" | "trunc",
        Floor = "floor",
        Ceiling = "ceiling" | "ceil",
        IntegerPart = "float_integer_part",
        FractionalPart = "float_fractional_part",
        Sqrt = "sqrt",
        Exp = "exp",
        Log = "log",
        Log2 = "log2",
        Log10 = "log10",
        Sin = "sin",
        Cos = "cos",
        Tan = "tan",
        Cot = "cot",
        Asin = "asin",
        Acos = "acos",
        Atan = "atan",
        Acot = "acot",
        Sinh = "sinh",
        Cosh = "cosh",
        Tanh = "tanh",
        Asinh = "asinh",
        Acosh = "acosh",
        Atanh = "atanh",
        Erf = "erf",
        Erfc = "erfc",
        LogGamma = "lgamma",
    }
    Binary / 2 {
        Add = "+" | "plus",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        IntegerDivide = "//",
        FloorDivide = "div",
        Mod = "mod",
        Rem = "rem",
        Min = "min",
        Max = "max",
        ShiftLeft = "<<",
        ShiftRight = ">>",
        And = "/\\",
        Or = "\\/",
        Xor = "xor",
        GetBit = "getbit",
        Gcd = "gcd",
        Lcm = "lcm",
        Power = "**",
        Caret = "^",
        Atan2 = "atan2" | "atan",
        Log = "log",
        CopySign = "copysign",
        NextToward = "nexttoward",
    }
}
