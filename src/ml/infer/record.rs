//! The types of records and of their fields.

use super::{Site, Typer, distinct};
use crate::ml::syntax::{self, Path};
use crate::ml::typed::{Expr, Kind};
use crate::ml::types::{Data, Head, Ty};
use crate::ml::{Outcome, error};
use crate::source::Span;

impl Typer<'_> {
    /// Requires `ty` to be a record with these fields, and gives their positions. Unless `ty` is
    /// known, it is the latest record that has them, and no others if they are to be `complete`.
    pub(super) fn record_fields(
        &mut self,
        paths: &[&Path],
        complete: bool,
        ty: Ty,
        site: Site,
    ) -> Outcome<Vec<usize>> {
        distinct("field", paths.iter().map(|path| &path.name))?;
        let Some(leader) = paths.iter().find(|path| !path.modules.is_empty()).or(paths.first())
        else {
            return Ok(Vec::new());
        };
        let is_visible = |data: &Data| {
            let declaration = self.types().data(*data);
            !declaration.hidden
                && leader.modules.is_empty()
                && declaration.field_named(&leader.name.text).is_some()
        };
        let data = match self.types().as_data(ty).filter(is_visible) {
            Some(data) => data,
            None => {
                let candidates = self.lookup("field", leader, |scope| &scope.fields)?;
                let rank = |data: &&Data| {
                    let declaration = self.types().data(**data);
                    let has_all =
                        paths.iter().all(|path| declaration.field_named(&path.name.text).is_some());
                    (has_all, complete && declaration.fields().count() == paths.len())
                };
                candidates.iter().max_by_key(rank).copied().unwrap_or(Data::REF)
            }
        };
        let declaration = self.types().data(data);
        self.shaped(Head::Data(data), declaration.parameters.len(), ty, site)?;
        let position = |path: &&Path| {
            declaration.field_named(&path.name.text).ok_or_else(|| {
                let names = declaration.fields().filter_map(|field| field.name.as_deref());
                let mut error = super::scope::unbound("field", &path.name, names);
                error.message =
                    format!("the record `{}` has no field `{}`", declaration.name, path.name.text);
                error
            })
        };
        paths.iter().map(position).collect()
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
        let base = base.map(|base| self.infer(base)).transpose()?;
        if let Some(data) = base.as_ref().and_then(|base| self.types().as_data(base.ty)) {
            self.shaped(Head::Data(data), self.types().data(data).parameters.len(), ty, site)?;
        }
        let positions = self.record_fields(&paths, base.is_none(), ty, site)?;
        let types = self.types().field_types(ty, 0, span);
        let mut fields: Vec<Option<Expr>> = types.iter().map(|_| None).collect();
        for ((_, value), at) in given.iter().zip(positions) {
            fields[at] = Some(self.check(value, types[at])?);
        }
        let data = self.types().as_data(ty).unwrap_or(Data::REF);
        let declaration = self.types().data(data);
        let mut kept = (0..fields.len()).filter(|at| fields[*at].is_none());
        if let Some(base) = &base {
            let site = Site::Expression(base.span);
            self.shaped(Head::Data(data), declaration.parameters.len(), base.ty, site)?;
            let old = self.types().field_types(base.ty, 0, span);
            kept.try_for_each(|at| self.agree(old[at], types[at], site))?;
        } else if let Some(at) = kept.next() {
            let name = declaration.constructors[0].fields[at].name.as_deref().unwrap_or_default();
            let message = format!("this record lacks the field `{name}`");
            return Err(error(
                "type",
                message,
                span,
                format!("the type `{}` has it", declaration.name),
            ));
        }
        Ok(Kind::Record(base.map(Box::new), fields))
    }

    /// The position and type of a field in a record of type `ty`, and whether it is mutable.
    pub(super) fn field(
        &mut self,
        ty: Ty,
        record: Span,
        path: &Path,
    ) -> Outcome<(usize, Ty, bool)> {
        let at = self.record_fields(&[path], false, ty, Site::Expression(record))?[0];
        let declaration = self.types().data(self.types().as_data(ty).unwrap_or(Data::REF));
        let mutable = declaration.constructors[0].fields[at].mutable;
        Ok((at, self.types().field_types(ty, 0, path.span())[at], mutable))
    }
}
