//! Small, seeded, well-typed OCaml programs. An expression is made for a type, from a table of forms.
//!
//! In a form, `<T>` is an expression of type T, `<x:T>` binds a new variable for the rest of the
//! form, `<x>` is that variable again, and `<.x>` ends its scope. `<?T>` is a variable or a small
//! value, and `<!>` is a site for an assertion. `<=x:T>` names a variable whose scope starts at
//! `<+x>`, and `<~x>` one that only the form uses. `<^x>` is the variable's value after a trip
//! through one of the program's features, and `<:T>` is the type T as OCaml writes it.
//!
//! A type is written in prefix: `i`nt, `b`ool, `u`nit, `c`har, `s`tring, `l`ist, `o`ption, `t`ree,
//! `r`ef, `a`rray, `k` for the record, `p`air and `f`unction. `T` is the type that is wanted, `E` and
//! `F` are its arguments, and `A` and `B` are any types. A feature may add a letter.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::features::{FEATURES, Feature, NEEDS_RECENT, PROBES, container};
use super::ocaml_exports::{OPENINGS, Opening, RETURNS};
use super::ocaml_forms::{
    ANY_TYPE, DEEPER, DEFINITIONS, RESULTS, TOP_LEVEL, forms_for, leaves_for, uses_of,
};
use super::sketch::{ARGUMENTS, KEY, Sketch};

pub fn sketch(seed: u64, has_recent_ocaml: bool) -> Sketch {
    let mut random = Rng::with_seed(seed);
    // Any stretch of seeds gives each feature its turn, and leaves some programs with none.
    let first = FEATURES.get(seed as usize % (FEATURES.len() + 5));
    let second = first.and(random.choice(FEATURES)).filter(|_| random.u8(..3) == 0);
    let mut generator = Generator {
        random,
        features: first.into_iter().chain(second).collect(),
        has_recent_ocaml,
        sketch: Sketch::default(),
        scope: Vec::new(),
        names: 0,
    };
    let mut text = if seed % 11 < 2 { generator.library() } else { generator.program() };
    let observed = generator.sketch.sites.concat().concat();
    let of_features = FEATURES.iter().flat_map(|feature| feature.definitions);
    for (name, definition) in DEFINITIONS.iter().chain(of_features).rev() {
        if text.contains(name) || observed.contains(name) {
            text = format!("{definition}\n{text}");
        }
    }
    Sketch { text, ..generator.sketch }
}

struct Generator {
    random: Rng,
    features: Vec<&'static Feature>,
    has_recent_ocaml: bool,
    sketch: Sketch,
    /// Names and types.
    scope: Vec<(String, String)>,
    names: usize,
}

type Types = BTreeMap<char, String>;

impl Generator {
    fn top_level(&mut self) -> String {
        let mut text = String::new();
        for _ in 0..self.random.usize(..5) / 2 {
            let form = self.featured(|it| it.top_level).unwrap_or_else(|| self.pick(TOP_LEVEL));
            text += &(self.expand(form, "u", 3) + "\n");
        }
        text
    }

    /// A few functions that share some state, and no `main`.
    fn library(&mut self) -> String {
        let mut text = self.top_level() + "let state = ref 0\n";
        self.scope.push(("state".into(), "ri".into()));
        let (least, most) = (ARGUMENTS.start(), ARGUMENTS.end());
        let (outer, mut calls) = (self.scope.len(), String::new());
        for number in 0..self.random.usize(1..4) {
            let Opening { form, argument } = self.random.choice(OPENINGS).unwrap();
            let (result, usage) = self.pick(RETURNS);
            self.scope.push(("a".into(), "i".into()));
            let guard = format!(" a =\n  if a < {least} || a > {most} then raise (Stop a);\n  ");
            let size = self.random.usize(..3);
            let opening = self.expand(&form.replacen('|', &guard, 1), "u", size);
            let state = format!("({})", self.views("i").join(" + "));
            let site = self.sketch.site([state, "a".to_owned()]);
            let result = self.expand(result, "u", size);
            text += &format!("let export{number} {opening}\n  {site};\n  {result}\n");
            calls += &format!("(fun () -> {usage} (export{number} {argument} (small ())));");
            self.scope.truncate(outer);
        }
        self.sketch.client = Some(format!("let main = client [|{calls}|]\n"));
        text
    }

