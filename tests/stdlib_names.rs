//! Every name and type of `stdlib/` against those of the installed compiler, if that is OCaml 5.3.
//!
//! `ocamlc -i` prints each module's signature. lqc must find that its own module has all of that and
//! no other name, and `ocamlc` must find that its values have the types that lqc prints for them.
//!
//! `ONLY=Li cargo test --test stdlib_names` checks the modules whose names start that way.

mod harness;

use std::collections::BTreeSet;
use std::fs;

use harness::Folder;

const LIBRARY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib");

/// What lqc's `Stdlib` has besides: spellings that OCaml has dropped, and what it predefines.
const ALSO_IN_STDLIB: &str = "
val ( & ) : bool -> bool -> bool
val ( or ) : bool -> bool -> bool
type nonrec floatarray = floatarray
type nonrec extension_constructor = extension_constructor
type 'a eff = ..
type ('a, 'b) continuation";

#[test]
fn the_library_has_the_modules_of_ocaml() {
    let Some(compiler) = Compiler::find() else { return };
    let files = fs::read_dir(LIBRARY).unwrap();
    let files = files.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let ours = files.map(|path| capitalised(path.file_stem().unwrap().to_str().unwrap()));
    let ours: BTreeSet<_> = ours.filter(|name| !name.starts_with("Camlinternal")).collect();
    assert_eq!(ours, compiler.modules());
}

#[test]
fn every_module_has_the_signature_that_it_has_in_ocaml() {
    let Some(compiler) = Compiler::find() else { return };
    let only = harness::setting("ONLY", "");
    let modules = compiler.modules().into_iter().filter(|name| name.starts_with(&only));
    let differences = modules.filter_map(|name| difference(&name, &compiler.signature(&name)));
    let differences: Vec<String> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn each_kind_of_difference_is_noticed() {
    let Some(compiler) = Compiler::find() else { return };
    for (module, real, other) in [
        ("Mutex", "val lock", "val missing : int val lock"),
        ("Mutex", "val lock : t -> unit", ""),
        ("Mutex", "val lock : t -> unit", "val lock : t -> int"),
        ("Mutex", "(unit -> 'a) -> 'a", "(unit -> 'a) -> 'b"),
        ("Mutex", "val lock", "type missing val lock"),
        ("Mutex", "val lock", "module Missing : sig end val lock"),
        ("Mutex", "val lock", "module type MISSING = sig end val lock"),
        ("Arg", "| Set of bool ref", ""),
        ("Arg", "exception Help of string", ""),
        ("Arg", "exception Help of string", "exception Help of int"),
        ("Semaphore", "val get_value : t -> int", ""),
        ("Set", "val is_empty : t -> bool", ""),
        ("Callback", "string -> exn -> unit", "string -> 'a -> unit"),
    ] {
        let signature = compiler.signature(module);
        assert!(signature.contains(real), "{module} has no `{real}`");
        let changed = signature.replace(real, other);
        assert!(difference(module, &changed).is_some(), "{module}: `{real}` to `{other}`");
    }
    let is_refused = |value: &str, ty: &str| refusal(&[(value.into(), ty.into())]).is_some();
    assert!(!is_refused("List.length", "'a list -> int"));
    assert!(is_refused("List.length", "'a -> int"));
    assert!(is_refused("Filename.chop_suffix_opt", "string -> string -> string option"));
}

fn difference(module: &str, signature: &str) -> Option<String> {
    let parts = Part::all(module, signature);
    // lqc checks the type of a value that it does not model only by way of `module type of`.
    let has_all = format!(
        "module type REAL = sig\n{signature}\nend
         module Has_all (_ : sig end) : REAL = {module}
         module Has_their_types (X : module type of {module}) : REAL = X\n"
    );
    let has_no_more: String = parts.iter().map(|part| part.has_no_more(module)).collect();
    let program = format!("{has_all}{has_no_more}let main () = ()\n");
    let ran = Folder::new().with("names.ml", program).lqc(&["run", "names.ml"]);
    let complaint = (ran.code != Some(0) || !ran.stderr.is_empty()).then_some(ran.stderr);
    let complaint = complaint.or_else(|| parts.iter().find_map(Part::more_general));
    complaint.map(|text| format!("{module}:\n{text}"))
}

/// A module, a module inside it, or the result of a functor.
struct Part<'s> {
    /// With its arguments, if it is a functor's result.
    path: String,
    parameters: String,
    /// Each with its keyword.
    names: BTreeSet<(&'static str, &'s str)>,
}

