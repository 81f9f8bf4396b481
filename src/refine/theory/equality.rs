//! What a type says about comparing two of its values.

use std::collections::BTreeSet;

use crate::anf::{Program, Type};
use crate::logic::{Sort, Term};
use crate::refine::builder::Builder;
use crate::refine::shape::{data_of, hides_values, type_parts};

/// Whether a comparison at this type may come to a function, and so raise.
pub fn may_meet_functions(program: &Program, ty: &Type) -> bool {
    let (mut pending, mut seen) = (vec![ty], BTreeSet::new());
    while let Some(ty) = pending.pop() {
        if matches!(ty, Type::Arrow(..)) || hides_values(program, ty) {
            return true;
        } else if let Type::Data(data, _) = ty
            && seen.insert(*data)
        {
            let constructors = &program.data_type(*data).constructors;
            pending.extend(constructors.iter().flat_map(|one| &one.fields).map(|field| &field.ty));
        }
        pending.extend(type_parts(ty));
    }
    false
}

/// Whether the tag is plainly that of a constructor which has only one value.
pub fn is_constant(program: &Program, ty: &Type, tag: &Term) -> bool {
    let constructors = &program.data_type(data_of(ty).0).constructors;
    let own = tag.as_int().and_then(|own| constructors.get(usize::try_from(own).ok()?));
    own.is_some_and(|constructor| constructor.fields.is_empty() && !constructor.is_other_tags())
}

/// OCaml's `compare` on two scalars.
pub fn scalar_order(builder: &mut Builder, a: &Term, b: &Term) -> Term {
    let [below, same, above] = [-1, 0, 1].map(Term::int);
    let (a, b) = (a.as_number(), b.as_number());
    builder.abbreviate(&a.less(&b).choose(&below, &a.equals(&b).choose(&same, &above)))
}

/// OCaml's `compare` on two values of which it is only known whether they are equal.
pub fn unknown_order(builder: &mut Builder, equal: &Term) -> Term {
    let [below, same, above] = [-1, 0, 1].map(Term::int);
    let less = builder.unknown(Sort::Bool);
    builder.abbreviate(&equal.choose(&same, &less.choose(&below, &above)))
}
