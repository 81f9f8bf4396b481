//! Signatures: each is fitted to its definition's type, and its refinements become contracts.

use std::rc::Rc;

use super::annotation::check_arity;
use super::module::Identity;
use super::predicate::Names;
use super::{Site, Typer};
use crate::anf::{Contract, Predicate};
use crate::ml::syntax::{self, Name, Type, TypeKind};
use crate::ml::typed::{Binder, Raises, Refined, RefinedKind, Signature};
use crate::ml::types::{Data, Head, Label, MAX_TYPE_SIZE, Ty, too_large};
use crate::ml::{Outcome, error, unsupported};
use crate::source::Span;

impl Typer<'_> {
    /// Gives top-level variables their signatures, before their types are generalised. A signature
    /// may be less general than its definition, and the definition then has that type.
    pub(super) fn attach_signatures(&mut self, bound: &[(Name, Binder)]) -> Outcome<()> {
        for (name, binder) in bound {
            if self.here.application != Identity::default() {
                self.program.in_functors.insert(name.span);
            }
            let Some((written, whole)) =
                self.here.file.specifications.signatures.get(&name.span).cloned()
            else {
                continue;
            };
            let text = self.program.sources.text(Span { start: written.colon.end, ..whole });
            let span = Span { start: whole.end - text.trim_start().len() as u32, ..whole };
            let expanded =
                self.expand(&written.ty, &[], &mut Vec::new(), &mut { MAX_TYPE_SIZE })?;
            let expanded = self.with_labels(expanded, self.program.binder(*binder).ty);
            let ty = self.fit(&expanded, self.program.binder(*binder).ty)?;
            let mut names =
                Names { group: bound.iter().map(|(_, own)| *own).collect(), ..Names::default() };
            let ty = self.refined(&expanded, ty, &mut names)?;
            let raises = written
                .raises
                .map(|raises| self.raises(&raises, &ty, span, &mut names))
                .transpose()?;
            let signature = Signature { assumed: written.assumed, ty, raises, span };
            self.binder_mut(*binder).signature = Some(Rc::new(signature));
        }
        Ok(())
    }

    /// Puts each `(*@ type *)` in place of its name.
    fn expand<'t>(
        &'t self,
        ty: &'t Type,
        arguments: &[(&Name, Type)],
        open: &mut Vec<&'t Name>,
        room: &mut usize,
    ) -> Outcome<Type> {
        *room = room.checked_sub(1).ok_or_else(|| too_large(ty.span))?;
        let mut each = |ty| self.expand(ty, arguments, open, room);
        let kind = match &ty.kind {
            TypeKind::Variable(name) => {
                match arguments.iter().find(|(own, _)| own.text == name.text) {
                    Some((_, argument)) => {
                        *room = room.saturating_sub(argument.size());
                        return Ok(argument.clone());
                    }
                    None => ty.kind.clone(),
                }
            }
            TypeKind::Tuple(parts) => {
                TypeKind::Tuple(parts.iter().map(each).collect::<Outcome<_>>()?)
            }
            TypeKind::Arrow(label, from, to) => {
                TypeKind::Arrow(label.clone(), each(from)?.into(), each(to)?.into())
            }
            TypeKind::Labelled(name, inner) => {
                TypeKind::Labelled(name.clone(), each(inner)?.into())
            }
            TypeKind::Refined(name, inner, holds) => {
                TypeKind::Refined(name.clone(), each(inner)?.into(), holds.clone())
            }
            TypeKind::Named(path, parts) => {
                let parts = parts.iter().map(each).collect::<Outcome<Vec<_>>>()?;
                let alias = self.here.file.specifications.aliases.get(&path.name.text);
                // Within its own definition, the name is OCaml's type.
                match alias.filter(|alias| path.modules.is_empty() && !open.contains(&&alias.name))
                {
                    None => TypeKind::Named(path.clone(), parts),
                    Some(alias) => {
                        check_arity(&path.name, alias.parameters.len(), parts.len())?;
                        let arguments: Vec<_> = alias.parameters.iter().zip(parts).collect();
                        open.push(&alias.name);
                        let body = self.expand(&alias.ty, &arguments, open, room)?;
                        open.pop();
                        let is_arrow = matches!(body.kind, TypeKind::Arrow(..));
                        return Ok(if is_arrow { body } else { Type { span: ty.span, ..body } });
                    }
                }
            }
            _ if ty.is_refined() => {
                return Err(unsupported("refinements inside this type", ty.span));
            }
            other => other.clone(),
        };
        Ok(Type { kind, span: ty.span })
    }

    /// In `x:int -> int`, `x` is a label too if the definition has that label there.
    fn with_labels(&self, written: Type, inferred: Ty) -> Type {
        let kind = match (written.kind, self.types().as_function(inferred)) {
            (TypeKind::Labelled(name, inner), _) => {
                TypeKind::Labelled(name, self.with_labels(*inner, inferred).into())
            }
            (TypeKind::Arrow(mut label, from, to), Some((own, from_ty, to_ty))) => {
                if let (syntax::Label::Positional, TypeKind::Labelled(name, _)) =
                    (&label, &from.kind)
                    && own == Label::Named(self.types().word(&name.text))
                {
                    label = syntax::Label::Named(name.clone());
                }
                let [from, to] =
                    [(from, from_ty), (to, to_ty)].map(|(it, ty)| self.with_labels(*it, ty));
                TypeKind::Arrow(label, from.into(), to.into())
            }
            (kind, _) => kind,
        };
        Type { kind, ..written }
    }

    fn fit(&mut self, written: &Type, inferred: Ty) -> Outcome<Ty> {
        let [before] = self.types().show([inferred]);
        let (ty, mut variables) = self.with_own_variables(|this| this.annotation(written))?;
        variables.retain(|ty| self.types().head(*ty).is_none());
        self.agree(ty, inferred, Site::Signature(written.span))?;
        let roots = variables.iter().map(|ty| self.types().root(*ty));
        let free: rustc_hash::FxHashSet<_> =
            roots.filter(|ty| self.types().head(*ty).is_none()).collect();
        if free.len() < variables.len() {
            let message = "this signature is more general than the definition";
            return Err(error(
                "type",
                message,
                written.span,
                format!("the definition is `{before}`"),
            ));
        }
        Ok(ty)
    }

    fn refined(&mut self, written: &Type, ty: Ty, names: &mut Names) -> Outcome<Refined> {
        let span = written.span;
        let kind = match (&written.kind, self.types().as_arrow(ty)) {
            (TypeKind::Labelled(_, inner), Some(_)) => return self.refined(inner, ty, names),
            (TypeKind::Arrow(label, from, to), Some((from_ty, to_ty))) => {
                let outer = names.parameters.len();
                let argument = match label {
                    syntax::Label::Optional(_) => self.refined_if_given(from, from_ty, names)?,
                    _ => self.refined(from, from_ty, names)?,
                };
                names.parameters.truncate(outer);
                let mut binder = None;
                if let TypeKind::Labelled(name, inner) = &from.kind {
                    // In `~label:x:t`, the parameter is `x`.
                    let name =
                        if let TypeKind::Labelled(own, _) = &inner.kind { own } else { name };
                    binder = Some(self.new_binder(name, from_ty));
                    names.parameters.extend(binder.map(|binder| (binder, span)));
                }
                RefinedKind::Arrow(
                    binder,
                    Box::new(argument),
                    Box::new(self.refined(to, to_ty, names)?),
                )
            }
            (_, Some(_)) if !written.is_refined() => {
                return Ok(Refined::plain(self.types(), ty, span));
            }
            _ => RefinedKind::Value(self.contract(written, ty, None, names)?),
        };
        Ok(Refined { kind, ty, span })
    }

    /// The refinement of an optional parameter is about the value that is given, if one is.
    fn refined_if_given(
        &mut self,
        written: &Type,
        option: Ty,
        names: &mut Names,
    ) -> Outcome<Refined> {
        let contract =
            match self.contract(written, self.types().arguments(option)[0], None, names)? {
                Contract::Any => Contract::Any,
                given => Contract::Elements(vec![given]),
            };
        Ok(Refined { kind: RefinedKind::Value(contract), ty: option, span: written.span })
    }

    /// `label` is the parameter's name, which a refinement of it may use in place of `v`.
    fn contract(
        &mut self,
        written: &Type,
        ty: Ty,
        label: Option<&Name>,
        names: &mut Names,
    ) -> Outcome<Contract> {
        if !written.is_refined() {
            return Ok(Contract::Any);
        }
        let mut each = |this: &mut Self, parts: &[Type]| {
            let types = this.types().arguments(ty);
            let parts = parts.iter().zip(types.iter());
            parts
                .map(|(part, ty)| this.contract(part, *ty, None, names))
                .collect::<Outcome<Vec<_>>>()
        };
        match &written.kind {
            _ if self.types().as_arrow(ty).is_some() => Err(unsupported(
                "refinements of a function itself, or of one inside other data",
                written.span,
            )),
            TypeKind::Labelled(name, inner) => self.contract(inner, ty, Some(name), names),
            TypeKind::Tuple(parts) => Ok(Contract::Tuple(each(self, parts)?)),
            TypeKind::Named(path, parts) => {
                let scheme = self.lookup("type", path, |scope| &scope.types)?;
                let is_direct = self.types().arguments(scheme.ty)[..] == scheme.parameters[..];
                match self.types().head(scheme.ty) {
                    Some(Head::Tuple) if is_direct => Ok(Contract::Tuple(each(self, parts)?)),
                    Some(Head::Data(data)) if !self.takes_contracts(data) => {
                        Err(unsupported("refined arguments of this type", written.span))
                    }
                    Some(Head::Data(data)) if self.is_refined_behind_function(data, parts) => {
                        let what =
                            "refinements of what a function inside other data takes or gives";
                        Err(unsupported(what, written.span))
                    }
                    Some(_) if is_direct => Ok(Contract::Elements(each(self, parts)?)),
                    _ => Err(unsupported("refined arguments of this abbreviation", written.span)),
                }
            }
            TypeKind::Refined(name, inner, holds) => {
                let inner = self.contract(inner, ty, label, names)?;
                names.subject =
                    std::iter::once(name).chain(label).map(|name| (name.clone(), ty)).collect();
                let holds = self.condition(holds, names)?;
                names.subject.clear();
                Ok(Contract::Where(Box::new(inner), holds))
            }
            _ => Ok(Contract::Any),
        }
    }

    /// A contract sees only the values that the data holds, and so would say nothing of these.
    fn is_refined_behind_function(&self, data: Data, arguments: &[Type]) -> bool {
        let mut refined = arguments.iter().enumerate().filter(|(_, it)| it.is_refined());
        refined.any(|(position, _)| !self.types().holds_plainly(data, position))
    }

    /// Whether the core's type has the same arguments.
    fn takes_contracts(&self, data: Data) -> bool {
        let declaration = self.types().data(data);
        !declaration.is_erased
            && !declaration.is_abstract()
            && declaration.representation.is_none_or(|ty| {
                self.types().arguments(ty)[..] == declaration.parameters[..]
                    && self.types().as_data(ty).is_some_and(|inner| self.takes_contracts(inner))
            })
    }

    fn raises(
        &mut self,
        written: &[(syntax::Path, Option<syntax::Expr>)],
        ty: &Refined,
        whole: Span,
        names: &mut Names,
    ) -> Outcome<Raises> {
        if matches!(ty.kind, RefinedKind::Value(_)) {
            return Err(error(
                "signature",
                "only a function can raise",
                ty.span,
                "this is not a function",
            ));
        }
        names.parameters.iter_mut().for_each(|(_, visible)| *visible = whole);
        super::distinct(
            "exception",
            written.iter().filter(|(path, _)| path.modules.is_empty()).map(|(path, _)| &path.name),
        )?;
        let mut raises = Raises::new();
        for (path, condition) in written {
            let exn = self.base(Head::Data(Data::EXN), path.span());
            let (constructor, _) =
                self.constructor_fields(path, exn, Site::Expression(path.span()))?;
            let condition = condition.as_ref().map(|condition| self.condition(condition, names));
            raises.push((constructor, condition.transpose()?.unwrap_or(Predicate::Bool(true))));
        }
        Ok(raises)
    }

    /// The file's hints, which see all of its top level.
    pub(super) fn qualifiers(&mut self) -> Outcome<()> {
        for hint in self.here.file.specifications.qualifiers.clone() {
            let subject = vec![(Name::new("v", hint.span), self.unknown())];
            let hint =
                self.condition(&hint, &Names { subject, is_hint: true, ..Names::default() })?;
            self.program.qualifiers.push(hint);
        }
        Ok(())
    }
}
