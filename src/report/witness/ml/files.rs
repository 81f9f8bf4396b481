//! The user's files in an OCaml witness, changed only where `ocaml` could not run them alone.

use std::fmt::Write;
use std::ops::Range;

use super::super::directive_name;
use super::path_text;
use crate::anf::{InputKind, InputSite, Program, Type};
use crate::ml::editing::{self, ItemKind};
use crate::ml::{self, Kind, Parsed, Token};
use crate::source::{FileId, Origin, Span};

/// Replaces a range of a file's text.
pub type Edit = (Range<usize>, String);

pub struct Files<'a> {
    pub program: &'a Program,
    /// The modules that the files name, and that were not found.
    pub missing: &'a [String],
}

impl Files<'_> {
    /// Each as a module, after those that it uses. One that has only an interface has no values,
    /// since a run that uses one is no counterexample.
    pub fn siblings(&self) -> Result<String, String> {
        let files = (0..).map(FileId).zip(self.program.sources.files());
        let files =
            files.filter(|(_, it)| it.origin == Origin::User || !it.name.starts_with("stdlib/"));
        let mut waiting: Vec<_> = files.map(|(id, it)| (id, ml::parse(id, it.clone()))).collect();
        let main = waiting.first().map(|(_, it)| it.module_name());
        waiting.retain(|(_, it)| Some(it.module_name()) != main);
        let mut text = String::new();
        while let Some((_, first)) = waiting.first() {
            let of = |name: &String| -> Vec<&Parsed> {
                waiting.iter().map(|(_, it)| it).filter(|it| it.module_name() == *name).collect()
            };
            let is_ready = |name: &String| {
                of(name).iter().flat_map(|it| &it.modules_used).all(|used| of(used).is_empty())
            };
            let ready = waiting.iter().map(|(_, it)| it.module_name()).find(is_ready);
            let name = ready.unwrap_or(first.module_name());
            let own: Vec<_> = waiting.extract_if(.., |(_, it)| it.module_name() == name).collect();
            let [interface, body] = [true, false].map(|is_interface| {
                let file = own.iter().find(|(_, it)| it.is_interface() == is_interface);
                file.map(|(id, _)| self.text(*id, Vec::new())).transpose()
            });
            _ = match (interface?, body?) {
                (Some(interface), Some(body)) => {
                    write!(text, "\nmodule {name} : sig{interface}\nend = struct{body}\nend\n")
                }
                (Some(interface), None) => write!(
                    text,
                    "\nmodule type Lqc_{name} = sig{interface}\nend\n\
                     module {name} = (val Lqc.hollow () : Lqc_{name})\n"
                ),
                (None, body) => {
                    write!(text, "\nmodule {name} = struct{}\nend\n", body.unwrap_or_default())
                }
            };
        }
        Ok(text)
    }

    /// One file, with these edits too.
    pub fn text(&self, id: FileId, mut edits: Vec<Edit>) -> Result<String, String> {
        let source = self.program.sources.file(id);
        let (tokens, _) = ml::lex(&source.text, Span::new(id, 0..source.text.len()));
        let tokens = ml::significant(&tokens);
        let mut missing: Vec<&str> = self.missing.iter().map(String::as_str).collect();
        edits.extend(self.skipped(id, &tokens, &mut missing)?);
        edits.extend(self.externals(&tokens, source.name.ends_with(".mli")));
        edits.sort_by_key(|(range, _)| (range.start, usize::MAX - range.end));
        let is_kept = |token: &Token| {
            !edits.iter().any(|(range, _)| range.contains(&token.span.range().start))
        };
        let is_lacking = |pair: &&[Token]| {
            pair[1].text == "." && missing.contains(&pair[0].text) && is_kept(&pair[0])
        };
        if let Some(pair) = tokens.windows(2).find(is_lacking) {
            return Err(format!("{} needs the module `{}`", source.name, pair[0].text));
        }
        let directive = |line: usize| format!("\n# {line} \"{}\"\n", directive_name(&source.name));
        let (mut text, mut copied) = (directive(1), 0);
        for (range, replacement) in edits {
            // What lies within a replaced definition needs no edit of its own.
            let Some(between) = source.text.get(copied..range.start) else { continue };
            text.extend([between, &replacement]);
            copied = range.end;
            if replacement.contains('\n') || source.text[range].contains('\n') {
                text += &directive(source.text[..copied].matches('\n').count() + 1);
            }
        }
        Ok(text + &source.text[copied..])
    }

    /// If some skipped definitions need a module or a preprocessor, all make way for placeholders,
    /// since the others may rest on those. The modules that they defined join `missing`.
    fn skipped<'t>(
        &self,
        id: FileId,
        tokens: &[Token<'t>],
        missing: &mut Vec<&'t str>,
    ) -> Result<Vec<Edit>, String> {
        let needs_more = self.program.skipped.iter().any(|it| {
            let mut causes = it.cause.notes.iter().chain([&it.cause.message]);
            causes.any(|it| it.contains("preprocessor") || it.contains("the extension `"))
        });
        let mut edits = Vec::new();
        let own = self.program.skipped.iter().filter(|it| it.span.file == id);
        for skipped in own.filter(|_| needs_more || !self.missing.is_empty()) {
            let first = tokens.partition_point(|token| token.span.start < skipped.span.start);
            let words: Vec<&str> = tokens[first..].iter().take(2).map(|it| it.text).collect();
            let kind = editing::items(self.program.sources.text(skipped.span)).pop();
            let replacement = match (kind.map(|item| item.kind), &words[..]) {
                (_, [_, ":"]) => return Err(format!("`{}` has no definition", skipped.name)),
                (Some(ItemKind::Declaration), _) | (_, ["class", _]) => continue,
                (Some(ItemKind::Functions(names) | ItemKind::Values(names)), _) => {
                    let any = |name: &String| format!(" and {} = Lqc.any.Lqc.any", path_text(name));
                    format!("let () = (){}", names.iter().map(any).collect::<String>())
                }
                (_, words) => {
                    missing.extend(words.get(1).filter(|_| words[0] == "module"));
                    "include struct end".to_owned()
                }
            };
            edits.push((skipped.span.range(), replacement));
        }
        Ok(edits)
    }

    /// Each `external` becomes a function that takes the next input, or in a signature a `val`.
    fn externals(&self, tokens: &[Token], is_interface: bool) -> Vec<Edit> {
        let (mut edits, mut in_signature) = (Vec::new(), Vec::new());
        for (at, keyword) in tokens.iter().enumerate() {
            match keyword.kind {
                Kind::Struct | Kind::Sig | Kind::Begin | Kind::Object => {
                    in_signature.push(keyword.kind == Kind::Sig)
                }
                Kind::End => _ = in_signature.pop(),
                _ => {}
            }
            if keyword.kind != Kind::External {
                continue;
            }
            let mut parts = tokens[at..].split(|token| token.kind == Kind::String);
            let head = parts.next().unwrap_or_default();
            let names = tokens[at + head.len()..].iter().take_while(|it| it.kind == Kind::String);
            let (Some(equals), Some(first), Some(last)) =
                (head.last(), names.clone().next(), names.last())
            else {
                continue;
            };
            if in_signature.last().copied().unwrap_or(is_interface) {
                edits.push((keyword.span.range(), "val".to_owned()));
                edits.push((equals.span.to(last.span).range(), String::new()));
            } else if let Some(body) = self.stand_in(head, first.text.trim_matches('"')) {
                edits.push((keyword.span.range(), "let".to_owned()));
                edits.push((first.span.to(last.span).range(), body));
            }
        }
        edits
    }

    /// The function for `external name : type =`, unless OCaml's own primitive will do.
    fn stand_in(&self, head: &[Token], primitive: &str) -> Option<String> {
        let colon = head.iter().position(|token| token.text == ":")?;
        let written = head[1..colon].iter().map(|token| token.text);
        let name: String = written.filter(|it| !"()".contains(it)).collect();
        let is_its = |site: &&InputSite| {
            site.kind == InputKind::Result
                && site
                    .name
                    .strip_suffix(&name)
                    .is_some_and(|it| it.is_empty() || it.ends_with('.'))
        };
        let sites = || self.program.inputs.iter().filter(is_its);
        let labels = labels(&head[colon + 1..]);
        let body = match editing::meaning_of_primitive(primitive) {
            _ if primitive.starts_with('%') => return None,
            // The witness has its own `Sys`, which answers as the run did.
            Some(path) if path.starts_with("Sys.") => {
                let arguments = (0..labels.len()).map(|at| format!(" x{at}"));
                format!("Obj.magic Stdlib.{path}{}", arguments.collect::<String>())
            }
            Some(_) if sites().next().is_none() => return None,
            // A function whose result is unit takes no input.
            _ if sites().any(|site| site.ty != Type::unit()) => "Lqc.next ()".to_owned(),
            _ => "Obj.magic ()".to_owned(),
        };
        let parameters =
            labels.iter().enumerate().map(|(at, label)| format!("fun {label}x{at} -> "));
        Some(parameters.collect::<String>() + &body)
    }
}

/// For each parameter of a function type: `~x:`, `?x:` or nothing.
fn labels(ty: &[Token]) -> Vec<String> {
    let mut depth = 0;
    let parts = ty.split(|token| {
        depth += i32::from(token.text.starts_with(['(', '[', '<']));
        depth -= i32::from(token.text.ends_with([')', ']']));
        depth -= i32::from(token.text == ">" && depth > 0);
        depth == 0 && token.text == "->"
    });
    let mut labels: Vec<String> = parts
        .map(|part| match part {
            [label, ..] if label.kind == Kind::OptionalLabel => label.text.to_owned(),
            [mark, name, ..] if mark.text == "?" => format!("?{}:", name.text),
            [name, colon, ..] if colon.text == ":" => format!("~{}:", name.text),
            _ => String::new(),
        })
        .collect();
    labels.pop();
    labels
}
