//! Calls of the functions that take a format, which has to be written out.

use fastrand::Rng;

/// Each function, what its `%a` prints to, and a call in which `$` is the format and its arguments.
const PRINTERS: &[(&str, Target, &str)] = &[
    ("Printf.printf", Target::Channel, "Printf.printf $"),
    ("Printf.eprintf", Target::Channel, "Printf.eprintf $"),
    ("Printf.fprintf", Target::Channel, "Printf.fprintf stdout $"),
    ("Printf.ifprintf", Target::Channel, "Printf.ifprintf stdout $"),
    ("Printf.kfprintf", Target::Channel, "Printf.kfprintf mark_channel stdout $"),
    ("Printf.ikfprintf", Target::Channel, "Printf.ikfprintf mark_channel stdout $"),
    ("Printf.sprintf", Target::Text, "show_string (Printf.sprintf $)"),
    ("Printf.ksprintf", Target::Text, "Printf.ksprintf show_string $"),
    ("Printf.kprintf", Target::Text, "Printf.kprintf show_string $"),
    ("Printf.bprintf", Target::Buffer, "Printf.bprintf it $"),
    ("Printf.ibprintf", Target::Buffer, "Printf.ibprintf it $"),
    ("Printf.kbprintf", Target::Buffer, "Printf.kbprintf show_buffer it $"),
    ("Printf.ikbprintf", Target::Buffer, "Printf.ikbprintf show_buffer it $"),
    ("Format.printf", Target::Formatter, "Format.printf $; Format.print_flush ()"),
    ("Format.eprintf", Target::Formatter, "Format.eprintf $; Format.eprintf \"@?\""),
    ("Format.fprintf", Target::Formatter, "Format.fprintf it $"),
    ("Format.ifprintf", Target::Formatter, "Format.ifprintf it $"),
    ("Format.kfprintf", Target::Formatter, "Format.kfprintf scribble it $"),
    ("Format.ikfprintf", Target::Formatter, "Format.ikfprintf scribble it $"),
    ("Format.dprintf", Target::Formatter, "let print = Format.dprintf $ in print it; print it"),
    ("Format.kdprintf", Target::Formatter, "Format.kdprintf (fun print -> print it) $"),
    ("Format.asprintf", Target::Formatter, "show_string (Format.asprintf $)"),
    ("Format.kasprintf", Target::Formatter, "Format.kasprintf show_string $"),
    ("Format.sprintf", Target::Text, "show_string (Format.sprintf $)"),
    ("Format.ksprintf", Target::Text, "Format.ksprintf show_string $"),
];

/// In these, `$` is the format and its receiver.
const SCANNERS: &[(&str, &str)] = &[
    ("Scanf.sscanf", "Scanf.sscanf text $"),
    ("Scanf.sscanf_opt", "show_option show_unit (Scanf.sscanf_opt text $)"),
    ("Scanf.ksscanf", "Scanf.ksscanf text (fun _ -> show_exn) $"),
    ("Scanf.bscanf", "Scanf.bscanf it $"),
    ("Scanf.bscanf_opt", "show_option show_unit (Scanf.bscanf_opt it $)"),
    ("Scanf.kscanf", "Scanf.kscanf it (fun _ -> show_exn) $"),
];

/// The letters of conversions, by the type that they take.
const CONVERSIONS: &[(&str, &str)] = &[
    ("int", "d i u x X o"),
    ("int", "d d x"),
    ("int32", "ld li lu lx lX lo"),
    ("int64", "Ld Li Lu Lx LX Lo"),
    ("nativeint", "nd ni nu nx nX no"),
    ("float", "f e E g G"),
    ("float", "F h H"),
    ("string", "s s S"),
    ("char", "c C"),
    ("bool", "b B"),
];

const TEXTS: [&str; 8] = ["a", " ", "word ", ", ", "\\n", "%%", "%!", "%,"];
const DIRECTIVES: &str = "@[ @[<2> @[<h> @[<v> @[<v_1> @[<hv_2> @[<hov_3> @[<b_-1> @] @] @] @_ @_ \
    @, @; @;<2_1> @;<0_-2> @\\n @. @? @@ %@ @<1>abc @<7>x @{<tag> @{ @} @x";

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Channel,
    Text,
    Buffer,
    Formatter,
}

/// Gives nothing for a function that takes no format.
pub fn code(name: &str, rng: &mut Rng) -> Option<String> {
    if let Some((_, call)) = SCANNERS.iter().find(|row| row.0 == name) {
        return Some(scan(call, rng));
    }
    let is_pretty = name.starts_with("Format.");
    let (target, call) = match PRINTERS.iter().find(|row| row.0 == name) {
        Some(&(_, target, call)) => (target, call),
        None => (Target::Text, ""),
    };
    let mut printed = Printed::default();
    let [first, second] = [(); 2].map(|()| printed.format(target, is_pretty, rng));
    let format = match name {
        "Stdlib.string_of_format" => {
            return Some(format!("show_string (string_of_format {first})"));
        }
        "Stdlib.format_of_string" => format!("(format_of_string {first} ^^ {second})"),
        "Stdlib.( ^^ )" => format!("({first} ^^ {second})"),
        _ if call.is_empty() => return None,
        _ => format!("{}%,{}", &first[..first.len() - 1], &second[1..]),
    };
    let call = if call.is_empty() { "show_string (Printf.sprintf $)" } else { call };
    let call = call.replace('$', &(format + &printed.arguments));
    let draws = printed.draws;
    Some(match target {
        Target::Buffer => format!("let it = draw_buffer () in {draws}{call}; show_buffer it"),
        Target::Formatter => {
            format!("let it = draw_format_formatter () in {draws}{call}; show_format_formatter it")
        }
        _ => draws + &call,
    })
}

