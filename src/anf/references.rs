//! Which code may lead to which, as far as the program's text shows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Atom, Block, Expr, Function, Predicate, Program, Step, Var};

/// The functions of a program, by the variables that name them.
#[derive(Default)]
pub struct References<'p> {
    functions: FxHashMap<Var, &'p Function>,
    /// The variables that are another's value, perhaps at some type arguments.
    aliases: FxHashMap<Var, Var>,
}

/// An expression, and the variable that it is bound to if it is a step.
pub type Computation<'p> = (Option<Var>, &'p Expr);

/// The code that some expressions lead to.
#[derive(Default)]
pub struct Reached<'p> {
    pub computations: Vec<Computation<'p>>,
    pub functions: FxHashSet<Var>,
}

impl<'p> References<'p> {
    pub fn of(program: &'p Program) -> References<'p> {
        let entries = program.entries.iter().map(|entry| &entry.body).collect();
        References::within(&program.top, entries)
    }

    pub fn within(mut steps: &'p [Step], mut blocks: Vec<&'p Block>) -> References<'p> {
        let mut references = References::default();
        loop {
            for step in steps {
                match step {
                    Step::Let {
                        var,
                        value: Expr::Atom(Atom::Var(same)) | Expr::Instance(same, _),
                        ..
                    } => _ = references.aliases.insert(*var, *same),
                    Step::Let { value, .. } => blocks.extend(value.blocks()),
                    Step::Functions(group) => {
                        references.functions.extend(group.functions.iter().map(|it| (it.var, it)));
                        blocks.extend(group.functions.iter().map(|it| &it.body));
                    }
                }
            }
            let Some(block) = blocks.pop() else { return references };
            blocks.extend(block.tail.blocks());
            steps = &block.steps;
        }
    }

    /// The variable that this one is another name for.
    pub fn original(&self, mut var: Var) -> Var {
        while let Some(same) = self.aliases.get(&var) {
            var = *same;
        }
        var
    }

    pub fn function(&self, var: Var) -> Option<&'p Function> {
        self.functions.get(&self.original(var)).copied()
    }

    /// In no particular order.
    pub fn functions(&self) -> impl Iterator<Item = &'p Function> {
        self.functions.values().copied()
    }

    /// The roots, and the bodies of the functions that they mention and that pass the test, and so on.
    pub fn reach(
        &self,
        roots: Vec<Computation<'p>>,
        enters: impl Fn(&Function) -> bool,
    ) -> Reached<'p> {
        let mut reached = Reached { computations: roots, ..Reached::default() };
        let mut next = 0;
        while let Some((_, expr)) = reached.computations.get(next) {
            next += 1;
            for function in expr.variables().into_iter().filter_map(|var| self.function(var)) {
                if enters(function) && reached.functions.insert(function.var) {
                    reached.computations.extend(function.body.computations());
                }
            }
        }
        reached
    }

    /// Whether its body leads back to it.
    pub fn is_recursive(&self, function: &'p Function) -> bool {
        self.reach(function.body.computations(), |_| true).functions.contains(&function.var)
    }
}

impl<'p> Reached<'p> {
    pub fn expressions(&self) -> impl Iterator<Item = &'p Expr> {
        self.computations.iter().map(|(_, expr)| *expr)
    }

    pub fn takes_input(&self) -> bool {
        self.expressions().any(|expr| matches!(expr, Expr::Input(..) | Expr::Scramble(..)))
    }
}

impl Program {
    /// What the top level and the entries compute, outside any function.
    pub fn computations(&self) -> Vec<Computation<'_>> {
        let entries = self.entries.iter().flat_map(|entry| entry.body.computations());
        self.top.iter().flat_map(Step::computations).chain(entries).collect()
    }
}

impl Step {
    /// As [`Block::computations`].
    pub fn computations(&self) -> Vec<Computation<'_>> {
        match self {
            Step::Let { var, value, .. } => with_parts(vec![(Some(*var), value)]),
            Step::Functions(_) => Vec::new(),
        }
    }
}

impl Block {
    /// All its expressions, the outer ones first, but none in the functions that it defines.
    pub fn computations(&self) -> Vec<Computation<'_>> {
        with_parts(self.outermost().collect())
    }

    fn outermost(&self) -> impl Iterator<Item = Computation<'_>> {
        let steps = self.steps.iter().filter_map(|step| match step {
            Step::Let { var, value, .. } => Some((Some(*var), value)),
            Step::Functions(_) => None,
        });
        steps.chain([(None, &*self.tail)])
    }
}

fn with_parts(mut all: Vec<Computation<'_>>) -> Vec<Computation<'_>> {
    let mut next = 0;
    while let Some(&(_, expr)) = all.get(next) {
        next += 1;
        all.extend(expr.blocks().into_iter().flat_map(Block::outermost));
    }
    all
}

impl Expr {
    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Expr::Block(block) => vec![block],
            Expr::If(_, yes, no) => vec![yes, no],
            Expr::Match { arms, default, .. } => {
                arms.iter().map(|arm| &arm.body).chain(default).collect()
            }
            Expr::Try(handled) => vec![&handled.body, &handled.success, &handled.handler],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Expr::Block(block) => vec![block],
            Expr::If(_, yes, no) => vec![yes, no],
            Expr::Match { arms, default, .. } => {
                arms.iter_mut().map(|arm| &mut arm.body).chain(default).collect()
            }
            Expr::Try(handled) => {
                vec![&mut handled.body, &mut handled.success, &mut handled.handler]
            }
            _ => Vec::new(),
        }
    }

    /// The variables that it uses itself, outside its blocks.
    pub fn variables(&self) -> Vec<Var> {
        let of = |atoms: &[Atom]| atoms.iter().filter_map(Atom::var).collect::<Vec<_>>();
        let mut own = match self {
            Expr::Instance(var, _)
            | Expr::Reraise(var)
            | Expr::Scramble(_, var)
            | Expr::Match { scrutinee: var, .. } => vec![*var],
            Expr::Atom(atom)
            | Expr::If(atom, ..)
            | Expr::Field(atom, _)
            | Expr::Assert(atom, _)
            | Expr::Raise(atom, _)
            | Expr::Assume(atom)
            | Expr::Conform(atom, ..) => atom.var().into_iter().collect(),
            Expr::Primitive(_, atoms)
            | Expr::Tuple(atoms)
            | Expr::Construct { fields: atoms, .. } => of(atoms),
            Expr::Apply { function, arguments, .. } => [vec![*function], of(arguments)].concat(),
            Expr::Block(_) | Expr::Try(_) | Expr::Fail(_) | Expr::Exit | Expr::Input(..) => {
                Vec::new()
            }
        };
        if let Expr::Input(_, contract) | Expr::Conform(_, contract, _) = self {
            contract.each_predicate(&mut |predicate| {
                if let Predicate::Var(var) | Predicate::Measure(var, _) = predicate {
                    own.push(*var);
                }
            });
        }
        own
    }
}
