//! The C library in a witness.
//!
//! A function that reads or writes the world is replaced by lqc's model of it, which is fed the
//! run's inputs. So a witness needs no file, no standard input and no arguments. The other functions
//! are the real ones, unless the failure is inside one: the model then checks the contract, as a
//! sanitizer may not.

use std::collections::BTreeSet;
use std::fmt::Write;

use indexmap::IndexMap;

use super::objects;
use super::unit::Unit;
use crate::anf::interpret::Datum;
use crate::anf::{InputKind, InputSite, Program, Type};
use crate::c::{DANGLING, Preprocessed, format_position, is_spelled_out, model_as_text};
use crate::certify::Counterexample;

const FILES: [&str; 2] = [include_str!("intrinsics.c"), include_str!("spelled_out.c")];
const PREFIX: &str = "lqc_libc_";

const DECLARATIONS: &str = r#"
static const char *lqc_call_file = "witness";
static int lqc_call_line;
#define lqc_here(function) (lqc_call_file = __FILE__, lqc_call_line = __LINE__, function)
#define lqc_kind(argument) \
  _Generic((argument), long: 'l', unsigned long: 'l', long long: 'l', unsigned long long: 'l', \
    float: 'f', double: 'f', char *: 's', const char *: 's', unsigned char *: 's', \
    default: __builtin_classify_type(argument) == 5 ? 'p' : 'i')
int *lqc_errno(void) __asm__("__errno_location");
int lqc_is_poisoned(const volatile void *) __asm__("__asan_address_is_poisoned") __attribute__((weak));
struct lqc_queue { const char *name; const long *values; long count, used; };
"#;

/// The files of the model, and the other functions, that depend on nothing but their arguments.
const PURE: [&str; 10] = [
    "<ctype.c>",
    "<string.c>",
    "<number.c>",
    "sprintf",
    "snprintf",
    "sscanf",
    "memset",
    "memcpy",
    "memmove",
    "memcmp",
];

pub struct Library {
    /// The names that the program uses for the library's functions.
    pub names: BTreeSet<String>,
    /// The code to put before the program.
    pub text: String,
}

impl Library {
    /// `program` is the expanded one.
    pub fn new(
        unit: &mut Unit,
        file: &Preprocessed,
        program: &Program,
        run: &Counterexample,
    ) -> Library {
        let known = functions(unit, program);
        let mut library = Library {
            names: known.keys().map(|name| name.to_string()).collect(),
            text: String::new(),
        };
        let check = program.check(run.check());
        let failing = unit.inside_brackets(unit.range(check.span));
        let calls_spelled_out = |at: usize| {
            is_call(unit, at) && known.get(unit.word(at)).is_some_and(|file| *file == unit.word(at))
        };
        let failing_call = (0..=failing.start).rfind(|at| {
            calls_spelled_out(*at)
                && failing.end <= unit.close(at + 1) + 1
                && (*at == failing.start || unit.word(*at).ends_with("scanf"))
        });
        let fails_inside = failing.is_empty() || failing_call.is_some();
        let is_declared = |name: &str| {
            unit.applications().iter().any(|at| unit.word(*at) == name && !unit.is_in_body(*at))
        };
        let mut replaced: BTreeSet<&str> = known.keys().copied().collect();
        replaced.retain(|name| fails_inside || !PURE.contains(&known[name]) || !is_declared(name));
        replaced.remove("__errno_location");
        let has_command_line =
            program.variables.iter().any(|it| it.name.as_deref() == Some("__start_command_line"));
        if replaced.is_empty() && !has_command_line {
            return library;
        }

        let mut roots = Vec::from_iter(has_command_line.then_some("__command_line"));
        if fails_inside {
            objects::note_all(unit);
            if check.message == DANGLING {
                objects::note_lifetimes(unit);
            }
        }
        if check.message.starts_with("this format") {
            match failing_call {
                // The format is a constant, so the call is wrong whenever it is made.
                Some(_) => unit.wrap(
                    failing.clone(),
                    &format!("({}, ", unit.failure(failing.start, &check.message)),
                    ")",
                ),
                None => {
                    roots.push("__matched");
                    match_formats(unit, &replaced);
                }
            }
        }
        let (model, defined) = model_as_text(file, &FILES, &roots, PREFIX);
        replaced.extend(
            ["stdin", "stdout", "stderr"].into_iter().filter(|name| defined.contains(name)),
        );
        redirect(unit, &replaced, defined.contains("_IO_FILE"));
        library.text = format!("{DECLARATIONS}{}{model}", library.queues(program, run));
        if let (true, Some(Datum::Int(count))) = (has_command_line, argument_count(program, run)) {
            _ = writeln!(library.text, "#define lqc_words() {PREFIX}__command_line({count})");
        }
        library
    }

    /// Whether the library's code takes the inputs of this site.
    pub fn takes(&self, program: &Program, site: &InputSite) -> bool {
        site.kind == InputKind::Read
            || !program.sources.is_users(site.span)
            || (site.kind == InputKind::Result && self.names.contains(&site.name))
    }

