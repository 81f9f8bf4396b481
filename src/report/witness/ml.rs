//! An OCaml witness: the user's files, after a prelude that answers every request for input.

use std::fmt::Write;
use std::ops::Range;

use super::directive_name;
use crate::anf::interpret::{Datum, Purpose};
use crate::anf::{
    Atom, Block, CheckKind, DataForm, DataId, Entry, Expr, InputKind, InputSite, Program, Step,
    Type,
};
use crate::certify::{Counterexample, Input};
use crate::ml::{self, Kind};
use crate::source::{FileId, Origin, Span};

const PRELUDE: &str = include_str!("prelude.ml");
const CHECKED_ARITHMETIC: &str = include_str!("overflow.ml");

/// An error says why there can be no witness.
pub fn ml(program: &Program, run: &Counterexample) -> Result<String, String> {
    let kind = program.check(run.check()).kind;
    if matches!(kind, CheckKind::Precondition | CheckKind::Postcondition) {
        return Err("the run breaks a signature, which is only a comment to OCaml".to_owned());
    }
    let is_argument = |input: &&Input| {
        program.input(input.site).kind == InputKind::Argument && input.purpose == Purpose::Whole
    };
    let (arguments, results): (Vec<_>, Vec<_>) = run.inputs().iter().partition(is_argument);
    let mut text = "(* Written by lqc. Run it with `ocaml`, and it fails. *)\n\n".to_owned();
    text += "[@@@warning \"-a\"]\n\nlet lqc_inputs : Obj.t list ref = ref []\n";
    text += PRELUDE;
    text += "\nlet () = lqc_inputs := [\n";
    for Input { site, value, ty, .. } in results {
        let name = &program.input(*site).name;
        if name.contains(" raises ") {
            if *value == Datum::Bool(true) {
                return Err(format!("the run needs a choice that OCaml cannot make: {name}"));
            }
        } else {
            _ = writeln!(text, "  Obj.repr ({});", expression(program, value, ty)?);
        }
    }
    text += "]\n\nopen Stdlib\n";
    if kind == CheckKind::Overflow {
        text += CHECKED_ARITHMETIC;
    }
    for (sibling, name) in siblings(program) {
        _ = write!(text, "\nmodule {name} = struct{}\nend\n", file(program, sibling));
    }
    text += &file(program, FileId(0));
    if let Some(entry) = run.entry(program) {
        _ = write!(text, "\n;;\nlet _ = {}\n", call(program, entry, &arguments)?);
    }
    Ok(text)
}

/// Each after those that it uses.
fn siblings(program: &Program) -> Vec<(FileId, String)> {
    let files = (0..).map(FileId).zip(program.sources.files());
    let files = files.skip(1).filter(|(_, file)| file.origin == Origin::User);
    let mut waiting: Vec<_> = files.map(|(id, file)| (id, ml::parse(id, file.clone()))).collect();
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let is_waiting = |name: &String| waiting.iter().any(|(_, it)| it.module_name() == *name);
        let ready = waiting.iter().position(|(_, it)| !it.modules_used.iter().any(is_waiting));
        let (id, parsed) = waiting.remove(ready.unwrap_or(0));
        ordered.push((id, parsed.module_name()));
    }
    ordered
}

/// The file's text, with each `external` as a function that takes the next input.
fn file(program: &Program, id: FileId) -> String {
    let source = program.sources.file(id);
    let (tokens, _) = ml::lex(&source.text, Span::new(id, 0..source.text.len()));
    let tokens = ml::significant(&tokens);
    let mut edits: Vec<Edit> = Vec::new();
    for (at, keyword) in tokens.iter().enumerate().filter(|(_, it)| it.kind == Kind::External) {
        let mut parts = tokens[at..].split(|token| token.kind == Kind::String);
        let head = parts.next().unwrap_or_default();
        let names = tokens[at + head.len()..].iter().take_while(|it| it.kind == Kind::String);
        let (Some(first), Some(last)) = (names.clone().next(), names.last()) else { continue };
        let (mut depth, mut arity) = (0, 0);
        for token in head {
            depth += i32::from(token.text == "(") - i32::from(token.text == ")");
            arity += usize::from(depth == 0 && token.text == "->");
        }
        // A function whose result is unit takes no input.
        let written = head.iter().skip(1).take_while(|token| token.text != ":");
        let name: String =
            written.map(|token| token.text).filter(|it| !"()".contains(it)).collect();
        let is_its = |site: &InputSite| {
            site.kind == InputKind::Result
                && site.ty != Type::unit()
                && site.name.rsplit('.').next() == Some(&name)
        };
        let result = if program.inputs.iter().any(is_its) { "Lqc.next ()" } else { "Obj.magic ()" };
        if !first.text.starts_with("\"%") {
            edits.push((keyword.span.range(), "let".to_owned()));
            edits.push((first.span.to(last.span).range(), "fun _ -> ".repeat(arity) + result));
        }
    }
    format!("\n# 1 \"{}\"\n{}", directive_name(&source.name), edited(&source.text, edits))
}

/// Replaces a range of the text. Those of one text are in order.
type Edit = (Range<usize>, String);

