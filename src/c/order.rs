//! Finds the expressions whose meaning depends on the order in which their parts are evaluated.
//!
//! C leaves that order open. Changing a variable in one operand and using it in another is
//! undefined, and is rejected. Where a call is involved, either order is allowed.

use std::collections::{BTreeMap, BTreeSet};

use imbl::OrdSet;

use super::library::Call;
use super::tree::*;
use super::types::{StructId, Type};
use super::{Fallible, error};
use crate::anf::Arithmetic;
use crate::source::Span;

/// What is known of the order, where it may matter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    /// gcc's is lqc's: arguments from right to left, and initialisers and `f() - g()` as written.
    Compilers,
    /// One operand only reads a variable and the other is one call, so both orders can be tried.
    Either,
    /// gcc's depends on how it rewrites the expression.
    Unknown,
}

/// The expressions in these functions whose order may matter.
pub fn survey(unit: &Unit, functions: &[FunctionId]) -> Fallible<BTreeSet<(Span, Order)>> {
    let mut finder = Finder {
        unit,
        addressed: BTreeSet::new(),
        summaries: BTreeMap::new(),
        pointed_to: BTreeSet::new(),
        changed: true,
        found: BTreeSet::new(),
    };
    for variable in &unit.variables {
        if let Duration::Static(Ok(Some(initializer))) = &variable.duration {
            finder.initializer(initializer)?;
        }
    }
    // Callees mostly come before their callers, so this takes few rounds.
    while std::mem::take(&mut finder.changed) {
        functions.iter().try_for_each(|id| finder.summarise(*id))?;
    }
    Ok(finder.found)
}

/// Whether it gives the integer in a variable, or in a member of one, and does nothing else.
pub fn is_plain_read(expr: &Expr) -> bool {
    fn is_named(place: &Place) -> bool {
        place.is_variable() || matches!(&place.kind, PlaceKind::Member(whole, _) if is_named(whole))
    }
    expr.ty.is_integer()
        && match &expr.kind {
            ExprKind::Convert(inner) => is_plain_read(inner),
            ExprKind::Load(place) => is_named(place),
            _ => false,
        }
}

fn is_call(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Convert(inner) => is_call(inner),
        kind => matches!(kind, ExprKind::Call(..) | ExprKind::Builtin(..)),
    }
}

/// Whether it is a call, or a signed sum of calls, which gcc does not rearrange.
fn is_made_of_calls(expr: &Expr) -> bool {
    match (&expr.kind, &expr.ty) {
        (ExprKind::Call(..) | ExprKind::Builtin(..), _) => true,
        (ExprKind::Convert(inner), _) => is_made_of_calls(inner),
        (ExprKind::Arithmetic(Arithmetic::Add, operands), Type::Int(kind)) => {
            kind.signed && operands.iter().all(is_made_of_calls)
        }
        _ => false,
    }
}

/// Something that can be read or written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cell {
    /// A member, or a member of a member, of a variable.
    Exact(VariableId, Vec<usize>),
    /// Some element of the array that is such a member.
    Inside(VariableId, Vec<usize>),
    /// Anything whose address is taken: of this type and this member of a struct, where known.
    Indirect(Option<Type>, Option<(StructId, usize)>),
}

const ANY_TARGET: Cell = Cell::Indirect(None, None);

#[derive(Clone, Default)]
struct Accesses {
    reads: OrdSet<Cell>,
    writes: OrdSet<Cell>,
}

#[derive(Clone, Default)]
struct Effects {
    /// Of the expression itself.
    own: Accesses,
    /// Of the functions that it calls.
    called: Accesses,
}

struct Finder<'a> {
    unit: &'a Unit,
    addressed: BTreeSet<VariableId>,
    pointed_to: BTreeSet<FunctionId>,
    summaries: BTreeMap<FunctionId, Accesses>,
    changed: bool,
    found: BTreeSet<(Span, Order)>,
}

impl Accesses {
    fn union(self, other: Accesses) -> Accesses {
        Accesses { reads: self.reads.union(other.reads), writes: self.writes.union(other.writes) }
    }

