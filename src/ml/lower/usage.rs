//! What code outside the program does with the values that it is given: it may call the functions
//! in them, and write to their mutable parts.
//!
//! A proof covers all of that at once, by [`Computed::HandOut`]. A run makes the moves one by one, as
//! its inputs choose, and only those that the value's type lets real OCaml code make.

use super::{Lowerer, integer, just};
use crate::anf::*;
use crate::ml::types::{Access, Data, Head, Ty};
use crate::source::Span;

/// In levels of a type. A run does not use what lies deeper, which also ends a recursive type.
const DEEPEST: usize = 5;

/// The client's code, as a report speaks of it.
#[derive(Clone, Copy)]
pub struct Client<'a> {
    /// Such as "`f`" for a function that is passed in.
    pub name: &'a str,
    pub span: Span,
}

impl Lowerer<'_> {
    /// Whether unknown code that is given a value of this type could run or change any part of it.
    pub(super) fn is_active(&self, ty: &Type) -> bool {
        self.program.has_part(ty, |part| part.is_active() || matches!(part, Type::Parameter(_)))
    }

    /// Gives a value to unknown code, in proofs.
    pub(super) fn hand_out(&mut self, value: Atom, span: Span) {
        if self.is_active(&self.type_of(&value)) {
            self.primitive(Primitive::Computed(Computed::HandOut), &[value], Type::unit(), span);
        }
    }

    /// Gives a value to a client, to whom its type is `seen`. Returns what a run may do with it.
    pub(super) fn give_to(&mut self, client: Client, value: Atom, seen: Ty) -> Usage {
        let span = client.span;
        let usage = self.usage(seen, &self.type_of(&value), DEEPEST, span);
        self.hand_out(value.clone(), span);
        if usage != Usage::Nothing {
            let is_running = Primitive::Computed(Computed::IsRunning);
            let is_running = self.primitive(is_running, &[], Type::Bool, span);
            self.only_if(is_running, span, |this| this.make_moves(client, value, &usage));
        }
        usage
    }

    fn usage(&self, seen: Ty, core: &Type, depth: usize, span: Span) -> Usage {
        let types = &self.typed.types;
        let Some(depth) = depth.checked_sub(1) else { return Usage::Nothing };
        let inner = types.arguments(seen);
        match (types.head(seen), core) {
            (Some(Head::Arrow(_)), Type::Arrow(..)) => {
                let (mut seen, mut core, mut arguments) = (seen, core, Vec::new());
                while let (Some(arrow), Type::Arrow(from, to)) = (types.as_arrow(seen), core) {
                    arguments.push(self.supply(arrow.0, from, depth, span));
                    (seen, core) = (arrow.1, to);
                }
                let result = Box::new(self.usage(seen, core, depth, span));
                let arguments: Option<Vec<Supply>> = arguments.into_iter().collect();
                arguments.map_or(Usage::Nothing, |arguments| Usage::Call(arguments, result))
            }
            (Some(Head::Array), Type::Array(element)) => {
                let usage = self.usage(inner[0], element, depth, span);
                Usage::Elements(Box::new(usage), self.supply(inner[0], element, depth, span))
            }
            (Some(Head::Data(Data::LIST | Data::OPTION)), Type::Data(_, element)) => {
                match self.usage(inner[0], &element[0], depth, span) {
                    Usage::Nothing => Usage::Nothing,
                    each => Usage::Each(Box::new(each)),
                }
            }
            (Some(Head::Tuple), Type::Tuple(_)) | (Some(Head::Data(Data::REF)), Type::Ref(_)) => {
                self.usage_of_fields(&inner, core, depth, span)
            }
            (Some(Head::Data(data)), Type::Data(own, _)) if self.is_plain_record(data, *own) => {
                self.usage_of_fields(&types.field_types(seen, 0, span), core, depth, span)
            }
            _ => Usage::Nothing,
        }
    }

    /// Whether clients see its fields, and OCaml holds it as a block of them.
    fn is_plain_record(&self, seen: Data, core: DataId) -> bool {
        let (seen, core) = (self.typed.types.data(seen), self.program.data_type(core));
        let is_float = |ty| self.typed.types.head(ty) == Some(Head::Float);
        (core.form, core.layout) == (DataForm::Record, DataLayout::AsDeclared)
            && seen.access == Access::Public
            && !seen.is_erased
            && seen.fields().all(|field| field.quantified.is_empty())
            && seen.fields().any(|field| !is_float(field.ty))
    }

    fn usage_of_fields(&self, seen: &[Ty], core: &Type, depth: usize, span: Span) -> Usage {
        let field = |(seen, (core, is_mutable)): (&Ty, (Type, bool))| {
            let written = self.supply(*seen, &core, depth, span).filter(|_| is_mutable);
            (self.usage(*seen, &core, depth, span), written)
        };
        let fields: Vec<_> = seen.iter().zip(self.fields(core, 0)).map(field).collect();
        let is_idle = fields.iter().all(|field| *field == (Usage::Nothing, None));
        if is_idle { Usage::Nothing } else { Usage::Fields(fields) }
    }

    /// There is none for a type of which a client cannot make any value that it likes.
    fn supply(&self, seen: Ty, core: &Type, depth: usize, span: Span) -> Option<Supply> {
        if !self.is_inventable(seen) || self.program.has_part(core, |part| *part == Type::Opaque) {
            return None;
        }
        let (Some(arrow), Type::Arrow(from, to)) = (self.typed.types.as_arrow(seen), core) else {
            return Some(Supply::Input(core.clone()));
        };
        let usage = self.usage(arrow.0, from, depth, span);
        Some(match (usage, self.supply(arrow.1, to, depth, span)?) {
            (Usage::Nothing, Supply::Input(_)) => Supply::Input(core.clone()),
            (usage, result) => Supply::Function(core.clone(), Box::new(usage), Box::new(result)),
        })
    }

    fn make_moves(&mut self, client: Client, value: Atom, usage: &Usage) {
        let (span, ty) = (client.span, self.type_of(&value));
        match (usage, value.var()) {
            (Usage::Call(supplies, result), Some(function)) => {
                self.while_chosen(client, Move::Call, |this| {
                    let supplied = |supply| this.supplied(client, supply, "passes");
                    let arguments: Vec<Atom> = supplies.iter().map(supplied).collect();
                    let ty = ty.result_after(arguments.len()).clone();
                    let call = this.apply(function, arguments, span);
                    let returned = this.let_atom(call, ty, span);
                    this.make_moves(client, returned, result);
                })
            }
            (Usage::Fields(fields), _) => {
                for (at, (usage, written)) in fields.iter().enumerate() {
                    let content = self.field(value.clone(), at, span);
                    self.make_moves(client, content, usage);
                    let Some(written) = written else { continue };
                    let is_chosen = self.chooses(client, Move::Write);
                    self.only_if(is_chosen, span, |this| {
                        let content = this.supplied(client, written, "writes");
                        let write = this.set_field(value.clone(), at, content, span);
                        this.perform(write, span);
                    });
                }
            }
            (Usage::Elements(usage, written), _) => {
                self.while_chosen(client, Move::Index, |this| {
                    this.use_element(client, value, usage, written.as_ref())
                })
            }
            (Usage::Each(usage), _) => self.use_each(client, value, usage),
            _ => {}
        }
    }

    fn use_element(&mut self, client: Client, array: Atom, usage: &Usage, new: Option<&Supply>) {
        let (span, Type::Array(ty)) = (client.span, self.type_of(&array)) else { return };
        let length =
            self.primitive(Primitive::Length, std::slice::from_ref(&array), Type::INT, span);
        let index = self.supplied(client, &Supply::Input(Type::INT), "takes the index");
        let is_inside = self.between(&integer(0), &index, Comparison::Less, &length, span);
        self.only_if(is_inside, span, |this| {
            let mut operands = vec![array, index];
            let element = this.primitive(Primitive::ArrayGet, &operands, Type::clone(&ty), span);
            this.make_moves(client, element, usage);
            if let Some(new) = new {
                operands.push(this.supplied(client, new, "writes"));
                this.primitive(Primitive::ArraySet, &operands, Type::unit(), span);
            }
        });
    }

    /// The second constructor of a list or an option has an element, and then perhaps the rest.
    fn use_each(&mut self, client: Client, container: Atom, usage: &Usage) {
        let (span, ty) = (client.span, self.type_of(&container));
        let scrutinee = self.temporary(ty.clone(), span);
        let walk = self.repeat(None, scrutinee, container, span, |this, again| {
            let types = this.fields(&ty, 1).into_iter();
            let fields: Vec<Var> = types.map(|(ty, _)| this.temporary(ty, span)).collect();
            let body = this.block(span, |this| {
                this.make_moves(client, Atom::Var(fields[0]), usage);
                match fields.get(1) {
                    Some(rest) => this.apply(again, vec![Atom::Var(*rest)], span),
                    None => Expr::Atom(Atom::UNIT),
                }
            });
            let arms = vec![Arm { constructor: 1, fields, body }];
            Expr::Match { scrutinee, arms, default: Some(just(Atom::UNIT, span)) }
        });
        self.perform(walk, span);
    }

    /// `verb` is what a report says that the client does with the value.
    fn supplied(&mut self, client: Client, supply: &Supply, verb: &str) -> Atom {
        let span = client.span;
        if let Supply::Function(Type::Arrow(from, to), usage, result) = supply {
            let parameter = self.temporary(Type::clone(from), span);
            let function = self.generated(vec![parameter], Type::clone(to), span, |this, _| {
                this.make_moves(client, Atom::Var(parameter), usage);
                Expr::Atom(this.supplied(client, result, "answers"))
            });
            return Atom::Var(self.push_function(function));
        }
        let (name, ty) = (format!("{} {verb}", client.name), supply.ty().clone());
        let input = self.input(InputKind::Client, &name, ty.clone(), Contract::Any, span);
        self.let_atom(input, ty, span)
    }

    fn while_chosen(&mut self, client: Client, kind: Move, make: impl FnOnce(&mut Self)) {
        let span = client.span;
        let parameter = self.temporary(Type::unit(), span);
        let moves = self.repeat(None, parameter, Atom::UNIT, span, |this, again| {
            let is_chosen = this.chooses(client, kind);
            let more = this.block(span, |this| {
                make(this);
                this.apply(again, vec![Atom::UNIT], span)
            });
            Expr::If(is_chosen, more, just(Atom::UNIT, span))
        });
        self.perform(moves, span);
    }

    fn chooses(&mut self, client: Client, kind: Move) -> Atom {
        let (word, deed) = match kind {
            Move::Call => ("call", "calls the function that it gets"),
            Move::Write => ("write", "changes the value that it gets"),
            Move::Index => ("index", "uses the array that it gets"),
        };
        let name = format!("{} {deed}", client.name);
        let (_, number) = self.choice(&name, vec![word.to_owned()], client.span);
        self.compare(Comparison::NotEqual, &number, &integer(0), client.span)
    }

    /// An input that is the number of one of these moves, or 0 for none.
    pub(super) fn choice(&mut self, name: &str, moves: Vec<String>, span: Span) -> (InputId, Atom) {
        let range = super::world::between(&integer(0), &integer(moves.len() as i128));
        let site = InputId::new(self.program.inputs.len());
        let input = self.input(InputKind::Client, name, Type::INT, range, span);
        self.program.clients.moves.insert(site, moves);
        (site, self.let_atom(input, Type::INT, span))
    }
}

#[derive(Clone, Copy)]
enum Move {
    Call,
    Write,
    Index,
}
