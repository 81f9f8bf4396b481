//! Keeps OCaml's types of the user's variables, where the core's would misinform a reader.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Lowerer;
use crate::anf::{SourcePart, SourceType, Type, Var};
use crate::ml::typed::{Binder, BinderInfo};
use crate::ml::types::{Head, Label, Nature, Ty};

impl Lowerer<'_> {
    pub(super) fn keep_source_types(&mut self) {
        let all = self.typed.binders.iter().enumerate();
        let own = all.filter(|(at, info)| {
            self.typed.sources.is_users(info.span) && !self.is_thunk(Binder::new(*at))
        });
        let binders: FxHashMap<_, _> = own.map(|(_, it)| ((it.span, &it.name), it)).collect();
        let unknowns = self.unknowns_of_parameters();
        let variables = self.program.variables.iter().enumerate();
        let found = variables.filter_map(|(at, variable)| {
            let info = binders.get(&(variable.span, variable.name.as_ref()?))?;
            let seen = RefCell::new(IndexSet::new());
            variable.ty.substitute(&|parameter| {
                seen.borrow_mut().insert(parameter);
                None
            });
            // Both types must give a variable the same letter.
            let unknown = |parameter| unknowns.get(&parameter).copied().unwrap_or(info.ty);
            let lettered = seen.into_inner().into_iter().map(unknown).collect();
            Some((Var::new(at), self.source_type(info, &variable.ty, lettered)?))
        });
        self.program.source_types = found.collect();
    }

    fn source_type(&self, info: &BinderInfo, core: &Type, lettered: Vec<Ty>) -> Option<SourceType> {
        let types = &self.typed.types;
        let is_copy = self.typed.in_functors.contains(&info.span);
        if !is_copy && !self.may_differ(info.ty) {
            return None;
        }
        let (parameters, result) = types.uncurry(info.ty);
        let (mut cores, mut rest) = (Vec::new(), core);
        for (label, _) in &parameters {
            let Type::Arrow(from, to) = rest else { return None };
            cores.push(match &**from {
                Type::Data(_, given) if label.is_optional() => given.first()?,
                from => from,
            });
            rest = to;
        }
        cores.push(rest);
        let cores = self.program.types_text(&cores);
        let all = parameters.into_iter().chain([(Label::Positional, result)]);
        let parts = all.zip(types.show_parts(info.ty, lettered)).zip(cores);
        let parts = parts.map(|(((label, ty), text), core)| SourcePart {
            label: match label {
                Label::Positional => String::new(),
                Label::Named(word) => format!("~{}", types.spelling(word)),
                Label::Optional(word) => format!("?{}", types.spelling(word)),
            },
            differs: self.may_differ(ty) && text != core && text != format!("({core})"),
            text,
        });
        Some(SourceType { parts: parts.collect(), is_copy })
    }

    fn may_differ(&self, ty: Ty) -> bool {
        let types = &self.typed.types;
        types.mentions(ty, |head| match head {
            Head::Arrow(label) => label != Label::Positional,
            Head::Tags | Head::NativeInt => true,
            Head::Data(data) => {
                let own = types.data(data);
                own.is_erased
                    || own.is_hidden()
                    || own.is_abstract()
                    || own.nature != Nature::Defined
            }
            _ => false,
        })
    }
}