    /// A cell that one side writes, and that is related to one that the other uses.
    fn clash<'a>(
        &'a self,
        other: &'a Accesses,
        related: impl Fn(&Cell, &Cell) -> bool,
    ) -> Option<&'a Cell> {
        [(self, other), (other, self)].into_iter().find_map(|(writer, user)| {
            writer
                .writes
                .iter()
                .find(|cell| user.reads.iter().chain(&user.writes).any(|used| related(cell, used)))
        })
    }
}

impl Effects {
    fn union(self, other: Effects) -> Effects {
        Effects { own: self.own.union(other.own), called: self.called.union(other.called) }
    }

    /// What comes before a sequence point is complete, as a call is.
    fn completed(&self) -> Effects {
        Effects { called: self.all(), ..Effects::default() }
    }

    fn all(&self) -> Accesses {
        self.own.clone().union(self.called.clone())
    }
}

impl Cell {
    /// An object of this type that a pointer leads to. A struct may hold anything.
    fn target(ty: &Type, member: Option<(StructId, usize)>) -> Cell {
        match ty.innermost() {
            Type::Struct(_) => ANY_TARGET,
            scalar => Cell::Indirect(Some(scalar.shape()), member),
        }
    }

    fn variable(&self) -> Option<VariableId> {
        match self {
            Cell::Exact(variable, _) | Cell::Inside(variable, _) => Some(*variable),
            Cell::Indirect(..) => None,
        }
    }

    fn must_overlap(&self, other: &Cell) -> bool {
        matches!((self, other), (Cell::Exact(..), Cell::Exact(..))) && self.is_on_one_path(other)
    }

    /// Whether both are in one variable, and the member that holds one holds the other.
    fn is_on_one_path(&self, other: &Cell) -> bool {
        let (
            Cell::Exact(this, these) | Cell::Inside(this, these),
            Cell::Exact(that, those) | Cell::Inside(that, those),
        ) = (self, other)
        else {
            return false;
        };
        this == that && these.iter().zip(those).all(|(this, that)| this == that)
    }
}

