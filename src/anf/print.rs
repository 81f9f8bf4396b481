//! The core language as text, for `lqc emit anf`. It is meant to be read, and nothing parses it.

use rustc_hash::FxHashMap;

use super::interpret::Datum;
use super::*;

/// Deeper code is not indented further, so that the text stays linear in the program.
const DEEPEST_INDENT: usize = 40;

impl Program {
    pub fn text(&self) -> String {
        let mut printer = Printer { program: self, names: self.names(), text: String::new() };
        for step in &self.top {
            printer.step(step, 0, "");
            if matches!(step, Step::Functions(_)) {
                printer.text.push('\n');
            }
        }
        for entry in &self.entries {
            printer.line(0, &format!("entry {} =", entry.name));
            printer.block(&entry.body, 1);
            printer.text.push('\n');
        }
        printer.text.trim().to_owned() + "\n"
    }

    /// The user's names, with a number after each repeat. Temporaries have only a number.
    fn names(&self) -> Vec<String> {
        let mut seen = FxHashMap::default();
        let name = |variable: &'_ Variable| {
            let count = seen.entry(variable.name.clone()).and_modify(|n| *n += 1).or_insert(1);
            match &variable.name {
                None => format!("%{count}"),
                Some(name) if *count == 1 => name.clone(),
                Some(name) => format!("{name}/{count}"),
            }
        };
        self.variables.iter().map(name).collect()
    }

    /// The types of one signature, with their type variables lettered in order.
    pub fn types_text(&self, types: &[&Type]) -> Vec<String> {
        let seen = std::cell::RefCell::new(Vec::new());
        let lettered = |parameter| {
            let mut seen = seen.borrow_mut();
            let position = seen.iter().position(|own| *own == parameter).unwrap_or(seen.len());
            if position == seen.len() {
                seen.push(parameter);
            }
            Some(Type::Parameter(TypeVar::new(position)))
        };
        types.iter().map(|ty| self.type_text(&ty.substitute(&lettered))).collect()
    }

    /// A type without refinements, as OCaml would write it.
    pub fn type_text(&self, ty: &Type) -> String {
        let tight = |ty: &Type| match ty {
            Type::Arrow(..) => format!("({})", self.type_text(ty)),
            Type::Tuple(parts) if !parts.is_empty() => format!("({})", self.type_text(ty)),
            _ => self.type_text(ty),
        };
        match ty {
            Type::Int(IntKind::WORD) => "int".to_owned(),
            Type::Int(kind) => format!("{}int{}", if kind.signed { "" } else { "u" }, kind.bits),
            Type::Bool => "bool".to_owned(),
            Type::Char => "char".to_owned(),
            Type::Float => "float".to_owned(),
            Type::String => "string".to_owned(),
            Type::Opaque => "_".to_owned(),
            Type::Tuple(parts) if parts.is_empty() => "unit".to_owned(),
            Type::Tuple(parts) => joined(parts, " * ", tight),
            Type::Arrow(from, to) => format!("{} -> {}", tight(from), self.type_text(to)),
            Type::Data(data, arguments) if self.data_type(*data).form == super::DataForm::Tags => {
                let (all, mut payloads) = (&self.data_type(*data).constructors, arguments.iter());
                let known = all.iter().filter(|tag| !tag.is_other_tags());
                let tags =
                    known.map(|tag| match tag.fields.first().and_then(|_| payloads.next()) {
                        Some(payload) => format!("{} of {}", tag.name, self.type_text(payload)),
                        None => tag.name.clone(),
                    });
                let tags: Vec<String> = tags.collect();
                format!("[{} {} ]", if tags.len() < all.len() { ">" } else { "" }, tags.join(" | "))
            }
            Type::Data(data, arguments) => {
                let name = &self.data_type(*data).name;
                match &arguments[..] {
                    [] => name.clone(),
                    [only] => format!("{} {name}", tight(only)),
                    _ => format!("({}) {name}", joined(arguments, ", ", |ty| self.type_text(ty))),
                }
            }
            Type::Ref(content) => format!("{} ref", tight(content)),
            Type::Array(element) => format!("{} array", tight(element)),
            Type::Parameter(TypeVar(letter @ 0..26)) => {
                format!("'{}", char::from(b'a' + *letter as u8))
            }
            Type::Parameter(parameter) => format!("'t{}", parameter.0),
        }
    }
}