#[derive(Default)]
struct Printed {
    draws: String,
    arguments: String,
}

impl Printed {
    fn format(&mut self, target: Target, is_pretty: bool, rng: &mut Rng) -> String {
        let mut text = String::new();
        for _ in 0..rng.usize(1..if is_pretty { 9 } else { 4 }) {
            text += &match rng.usize(..if is_pretty { 20 } else { 8 }) {
                0 => rng.choice(TEXTS).unwrap().to_owned(),
                1 => {
                    let print = match target {
                        Target::Channel => "mark_channel",
                        Target::Text => "draw_string",
                        Target::Buffer => "(fun b -> Buffer.add_char b '!')",
                        Target::Formatter => "scribble",
                    };
                    let (letter, argument) = match rng.bool() {
                        true => ("%t", format!(" {print}")),
                        false => ("%a", format!(" (fun out n -> show_int n; {print} out) 7")),
                    };
                    self.arguments += &argument;
                    letter.to_owned()
                }
                2..8 => self.conversion(rng),
                _ => {
                    one_of(DIRECTIVES, rng).replace('_', " ")
                        + rng.choice(["", "w", "long"]).unwrap()
                }
            };
        }
        format!("\"{text}\"")
    }

    fn conversion(&mut self, rng: &mut Rng) -> String {
        let (ty, letters) = *rng.choice(CONVERSIONS).unwrap();
        let letter = one_of(letters, rng);
        let (is_float, is_integer) = (ty == "float", ty.contains("int"));
        // The compiler refuses a flag or a size that the conversion has no use for.
        let mut choose = |is_allowed: bool, choices: &[&'static str]| {
            if is_allowed { *rng.choice(choices).unwrap() } else { "" }
        };
        let width = choose(ty != "char", &["*", "", "", "1", "5", "12"]);
        let precision = choose(is_float || is_integer, &[".*", "", "", "", ".0", ".3", ".17"]);
        let may_have_zeros = is_float || is_integer && precision.is_empty();
        let padding = choose(!width.is_empty(), &["", "-", if may_have_zeros { "0" } else { "" }]);
        let sign = choose(is_float || letter.ends_with(['d', 'i']), &["", "", "+", " "]);
        let form = choose(is_integer && sign.is_empty() || letter == "F", &["", "", "#"]);
        for _ in [width, precision].iter().filter(|size| size.contains('*')) {
            self.argument("int", "(fun () -> draw 24 - 8)");
        }
        self.argument(ty, &format!("draw_{ty}"));
        format!("%{padding}{sign}{form}{width}{precision}{letter}")
    }

    fn argument(&mut self, ty: &str, draw: &str) {
        let name = format!("a{}", self.draws.len());
        self.draws += &format!("let {name} = {draw} () in show_{ty} {name}; ");
        self.arguments += &format!(" {name}");
    }
}

/// The text that is scanned mostly fits the format.
fn scan(call: &str, rng: &mut Rng) -> String {
    let (mut format, mut pieces, mut receiver, mut shows) =
        (String::new(), Vec::new(), String::new(), String::new());
    for at in 0..rng.usize(1..5) {
        let (ty, letters) = *rng.choice(CONVERSIONS).unwrap();
        let width = rng.choice(["", "", "", "1", "3", "8"]).unwrap();
        let letter = one_of(letters, rng);
        let (ty, conversion) = match rng.usize(..10) {
            0 => ("string", format!("{width}{}", one_of("[a-z] [^,] [0-9.-] []a] [^]]", rng))),
            1 => ("string", format!("{width}{}", one_of("s@, s@. [a-z]@, s@\\n", rng))),
            2 => ("int", one_of("n l N", rng).to_owned() + "%,"),
            3 if ty == "char" => (ty, "0c".to_owned()),
            3 if ty == "float" => (ty, format!("{width}.2{letter}")),
            _ if ty == "char" => (ty, letter.to_owned()),
            _ => (ty, format!("{width}{letter}")),
        };
        let is_skipped = rng.usize(..6) == 0;
        let (between, written) = rng
            .choice([("", ""), (" ", "  "), (" ", "\\t"), (",", ","), ("\\n", "\\n"), ("%%", "%")])
            .unwrap();
        format += &format!("%{}{conversion}{between}", if is_skipped { "_" } else { "" });
        let sample = match conversion.chars().next_back().unwrap() {
            'C' => "quoted_char",
            'S' => "quoted_string",
            _ if ty.contains("int") => "integer",
            _ => ty,
        };
        pieces.push(format!("spell_{sample}; (fun () -> \"{written}\")"));
        if !is_skipped {
            receiver += &format!("fun a{at} -> ");
            shows += &format!("show_{ty} a{at}; ");
        }
    }
    let end = if rng.usize(..5) == 0 { "%!" } else { "" };
    let call = call.replace('$', &format!("\"{format}{end}\" ({receiver}({shows}()))"));
    format!(
        "let text = spell [{}] in show_string text; let it = Scanf.Scanning.from_string text in \
         attempt (fun () -> {call}); show_scanf_scanning_scanbuf it",
        pieces.join("; ")
    )
}

fn one_of<'t>(words: &'t str, rng: &mut Rng) -> &'t str {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
}
