//! Building and matching values of data types.
//!
//! A value of a recursive type is its measures and its nodes. A template for the nodes refines the
//! payload of each constructor: the fields that are not children, which have the type itself.

use std::cell::RefCell;
use std::rc::Rc;

use super::Generator;
use super::measure::{Measure, same_measures};
use super::path::Path;
use super::value::{Refined, Value};
use crate::anf::{Arm, Block, DataId, Type, Var};
use crate::logic::Term;

/// The root of a value that is known by templates, supposing that a certain constructor built it.
pub struct Opened<'p> {
    fields: Vec<Value<'p>>,
    /// The arguments of the payload's κ, if there is a payload.
    premise: Option<Rc<[Term]>>,
    /// Where it was last opened: the measures that were equated, whether the user's were among
    /// them, and the path before and after.
    last: RefCell<Option<(Value<'p>, bool, usize, Path)>>,
}

pub fn data_of(ty: &Type) -> (DataId, &[Type]) {
    match ty {
        Type::Data(data, arguments) => (*data, arguments),
        _ => unreachable!("the type is a data type"),
    }
}

impl<'p> Generator<'p> {
    pub fn construct(
        &mut self,
        ty: &Type,
        constructor: usize,
        fields: Vec<Value<'p>>,
    ) -> Option<Value<'p>> {
        let count = self.constructors(ty);
        if self.is_recursive(ty) {
            return self.measured(ty, constructor, fields);
        } else if count == 1 {
            return Some(Value::tuple(fields));
        }
        let mut parts = vec![Value::Absent; count + 1];
        parts[0] = Value::Scalar(Term::int(constructor));
        parts[constructor + 1] = Value::tuple(fields);
        Some(Value::tuple(parts))
    }

    /// The number of the constructor that built the value.
    pub fn tag_of(&mut self, value: &Value<'p>, ty: &Type) -> Term {
        match self.constructors(ty) {
            1 => Term::int(0),
            _ if self.is_recursive(ty) => self.measures(ty).tag(value),
            _ => value.part(0).term().clone(),
        }
    }

    /// ```text
    /// Γ; x is Cᵢ; the fields of Cᵢ ⊢ eᵢ : Tᵢ, for each arm
    /// ────────────────────────────────────────────────────
    ///        Γ ⊢ match x with Cᵢ fields → eᵢ
    /// ```
    pub fn cases(
        &mut self,
        scrutinee: Var,
        arms: &'p [Arm],
        default: Option<&'p Block>,
    ) -> Option<Value<'p>> {
        let (value, ty) = (self.var(scrutinee), self.type_of(scrutinee));
        let tag = self.tag_of(&value, &ty);
        if default.is_some() {
            self.note_constants(&value, &ty);
        }
        let mut arrivals = Vec::new();
        let mut others_remain = true;
        for (position, arm) in arms.iter().enumerate() {
            let is_last = position + 1 == arms.len() && default.is_none();
            let test =
                if is_last { Term::bool(true) } else { tag.equals(&Term::int(arm.constructor)) };
            arrivals.extend(self.branch(&test, |this| {
                for (var, field) in
                    arm.fields.iter().zip(this.fields(&value, &ty, arm.constructor)?)
                {
                    this.bind(*var, field)?;
                }
                this.block(&arm.body)
            }));
            others_remain = self.builder.assume(&test.not()).is_some();
            if !others_remain {
                break;
            }
        }
        if let Some(default) = default.filter(|_| others_remain) {
            arrivals.extend(self.branch(&Term::bool(true), |this| this.block(default)));
        }
        self.join(arrivals)
    }

    /// A value that is tested for its constructor and not opened may turn out to be one without
    /// fields, and then its measures are known.
    pub fn note_constants(&mut self, value: &Value<'p>, ty: &Type) {
        if self.measuring || !self.is_recursive(ty) || matches!(value.part(1), Value::Node(..)) {
            return;
        }
        let (tag, definition) = (self.tag_of(value, ty), self.program.data_type(data_of(ty).0));
        for (constructor, _) in
            definition.constructors.iter().enumerate().filter(|(_, own)| own.fields.is_empty())
        {
            if let Some(constant) = self.measured(ty, constructor, Vec::new()) {
                self.builder.note(
                    &tag.equals(&Term::int(constructor)).implies(&same_measures(value, &constant)),
                );
            }
        }
    }

    /// The components of a tuple, or the fields of a value that this constructor is known to have built.
    pub fn fields(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        constructor: usize,
    ) -> Option<Vec<Value<'p>>> {
        let fields = match ty {
            Type::Data(..) if self.is_recursive(ty) => {
                self.each_choice(value.part(1), &mut |this, root| match root {
                    Value::Node(node, _) => {
                        (node.0 == constructor).then(|| Value::tuple(node.1.clone()))
                    }
                    Value::Refined(refined) => {
                        this.open(value, refined, ty, constructor).map(Value::tuple)
                    }
                    _ => unreachable!("the value is data"),
                })?
            }
            Type::Data(..) if self.constructors(ty) > 1 => value.part(constructor + 1).clone(),
            _ => value.clone(),
        };
        match fields {
            Value::Tuple(fields) => Some(fields.to_vec()),
            _ => None,
        }
    }

    fn open(
        &mut self,
        whole: &Value<'p>,
        refined: &Refined<'p>,
        ty: &Type,
        constructor: usize,
    ) -> Option<Vec<Value<'p>>> {
        let (template, measures) = (refined.templates[constructor], self.measures(ty));
        let kinds: Vec<bool> = children(self.program, ty, constructor).collect();
        // A payload that is all measures of the whole needs no symbols of its own.
        let positions = (0..kinds.len()).filter(|position| !kinds[*position]);
        let roots: Option<Vec<Term>> =
            positions.map(|at| measures.get(whole, Measure::Field(constructor, at))).collect();
        let before = self.builder.path.len();
        let known = refined.roots.borrow().get(&constructor).cloned();
        let is_new = known.is_none();
        let opened = known.unwrap_or_else(|| {
            let bound = roots.is_none().then(|| self.bind_template(template, &refined.scope, None));
            let (payload, premise) = bound.unzip();
            let mut payload = payload.into_iter().flatten();
            let nodes =
                || Value::Refined(Value::refined(refined.templates.clone(), refined.scope.clone()));
            let field = |is_child: &bool| match is_child {
                true => self.unknown_value(ty, &mut |_, _, _| nodes()),
                false => payload.next().unwrap_or(Value::Absent),
            };
            let opened = Rc::new(Opened {
                fields: kinds.iter().map(field).collect(),
                premise,
                last: RefCell::default(),
            });
            refined.roots.borrow_mut().insert(constructor, opened.clone());
            opened
        });
        let mut fields = opened.fields.clone();
        let payload = fields.iter_mut().zip(&kinds).filter(|(_, is_child)| !**is_child);
        payload
            .zip(roots.iter().flatten())
            .for_each(|((field, _), root)| *field = Value::Scalar(root.clone()));
        if let [only] = (0..kinds.len()).filter(|position| kinds[*position]).collect::<Vec<_>>()[..]
        {
            fields[only] = measures.with_size(&fields[only], measures.size(whole).offset(-1));
        }
        if self.is_open(&opened, whole) {
            return Some(fields);
        }
        match (&opened.premise, roots) {
            (Some(arguments), _) if !is_new => self.assume_kappa(template, arguments, None),
            (_, Some(roots)) if !roots.is_empty() && !self.measuring => {
                self.assume_kappa(template, &[&refined.scope[..], &roots].concat(), None);
            }
            _ => {}
        }
        let rebuilt = match self.measuring {
            true => self.with_built_in_measures(ty, constructor, fields.clone()),
            false => self.measured(ty, constructor, fields.clone())?,
        };
        self.builder.assume(&same_measures(whole, &rebuilt))?;
        opened.last.replace(Some((
            whole.part(0).clone(),
            !self.measuring,
            before,
            self.builder.path.clone(),
        )));
        Some(fields)
    }

    /// Whether the environment already has all that opening would add.
    fn is_open(&self, opened: &Opened<'p>, whole: &Value<'p>) -> bool {
        opened.last.borrow().as_ref().is_some_and(|(measures, is_complete, before, after)| {
            measures.is(whole.part(0))
                && (*is_complete || self.measuring)
                && *before >= self.builder.floor.length
                && !after.is_empty()
                && after.common_prefix(&self.builder.path).len() == after.len()
        })
    }

    /// Visits the constructor and payload of each node, or of an arbitrary one where they are known
    /// by a template. A visit is a side condition: it adds nothing to the environment.
    pub fn each_node(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        visit: &mut dyn FnMut(&mut Self, usize, &[Value<'p>]),
    ) {
        self.aside(&Term::bool(true), |this| {
            this.each_choice(value.part(1), &mut |this, root| {
                match root {
                    Value::Node(node, _) => {
                        let fields = children(this.program, ty, node.0).zip(node.1.iter().cloned());
                        let (children, payload): (Vec<_>, Vec<_>) =
                            fields.partition(|(is_child, _)| *is_child);
                        let payload: Vec<Value> =
                            payload.into_iter().map(|(_, field)| field).collect();
                        this.aside(&Term::bool(true), |this| {
                            visit(this, node.0, &payload);
                            None
                        });
                        children.iter().for_each(|(_, child)| this.each_node(child, ty, visit));
                    }
                    Value::Refined(refined) => this.each_refined_node(value, refined, ty, visit),
                    _ => unreachable!("the value is data"),
                }
                None
            });
            None
        });
    }

    fn each_refined_node(
        &mut self,
        whole: &Value<'p>,
        refined: &Refined<'p>,
        ty: &Type,
        visit: &mut dyn FnMut(&mut Self, usize, &[Value<'p>]),
    ) {
        for (constructor, template) in refined.templates.iter().enumerate() {
            if self.payload_types(ty, constructor).is_empty() {
                continue;
            }
            let is_root = self.tag_of(whole, ty).equals(&Term::int(constructor));
            let has_children = self.measures(ty).size(whole).greater(&Term::int(0));
            self.aside(&is_root.or(&has_children), |this| {
                let (payload, _) = this.bind_template(*template, &refined.scope, None);
                visit(this, constructor, &payload);
                None
            });
        }
    }

    pub fn payload_types(&self, ty: &Type, constructor: usize) -> Vec<Type> {
        let (data, arguments) = data_of(ty);
        let types = self.program.data_type(data).field_types(constructor, arguments);
        let fields = children(self.program, ty, constructor).zip(types);
        fields.filter(|(is_child, _)| !is_child).map(|(_, ty)| ty).collect()
    }

    pub fn constructors(&self, ty: &Type) -> usize {
        self.program.data_type(data_of(ty).0).constructors.len()
    }

    pub fn is_recursive(&self, ty: &Type) -> bool {
        matches!(ty, Type::Data(data, _) if self.recursive_types[data.index()])
    }
}

/// For each field of the constructor, whether it is a child.
pub fn children<'p>(
    program: &'p crate::anf::Program,
    ty: &Type,
    constructor: usize,
) -> impl Iterator<Item = bool> + use<'p> {
    let data = data_of(ty).0;
    let fields = &program.data_type(data).constructors[constructor].fields;
    fields.iter().map(move |field| matches!(field.ty, Type::Data(own, _) if own == data))
}