impl Finder<'_> {
    fn summarise(&mut self, id: FunctionId) -> Fallible<()> {
        let Some(Ok(body)) = &self.unit.function(id).body else { return Ok(()) };
        let Accesses { reads, writes } = self.statements(&body.statements)?.all();
        let is_local = |id| matches!(self.unit.variable(id).duration, Duration::Automatic { .. });
        let outside = |cells: OrdSet<Cell>| {
            cells.into_iter().filter(|cell| !cell.variable().is_some_and(is_local)).collect()
        };
        let summary = Accesses { reads: outside(reads), writes: outside(writes) };
        let size = |accesses: &Accesses| accesses.reads.len() + accesses.writes.len();
        self.changed |= size(&summary) != self.summaries.get(&id).map_or(0, size);
        self.summaries.insert(id, summary);
        Ok(())
    }

    fn statements(&mut self, statements: &[Statement]) -> Fallible<Effects> {
        statements.iter().try_fold(Effects::default(), |before, statement| {
            Ok(before.union(match statement {
                Statement::Evaluate(expr)
                | Statement::Branch(expr, ..)
                | Statement::Return(Some(expr), ..) => self.expr(expr)?,
                Statement::Declare(_, Some(start)) | Statement::Initialise(_, Some(start)) => {
                    self.initializer(start)?
                }
                _ => Effects::default(),
            }))
        })
    }

    fn initializer(&mut self, initializer: &Initializer) -> Fallible<Effects> {
        match initializer {
            Initializer::Value(expr) => self.expr(expr),
            Initializer::Parts(parts) => {
                parts.values().try_fold(Effects::default(), |before, part| {
                    let own = self.initializer(part)?;
                    if let Initializer::Value(expr) = part {
                        self.note_if_open(&before, &own, expr.span, Order::Compilers);
                    }
                    Ok(before.union(own))
                })
            }
        }
    }

    fn expr(&mut self, expr: &Expr) -> Fallible<Effects> {
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Null | ExprKind::Current => {
                Ok(Effects::default())
            }
            ExprKind::Function(id) => {
                self.changed |= self.pointed_to.insert(*id);
                Ok(Effects::default())
            }
            ExprKind::Load(place) => self.place(place).map(|(mut effects, cell)| {
                effects.own.reads.insert(cell);
                effects
            }),
            ExprKind::Address(place) => {
                self.changed |= place.root().is_some_and(|root| self.addressed.insert(root));
                Ok(self.place(place)?.0)
            }
            ExprKind::Convert(inner) | ExprKind::Not(inner) => self.expr(inner),
            ExprKind::Arithmetic(_, operands) => self.operands(operands, expr.span),
            ExprKind::Bits(_, operands)
            | ExprKind::Compare(_, operands)
            | ExprKind::Offset(operands)
            | ExprKind::Distance(operands) => self.operands(&operands[..], expr.span),
            ExprKind::Choose(parts) => {
                let condition = self.expr(&parts[0])?.completed();
                Ok(condition.union(self.expr(&parts[1])?).union(self.expr(&parts[2])?))
            }
            ExprKind::Assign { place, value, .. } => {
                let ((address, cell), computed) = (self.place(place)?, self.expr(value)?);
                let inner = Accesses { reads: OrdSet::new(), writes: computed.own.writes.clone() };
                let store = Accesses { reads: OrdSet::new(), writes: OrdSet::unit(cell.clone()) };
                let [inner, store] =
                    [inner, store].map(|own| Effects { own, ..Effects::default() });
                self.side_by_side(inner, store, expr.span, Order::Compilers)?;
                let mut effects =
                    self.side_by_side(address, computed, expr.span, Order::Unknown)?;
                effects.own.writes.insert(cell);
                Ok(effects)
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, expr.span),
            ExprKind::Builtin(builtin, arguments) => {
                let mut effects = self.unordered(arguments, expr.span, Order::Compilers)?;
                effects.called.writes.extend(
                    matches!(builtin, Builtin::Library(call) if call.writes())
                        .then_some(ANY_TARGET),
                );
                if let Builtin::Library(Call::Print(_)) = builtin {
                    // `%n` stores a count.
                    let counts = arguments.iter().filter_map(|it| it.ty.target());
                    let counts = counts.filter(|ty| ty.is_integer() && !ty.is_byte());
                    effects.called.writes.extend(counts.map(|ty| Cell::target(ty, None)));
                }
                if self.unit.annotations.contains(&expr.span) && !effects.all().writes.is_empty() {
                    let what = "an annotation that changes something, as a compiler leaves it out";
                    return super::unsupported(expr.span, what);
                }
                Ok(effects)
            }
            ExprKind::Sequence(statements, last) => {
                let before = self.statements(statements)?.completed();
                Ok(before.union(
                    last.as_ref().map(|last| self.expr(last)).transpose()?.unwrap_or_default(),
                ))
            }
        }
    }

    fn call(&mut self, callee: &Expr, arguments: &[Expr], span: Span) -> Fallible<Effects> {
        // gcc may copy a struct after it has computed all the other arguments.
        let has_struct = arguments.iter().any(|it| matches!(it.ty, Type::Struct(_)));
        let order = if has_struct { Order::Unknown } else { Order::Compilers };
        let mut effects = self.unordered(arguments, span, order)?;
        let callees = match callee.kind {
            ExprKind::Function(id) => vec![id],
            _ => {
                let pointer = self.expr(callee)?;
                effects = self.side_by_side(pointer, effects, span, Order::Unknown)?;
                self.pointed_to.iter().copied().collect()
            }
        };
        let mut called = effects.all();
        for id in callees {
            called = called.union(self.summaries.get(&id).cloned().unwrap_or_default());
            if self.unit.function(id).body.is_none()
                && arguments.iter().any(|argument| matches!(argument.ty, Type::Pointer(_)))
            {
                called.writes.insert(ANY_TARGET);
            }
        }
        Ok(Effects { called, own: Accesses::default() })
    }

    /// The effects of finding a place, and the cell that it is.
    fn place(&mut self, place: &Place) -> Fallible<(Effects, Cell)> {
        Ok(match &place.kind {
            PlaceKind::Variable(id) => (Effects::default(), Cell::Exact(*id, Vec::new())),
            PlaceKind::Literal(id, initializer) => {
                (self.initializer(initializer)?, Cell::Inside(*id, Vec::new()))
            }
            PlaceKind::Member(whole, position) => {
                let (effects, mut cell) = self.place(whole)?;
                match (&mut cell, &whole.ty) {
                    (Cell::Exact(_, path), _) => path.push(*position),
                    (Cell::Indirect(..), Type::Struct(id)) => {
                        cell = Cell::target(&place.ty, Some((*id, *position)))
                    }
                    _ => {}
                }
                (effects, cell)
            }
            PlaceKind::Element(array, index) => {
                let ((array, cell), index) = (self.place(array)?, self.expr(index)?);
                (
                    self.side_by_side(array, index, place.span, Order::Unknown)?,
                    match cell {
                        Cell::Exact(id, path) => Cell::Inside(id, path),
                        other => other,
                    },
                )
            }
            PlaceKind::Target(pointer, index) => {
                let (pointer, index) = (
                    self.expr(pointer)?,
                    index.as_ref().map(|index| self.expr(index)).transpose()?.unwrap_or_default(),
                );
                let effects = self.side_by_side(pointer, index, place.span, Order::Unknown)?;
                (effects, Cell::target(&place.ty, None))
            }
        })
    }

    fn operands(&mut self, operands: &[Expr], span: Span) -> Fallible<Effects> {
        let order = match operands {
            [read, call] | [call, read] if is_plain_read(read) && is_call(call) => Order::Either,
            _ if operands.iter().all(is_made_of_calls) => Order::Compilers,
            _ => Order::Unknown,
        };
        self.unordered(operands, span, order)
    }

    fn unordered(&mut self, operands: &[Expr], span: Span, order: Order) -> Fallible<Effects> {
        operands.iter().try_fold(Effects::default(), |before, operand| {
            let own = self.expr(operand)?;
            self.side_by_side(before, own, span, order)
        })
    }

    fn side_by_side(
        &mut self,
        this: Effects,
        that: Effects,
        span: Span,
        order: Order,
    ) -> Fallible<Effects> {
        if let Some(cell) = this.own.clash(&that.own, Cell::must_overlap) {
            return self.undefined(cell, span);
        }
        self.note_if_open(&this, &that, span, order);
        Ok(this.union(that))
    }

    fn note_if_open(&mut self, this: &Effects, that: &Effects, span: Span, order: Order) {
        if this.all().clash(&that.all(), |this, that| self.may_overlap(this, that)).is_some() {
            self.found.insert((span, order));
        }
    }

    /// No pointer is converted to one of another type, so objects of different types are apart.
    fn may_overlap(&self, this: &Cell, that: &Cell) -> bool {
        fn may_agree<T: PartialEq>(this: &Option<T>, that: &Option<T>) -> bool {
            this.is_none() || that.is_none() || this == that
        }
        match (this, that) {
            (Cell::Indirect(ty, member), Cell::Indirect(other_type, other_member)) => {
                may_agree(ty, other_type) && may_agree(member, other_member)
            }
            (target @ Cell::Indirect(..), Cell::Exact(id, _) | Cell::Inside(id, _))
            | (Cell::Exact(id, _) | Cell::Inside(id, _), target @ Cell::Indirect(..)) => {
                self.addressed.contains(id)
                    && self.may_overlap(target, &Cell::target(&self.unit.variable(*id).ty, None))
            }
            _ => this.is_on_one_path(that),
        }
    }

    fn undefined<T>(&self, cell: &Cell, span: Span) -> Fallible<T> {
        let name = cell
            .variable()
            .and_then(|id| self.unit.variable(id).name.as_deref())
            .unwrap_or_default();
        error(
            "unsequenced",
            span,
            format!(
                "this changes `{name}` and uses it again in no fixed order, which C leaves undefined"
            ),
        )
    }
}