impl Arithmetic {
    pub fn symbol(self, notation: Notation) -> &'static str {
        match (self, notation) {
            (Arithmetic::Add, _) => "+",
            (Arithmetic::Subtract | Arithmetic::Negate, _) => "-",
            (Arithmetic::Multiply, _) => "*",
            (Arithmetic::Divide, _) => "/",
            (Arithmetic::Remainder, Notation::Ml) => "mod",
            (Arithmetic::Remainder, Notation::C) => "%",
        }
    }
}

impl Comparison {
    pub fn symbol(self, notation: Notation) -> &'static str {
        match (self, notation) {
            (Comparison::Equal, Notation::Ml) => "=",
            (Comparison::Equal, Notation::C) => "==",
            (Comparison::NotEqual, Notation::Ml) => "<>",
            (Comparison::NotEqual, Notation::C) => "!=",
            (Comparison::Less, _) => "<",
            (Comparison::LessOrEqual, _) => "<=",
            (Comparison::Greater, _) => ">",
            (Comparison::GreaterOrEqual, _) => ">=",
        }
    }
}

struct Printer<'p> {
    program: &'p Program,
    names: Vec<String>,
    text: String,
}

impl Printer<'_> {
    fn line(&mut self, indent: usize, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", indent.min(DEEPEST_INDENT)).chain([line, "\n"]));
    }

    fn block(&mut self, block: &Block, indent: usize) {
        block.steps.iter().for_each(|step| self.step(step, indent, " in"));
        self.expression(&block.tail, indent);
    }

    fn step(&mut self, step: &Step, indent: usize, ending: &str) {
        match step {
            Step::Let { var, value, .. } => match self.simple(value) {
                Some(value) => {
                    return self
                        .line(indent, &format!("let {} = {value}{ending}", self.name(*var)));
                }
                None => {
                    self.line(indent, &format!("let {} =", self.name(*var)));
                    self.expression(value, indent + 1);
                }
            },
            Step::Functions(group) => {
                let mut keyword = if group.recursive { "let rec" } else { "let" };
                for function in &group.functions {
                    self.line(indent, &format!("{keyword} {} =", self.head(function)));
                    self.block(&function.body, indent + 1);
                    keyword = "and";
                }
            }
        }
        if !ending.is_empty() {
            self.line(indent, ending.trim());
        }
    }

    fn head(&self, function: &Function) -> String {
        let role = match function.role {
            Role::Written | Role::Generated => "",
            Role::Loop => "[@loop] ",
            Role::Measure => "[@measure] ",
            Role::Trusted => "[@trusted] ",
        };
        let parameters = joined(&function.parameters, " ", |var| {
            format!(
                "({} : {})",
                self.name(*var),
                self.program.type_text(&self.program.variable(*var).ty)
            )
        });
        let result = self.program.type_text(&function.result);
        format!("{role}{} {parameters} : {result}", self.name(function.var))
    }

    fn expression(&mut self, expr: &Expr, indent: usize) {
        let part = |printer: &mut Self, head: String, body: &Block| match printer
            .simple(&body.tail)
            .filter(|_| body.steps.is_empty())
        {
            Some(body) => printer.line(indent, &format!("{head} {body}")),
            None => {
                printer.line(indent, &head);
                printer.block(body, indent + 1);
            }
        };
        match expr {
            Expr::Block(block) => self.block(block, indent),
            Expr::If(condition, then, otherwise) => {
                part(self, format!("if {} then", self.atom(condition)), then);
                part(self, "else".to_owned(), otherwise);
            }
            Expr::Match { scrutinee, arms, default } => {
                self.line(indent, &format!("match {} with", self.name(*scrutinee)));
                for arm in arms {
                    let fields: Vec<Atom> = arm.fields.iter().copied().map(Atom::Var).collect();
                    let ty = &self.program.variable(*scrutinee).ty;
                    let pattern = self.construction(ty, arm.constructor, &fields);
                    part(self, format!("| {pattern} ->"), &arm.body);
                }
                default.iter().for_each(|body| part(self, "| _ ->".to_owned(), body));
            }
            Expr::Try(handled) => {
                part(self, "try".to_owned(), &handled.body);
                part(self, format!("| {} ->", self.name(handled.result)), &handled.success);
                let exception = format!("| exception {} ->", self.name(handled.exception));
                part(self, exception, &handled.handler);
            }
            _ => self.line(indent, &self.simple(expr).unwrap_or_default()),
        }
    }

    /// The text of an expression that holds no block.
    fn simple(&self, expr: &Expr) -> Option<String> {
        let check = |check: &CheckId| {
            let check = self.program.check(*check);
            format!("[@{}]", check.kind.code())
        };
        Some(match expr {
            Expr::Block(_) | Expr::If(..) | Expr::Match { .. } | Expr::Try(_) => return None,
            Expr::Atom(atom) => self.atom(atom),
            Expr::Instance(var, types) => {
                let types = joined(types, ", ", |ty| self.program.type_text(ty));
                format!("{}[{types}]", self.name(*var))
            }
            Expr::Primitive(primitive, atoms) => self.primitive(primitive, atoms),
            Expr::Apply { function, arguments, label } => {
                format!("({} {})^{}", self.name(*function), self.atoms(arguments, " "), label.0)
            }
            Expr::Tuple(parts) => format!("({})", self.atoms(parts, ", ")),
            Expr::Field(of, field) => format!("{}.{field}", self.atom(of)),
            Expr::Construct { ty, constructor, fields } => {
                self.construction(ty, *constructor, fields)
            }
            Expr::Assert(atom, id) if self.program.check(*id).kind == CheckKind::Assert => {
                format!("assert {}", self.atom(atom))
            }
            Expr::Assert(atom, id) => format!("assert {} {}", self.atom(atom), check(id)),
            Expr::Fail(id) => format!("fail {}", check(id)),
            Expr::Raise(exception, _) => format!("raise {}", self.atom(exception)),
            Expr::Reraise(exception) => format!("reraise {}", self.name(*exception)),
            Expr::Assume(condition) => format!("assume {}", self.atom(condition)),
            Expr::Exit => "exit".to_owned(),
            Expr::Input(site, contract) => {
                let site = self.program.input(*site);
                let input = format!("input {:?} : {}", site.name, self.program.type_text(&site.ty));
                match contract {
                    Contract::Any => input,
                    _ => format!("{input} keeping {}", self.contract(contract)),
                }
            }
            Expr::Scramble(_, array) => format!("scramble {}", self.name(*array)),
            Expr::Conform(atom, contract, id) => {
                let claim = format!("{} keeps {}", self.atom(atom), self.contract(contract));
                id.map_or(format!("assume {claim}"), |id| format!("assert {claim} {}", check(&id)))
            }
        })
    }

    fn primitive(&self, primitive: &Primitive, atoms: &[Atom]) -> String {
        let infix = |symbol: &str| self.atoms(atoms, &format!(" {symbol} "));
        let prefix =
            |name: &str| format!("{name} {}", self.atoms(atoms, " ")).trim_end().to_owned();
        let kind_text = |kind: &IntKind| self.program.type_text(&Type::Int(*kind));
        match primitive {
            Primitive::Arithmetic(operation, kind, check) => {
                let symbol = operation.symbol(Notation::Ml);
                let text = if atoms.len() == 1 { prefix(symbol) } else { infix(symbol) };
                let is_division = matches!(operation, Arithmetic::Divide | Arithmetic::Remainder);
                match check {
                    None if !is_division => format!("{text} [@wraps {}]", kind_text(kind)),
                    _ => text,
                }
            }
            Primitive::Bits(operation, _) => infix(match operation {
                Bits::And => "land",
                Bits::Or => "lor",
                Bits::Xor => "lxor",
                Bits::ShiftLeft => "lsl",
                Bits::ShiftRight => "asr",
                Bits::ShiftRightLogical => "lsr",
            }),
            Primitive::Convert(kind) => prefix(&format!("to_{}", kind_text(kind))),
            Primitive::Chr => prefix("chr"),
            Primitive::Not => prefix("not"),
            Primitive::Compare(comparison, _) => infix(comparison.symbol(Notation::Ml)),
            Primitive::Order(_) => prefix("compare"),
            Primitive::Same => infix("=="),
            Primitive::RefNew => prefix("ref"),
            Primitive::RefGet => format!("!{}", self.atoms(atoms, " ")),
            Primitive::RefSet => infix(":="),
            Primitive::ArrayMake => prefix("Array.make"),
            Primitive::ArrayOf(_) => format!("[|{}|]", self.atoms(atoms, "; ")),
            Primitive::Length => prefix("len"),
            Primitive::ArrayGet => prefix("Array.get"),
            Primitive::ArraySet => prefix("Array.set"),
            Primitive::StringGet => prefix("String.get"),
            Primitive::StringMake => prefix("String.make"),
            Primitive::StringSub => prefix("String.sub"),
            Primitive::StringAppend => infix("^"),
            Primitive::Cast(ty) => {
                format!("({} :> {})", self.atoms(atoms, " "), self.program.type_text(ty))
            }
            Primitive::Hole(ty) => format!("hole : {}", self.program.type_text(ty)),
            Primitive::Tie => prefix("tie"),
            Primitive::Computed(computed) => prefix(&match computed {
                Computed::Float(name) => format!("Float.({name})"),
                Computed::IntToFloat => "float_of_int".to_owned(),
                Computed::FloatToInt(kind) => format!("{}_of_float", kind_text(kind)),
                Computed::FloatToBits(kind) => format!("{}_bits_of_float", kind_text(kind)),
                Computed::BitsToFloat(_) => "float_of_bits".to_owned(),
                Computed::IsInteger(kind) => format!("is_{}", kind_text(kind)),
                Computed::StringToInteger(kind) => format!("{}_of_string", kind_text(kind)),
                Computed::Implode => "implode".to_owned(),
                Computed::Hash => "hash".to_owned(),
                Computed::IsRunning => "is_running".to_owned(),
                Computed::Explode => "explode".to_owned(),
                Computed::Blit => "blit".to_owned(),
                Computed::Forget => "forget".to_owned(),
                Computed::Identical => "identical".to_owned(),
                Computed::Format(conversion) => format!("format {conversion:?}"),
                Computed::FloatToString => "string_of_float".to_owned(),
                Computed::IsFloat => "is_float".to_owned(),
                Computed::StringToFloat => "float_of_string".to_owned(),
                Computed::Print => "print_string".to_owned(),
                Computed::PrintError => "prerr_string".to_owned(),
                Computed::Runtime(name, _) => name.replace(' ', "_"),
                Computed::Unspecified(_) => "unspecified".to_owned(),
                Computed::Fresh => "fresh".to_owned(),
                Computed::IsChecked(kind) => format!("checks_{}", kind.code()),
                Computed::Unexplored => "unexplored".to_owned(),
                Computed::HandOut => "hand_out".to_owned(),
                Computed::Keep => "keep".to_owned(),
                Computed::RaiseKept => "raise_kept".to_owned(),
            }),
        }
    }

    fn construction(&self, ty: &Type, constructor: usize, fields: &[Atom]) -> String {
        let Type::Data(data, _) = ty else { return format!("#{constructor}") };
        let definition = self.program.data_type(*data);
        let constructor = &definition.constructors[constructor];
        match (definition.form, fields) {
            (DataForm::Record, _) => {
                let named = constructor.fields.iter().zip(fields).map(|(field, atom)| {
                    format!("{} = {}", field.name.as_deref().unwrap_or("_"), self.atom(atom))
                });
                format!("{{{}}}", named.collect::<Vec<_>>().join("; "))
            }
            (DataForm::List, [_, _]) => self.atoms(fields, " :: "),
            (_, []) => constructor.name.clone(),
            (_, [only]) => format!("{} {}", constructor.name, self.atom(only)),
            _ => format!("{} ({})", constructor.name, self.atoms(fields, ", ")),
        }
    }

    fn contract(&self, contract: &Contract) -> String {
        let each = |parts: &[Contract]| joined(parts, ", ", |part| self.contract(part));
        match contract {
            Contract::Any => "_".to_owned(),
            Contract::Where(inner, predicate) => {
                format!("{{v:{} | {}}}", self.contract(inner), self.predicate(predicate))
            }
            Contract::Tuple(parts) => format!("({})", each(parts)),
            Contract::Elements(parts) => format!("[each {}]", each(parts)),
        }
    }

    fn predicate(&self, predicate: &Predicate) -> String {
        let tight = |part: &Predicate| match self.predicate(part) {
            text if text.contains(' ') => format!("({text})"),
            text => text,
        };
        match predicate {
            Predicate::Subject => "v".to_owned(),
            Predicate::Var(var) => self.name(*var).to_owned(),
            Predicate::Wildcard(_) => "_".to_owned(),
            Predicate::Int(integer) => integer.to_string(),
            Predicate::Bool(truth) => truth.to_string(),
            Predicate::Not(inner) => format!("not {}", tight(inner)),
            Predicate::Binary(operator, left, right) => {
                format!("{} {} {}", tight(left), operator_symbol(*operator), tight(right))
            }
            Predicate::Compare(comparison, left, right) => {
                format!("{} {} {}", tight(left), comparison.symbol(Notation::Ml), tight(right))
            }
            Predicate::If(condition, then, otherwise) => {
                format!("if {} then {} else {}", tight(condition), tight(then), tight(otherwise))
            }
            Predicate::Length(of) => format!("len {}", tight(of)),
            Predicate::Size(of) => format!("size {}", tight(of)),
            Predicate::Height(of) => format!("height {}", tight(of)),
            Predicate::Field { of, constructor: 0, field } => format!("{}.{field}", tight(of)),
            Predicate::Field { of, constructor, field } => {
                format!("{}#{constructor}.{field}", tight(of))
            }
            Predicate::Is(of, constructor) => format!("{} is #{constructor}", tight(of)),
            Predicate::Measure(var, of) => format!("{} {}", self.name(*var), tight(of)),
            Predicate::Elements(of) => format!("elements {}", tight(of)),
            Predicate::Set(members) => format!("{{{}}}", joined(members, ", ", tight)),
        }
    }

    fn atoms(&self, atoms: &[Atom], separator: &str) -> String {
        joined(atoms, separator, |atom| self.atom(atom))
    }

    fn atom(&self, atom: &Atom) -> String {
        match atom {
            Atom::Var(var) => self.name(*var).to_owned(),
            Atom::Literal(Literal::Unit) => "()".to_owned(),
            Atom::Literal(Literal::Bool(truth)) => truth.to_string(),
            Atom::Literal(literal) => Datum::from(literal).argument_text(self.program),
        }
    }

    fn name(&self, var: Var) -> &str {
        &self.names[var.index()]
    }
}

fn operator_symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "mod",
        Operator::And => "&&",
        Operator::Or => "||",
        Operator::Implies => "==>",
        Operator::Union => "union",
        Operator::Intersection => "inter",
        Operator::Difference => "diff",
        Operator::Member => "in",
        Operator::Subset => "subset",
        Operator::SameSet => "=",
    }
}

fn joined<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}