    fn program(&mut self) -> String {
        let text = self.top_level();
        self.scope.extend([("a".into(), "i".into()), ("b".into(), "i".into())]);
        let mut body = format!("  let {KEY} = 8 * a + b in\n");
        for _ in 0..self.random.usize(1..3) - usize::from(!self.features.is_empty()) {
            let form = self.pick(&["let <=x:A> = <A> in<+x>", "let <=x:i> = <i> in<+x>", "<u>;"]);
            let size = self.random.usize(1..6);
            body += &format!("  {}\n", self.expand(form, "u", size));
        }
        let last = self.featured_form("i").unwrap_or("<i>");
        let outer = self.scope.len();
        let last = self.expand(last, "i", 2);
        self.scope.truncate(outer);
        body += &format!("  let last = {last} in\n");
        self.scope.push(("last".into(), "i".into()));
        body += &self.expand("  <!>;\n", "u", 0);
        let state = format!("({})", self.views("i").join(" + "));
        body += &format!("  {};\n", self.sketch.site([state, KEY.to_owned()]));
        let (least, most) = (ARGUMENTS.start(), ARGUMENTS.end());
        let within = |name: &str| format!("{least} <= {name} && {name} <= {most}");
        if self.random.u8(..6) == 0 {
            let (ty, written, in_signature, in_code) = self.pick(RESULTS);
            let result = self.expression(ty, 4);
            let site = self.sketch.site([in_code.to_owned(), "a".to_owned()]);
            let argument = format!("{{v:int | {}}}", within("v"));
            let signature = format!("a:{argument} -> b:{argument} -> {{v:{written} | §}}");
            self.sketch.signature = Some((signature, [in_signature.to_owned(), "a".to_owned()]));
            return format!("{text}let main a b =\n{body}  let v = {result} in {site}; v\n");
        }
        let guard = match self.random.u8(..8) {
            0 => "true".to_owned(),
            _ => format!("{} && {}", within("a"), within("b")),
        };
        format!("{text}let main a b = if {guard} then begin\n{body}end\n")
    }

    /// `size` is about how many forms it may take.
    fn expression(&mut self, ty: &str, size: usize) -> String {
        let outer = self.scope.len();
        let text = match size {
            0 => return self.leaf(ty),
            _ if self.random.u8(..5) < 2
                && let Some(text) = self.use_variable(ty, size) =>
            {
                text
            }
            _ if self.random.u8(..3) == 0
                && let Some(form) = self.featured_form(ty) =>
            {
                self.expand(form, ty, size - 1)
            }
            _ => {
                let forms = if self.random.bool() { forms_for(ty) } else { ANY_TYPE };
                let form = self.pick(forms);
                self.expand(form, ty, size - 1)
            }
        };
        self.scope.truncate(outer);
        format!("({text})")
    }

