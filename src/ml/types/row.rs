//! The types of polymorphic variants, as rows in the manner of Rémy.
//!
//! A row is a chain of tags that ends in an unknown, if it may have more, or else is closed. Each
//! tag is present, absent or not yet known to be either. So ``[> `A]`` has `A` present and an open
//! end, and ``[< `A | `B]`` has two undecided tags and a closed end.

use super::unify::{Clash, Unifier};
use super::{Head, Ty, Types, Word};
use crate::source::Span;

/// The heads of what a row is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Its arguments are its presence, its payload and the rest of the row.
    Tag(Word),
    Closed,
    Present,
    Absent,
    NoPayload,
}

pub struct Row {
    pub tags: Vec<Tag>,
    /// The unknown that stands for further tags, unless the row is closed.
    pub rest: Option<Ty>,
}

#[derive(Clone, Copy)]
pub struct Tag {
    pub name: Word,
    pub presence: Ty,
    payload: Ty,
}

impl Row {
    pub fn tag(&self, name: Word) -> Option<Tag> {
        self.tags.iter().find(|tag| tag.name == name).copied()
    }
}

impl Types {
    pub fn tag(&self, name: Word, presence: Ty, payload: Option<Ty>, origin: Span) -> Tag {
        let payload = payload.unwrap_or_else(|| self.part(Part::NoPayload, origin));
        Tag { name, presence, payload }
    }

    pub fn presence(&self, is_present: bool, origin: Span) -> Ty {
        self.part(if is_present { Part::Present } else { Part::Absent }, origin)
    }

    pub fn closed(&self, origin: Span) -> Ty {
        self.part(Part::Closed, origin)
    }

    fn part(&self, part: Part, origin: Span) -> Ty {
        self.known(Head::Row(part), &[], origin)
    }

    pub fn is_present(&self, tag: Tag) -> bool {
        self.head(tag.presence) == Some(Head::Row(Part::Present))
    }

    pub fn payload(&self, tag: Tag) -> Option<Ty> {
        (self.head(tag.payload) != Some(Head::Row(Part::NoPayload))).then_some(tag.payload)
    }

    pub fn variant(&self, row: &Row, origin: Span) -> Ty {
        let rest = row.rest.unwrap_or_else(|| self.closed(origin));
        self.known(Head::Tags, &[self.chain(&row.tags, rest, origin)], origin)
    }

    fn chain(&self, tags: &[Tag], rest: Ty, origin: Span) -> Ty {
        tags.iter().rfold(rest, |rest, tag| {
            self.known(Head::Row(Part::Tag(tag.name)), &[tag.presence, tag.payload, rest], origin)
        })
    }

    /// The row of a polymorphic variant, without the tags that are absent.
    pub fn row(&self, ty: Ty) -> Option<Row> {
        let mut row = (self.head(ty) == Some(Head::Tags)).then(|| self.whole_row(ty))?;
        row.tags.retain(|tag| self.head(tag.presence) != Some(Head::Row(Part::Absent)));
        row.tags.sort_by_cached_key(|tag| self.spelling(tag.name));
        Some(row)
    }

    fn whole_row(&self, variant: Ty) -> Row {
        let (mut tags, mut rest) = (Vec::new(), self.arguments(variant)[0]);
        while let Some(Head::Row(Part::Tag(name))) = self.head(rest) {
            let parts = self.arguments(rest);
            tags.push(Tag { name, presence: parts[0], payload: parts[1] });
            rest = parts[2];
        }
        Row { tags, rest: self.head(rest).is_none().then(|| self.root(rest)) }
    }
}

impl Unifier<'_> {
    pub(super) fn unify_rows(
        &mut self,
        left: Ty,
        right: Ty,
        origin: Span,
        depth: usize,
    ) -> Result<(), Clash> {
        let types = self.types;
        let (ours, theirs) = (types.whole_row(left), types.whole_row(right));
        let end = match (ours.rest, theirs.rest) {
            (Some(_), Some(_)) => types.unknown(u32::MAX),
            _ => types.closed(origin),
        };
        // A closed row goes first, so that an error finds the other as it was.
        let mut both = [(&ours, &theirs), (&theirs, &ours)];
        both.sort_by_key(|(row, _)| row.rest.is_some());
        for (row, other) in both {
            let missing = other.tags.iter().filter(|tag| row.tag(tag.name).is_none());
            let missing: Vec<Tag> = missing.copied().collect();
            match row.rest {
                Some(rest) if row.rest != other.rest => {
                    self.unify(rest, types.chain(&missing, end, origin), depth)?;
                }
                _ => missing.iter().try_for_each(|tag| {
                    let absent = types.presence(false, origin);
                    self.unify(tag.presence, absent, depth).map_err(|_| Clash::Tag(tag.name))
                })?,
            }
        }
        for (one, other) in ours.tags.iter().filter_map(|it| Some((it, theirs.tag(it.name)?))) {
            self.unify(one.presence, other.presence, depth).map_err(|_| Clash::Tag(one.name))?;
            if types.head(one.presence) == Some(Head::Row(Part::Absent)) {
                continue;
            } else if types.payload(*one).is_some() != types.payload(other).is_some() {
                return Err(Clash::Different(left, right));
            }
            let is_undecided = types.head(one.presence).is_none();
            let payloads = self.unify(one.payload, other.payload, depth);
            payloads.map_err(|clash| if is_undecided { Clash::Conjunction } else { clash })?;
        }
        Ok(())
    }
}
