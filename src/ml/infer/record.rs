//! The types of records and of their fields.

use super::{Site, Typer, distinct};
use crate::ml::syntax::{self, Path};
use crate::ml::typed::{Expr, Kind};
use crate::ml::types::{Data, Head, Nature, Ty};
use crate::ml::{Outcome, error};
use crate::source::Span;

/// What the variables of a polymorphic field stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantified {
    /// Any types that its reader likes.
    Instantiated,
    /// Types of which its writer knows nothing.
    Abstract,
}

impl Typer<'_> {
    /// Requires `ty` to be a record with these fields, and gives that record and their positions.
    /// Unless `ty` is known, it is the latest that has them, and no others if they are `complete`.
    pub(super) fn record_fields(
        &mut self,
        paths: &[&Path],
        complete: bool,
        ty: Ty,
        site: Site,
    ) -> Outcome<(Ty, Vec<usize>)> {
        distinct("field", paths.iter().map(|path| &path.name))?;
        let Some(leader) = paths.iter().find(|path| !path.modules.is_empty()).or(paths.first())
        else {
            return Ok((ty, Vec::new()));
        };
        let named = self.lookup("field", leader, |scope| &scope.fields);
        let is_visible = |data: &Data| {
            let declaration = self.types().data(*data);
            (!declaration.is_hidden() || self.here.file.is_library)
                && !matches!(declaration.nature, Nature::Package(_))
                && (leader.modules.is_empty() || named.is_ok())
                && declaration.field_named(&leader.name.text).is_some()
        };
        let data = match self.types().as_data(ty).filter(is_visible) {
            Some(data) => data,
            None => {
                let rank = |data: &Data| {
                    let declaration = self.types().data(*data);
                    let has_all =
                        paths.iter().all(|path| declaration.field_named(&path.name.text).is_some());
                    (has_all, complete && declaration.fields().count() == paths.len())
                };
                named?.into_iter().max_by_key(rank).unwrap_or(Data::REF)
            }
        };
        let declaration = self.types().data(data);
        let arguments = self.shaped(Head::Data(data), declaration.parameters.len(), ty, site)?;
        let position = |path: &&Path| {
            declaration.field_named(&path.name.text).ok_or_else(|| {
                let names = declaration.fields().filter_map(|field| field.name.as_deref());
                let mut error = super::scope::unbound("field", &path.name, names);
                error.message =
                    format!("the record `{}` has no field `{}`", declaration.name, path.name.text);
                error
            })
        };
        let own = self.types().known(Head::Data(data), &arguments, site.span());
        Ok((own, paths.iter().map(position).collect::<Outcome<_>>()?))
    }

    /// The type of a record's field, and what stands for the variables in which it is polymorphic.
    pub(super) fn field_type(
        &mut self,
        record: Ty,
        at: usize,
        how: Quantified,
        span: Span,
    ) -> (Ty, Vec<Ty>) {
        let declaration = self.types().data(self.types().as_data(record).unwrap_or(Data::REF));
        let field = declaration.constructors[0].fields[at].clone();
        let ty = self.types().at_arguments(field.ty, record, span);
        let stand_in = |_| match how {
            Quantified::Instantiated => self.unknown(),
            Quantified::Abstract => self.abstract_type("'a", Nature::Unknown, None, span),
        };
        let instance: Vec<_> = field.quantified.iter().map(stand_in).collect();
        (self.types().substitute(ty, &field.quantified, &instance, span), instance)
    }

    pub(super) fn record(
        &mut self,
        base: Option<&syntax::Expr>,
        given: &[(Path, syntax::Expr)],
        ty: Ty,
        span: Span,
    ) -> Outcome<Kind> {
        let site = Site::Expression(span);
        let paths: Vec<_> = given.iter().map(|(path, _)| path).collect();
        let base = base.map(|base| self.infer_exposed(base)).transpose()?;
        if let Some(data) = base.as_ref().and_then(|base| self.types().as_data(base.ty)) {
            self.shaped(Head::Data(data), self.types().data(data).parameters.len(), ty, site)?;
        }
        let (own, positions) = self.record_fields(&paths, base.is_none(), ty, site)?;
        let data = self.types().as_data(own).unwrap_or(Data::REF);
        self.refuse_private(data, span)?;
        let types = self.types().field_types(own, 0, span);
        let mut fields: Vec<Option<Expr>> = types.iter().map(|_| None).collect();
        for ((_, value), at) in given.iter().zip(positions) {
            let (field, _) = self.field_type(own, at, Quantified::Abstract, span);
            fields[at] = Some(self.argument(value, field)?);
        }
        let declaration = self.types().data(data);
        let mut kept = (0..fields.len()).filter(|at| fields[*at].is_none());
        if let Some(base) = &base {
            let site = Site::Expression(base.span);
            let arguments =
                self.shaped(Head::Data(data), declaration.parameters.len(), base.ty, site)?;
            let old = self.types().known(Head::Data(data), &arguments, span);
            let old = self.types().field_types(old, 0, span);
            kept.try_for_each(|at| self.agree(old[at], types[at], site))?;
        } else if let Some(at) = kept.next() {
            let name = declaration.constructors[0].fields[at].name.as_deref().unwrap_or_default();
            let message = format!("this record lacks the field `{name}`");
            let label = format!("the type `{}` has it", declaration.name);
            return Err(error("type", message, span, label));
        }
        Ok(Kind::Record(base.map(Box::new), fields))
    }

    /// The position and type of a field in a record of type `ty`, and whether it is mutable.
    pub(super) fn field(
        &mut self,
        ty: Ty,
        record: Span,
        path: &Path,
        how: Quantified,
    ) -> Outcome<(usize, Ty, bool)> {
        let (own, positions) = self.record_fields(&[path], false, ty, Site::Expression(record))?;
        let (at, data) = (positions[0], self.types().as_data(own).unwrap_or(Data::REF));
        if how == Quantified::Abstract {
            self.refuse_private(data, path.span())?;
        }
        let mutable = self.types().data(data).constructors[0].fields[at].mutable;
        Ok((at, self.field_type(own, at, how, path.span()).0, mutable))
    }

    pub(super) fn set_field(
        &mut self,
        record: &syntax::Expr,
        path: &Path,
        value: &syntax::Expr,
        ty: Ty,
        site: Site,
    ) -> Outcome<Kind> {
        let record = self.infer_exposed(record)?;
        let (at, field, mutable) =
            self.field(record.ty, record.span, path, Quantified::Abstract)?;
        if !mutable {
            let message = format!("the field `{path}` is not mutable");
            return Err(error("type", message, site.span(), "it is assigned here"));
        }
        let value = self.argument(value, field)?;
        self.shaped(Head::Tuple, 0, ty, site)?;
        Ok(Kind::SetField(Box::new(record), at, Box::new(value)))
    }
}