    fn queues(&self, program: &Program, run: &Counterexample) -> String {
        let mut queues: IndexMap<&str, Vec<i64>> = IndexMap::new();
        for input in run.inputs() {
            let site = program.input(input.site);
            let (bits, size) = match (&input.value, &input.ty) {
                (Datum::Int(integer), Type::Int(kind)) => (*integer as i64, kind.bits / 8),
                (Datum::Float(float), _) => (float.to_bits() as i64, 8),
                (other, _) => ((*other == Datum::Bool(true)).into(), 1),
            };
            if site.kind == InputKind::Read && program.sources.is_users(site.span) {
                queues.entry("stored").or_default().push(bits);
                queues.entry("sizes").or_default().push(size.into());
            } else if self.takes(program, site) {
                queues.entry(&site.name).or_default().push(bits);
            }
        }
        let mut text = "static struct lqc_queue lqc_queues[] = {\n".to_owned();
        for (name, values) in queues {
            let literal = |value: &i64| {
                if *value == i64::MIN { "1ul << 63".to_owned() } else { value.to_string() }
            };
            let rows =
                values.chunks(16).map(|row| row.iter().map(literal).collect::<Vec<_>>().join(", "));
            let rows = rows.collect::<Vec<_>>().join(",\n    ");
            _ = writeln!(text, "  {{\"{name}\", (const long[]){{{rows}}}, {}}},", values.len());
        }
        text + "  {0}};\n"
    }
}

/// The library's functions that the program uses, each with its file. One that is spelled out has
/// its own name for that.
fn functions<'p>(unit: &Unit<'p>, program: &'p Program) -> IndexMap<&'p str, &'p str> {
    let defined: BTreeSet<&str> = unit.definitions().map(|at| unit.word(at)).collect();
    let bodiless = unit
        .landmarks
        .results
        .keys()
        .map(|call| unit.word(unit.inside_brackets(unit.range(*call)).start));
    let own: BTreeSet<&str> = bodiless.chain(defined).collect();
    let called: BTreeSet<&str> =
        (0..unit.len()).filter(|at| is_call(unit, *at)).map(|at| unit.word(at)).collect();
    let spelled_out =
        called.into_iter().filter(|name| is_spelled_out(name)).map(|name| (name, name));
    let declared: BTreeSet<&str> =
        unit.applications().into_iter().map(|at| unit.word(at)).collect();
    let modelled = program.variables.iter().filter_map(|variable| {
        let (name, file) = (variable.name.as_deref()?, program.sources.file(variable.span.file));
        let is_of_model = matches!(variable.ty, Type::Arrow(..)) && file.name.starts_with('<');
        (is_of_model && declared.contains(name)).then_some((name, file.name.as_str()))
    });
    modelled.chain(spelled_out).filter(|(name, _)| !own.contains(name)).collect()
}

/// It is not one in `char *gets();`, which may stand in a block.
fn is_call(unit: &Unit, at: usize) -> bool {
    unit.is_call(at)
        && !(unit.word(at - 1) == "*" && ["char", "void", "FILE"].contains(&unit.word(at - 2)))
}

/// Makes each use of these names mean the model's definition.
fn redirect(unit: &mut Unit, names: &BTreeSet<&str>, defines_stream: bool) {
    for at in 0..unit.len() {
        let word = unit.word(at);
        let is_member = at > 0 && [".", "->"].contains(&unit.word(at - 1));
        if names.contains(word) && is_call(unit, at) && !is_member {
            unit.rename(at, &format!("lqc_here({PREFIX}{word})"));
        } else if names.contains(word) && (unit.word(at + 1) != "(" || is_member) {
            // A member or a local variable of that name is renamed too, and so stays itself.
            unit.rename(at, &format!("{PREFIX}{word}"));
        } else if defines_stream && unit.words(at..at + 2) == ["_IO_FILE", "{"] {
            unit.rename(at, "lqc_real_stream");
        }
    }
}

/// Has each call of the `printf` family match its format to the types of its arguments.
fn match_formats(unit: &mut Unit, replaced: &BTreeSet<&str>) {
    for at in (0..unit.len()).filter(|at| is_call(unit, *at)).collect::<Vec<_>>() {
        let name = unit.word(at);
        let Some(position) = format_position(name).filter(|_| replaced.contains(name)) else {
            continue;
        };
        let next = |last: &std::ops::Range<usize>| {
            (unit.word(last.end) == ",").then(|| unit.item(last.end + 1))
        };
        let mut arguments = std::iter::successors(Some(unit.item(at + 2)), next).skip(position);
        let Some(format) =
            arguments.next().filter(|format| !unit.word(format.start).starts_with('"'))
        else {
            continue;
        };
        let kinds: String =
            arguments.map(|own| format!("lqc_kind({}), ", unit.words(own).join(" "))).collect();
        unit.wrap(format, &format!("{PREFIX}__matched("), &format!(", (char[]){{{kinds}0}})"));
    }
}

fn argument_count<'r>(program: &Program, run: &'r Counterexample) -> Option<&'r Datum> {
    let first =
        run.inputs().iter().find(|input| program.input(input.site).kind == InputKind::Argument);
    first.map(|input| &input.value)
}
