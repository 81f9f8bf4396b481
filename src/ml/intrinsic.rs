//! The operations that the standard library names with `external f : t = "%name"`.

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
    Shift(Bits),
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
    /// A primitive whose first argument is a length, and what it says if that is negative.
    Sized(Primitive, &'static str),
    Raise,
    /// Raises the exception of this name, with a string.
    RaiseWith(&'static str),
    /// Raises `Invalid_argument` for a bad index or size.
    OutOfBounds,
    Exit,
    Input,
    RandomInt,
    Unspecified,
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
    "+", "-", "*", "/", "neg", "pow", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin",
    "acos", "atan", "atan2", "sinh", "cosh", "tanh", "floor", "ceil", "fabs", "fmod", "round",
    "trunc", "hypot",
];

impl Operation {
    pub fn named(name: &str) -> Option<Operation> {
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
            "lsl" => Shift(Bits::ShiftLeft),
            "asr" => Shift(Bits::ShiftRight),
            "lsr" => Shift(Bits::ShiftRightLogical),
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
            "array_get" => Indexed(Primitive::ArrayGet),
            "array_set" => Indexed(Primitive::ArraySet),
            "string_make" => Sized(Primitive::StringMake, "Bytes.create"),
            "string_get" => Indexed(Primitive::StringGet),
            "string_sub" => Total(Primitive::StringSub),
            "string_append" => Total(Primitive::StringAppend),
            "code" => Total(Primitive::Convert(IntKind::WORD)),
            "chr" => Total(Primitive::Chr),
            "raise" => Operation::Raise,
            "failwith" => RaiseWith("Failure"),
            "invalid_arg" => RaiseWith("Invalid_argument"),
            "out_of_bounds" => Operation::OutOfBounds,
            "exit" => Operation::Exit,
            "input" => Operation::Input,
            "random_int" => Operation::RandomInt,
            "unspecified" => Operation::Unspecified,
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
            other => {
                let function = other.strip_prefix("float ")?;
                computed(Computed::Float(FLOAT_FUNCTIONS.iter().find(|own| **own == function)?))
            }
        })
    }
}