    /// A form from this table of one of the program's features.
    fn featured(&mut self, table: fn(&Feature) -> &'static [&'static str]) -> Option<&'static str> {
        let forms = self.features.iter().flat_map(|feature| table(feature)).copied();
        let usable = forms.filter(|form| self.has_recent_ocaml || !form.contains(NEEDS_RECENT));
        self.random.choice(usable.collect::<Vec<_>>())
    }

    fn featured_form(&mut self, ty: &str) -> Option<&'static str> {
        let can_carry = self.features.iter().any(|feature| !feature.carriers.is_empty());
        match self.random.u8(..5) {
            0 | 1 if ty == "i" && can_carry => Some(self.pick(PROBES)),
            0 if can_carry => Some("let <=x:T> = <T> in <^x>"),
            0..3 if ty == "i" => {
                self.featured(|it| it.integers).or_else(|| self.featured(|it| it.any_type))
            }
            _ => self.featured(|it| it.any_type),
        }
    }

    fn carry(&mut self, (name, ty): &(String, String)) -> String {
        let form = self.featured(|it| it.carriers).unwrap_or("@").replace('@', name);
        format!("({})", self.expand(&form, ty, 0))
    }

    /// Takes apart, calls or changes something that is in scope.
    fn use_variable(&mut self, ty: &str, size: usize) -> Option<String> {
        let compound = self.scope.iter().filter(|(_, own)| !["i", "b", "u"].contains(&&**own));
        let (name, own) = self.random.choice(compound.cloned().collect::<Vec<_>>())?;
        let (first, second) = arguments(&own);
        let form = self.pick(uses_of(&own)).replace('@', &name);
        let mut types = Types::from([('T', ty.to_owned()), ('E', first), ('F', second)]);
        Some(self.expand_with(&form, &mut types, size - 1))
    }

    /// The expressions of this type that only look at a variable.
    fn views(&self, ty: &str) -> Vec<String> {
        let mut known = Vec::new();
        for (name, own) in &self.scope {
            match own.split_at(1) {
                _ if own == ty => known.push(name.clone()),
                ("r", content) if content == ty => known.push(format!("(!{name})")),
                ("k", _) if ty == "i" => known.push(format!("{name}.count")),
                ("l", _) if ty == "i" => known.push(format!("(List.length {name})")),
                ("a", _) if ty == "i" => known.push(format!("(Array.length {name})")),
                ("s", _) if ty == "i" => known.push(format!("(String.length {name})")),
                ("c", _) if ty == "i" => known.push(format!("(Char.code {name})")),
                ("b", _) if ty == "i" => known.push(format!("(Bool.to_int {name})")),
                _ => {}
            }
            known.extend(
                DEEPER
                    .iter()
                    .filter(|it| ty == "i" && it.0 == own)
                    .map(|it| it.1.replace('@', name)),
            );
        }
        known
    }

    fn leaf(&mut self, ty: &str) -> String {
        let mut known = self.views(ty);
        if !known.is_empty() && ty != "u" && self.random.u8(..6) > 0 {
            // The later of two, since what was just made is most worth looking at.
            let position = self.random.usize(..known.len()).max(self.random.usize(..known.len()));
            return known.swap_remove(position);
        }
        let (form, outer) = (self.pick(leaves_for(ty)), self.scope.len());
        let text = self.expand(form, ty, 0);
        self.scope.truncate(outer);
        format!("({text})")
    }

    fn expand(&mut self, form: &str, ty: &str, size: usize) -> String {
        let (first, second) = arguments(ty);
        let mut types = Types::from([('T', ty.to_owned()), ('E', first), ('F', second)]);
        self.expand_with(form, &mut types, size)
    }

    fn expand_with(&mut self, form: &str, types: &mut Types, size: usize) -> String {
        let pieces = pieces(form);
        let is_expression = |hole: &str| hole.chars().all(char::is_alphabetic) && !is_name(hole);
        let count = pieces.iter().filter(|(_, hole)| hole.is_some_and(is_expression)).count();
        let mut sizes = vec![0; count];
        (0..size).filter(|_| count > 0).for_each(|_| sizes[self.random.usize(..count)] += 1);
        let mut variables: BTreeMap<&str, (String, String)> = BTreeMap::new();
        let mut text = String::new();
        for (literal, hole) in pieces {
            text += literal;
            let Some(hole) = hole else { continue };
            let (mark, rest) =
                hole.split_at(usize::from(hole.starts_with(['?', '.', '+', '=', '~', '^', ':'])));
            match (mark, rest.split_once(':')) {
                _ if hole == "!" => {
                    let expressions = [self.leaf("i"), self.leaf("i")];
                    text += &self.sketch.site(expressions);
                }
                ("?", _) => {
                    let ty = self.resolve(rest, types);
                    text += &self.leaf(&ty);
                }
                (":", _) => text += &written(&self.resolve(rest, types)),
                ("^", _) => text += &self.carry(&variables[rest]),
                (".", _) => self.scope.retain(|own| *own != variables[rest]),
                ("+", _) => self.scope.push(variables[rest].clone()),
                ("~", _) | (_, Some(_)) => {
                    let (key, ty) = rest.split_once(':').unwrap_or((rest, "u"));
                    self.names += 1;
                    let variable = (format!("{key}{}", self.names), self.resolve(ty, types));
                    text += &variable.0;
                    self.scope.extend(mark.is_empty().then(|| variable.clone()));
                    variables.insert(key, variable);
                }
                _ if is_name(hole) => text += &variables[hole].0,
                _ => {
                    let ty = self.resolve(hole, types);
                    text += &self.expression(&ty, sizes.pop().unwrap());
                }
            }
        }
        text
    }

    fn resolve(&mut self, pattern: &str, types: &mut Types) -> String {
        let letter = |letter: char| match letter.is_uppercase() {
            true => types.entry(letter).or_insert_with(|| self.any_type(2)).clone(),
            false => letter.to_string(),
        };
        pattern.chars().map(letter).collect()
    }

    fn any_type(&mut self, depth: usize) -> String {
        let heads = if depth == 0 { "iiiiiibu" } else { "iiiiibcsllootrrraakpfff" };
        let containers = self.features.iter().filter_map(|feature| feature.container.as_ref());
        let own = containers.filter(|_| depth > 0).flat_map(|it| [it.letter; 6]);
        let heads: Vec<char> = heads.chars().chain(own).collect();
        let head = self.pick(&heads);
        let inner = (0..arity(head)).map(|_| {
            let depth = self.random.usize(..depth);
            self.any_type(depth)
        });
        std::iter::once(head.to_string()).chain(inner).collect()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }
}

