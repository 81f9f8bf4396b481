//! The operations that the standard library names with `external f : t = "%name"`.

mod compiler;

use std::rc::Rc;

use crate::anf::{Arithmetic, Bits, Comparison, Computed, IntKind, Primitive};

#[derive(Clone, Debug, PartialEq)]
pub struct Intrinsic {
    pub operation: Operation,
    /// The name under which it was declared, with its module.
    pub name: Rc<str>,
    pub arity: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    /// A primitive that needs no check.
    Total(Primitive),
    Arithmetic(Arithmetic),
    /// Adds or subtracts one.
    Step(Arithmetic),
    /// Adds or subtracts one, in a reference.
    Update(Arithmetic),
    /// On `int32` or `int64`, where overflow is no fault.
    Wrapping(Arithmetic, IntKind),
    /// The same, reading the operands' bits as numbers without a sign.
    Unsigned(Arithmetic, IntKind),
    Shift(Bits, IntKind),
    Compare(Comparison),
    Order,
    NotSame,
    And,
    Or,
    Identity,
    Ignore,
    Component(usize),
    /// `@@`
    Apply,
    /// `|>`
    Pipe,
    /// A primitive whose second argument is an index into its first.
    Indexed(Primitive),
    /// The same, where OCaml does not check the index, so that a bad one raises nothing.
    UncheckedIndex(Primitive),
    /// Fails, and raises nothing, unless its argument says that an access is within bounds.
    UncheckedBounds,
    /// Leaves out the runs in which its argument is false.
    Assume,
    /// Gives each element of an array of scalars any value.
    Scramble,
    /// A primitive whose first argument is a length, and what it says if that is negative.
    Sized(Primitive, &'static str),
    Raise,
    /// Raises the exception of this name, with a string.
    RaiseWith(&'static str),
    /// Raises `Invalid_argument` for a bad index or size.
    OutOfBounds,
    Exit,
    Input,
    /// A function of C that the user declares: an input, which may also use its arguments.
    External,
    RandomInt,
    World(super::world::Operation),
    Unspecified,
    /// Stops a proof and leaves a run open, where OCaml's library promises nothing at all.
    Undefined,
    /// `Printf`'s functions, before they have a format.
    Printf(Option<Computed>),
    /// Joins the pieces, and then writes them if it has somewhere to.
    Format(Rc<[Piece]>, Option<Computed>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(Vec<u8>),
    /// Such as `%5d`.
    Conversion(String),
}

const FLOAT_FUNCTIONS: &[&str] = &[
    "+",
    "-",
    "*",
    "/",
    "neg",
    "pow",
    "sqrt",
    "exp",
    "log",
    "log10",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "tanh",
    "floor",
    "ceil",
    "fabs",
    "fmod",
    "round",
    "trunc",
    "hypot",
    "cbrt",
    "exp2",
    "expm1",
    "log2",
    "log1p",
    "acosh",
    "asinh",
    "atanh",
    "erf",
    "erfc",
    "copysign",
    "nextafter",
    "signbit",
    "fma",
    "ldexp",
    "frexp",
    "modf",
];

const INT32: IntKind = IntKind { bits: 32, signed: true };
const INT64: IntKind = IntKind { bits: 64, signed: true };

impl Operation {
    pub fn named(name: &str) -> Option<Operation> {
        if let Some(operation) = name.strip_prefix('%').and_then(super::world::Operation::named) {
            return Some(Operation::World(operation));
        }
        use Operation::{Compare, Indexed, Printf, RaiseWith, Shift, Sized, Step, Total, Update};
        let computed = |computed| Total(Primitive::Computed(computed));
        let bits = |bits| Total(Primitive::Bits(bits, IntKind::WORD));
        Some(match name.strip_prefix('%')? {
            "add" => Operation::Arithmetic(Arithmetic::Add),
            "subtract" => Operation::Arithmetic(Arithmetic::Subtract),
            "multiply" => Operation::Arithmetic(Arithmetic::Multiply),
            "divide" => Operation::Arithmetic(Arithmetic::Divide),
            "remainder" => Operation::Arithmetic(Arithmetic::Remainder),
            "negate" => Operation::Arithmetic(Arithmetic::Negate),
            "succ" => Step(Arithmetic::Add),
            "pred" => Step(Arithmetic::Subtract),
            "incr" => Update(Arithmetic::Add),
            "decr" => Update(Arithmetic::Subtract),
            "land" => bits(Bits::And),
            "lor" => bits(Bits::Or),
            "lxor" => bits(Bits::Xor),
            "lsl" => Shift(Bits::ShiftLeft, IntKind::WORD),
            "asr" => Shift(Bits::ShiftRight, IntKind::WORD),
            "lsr" => Shift(Bits::ShiftRightLogical, IntKind::WORD),
            "equal" => Compare(Comparison::Equal),
            "not_equal" => Compare(Comparison::NotEqual),
            "less" => Compare(Comparison::Less),
            "less_or_equal" => Compare(Comparison::LessOrEqual),
            "greater" => Compare(Comparison::Greater),
            "greater_or_equal" => Compare(Comparison::GreaterOrEqual),
            "compare" => Operation::Order,
            "same" => Total(Primitive::Same),
            "not_same" => Operation::NotSame,
            "not" => Total(Primitive::Not),
            "and" => Operation::And,
            "or" => Operation::Or,
            "identity" => Operation::Identity,
            "ignore" => Operation::Ignore,
            "fst" => Operation::Component(0),
            "snd" => Operation::Component(1),
            "apply" => Operation::Apply,
            "pipe" => Operation::Pipe,
            "ref" => Total(Primitive::RefNew),
            "ref_get" => Total(Primitive::RefGet),
            "ref_set" => Total(Primitive::RefSet),
            "length" => Total(Primitive::Length),
            "array_make" => Sized(Primitive::ArrayMake, "Array.make"),
            "bytes_make" => Sized(Primitive::ArrayMake, "Bytes.create"),
            "floats_make" => Sized(Primitive::ArrayMake, "Float.Array.create"),
            "array_get" => Indexed(Primitive::ArrayGet),
            "array_set" => Indexed(Primitive::ArraySet),
            "array_unsafe_get" => Operation::UncheckedIndex(Primitive::ArrayGet),
            "array_unsafe_set" => Operation::UncheckedIndex(Primitive::ArraySet),
            "string_unsafe_get" => Operation::UncheckedIndex(Primitive::StringGet),
            "unchecked_bounds" => Operation::UncheckedBounds,
            "assume" => Operation::Assume,
            "scramble" => Operation::Scramble,
            "is_running" => computed(Computed::IsRunning),
            "implode" => computed(Computed::Implode),
            "explode" => computed(Computed::Explode),
            "blit" => computed(Computed::Blit),
            "forget" => computed(Computed::Forget),
            "identical" => computed(Computed::Identical),
            "unexplored" => computed(Computed::Unexplored),
            "keep" => computed(Computed::Keep),
            "raise_kept" => computed(Computed::RaiseKept),
            "fresh" => computed(Computed::Fresh),
            "hash" => computed(Computed::Hash),
            "string_make" => Sized(Primitive::StringMake, "Bytes.create"),
            "string_get" => Indexed(Primitive::StringGet),
            "string_sub" => Total(Primitive::StringSub),
            "string_append" => Total(Primitive::StringAppend),
            "code" | "to_int" => Total(Primitive::Convert(IntKind::WORD)),
            "chr" => Total(Primitive::Chr),
            "raise" => Operation::Raise,
            "failwith" => RaiseWith("Failure"),
            "invalid_arg" => RaiseWith("Invalid_argument"),
            "out_of_bounds" => Operation::OutOfBounds,
            "exit" => Operation::Exit,
            "input" => Operation::Input,
            "random_int" => Operation::RandomInt,
            "unspecified" => Operation::Unspecified,
            "undefined" => Operation::Undefined,
            "printf" => Printf(Some(Computed::Print)),
            "eprintf" => Printf(Some(Computed::PrintError)),
            "sprintf" => Printf(None),
            "print" => computed(Computed::Print),
            "print_error" => computed(Computed::PrintError),
            "string_of_int" => computed(Computed::Format("%d".to_owned())),
            "string_of_float" => computed(Computed::FloatToString),
            "is_float" => computed(Computed::IsFloat),
            "float_of_string" => computed(Computed::StringToFloat),
            "float_of_int" => computed(Computed::IntToFloat),
            "int_of_float" => computed(Computed::FloatToInt(IntKind::WORD)),
            other => match other.split_once(' ')? {
                ("float", function) => {
                    computed(Computed::Float(FLOAT_FUNCTIONS.iter().find(|own| **own == function)?))
                }
                ("show", conversion) => computed(Computed::Format(conversion.to_owned())),
                ("int", operation) => Operation::of_width(operation, IntKind::WORD)?,
                ("int32", operation) => Operation::of_width(operation, INT32)?,
                ("int64", operation) => Operation::of_width(operation, INT64)?,
                _ => return None,
            },
        })
    }

    /// An operation of `Int32` or `Int64`, such as the `add` of `%int32 add`.
    fn of_width(name: &str, kind: IntKind) -> Option<Operation> {
        use Operation::{Shift, Total, Unsigned, Wrapping};
        let computed = |computed| Total(Primitive::Computed(computed));
        Some(match name {
            "add" => Wrapping(Arithmetic::Add, kind),
            "subtract" => Wrapping(Arithmetic::Subtract, kind),
            "multiply" => Wrapping(Arithmetic::Multiply, kind),
            "divide" => Wrapping(Arithmetic::Divide, kind),
            "remainder" => Wrapping(Arithmetic::Remainder, kind),
            "negate" => Wrapping(Arithmetic::Negate, kind),
            "unsigned_divide" => Unsigned(Arithmetic::Divide, kind),
            "unsigned_remainder" => Unsigned(Arithmetic::Remainder, kind),
            "land" => Total(Primitive::Bits(Bits::And, kind)),
            "lor" => Total(Primitive::Bits(Bits::Or, kind)),
            "lxor" => Total(Primitive::Bits(Bits::Xor, kind)),
            "lsl" => Shift(Bits::ShiftLeft, kind),
            "asr" => Shift(Bits::ShiftRight, kind),
            "lsr" => Shift(Bits::ShiftRightLogical, kind),
            "of_integer" => Total(Primitive::Convert(kind)),
            "of_float" => computed(Computed::FloatToInt(kind)),
            "bits_of_float" => computed(Computed::FloatToBits(kind)),
            "float_of_bits" => computed(Computed::BitsToFloat(kind)),
            "is_numeral" => computed(Computed::IsInteger(kind)),
            "of_string" => computed(Computed::StringToInteger(kind)),
            _ => return None,
        })
    }
}
