//! `(e :> t)`

use super::{Site, Typer};
use crate::ml::Outcome;
use crate::ml::types::{Access, Head, Row, Ty, Variance};
use crate::source::Span;

impl Typer<'_> {
    /// Requires `from` to be a subtype of `to`. `assumed` holds the pairs of variants under way.
    pub(super) fn subtype(
        &self,
        from: Ty,
        to: Ty,
        assumed: &mut Vec<(Ty, Ty)>,
        span: Span,
    ) -> Outcome<()> {
        let (types, site) = (self.types(), Site::Expression(span));
        let (from, to) = (types.root(types.refined(from)), types.root(types.refined(to)));
        let (ours, theirs) = (types.arguments(from), types.arguments(to));
        match (types.head(from), types.head(to)) {
            _ if assumed.contains(&(from, to)) => Ok(()),
            (None | Some(Head::Tags), Some(Head::Tags)) if let Some(target) = types.row(to) => {
                assumed.push((from, to));
                self.subtype_of_row(from, &target, assumed, span)
            }
            (Some(head), Some(other)) if head == other && ours.len() == theirs.len() => {
                let pairs = ours.iter().zip(theirs.iter()).enumerate();
                pairs.into_iter().try_for_each(|(at, (one, other))| {
                    match types.variance(head, at) {
                        Variance::GIVES => self.subtype(*one, *other, assumed, span),
                        Variance::TAKES => self.subtype(*other, *one, assumed, span),
                        Variance::NEITHER => Ok(()),
                        _ => self.agree(*one, *other, site),
                    }
                })
            }
            (Some(Head::Data(data)), Some(_))
                if let Access::Private(Some(wider)) = types.data(data).access =>
            {
                self.subtype(types.at_arguments(wider, from, span), to, assumed, span)
            }
            _ => self.agree(from, to, site),
        }
    }

    /// Each tag that `from` may have is one of the target's.
    fn subtype_of_row(
        &self,
        from: Ty,
        target: &Row,
        assumed: &mut Vec<(Ty, Ty)>,
        span: Span,
    ) -> Outcome<()> {
        let (types, site) = (self.types(), Site::Expression(span));
        let source = types.row(from).unwrap_or(Row { tags: Vec::new(), rest: None });
        let mut bound = Row { tags: Vec::new(), rest: target.rest.map(|_| self.unknown()) };
        for tag in &target.tags {
            let own = source.tag(tag.name);
            let mut payload = types.payload(*tag);
            if let Some((own, wider)) = own.and_then(|own| types.payload(own)).zip(payload) {
                self.subtype(own, wider, assumed, span)?;
                payload = Some(own);
            }
            if own.is_some_and(|own| types.is_present(own)) {
                self.agree(tag.presence, types.presence(true, span), site)?;
            }
            bound.tags.push(types.tag(tag.name, self.unknown(), payload, span));
        }
        self.agree(from, types.variant(&bound, span), site)?;
        // A target that is open takes on the tags that only the source has.
        let mut further = types.row(from).map_or(Vec::new(), |row| row.tags);
        further.retain(|tag| target.tag(tag.name).is_none());
        if target.rest.is_some() && !further.is_empty() {
            further.iter_mut().for_each(|tag| tag.presence = types.presence(true, span));
            self.agree(self.open_variant(further, span), types.variant(target, span), site)?;
        }
        Ok(())
    }
}
