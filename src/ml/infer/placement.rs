//! Decides which definition each specification comment is about.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::unbound;
use crate::ml::syntax::*;
use crate::ml::{Outcome, Parsed, error, unsupported};
use crate::source::Span;

/// A file's specifications. A definition is known by the place of its name.
#[derive(Default)]
pub struct Placed {
    pub signatures: FxHashMap<Span, (Signature, Span)>,
    pub measures: FxHashSet<Span>,
    pub aliases: FxHashMap<Arc<str>, Alias>,
    pub qualifiers: Vec<Expr>,
}

/// The specifications in an interface are about the definitions of its implementation.
pub fn place(file: &Parsed, interface: Option<&Parsed>) -> Outcome<Placed> {
    let mut placed = Placed::default();
    let files = || [file].into_iter().chain(interface);
    if files().all(|file| file.specifications.is_empty()) {
        return Ok(placed);
    } else if file.is_interface() {
        // Nothing can check them, and a caller must not be excused from them in silence.
        let first = file.specifications[0].span;
        return Err(unsupported(
            "specifications in an interface that has no implementation",
            first,
        ));
    }
    let mut variables = Vec::new();
    top_variables(&file.items, "", &mut variables);
    let mut definitions = BTreeMap::<String, Vec<Span>>::new();
    for (path, name) in variables {
        definitions.entry(path).or_default().push(name.span);
    }
    let mut signatures = BTreeMap::<Vec<Span>, Vec<(&Signature, Span)>>::new();
    let mut aliases = Vec::new();
    let written = files().flat_map(|own| own.specifications.iter().map(|it| (&own.items, it)));
    for (items, Specification { kind, span }) in written {
        let candidates = |path: &Path| {
            let prefix = enclosing_modules(items, *span)?;
            let found =
                definitions.get(&format!("{prefix}{path}")).or(definitions.get(&path.to_string()));
            let name = Name::new(&path.to_string(), path.span());
            found.ok_or_else(|| {
                unbound("top-level value", &name, definitions.keys().map(String::as_str))
            })
        };
        match kind {
            SpecificationKind::Value(signature) => {
                signatures
                    .entry(candidates(&signature.path)?.clone())
                    .or_default()
                    .push((signature, *span));
            }
            SpecificationKind::Measure(path) => {
                placed.measures.extend(nearest(candidates(path)?, *span))
            }
            SpecificationKind::Type(alias) => {
                aliases.push(&alias.name);
                placed.aliases.insert(alias.name.text.clone(), alias.clone());
            }
            SpecificationKind::Qualifier(hint) => placed.qualifiers.push(hint.clone()),
        }
    }
    super::distinct("type", aliases)?;
    for (candidates, written) in signatures {
        for (at, (signature, span)) in written.iter().enumerate() {
            // With one signature for each definition of a name, they pair off wherever they are.
            let paired = (written.len() == candidates.len()).then(|| candidates[at]);
            let Some(definition) = paired.or(nearest(&candidates, *span)) else { continue };
            if let Some((_, first)) =
                placed.signatures.insert(definition, ((*signature).clone(), *span))
            {
                let message = format!("`{}` has two signatures", signature.path);
                let error = error("signature", message, *span, "this is the second");
                return Err(Box::new(error.label(first, "this is the first")));
            }
        }
    }
    Ok(placed)
}

/// The first definition after the comment, or else the last.
fn nearest(definitions: &[Span], comment: Span) -> Option<Span> {
    definitions
        .iter()
        .find(|definition| definition.file == comment.file && definition.start > comment.start)
        .or(definitions.last())
        .copied()
}

fn enclosing_modules(items: &[Item], comment: Span) -> Outcome<String> {
    let next = items.partition_point(|item| item.span.end <= comment.start);
    let Some(item) = items.get(next).filter(|item| item.span.start < comment.start) else {
        return Ok(String::new());
    };
    let is_inside = |span: Span| span.range().contains(&(comment.start as usize));
    match (&item.kind, item.structure()) {
        (_, Some((prefix, items))) => Ok(prefix + &enclosing_modules(items, comment)?),
        (ItemKind::Let(all), _) if !all.bindings.iter().any(|one| is_inside(one.value.outer)) => {
            Ok(String::new())
        }
        (ItemKind::Value(..), _) => Ok(String::new()),
        _ => Err(unsupported("specifications of local definitions", comment)),
    }
}

/// The variables of top-level items, each with the modules around it.
fn top_variables<'i>(items: &'i [Item], prefix: &str, all: &mut Vec<(String, &'i Name)>) {
    for item in items {
        let names = match &item.kind {
            ItemKind::Let(definitions) => definitions.variables().collect(),
            ItemKind::External(external) => vec![&external.name],
            _ => Vec::new(),
        };
        all.extend(names.into_iter().map(|name| (format!("{prefix}{}", name.text), name)));
        if let Some((inner, items)) = item.structure() {
            top_variables(items, &format!("{prefix}{inner}"), all);
        }
    }
}