/// The letters that are no type's.
fn is_name(hole: &str) -> bool {
    hole.len() == 1 && "ghnmxyz".contains(hole)
}

/// Each stretch of text, and the hole that follows it. A `<` that opens no hole is an operator.
fn pieces(form: &str) -> Vec<(&str, Option<&str>)> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (open, _) in form.match_indices('<') {
        let hole = form[open + 1..].split_once('>').map(|(hole, _)| hole);
        if let Some(hole) = hole.filter(|hole| !hole.is_empty() && !hole.contains(' ')) {
            pieces.push((&form[start..open], Some(hole)));
            start = open + hole.len() + 2;
        }
    }
    pieces.push((&form[start..], None));
    pieces
}

fn arity(head: char) -> usize {
    usize::from(!"ibucs".contains(head)) + usize::from("pf".contains(head))
}

fn written(ty: &str) -> String {
    let (first, second) = arguments(ty);
    let form = match &ty[..1] {
        "i" => return "int".to_owned(),
        "b" => return "bool".to_owned(),
        "u" => return "unit".to_owned(),
        "c" => return "char".to_owned(),
        "s" => return "string".to_owned(),
        "p" => return format!("({} * {})", written(&first), written(&second)),
        "f" => return format!("({} -> {})", written(&first), written(&second)),
        "l" => "@ list",
        "o" => "@ option",
        "t" => "@ tree",
        "r" => "@ ref",
        "a" => "@ array",
        "k" => "@ box",
        head => head.chars().find_map(container).unwrap().written,
    };
    form.replace('@', &written(&first))
}

/// A type's first and second argument, where it has them.
fn arguments(ty: &str) -> (String, String) {
    let mut wanted = 1;
    let ends_first = |letter: char| {
        wanted = wanted + arity(letter) - 1;
        wanted == 0
    };
    let (first, second) = ty[1..].split_at(ty[1..].find(ends_first).map_or(0, |last| last + 1));
    (first.to_owned(), second.to_owned())
}