impl<'s> Part<'s> {
    /// Goes by the indentation with which the compiler prints.
    fn all(path: &str, signature: &'s str) -> Vec<Part<'s>> {
        let lines: Vec<&str> = signature.lines().collect();
        let depth = |line: &str| line.len() - line.trim_start().len();
        let own_depth = lines.iter().find(|line| declared(line).is_some()).map(|line| depth(line));
        let own = lines.iter().filter(|line| Some(depth(line)) == own_depth);
        let names = own.clone().filter_map(|line| declared(line)).collect();
        let mut parts = vec![Part { path: path.to_owned(), parameters: String::new(), names }];
        for line in own.filter(|line| line.ends_with(':')) {
            let Some(("module", name)) = declared(line) else { continue };
            let start = line.as_ptr().addr() - signature.as_ptr().addr() + line.len();
            let rest = signature[start..].split_inclusive('\n').skip(1);
            let length: usize = rest.take_while(|it| depth(it) > depth(line)).map(str::len).sum();
            let (head, body) = signature[start..][..=length].split_once("sig").unwrap();
            let parameters = head.replace("->", "");
            let arguments = parameters.split('(').skip(1).filter_map(|it| it.split_once(' '));
            let arguments: String = arguments.map(|(name, _)| format!("({name})")).collect();
            let inner = Part::all(&format!("{path}.{name}{arguments}"), body).into_iter();
            let parameters = parameters.replace(": ", &format!(": {path}."));
            let parameters = parameters.replace(&format!("{path}.Hashtbl."), "Hashtbl.");
            parts.extend(inner.map(|mut part| {
                part.parameters.insert_str(0, parameters.trim());
                part
            }));
        }
        parts
    }

    /// Declares each other name that lqc's source might give it, includes it, and checks that none
    /// of those was hidden.
    fn has_no_more(&self, module: &str) -> String {
        let source = source_near(module);
        let others: BTreeSet<_> = source.lines().filter_map(declared).collect();
        let (mut decoys, mut expected) = (String::new(), String::new());
        for (keyword, name) in others.difference(&self.names) {
            let (definition, declaration) = match *keyword {
                "val" => (format!("let {name} = Decoy"), ": decoy"),
                "type" => (format!("type {name} = decoy"), "= decoy"),
                "exception" => (format!("exception {name} of decoy"), "of decoy"),
                "module" => (format!("module {name} = Decoy"), ": DECOY"),
                _ => (format!("module type {name} = DECOY"), "= DECOY"),
            };
            decoys += &format!("{definition}\n");
            expected += &format!("{keyword} {name} {declaration}\n");
        }
        let (parameters, path) = match &*self.parameters {
            "" => (format!("(X : module type of {})", self.path), "X"),
            parameters => (parameters.to_owned(), &*self.path),
        };
        format!(
            "open struct
               type decoy = Decoy
               module type DECOY = sig val decoy : decoy end
               module Decoy = struct let decoy = Decoy end
               module Has_no_more {parameters} : sig {expected} end =
                 struct include struct {decoys} end include {path} end
             end\n"
        )
    }

    fn more_general(&self) -> Option<String> {
        // A functor's result cannot be named without arguments, and `Oo`'s types hold objects.
        if !self.parameters.is_empty() || self.path == "Oo" {
            return None;
        }
        let values = self.names.iter().filter(|(keyword, name)| {
            *keyword == "val" && !ALSO_IN_STDLIB.contains(&format!("val {name} "))
        });
        let values: Vec<&str> = values.map(|(_, name)| *name).collect();
        refusal(&values.chunks(6).flat_map(|chunk| self.typed(chunk)).collect::<Vec<_>>())
    }

    /// Tuples of the values, each with its type, which lqc prints in an error about it.
    fn typed(&self, values: &[&str]) -> Vec<(String, String)> {
        let path = &self.path;
        let tuple = |of: &str| values.iter().map(|it| format!("{of}.{it}, ")).collect::<String>();
        let program = format!(
            "module F (X : module type of {path}) : sig val it : unit end =
               struct let it = ({} 0) end",
            tuple("X")
        );
        let error = Folder::new().with("a.ml", program).lqc(&["run", "a.ml"]).stderr;
        let ty = error.split('`').nth(3).unwrap_or_else(|| panic!("{path}: {error}"));
        // A long type is cut short.
        if ty.contains("...") && values.len() > 1 {
            return values.chunks(values.len() / 2).flat_map(|half| self.typed(half)).collect();
        }
        vec![(format!("({} 0)", tuple(path)), ty.to_owned())]
    }
}

/// What the compiler says if one of the values does not have its type.
fn refusal(typed: &[(String, String)]) -> Option<String> {
    let check = |(value, ty): &(String, String)| {
        format!("module _ : sig val it : {ty} end = struct let it = {value} end\n")
    };
    let folder = Folder::new().with("a.ml", typed.iter().map(check).collect::<String>());
    let ran = folder.tool("ocamlc", &["-w", "-a", "-alert", "-all", "-i", "a.ml"])?;
    (ran.code != Some(0)).then_some(ran.stderr)
}

/// The keyword and the name that a line of a signature or of a structure starts to declare.
fn declared(line: &str) -> Option<(&'static str, &str)> {
    let starts = [
        ("let rec ", "val"),
        ("let ", "val"),
        ("external ", "val"),
        ("val ", "val"),
        ("type nonrec ", "type"),
        ("type ", "type"),
        ("and ", "type"),
        ("exception ", "exception"),
        ("module type ", "module type"),
        ("module ", "module"),
    ];
    let line = line.trim_start();
    let (rest, keyword) = starts.iter().find_map(|it| Some((line.strip_prefix(it.0)?, it.1)))?;
    let is_name = |word: &&str| {
        word.starts_with(|first: char| first.is_alphabetic() || first == '_' && word.len() > 1)
            && word.chars().all(|it| it.is_alphanumeric() || it == '_')
            && word.starts_with(char::is_uppercase) != matches!(keyword, "val" | "type")
            && !["open", "module", "exception"].contains(word)
    };
    let name = match keyword {
        "val" if rest.starts_with("( ") => &rest[..rest.find(" )")? + 2],
        "type" => rest.split([' ', ',']).take_while(|it| *it != "=").find(is_name)?,
        _ => rest.split(' ').next().filter(is_name)?,
    };
    Some((keyword, name))
}

/// The text of the library's module, and of those that it includes or renames.
fn source_near(module: &str) -> String {
    let read = |module: &str| {
        let file = format!("{LIBRARY}/{}{}", module[..1].to_lowercase(), &module[1..]);
        ["ml", "mli"].iter().find_map(|end| fs::read_to_string(format!("{file}.{end}")).ok())
    };
    let own = read(module).unwrap();
    let lines = own.lines().filter(|line| line.contains("include ") || line.contains("module "));
    let words = lines.flat_map(|line| line.split(|it: char| !it.is_alphanumeric()));
    let near: BTreeSet<_> = words.filter(|word| word.starts_with(char::is_uppercase)).collect();
    near.into_iter().filter_map(read).chain([own.clone()]).collect()
}

struct Compiler {
    library: String,
}

impl Compiler {
    fn find() -> Option<Compiler> {
        let ask = |flag| Some(Folder::new().tool("ocamlc", &[flag])?.stdout.trim().to_owned());
        if !ask("-vnum")?.starts_with("5.3.") {
            eprintln!("skipped, because the installed OCaml is not 5.3");
            return None;
        }
        Some(Compiler { library: ask("-where")? })
    }

