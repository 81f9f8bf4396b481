//! What the clients of an OCaml library do in a run, beside calling its entry point.
//!
//! The front end writes their behaviour as ordinary code that takes inputs. This describes that
//! code, so that a report can say what a client did, and a witness can do the same.

use std::collections::{BTreeMap, BTreeSet};

use super::{InputId, Program, Type, Var};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clients {
    /// The inputs by which a client chooses its next move, each with the names of the moves. They
    /// count from 1, and 0 is to make no more.
    pub moves: BTreeMap<InputId, Vec<String>>,
    pub earlier_calls: Option<EarlierCalls>,
    /// The steps, by their variables, that stand for what clients did before an entry.
    pub earlier_steps: Vec<Var>,
    /// The values with functions in them that a client passes in, each with its name.
    pub callbacks: BTreeMap<Var, (String, Supply)>,
    /// For an entry, by its position, what the client does with its result.
    pub results: BTreeMap<usize, Usage>,
    /// The top-level functions with no signature that a client could call on any input.
    pub callable: BTreeSet<Var>,
    /// Whether the file has an unused function that no client can call, such as a shadowed one.
    pub has_hidden_function: bool,
}

impl Program {
    /// Whether the file has just one unused function, so that a run can call it unasked.
    pub fn has_obvious_entry(&self) -> bool {
        matches!(&self.entries[..], [only] if only.functor.is_none())
            && !self.clients.has_hidden_function
    }
}

/// The calls that a client may make before that of the entry point.
#[derive(Clone, Debug, PartialEq)]
pub struct EarlierCalls {
    pub choice: InputId,
    /// One for each move of the choice.
    pub calls: Vec<ClientCall>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ClientCall {
    pub name: String,
    /// Each after its label, such as `~x:`. There are none if the value is no function.
    pub arguments: Vec<(String, Supply)>,
    pub result: Usage,
}

/// What a client may do with a value that it is given.
#[derive(Clone, Debug, PartialEq)]
pub enum Usage {
    Nothing,
    /// While it chooses to, it calls the function and uses the result.
    Call(Vec<Supply>, Box<Usage>),
    /// It uses each field of a tuple, a record or a reference, and may then write to it.
    Fields(Vec<(Usage, Option<Supply>)>),
    /// While it chooses to, it takes an index of the array, uses that element and writes to it.
    Elements(Box<Usage>, Option<Supply>),
    /// It uses each element of a list, or the content of an option.
    Each(Box<Usage>),
}

/// How a client makes a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Supply {
    /// As an input of this type.
    Input(Type),
    /// As a function of this type, which uses its argument and then makes its result.
    Function(Type, Box<Usage>, Box<Supply>),
}

impl Clients {
    /// What `lqc run` takes for the choice to make no more moves.
    pub const DONE: &str = ":done";

    /// The text of a move, if the site chooses one.
    pub fn move_text(&self, site: InputId, number: i128) -> Option<String> {
        let names = self.moves.get(&site)?;
        let name = usize::try_from(number - 1).ok().and_then(|at| names.get(at));
        Some(name.map_or(Clients::DONE.to_owned(), |name| format!(":{name}")))
    }

    pub fn is_move(&self, text: &str) -> bool {
        self.moves.keys().any(|site| self.move_named(*site, text).is_some())
    }

    /// The inverse of [`Clients::move_text`].
    pub fn move_named(&self, site: InputId, text: &str) -> Option<i128> {
        let count = self.moves.get(&site)?.len() as i128;
        (0..=count).find(|number| self.move_text(site, *number).as_deref() == Some(text))
    }
}

impl Supply {
    pub fn ty(&self) -> &Type {
        let (Supply::Input(ty) | Supply::Function(ty, ..)) = self;
        ty
    }

    /// Whether making it takes an input. `()` takes none, and a function only when it is called.
    pub fn takes_input(&self) -> bool {
        !matches!(self.ty(), Type::Arrow(..)) && *self.ty() != Type::unit()
    }
}
