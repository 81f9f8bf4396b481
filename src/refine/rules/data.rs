//! Building and matching values of data types.
//!
//! A value of a recursive type is its measures and its nodes. A template for the nodes refines the
//! payload of each constructor: the fields that are not children, which have the type itself.

use std::cell::RefCell;
use std::rc::Rc;

use super::Generator;
use crate::anf::{Arm, Atom, Block, Type, Var};
use crate::logic::Term;
use crate::refine::shape::{children, data_of};
use crate::refine::stop::{Flow, Stop};
use crate::refine::theory::measures;
use crate::refine::value::measures::Measure;
use crate::refine::value::{Opened, Opening, Refined, Value};

/// Is given a node's constructor and its payload.
type NodeVisitor<'a, 'p> = dyn FnMut(&mut Generator<'p>, usize, &[Value<'p>]) + 'a;

impl<'p> Generator<'p> {
    /// T-Construct. The value is known exactly, and its measures are given by their equations.
    pub fn rule_construct(
        &mut self,
        ty: &Type,
        constructor: usize,
        fields: Vec<Value<'p>>,
    ) -> Flow<Value<'p>> {
        let count = self.layouts.constructors(ty);
        if self.layouts.is_recursive(ty) {
            return self.with_measures(ty, constructor, fields);
        } else if count == 1 {
            return Ok(Value::tuple(fields));
        }
        let mut parts = vec![Value::Absent; count + 1];
        parts[0] = Value::Scalar(Term::int(constructor));
        parts[constructor + 1] = Value::tuple(fields);
        Ok(Value::tuple(parts))
    }

    /// T-Field
    pub fn rule_field(&mut self, whole: &Atom, position: usize) -> Flow<Value<'p>> {
        let (value, ty) = (self.atom(whole), self.type_of_atom(whole));
        Ok(self.fields(&value, &ty, 0)?.swap_remove(position))
    }

    /// ```text
    /// Γ; x is Cᵢ; the fields of Cᵢ ⊢ eᵢ : Tᵢ, for each arm
    /// ──────────────────────────────────────────────────── T-Match
    ///      Γ ⊢ match x with Cᵢ fields → eᵢ : ⊔ Tᵢ
    /// ```
    pub fn rule_match(
        &mut self,
        scrutinee: Var,
        arms: &'p [Arm],
        default: Option<&'p Block>,
    ) -> Flow<Value<'p>> {
        let (value, ty) = (self.var(scrutinee), self.type_of(scrutinee));
        let tag = self.layouts.tag_of(&value, &ty);
        if default.is_some() {
            self.note_constants(&value, &ty);
        }
        let mut edges = Vec::new();
        for (position, arm) in arms.iter().enumerate() {
            let is_last = position + 1 == arms.len() && default.is_none();
            let test =
                if is_last { Term::bool(true) } else { tag.equals(&Term::int(arm.constructor)) };
            edges.extend(self.branch(&test, |this| {
                let fields = this.fields(&value, &ty, arm.constructor)?;
                arm.fields
                    .iter()
                    .zip(fields)
                    .try_for_each(|(var, field)| this.bind(*var, field))?;
                this.block(&arm.body)
            }));
            if self.builder.assume(&test.not()).is_err() {
                return self.join(edges);
            }
        }
        if let Some(default) = default {
            edges.extend(self.branch(&Term::bool(true), |this| this.block(default)));
        }
        self.join(edges)
    }

    /// Notes the measures that the value has if a constructor without fields built it. Opening it
    /// would say so too, but `xs = []` and a default arm do not open it.
    pub fn note_constants(&mut self, value: &Value<'p>, ty: &Type) {
        if self.builder.in_equation()
            || !self.layouts.is_recursive(ty)
            || matches!(value.content(), Value::Node(..))
        {
            return;
        }
        let tag = self.layouts.tag_of(value, ty);
        let constructors = self.program.data_type(data_of(ty).0).constructors.iter().enumerate();
        for (constructor, _) in constructors.filter(|(_, own)| own.fields.is_empty()) {
            if let Ok(constant) = self.with_measures(ty, constructor, Vec::new()) {
                let is_built = tag.equals(&Term::int(constructor));
                self.builder.note(&is_built.implies(&measures::same(value, &constant)));
            }
        }
    }

    /// The components of a tuple, or the fields of a value that this constructor is known to have
    /// built.
    pub fn fields(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        constructor: usize,
    ) -> Flow<Vec<Value<'p>>> {
        let fields = match ty {
            Type::Data(..) if self.layouts.is_recursive(ty) => {
                self.each_choice(value.content(), &mut |this, root| match root {
                    Value::Node(node, _) if node.0 == constructor => {
                        Ok(Value::tuple(node.1.clone()))
                    }
                    Value::Node(..) => Err(Stop::Unreachable),
                    Value::Refined(refined) => {
                        this.rule_open(value, refined, ty, constructor).map(Value::tuple)
                    }
                    _ => unreachable!("the value is data"),
                })?
            }
            Type::Data(..) if self.layouts.constructors(ty) > 1 => {
                value.part(constructor + 1).clone()
            }
            _ => value.clone(),
        };
        match fields {
            Value::Tuple(fields) => Ok(fields.to_vec()),
            _ => Err(Stop::Unreachable),
        }
    }

    /// T-Open. The fields of a value that is known by templates: the payload has the constructor's
    /// template, each child has the value's own, and the measures keep their equations.
    fn rule_open(
        &mut self,
        whole: &Value<'p>,
        refined: &Refined<'p>,
        ty: &Type,
        constructor: usize,
    ) -> Flow<Vec<Value<'p>>> {
        let (template, measures) = (refined.templates[constructor], self.layouts.measures(ty));
        let is_child: Vec<bool> = children(self.program, ty, constructor).collect();
        let (subtrees, payload): (Vec<usize>, Vec<usize>) =
            (0..is_child.len()).partition(|at| is_child[*at]);
        // A payload that is all measures of the whole, such as an `int` head, needs no new symbols.
        let measured: Option<Vec<Term>> = payload
            .iter()
            .map(|at| measures.get(whole, Measure::Field(constructor, *at)))
            .collect();
        let before = self.builder.env.len();
        let known = refined.roots.borrow().get(&constructor).cloned();
        let is_new = known.is_none();
        let opened =
            known.unwrap_or_else(|| self.fresh_root(refined, ty, constructor, measured.is_none()));
        let mut fields = opened.fields.clone();
        for (position, term) in payload.iter().zip(measured.iter().flatten()) {
            fields[*position] = Value::Scalar(term.clone());
        }
        if let [only] = subtrees[..] {
            fields[only] = measures.with_size(&fields[only], measures.size(whole).offset(-1));
        }
        if self.is_open(&opened, whole) {
            return Ok(fields);
        }
        let in_equation = self.builder.in_equation();
        match (&opened.premise, measured) {
            (Some(arguments), _) if !is_new => template.assume(&mut self.builder, arguments, None),
            (_, Some(payload)) if !payload.is_empty() && !in_equation => {
                template.assume(&mut self.builder, &[&refined.scope[..], &payload].concat(), None);
            }
            _ => {}
        }
        let rebuilt = match in_equation {
            true => self.with_built_in_measures(ty, constructor, fields.clone()),
            false => self.with_measures(ty, constructor, fields.clone())?,
        };
        self.builder.assume(&measures::same(whole, &rebuilt))?;
        opened.last.replace(Some(Opening {
            measures: whole.measures().clone(),
            has_user_measures: !in_equation,
            before,
            after: self.builder.env.clone(),
        }));
        Ok(fields)
    }

    /// New values for the children of the root and, if `binds_payload`, for its other fields.
    fn fresh_root(
        &mut self,
        refined: &Refined<'p>,
        ty: &Type,
        constructor: usize,
        binds_payload: bool,
    ) -> Rc<Opened<'p>> {
        let template = refined.templates[constructor];
        let (payload, premise) =
            binds_payload.then(|| self.bind_template(template, &refined.scope, None)).unzip();
        let mut payload = payload.into_iter().flatten();
        let nodes = || Value::refined(refined.templates.clone(), refined.scope.clone());
        let fields = children(self.program, ty, constructor).map(|is_child| match is_child {
            true => self.unknown_value(ty, &mut |_, _, _| nodes()),
            false => payload.next().unwrap_or(Value::Absent),
        });
        let opened =
            Rc::new(Opened { fields: fields.collect(), premise, last: RefCell::default() });
        refined.roots.borrow_mut().insert(constructor, opened.clone());
        opened
    }

    /// Whether Γ, since its cut point, already has all that opening would add.
    fn is_open(&self, opened: &Opened<'p>, whole: &Value<'p>) -> bool {
        opened.last.borrow().as_ref().is_some_and(|last| {
            last.measures.is(whole.measures())
                && (last.has_user_measures || self.builder.in_equation())
                && last.before >= self.builder.cut.length
                && !last.after.is_empty()
                && last.after.common_prefix(&self.builder.env).len() == last.after.len()
        })
    }

    /// Visits each node of a recursive value, or an arbitrary one where they are known by a
    /// template. Each visit is a side condition.
    pub fn each_node(&mut self, value: &Value<'p>, ty: &Type, visit: &mut NodeVisitor<'_, 'p>) {
        self.for_each_choice(value.content(), |this, root| match root {
            Value::Node(node, _) => {
                let fields = children(this.program, ty, node.0).zip(node.1.iter().cloned());
                let (subtrees, payload): (Vec<_>, Vec<_>) =
                    fields.partition(|(is_child, _)| *is_child);
                let payload: Vec<Value> = payload.into_iter().map(|(_, field)| field).collect();
                this.side_condition(|this| visit(this, node.0, &payload));
                subtrees.iter().for_each(|(_, child)| this.each_node(child, ty, visit));
            }
            Value::Refined(refined) => this.each_refined_node(value, refined, ty, visit),
            _ => unreachable!("the value is data"),
        });
    }

    fn each_refined_node(
        &mut self,
        whole: &Value<'p>,
        refined: &Refined<'p>,
        ty: &Type,
        visit: &mut NodeVisitor<'_, 'p>,
    ) {
        for (constructor, template) in refined.templates.iter().enumerate() {
            if self.layouts.payload_types(ty, constructor).is_empty() {
                continue;
            }
            let is_root = self.layouts.tag_of(whole, ty).equals(&Term::int(constructor));
            let has_children = self.layouts.measures(ty).size(whole).greater(&Term::int(0));
            self.side_condition_if(&is_root.or(&has_children), |this| {
                let (payload, _) = this.bind_template(*template, &refined.scope, None);
                visit(this, constructor, &payload);
            });
        }
    }
}