    fn modules(&self) -> BTreeSet<String> {
        let stdlib = self.printed("Stdlib");
        let aliases = stdlib.lines().filter_map(alias);
        aliases.chain(["Stdlib"]).map(str::to_owned).collect()
    }

    /// Without the aliases in `Stdlib`, which lqc resolves by itself.
    fn signature(&self, module: &str) -> String {
        let printed = self.printed(module);
        if module != "Stdlib" {
            // The compiler prints `type t = Stdlib.t` without the `Stdlib.`.
            let printed = printed.replace("  open_flag =", "  Stdlib.open_flag =");
            return printed.replace("  fpclass =", "  Stdlib.fpclass =");
        }
        let lines: Vec<&str> = printed.lines().filter(|line| alias(line).is_none()).collect();
        lines.join("\n").replace("CamlinternalFormatBasics.", "Stdlib.") + ALSO_IN_STDLIB
    }

    fn printed(&self, module: &str) -> String {
        let file = module[..1].to_lowercase() + &module[1..];
        let interface = fs::read(format!("{}/{file}.mli", self.library)).unwrap();
        let folder = Folder::new().with("real.mli", interface);
        let ran = folder.tool("ocamlc", &["-w", "-a", "-alert", "-all", "-i", "real.mli"]).unwrap();
        assert_eq!(ran.code, Some(0), "{}", ran.stderr);
        ran.stdout
    }
}

/// The name in `module List = List`.
fn alias(line: &str) -> Option<&str> {
    Some(line.strip_prefix("module ")?.split_once(" = ")?.0)
}

fn capitalised(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..]
}
