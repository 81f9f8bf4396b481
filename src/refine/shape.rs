//! Questions about the core's unrefined types.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::anf::{Constructor, DataId, Program, Type, TypeVar};

/// Whether a value is one integer or Boolean, which is all that comparing it looks at.
pub fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Int(_) | Type::Bool | Type::Char | Type::Parameter(_))
}

/// For each data type, whether its definition leads back to itself.
pub fn recursive_types(program: &Program) -> Vec<bool> {
    let mut graph = petgraph::graphmap::DiGraphMap::<usize, ()>::new();
    for (own, definition) in program.data.iter().enumerate() {
        let mut pending: Vec<&Type> =
            definition.constructors.iter().flat_map(|c| &c.fields).map(|f| &f.ty).collect();
        while let Some(ty) = pending.pop() {
            if let Type::Data(used, _) = ty {
                graph.add_edge(own, used.index(), ());
            }
            pending.extend(type_parts(ty));
        }
    }
    let mut recursive = vec![false; program.data.len()];
    for component in petgraph::algo::kosaraju_scc(&graph) {
        for own in &component {
            recursive[*own] = component.len() > 1 || graph.contains_edge(*own, *own);
        }
    }
    recursive
}

/// The types that a type is written with.
pub fn type_parts(ty: &Type) -> Vec<&Type> {
    match ty {
        Type::Tuple(parts) | Type::Data(_, parts) => parts.iter().collect(),
        Type::Arrow(from, to) => vec![from, to],
        Type::Ref(inner) | Type::Array(inner) => vec![inner],
        _ => Vec::new(),
    }
}

pub fn data_of(ty: &Type) -> (DataId, &[Type]) {
    match ty {
        Type::Data(data, arguments) => (*data, arguments),
        _ => unreachable!("the type is a data type"),
    }
}

/// For each field of the constructor, whether it is a child: one that has the data type itself.
/// The other fields are the constructor's payload.
pub fn children<'p>(
    program: &'p Program,
    ty: &Type,
    constructor: usize,
) -> impl Iterator<Item = bool> + use<'p> {
    let data = data_of(ty).0;
    let fields = &program.data_type(data).constructors[constructor].fields;
    fields.iter().map(move |field| matches!(field.ty, Type::Data(own, _) if own == data))
}

/// Whether a value of the type may be, or directly hold, one of any type at all.
pub fn hides_values(program: &Program, ty: &Type) -> bool {
    match ty {
        Type::Data(data, _) => {
            program.data_type(*data).constructors.last().is_some_and(Constructor::is_other_tags)
        }
        _ => *ty == Type::Opaque,
    }
}

/// Whether a value of the type can hold, take or give one of the targets.
pub fn leads_to(program: &Program, ty: &Type, targets: &[Type]) -> bool {
    let (mut pending, mut seen) = (vec![ty.clone()], BTreeSet::new());
    while let Some(ty) = pending.pop().filter(|_| !targets.is_empty()) {
        if targets.contains(&ty) {
            return true;
        } else if !seen.insert(ty.clone()) {
            continue;
        }
        pending.extend(type_parts(&ty).into_iter().cloned());
        if let Type::Data(data, arguments) = &ty {
            let definition = program.data_type(*data);
            pending.extend(
                (0..definition.constructors.len())
                    .flat_map(|own| definition.field_types(own, arguments)),
            );
        }
    }
    false
}

/// Whether the type is an instance of the pattern, whose parameters are then in `types`.
pub fn is_instance(pattern: &Type, ty: &Type, types: &mut FxHashMap<TypeVar, Type>) -> bool {
    let same_head = match (pattern, ty) {
        (Type::Parameter(parameter), _) => {
            return types.entry(*parameter).or_insert(ty.clone()) == ty;
        }
        (Type::Data(a, _), Type::Data(b, _)) => a == b,
        (Type::Tuple(a), Type::Tuple(b)) => a.len() == b.len(),
        (Type::Int(a), Type::Int(b)) => a == b,
        _ => std::mem::discriminant(pattern) == std::mem::discriminant(ty),
    };
    same_head
        && type_parts(pattern)
            .into_iter()
            .zip(type_parts(ty))
            .all(|(a, b)| is_instance(a, b, types))
}