fn edited(text: &str, edits: Vec<Edit>) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for (range, replacement) in edits {
        result.extend([&text[copied..range.start], &replacement]);
        copied = range.end;
    }
    result + &text[copied..]
}

fn call(program: &Program, entry: &Entry, inputs: &[&Input]) -> Result<String, String> {
    let mut inputs = inputs.iter();
    let is_word =
        entry.name.starts_with(|first: char| first.is_alphabetic() || "_(".contains(first));
    let mut text = if is_word { entry.name.clone() } else { format!("( {} )", entry.name) };
    for argument in arguments(&entry.body) {
        let ty = argument.var().map_or(Type::unit(), |var| program.variable(var).ty.clone());
        let written = match ty {
            Type::Arrow(..) => answer(&ty),
            _ if ty == Type::unit() => String::new(),
            _ => match inputs.next() {
                Some(Input { value, ty, .. }) if !holds(value, &|it| *it == Datum::Function) => {
                    value.typed_text(ty, program)
                }
                Some(Input { value, ty, .. }) => expression(program, value, ty)?,
                None => "Obj.magic ()".to_owned(),
            },
        };
        _ = write!(text, " ({written})");
    }
    Ok(text)
}

/// Those of the last call in an entry.
fn arguments(body: &Block) -> &[Atom] {
    let values = body.steps.iter().filter_map(|step| match step {
        Step::Let { value, .. } => Some(value),
        Step::Functions(_) => None,
    });
    let found = values.chain([&*body.tail]).rev().find_map(|value| match value {
        Expr::Apply { arguments, .. } => Some(&arguments[..]),
        Expr::Try(handled) => Some(arguments(&handled.body)),
        Expr::Block(block) => Some(arguments(block)),
        _ => None,
    });
    found.unwrap_or_default()
}

/// What code that is not in the program gives at this type.
fn answer(ty: &Type) -> String {
    match ty {
        Type::Arrow(_, result) => format!("fun _ -> {}", answer(result)),
        _ if *ty == Type::unit() => "()".to_owned(),
        _ => "Lqc.next ()".to_owned(),
    }
}

/// The value, written without the names of the user's types, which may not be in scope.
fn expression(program: &Program, value: &Datum, ty: &Type) -> Result<String, String> {
    let is_nameless = |part: &Datum| match part {
        Datum::Data { data, .. } => {
            let definition = program.data_type(*data);
            definition.name != "option"
                && !matches!(definition.form, DataForm::Tags | DataForm::Bytes)
        }
        _ => *part == Datum::Function,
    };
    if !holds(value, &is_nameless) {
        return Ok(value.typed_text(ty, program));
    }
    let each = |types: &[Type], separator: &str| {
        let parts = value.parts().iter().zip(types.iter().cycle());
        let parts = parts.map(|(part, ty)| Ok(format!("({})", expression(program, part, ty)?)));
        parts.collect::<Result<Vec<_>, String>>().map(|parts| parts.join(separator))
    };
    Ok(match (value, ty) {
        (Datum::List(_), Type::Data(_, element)) => format!("[{}]", each(element, "; ")?),
        (Datum::Data { constructor, fields, .. }, Type::Data(data, arguments)) => {
            block(program, *data, *constructor, arguments, fields)?
        }
        (_, Type::Tuple(types)) => each(types, ", ")?,
        (_, Type::Array(ty)) => format!("[|{}|]", each(std::slice::from_ref(ty), "; ")?),
        (_, Type::Ref(ty)) => format!("ref {}", each(std::slice::from_ref(ty), "")?),
        _ => answer(ty),
    })
}

/// A value of a data type, as OCaml lays it out.
fn block(
    program: &Program,
    data: DataId,
    constructor: usize,
    arguments: &[Type],
    values: &[Datum],
) -> Result<String, String> {
    let definition = program.data_type(data);
    if definition.form == DataForm::Exception {
        return Err("one of the inputs is an exception".to_owned());
    }
    let (declared, earlier) =
        (&definition.constructors[constructor].fields, &definition.constructors[..constructor]);
    let tag = earlier.iter().filter(|it| it.fields.is_empty() == declared.is_empty()).count();
    let (mut fields, mut is_flat) = (Vec::new(), definition.form == DataForm::Record);
    for ((field, value), ty) in
        declared.iter().zip(values).zip(definition.field_types(constructor, arguments))
    {
        let (value, ty, declared) = match (value, &ty, &field.ty) {
            (Datum::Ref(value), Type::Ref(ty), Type::Ref(declared)) if field.mutable => {
                (&**value, &**ty, &**declared)
            }
            all => all,
        };
        is_flat &= *declared == Type::Float;
        fields.push(format!("Obj.repr ({})", expression(program, value, ty)?));
    }
    Ok(match fields.join("; ") {
        field if definition.form == DataForm::Tags => {
            format!("Obj.magic ({} ({field}))", definition.constructors[constructor].name)
        }
        fields if fields.is_empty() => format!("Obj.magic {tag}"),
        fields if is_flat => format!("Obj.magic (Array.of_list [{fields}])"),
        fields => format!("Lqc.block {tag} [{fields}]"),
    })
}

fn holds(value: &Datum, is_sought: &impl Fn(&Datum) -> bool) -> bool {
    is_sought(value) || value.parts().iter().any(|part| holds(part, is_sought))
}
