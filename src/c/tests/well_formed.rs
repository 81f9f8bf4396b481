//! Checks what the prover takes for granted of a translation: each variable is bound once and used
//! in its scope, the types agree, and loops and joins are called only in tail position.

use std::collections::BTreeSet;

use imbl::OrdSet;

use crate::anf::*;

pub fn check(program: &Program) {
    let mut checker = Checker { program, bound: BTreeSet::new(), local_functions: BTreeSet::new() };
    let mut scope = OrdSet::new();
    checker.steps(&program.top, &mut scope);
    for entry in &program.entries {
        checker.block(&entry.body, scope.clone(), true);
    }
}

struct Checker<'a> {
    program: &'a Program,
    bound: BTreeSet<Var>,
    local_functions: BTreeSet<Var>,
}

type Scope = OrdSet<Var>;

/// A type is absent where the run has stopped.
fn agree(this: Option<Type>, that: Option<Type>) -> Option<Type> {
    assert!(this.is_none() || that.is_none() || this == that, "{this:?} is not {that:?}");
    this.or(that)
}

impl Checker<'_> {
    fn bind(&mut self, var: Var, scope: &mut Scope) -> Option<Type> {
        assert!(self.bound.insert(var), "{var:?} is bound twice");
        scope.insert(var);
        Some(self.program.variable(var).ty.clone())
    }

    fn steps(&mut self, steps: &[Step], scope: &mut Scope) {
        for step in steps {
            match step {
                Step::Let { var, value, .. } => {
                    agree(
                        self.expr(value, scope, matches!(value, Expr::Block(_))),
                        self.bind(*var, scope),
                    );
                }
                Step::Functions(group) => self.group(group, scope),
            }
        }
    }

    fn group(&mut self, group: &Group, scope: &mut Scope) {
        let before = scope.clone();
        for function in &group.functions {
            let parameters =
                function.parameters.iter().map(|var| self.program.variable(*var).ty.clone());
            agree(
                Some(Type::function(parameters, function.result.clone())),
                self.bind(function.var, scope),
            );
            self.local_functions.extend((function.role != Role::Written).then_some(function.var));
        }
        for function in &group.functions {
            let mut inner = if group.recursive { scope.clone() } else { before.clone() };
            assert!(!function.parameters.is_empty());
            function.parameters.iter().for_each(|var| _ = self.bind(*var, &mut inner));
            agree(self.block(&function.body, inner, true), Some(function.result.clone()));
        }
    }

    fn block(&mut self, block: &Block, mut scope: Scope, is_tail: bool) -> Option<Type> {
        self.steps(&block.steps, &mut scope);
        self.expr(&block.tail, &scope, is_tail)
    }

    fn atom(&self, atom: &Atom, scope: &Scope) -> Type {
        match atom {
            Atom::Var(var) => {
                assert!(scope.contains(var), "{var:?} is out of scope");
                self.program.variable(*var).ty.clone()
            }
            Atom::Literal(literal) => {
                assert!(!matches!(literal, Literal::Int(value, kind) if !kind.contains(*value)));
                literal.ty()
            }
        }
    }

    fn expr(&mut self, expr: &Expr, scope: &Scope, is_tail: bool) -> Option<Type> {
        let types =
            |atoms: &[Atom]| atoms.iter().map(|atom| self.atom(atom, scope)).collect::<Vec<_>>();
        Some(match expr {
            Expr::Atom(atom) => self.atom(atom, scope),
            Expr::Primitive(primitive, atoms) => primitive_type(primitive, &types(atoms)),
            Expr::Apply { function, arguments, .. } => {
                assert!(is_tail || !self.local_functions.contains(function));
                types(arguments).iter().fold(
                    self.atom(&Atom::Var(*function), scope),
                    |ty, given| match ty {
                        Type::Arrow(from, to) if *from == *given => Type::clone(&to),
                        _ => panic!("{ty:?} is applied to {given:?}"),
                    },
                )
            }
            Expr::Block(block) => return self.block(block, scope.clone(), is_tail),
            Expr::If(condition, yes, no) => {
                assert_eq!(self.atom(condition, scope), Type::Bool);
                return agree(
                    self.block(yes, scope.clone(), is_tail),
                    self.block(no, scope.clone(), is_tail),
                );
            }
            Expr::Tuple(atoms) => Type::Tuple(types(atoms).into()),
            Expr::Field(atom, position) => match self.atom(atom, scope) {
                Type::Tuple(parts) => parts[*position].clone(),
                other => panic!("{other:?} has no fields"),
            },
            Expr::Construct { ty: ty @ Type::Data(data, _), constructor, fields } => {
                assert_eq!(
                    self.program.data_type(*data).field_types(*constructor, &[]),
                    types(fields)
                );
                ty.clone()
            }
            Expr::Match { scrutinee, arms, default: Some(default) } => {
                assert!(matches!(self.atom(&Atom::Var(*scrutinee), scope), Type::Data(..)));
                let mut inner = scope.clone();
                arms[0].fields.iter().for_each(|var| _ = self.bind(*var, &mut inner));
                return agree(
                    self.block(&arms[0].body, inner, is_tail),
                    self.block(default, scope.clone(), is_tail),
                );
            }
            Expr::Assert(condition, _) | Expr::Assume(condition) => {
                assert_eq!(self.atom(condition, scope), Type::Bool);
                Type::unit()
            }
            Expr::Input(site, _) => self.program.input(*site).ty.clone(),
            Expr::Scramble(site, array) => {
                let element = self.program.input(*site).ty.clone();
                assert_eq!(self.atom(&Atom::Var(*array), scope), Type::Array(element.into()));
                Type::unit()
            }
            Expr::Fail(_) | Expr::Exit => return None,
            other => panic!("C has no use for {other:?}"),
        })
    }
}

fn primitive_type(primitive: &Primitive, operands: &[Type]) -> Type {
    use Type::{Array, Bool, Int, Ref};
    let all_are = |ty: &Type| operands.iter().all(|own| own == ty);
    match (primitive, operands) {
        (Primitive::Bits(Bits::ShiftLeft | Bits::ShiftRight, kind), [Int(own), Int(_)])
            if own == kind =>
        {
            Int(*kind)
        }
        (Primitive::Arithmetic(_, kind, _) | Primitive::Bits(_, kind), _)
            if all_are(&Int(*kind)) =>
        {
            Int(*kind)
        }
        (Primitive::Convert(kind), [Int(_) | Bool]) => Int(*kind),
        (Primitive::Not, [Bool]) => Bool,
        (Primitive::Compare(..), [ty @ (Int(_) | Bool | Type::Float), _]) if all_are(ty) => Bool,
        (Primitive::Same, [ty @ (Ref(_) | Array(_)), _]) if all_are(ty) => Bool,
        (Primitive::RefNew, [content]) => Ref(content.clone().into()),
        (Primitive::RefGet, [Ref(content)]) | (Primitive::ArrayGet, [Array(content), Int(_)]) => {
            Type::clone(content)
        }
        (Primitive::RefSet, [Ref(content), new])
        | (Primitive::ArraySet, [Array(content), Int(_), new])
            if **content == *new =>
        {
            Type::unit()
        }
        (Primitive::ArrayMake, [Int(_), element]) => Array(element.clone().into()),
        (Primitive::ArrayOf(element), _) if all_are(element) => Array(element.clone().into()),
        (Primitive::Length, [Array(_)]) => Type::INT,
        (Primitive::Computed(computed), _) => computed.result(),
        _ => panic!("{primitive:?} is applied to {operands:?}"),
    }
}
