//! The operations that are built into the core.

use std::cmp::Ordering;

use super::{CheckId, CheckKind, IntKind, Type};

/// An index, a length and a shift's distance may be of any integer kind.
#[derive(Clone, Debug, PartialEq)]
pub enum Primitive {
    /// On two integers of this kind, or one for `Negate`. With a check, a result outside the kind
    /// fails it: that is signed overflow. Without one, the result wraps.
    Arithmetic(Arithmetic, IntKind, Option<CheckId>),
    /// On two integers of this kind, in two's complement, wrapping. A shift's distance is at least
    /// 0 and less than the kind's width.
    Bits(Bits, IntKind),
    /// From an integer, a character or a Boolean to this kind, wrapping.
    Convert(IntKind),
    /// From an integer in 0..=255 to a character.
    Chr,
    Not,
    /// Structural comparison as OCaml's operators do it, on two values of one type. Meeting two
    /// functions fails the check, which may be absent if the type cannot hold one.
    Compare(Comparison, Option<CheckId>),
    /// OCaml's `compare`: -1, 0 or 1.
    Order(Option<CheckId>),
    /// OCaml's `==`. Two references or arrays are the same if they are one allocation.
    Same,
    /// `(content)`
    RefNew,
    RefGet,
    /// `(reference, content)`
    RefSet,
    /// `(length, element)`
    ArrayMake,
    /// An array of the arguments, which are of this type.
    ArrayOf(Type),
    /// Of an array or a string.
    Length,
    /// `(array, index)`
    ArrayGet,
    /// `(array, index, element)`
    ArraySet,
    /// `(string, index)`
    StringGet,
    /// `(length, character)`
    StringMake,
    /// `(string, start, length)`
    StringSub,
    StringAppend,
    /// The same value, at this type. A run does nothing. A proof follows the value as far as the two
    /// types have the same shape, and past that takes it to be used in any way and to be anything.
    Cast(Type),
    /// A placeholder for a value of this type that is still being built, as in `let rec xs = 1 :: xs`.
    /// A run that looks into it is left open.
    Hole(Type),
    /// `(hole, value)`: replaces the placeholder by the value, everywhere.
    Tie,
    /// A total function that the interpreter computes, and of which a proof knows only the type.
    Computed(Computed),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Truncates. The divisor is not zero.
    Divide,
    /// Has the sign of the dividend. The divisor is not zero.
    Remainder,
    Negate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bits {
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Keeps the sign of a signed kind.
    ShiftRight,
    /// Shifts zeros in.
    ShiftRightLogical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Computed {
    /// The function of C's `math.h` or the operator (`+`, `-`, `*`, `/`, `neg`) of this name.
    /// `single` rounds to single precision, and `frexp` and `modf` give pairs.
    Float(&'static str),
    IntToFloat,
    /// Truncates. What a value outside the kind gives is undefined, and such a run is left open.
    FloatToInt(IntKind),
    /// The IEEE 754 encoding of a float, at the width of this kind.
    FloatToBits(IntKind),
    BitsToFloat(IntKind),
    /// Whether OCaml's `of_string` for this kind accepts the string.
    IsInteger(IntKind),
    /// OCaml's `of_string` for this kind, or 0 if it does not accept the string.
    StringToInteger(IntKind),
    /// `(array, start, length)`: the string of those characters.
    Implode,
    /// OCaml's `Hashtbl.seeded_hash_param`. Where that is not known, it is a negative number that
    /// is the same for equal values.
    Hash,
    /// True in a run, and false in a proof. With it the library gives a proof a simple model of
    /// what a run does by an efficient or exact algorithm. The model must allow all that the
    /// algorithm can do. The next four operations are for runs alone.
    IsRunning,
    /// A new array of a string's characters.
    Explode,
    /// `(source, from, target, start, length)`: copies elements, even those that have no value.
    Blit,
    /// Takes the value from each element of an array. A run that reads one is left open.
    Forget,
    /// Whether two values are one word: the same scalar, or the same allocation. Floats never are.
    Identical,
    /// One `printf` conversion, such as `%5d` or `%.2f`, of one argument, as a string.
    Format(String),
    /// OCaml's `string_of_float`.
    FloatToString,
    /// Whether OCaml's `float_of_string` accepts the string.
    IsFloat,
    /// OCaml's `float_of_string`, or 0 if it does not accept the string.
    StringToFloat,
    /// Writes a string to standard output, under `lqc run` only.
    Print,
    /// Writes a string to standard error, under `lqc run` only.
    PrintError,
    /// The operation of this name in `interpret::runtime`, with the type of its result. It may keep
    /// state of its own, and may leave out a run whose inputs are not possible.
    Runtime(String, Type),
    /// A value of this type that the language leaves open, such as a hash or a shift by too much.
    /// A run that needs it is neither a counterexample nor a proof.
    Unspecified(Type),
    /// An `int` that no earlier one in the run equals.
    Fresh,
    /// A `bool` that is false in a run, and either in a proof. A run that meets it may be a
    /// counterexample, but is not the only run that there is.
    Unexplored,
    /// Whether checks of this kind are switched on.
    IsChecked(CheckKind),
    /// Gives a value to unknown code, which may from now on call the functions in it and write to
    /// its cells. A run does nothing, so it is not the only run that there is.
    HandOut,
    /// `(the variable of a handler)`: its exception gets to code that may raise it again, at any
    /// time. A proof takes it to escape from here.
    Keep,
    /// `(exception)`: if it was kept, raises it as the fault of the check that first raised it.
    RaiseKept,
}

impl Comparison {
    /// Whether it is true of two values that are in this order.
    #[inline]
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }
    }
}

impl Computed {
    pub fn result(&self) -> Type {
        match self {
            Computed::Float("frexp") => Type::Tuple([Type::Float, Type::INT].into()),
            Computed::Float("modf") => Type::Tuple([Type::Float, Type::Float].into()),
            Computed::Float("signbit") => Type::Bool,
            Computed::FloatToBits(kind) | Computed::StringToInteger(kind) => Type::Int(*kind),
            Computed::BitsToFloat(_) => Type::Float,
            Computed::IsInteger(_) | Computed::IsRunning | Computed::Identical => Type::Bool,
            Computed::Implode => Type::String,
            Computed::Explode => Type::Array(Type::Char.into()),
            Computed::Hash => Type::INT,
            Computed::Blit | Computed::Forget => Type::unit(),
            Computed::HandOut | Computed::Keep | Computed::RaiseKept => Type::unit(),
            Computed::Float(_) | Computed::IntToFloat | Computed::StringToFloat => Type::Float,
            Computed::FloatToInt(kind) => Type::Int(*kind),
            Computed::Format(_) | Computed::FloatToString => Type::String,
            Computed::IsFloat | Computed::Unexplored | Computed::IsChecked(_) => Type::Bool,
            Computed::Fresh => Type::INT,
            Computed::Print | Computed::PrintError => Type::unit(),
            Computed::Runtime(_, ty) | Computed::Unspecified(ty) => ty.clone(),
        }
    }
}
