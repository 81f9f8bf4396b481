//! A compact notation for formulas and Horn systems, in which tests are written.
//!
//! A system has one clause a line: `0 <= n, i = 0 -> loop(i, n)`, `loop(i, n), i > n -> false`.
//! A guarded premise is `guard ? f(x)`. A name that starts with `?` is a Boolean, and one that
//! starts with `@` an array, read as `@a[i]` and written as `@a[i := e]`. `/` and `%` are Euclidean.

use super::*;

/// The names are the symbols 0, 1, ..., in order, so this can be a formula about a κ.
pub fn formula(text: &str, names: &[&str]) -> Term {
    let mut parser = Parser::new(text);
    parser.names = names.iter().map(|name| name.to_string()).collect();
    let term = parser.binary(0);
    assert!(parser.tokens.is_empty() && parser.names.len() == names.len(), "{text}");
    term
}

/// A κ's parameters are named after the variables at its first use in a body.
pub fn system(text: &str) -> System {
    let mut system = System::default();
    for (number, line) in text.lines().filter(|line| !line.trim().is_empty()).enumerate() {
        let mut parser = Parser::new(line);
        let (mut facts, mut body) = (Vec::new(), Vec::new());
        while !parser.take("->") {
            let guard = if parser.at_application() { Term::bool(true) } else { parser.binary(0) };
            if parser.take("?") || parser.at_application() {
                body.push(Premise { guard, application: parser.application(&mut system, true) });
            } else {
                facts.push(guard);
            }
            parser.take(",");
        }
        let head = match parser.take("false") {
            true => Head::Fail(Goal::new(number)),
            false => Head::Kappa(parser.application(&mut system, false)),
        };
        system.clauses.push(Clause { constraint: Term::all(facts), body, head, inputs: vec![] });
    }
    system
}

type Operator = (&'static str, fn(&Term, &Term) -> Term);

const OPERATORS: [&[Operator]; 6] = [
    &[("==>", Term::implies)],
    &[("||", Term::or)],
    &[("&&", Term::and)],
    &[
        ("=", Term::equals),
        ("<>", |a, b| a.equals(b).not()),
        ("<=", Term::at_most),
        (">=", Term::at_least),
        ("<", Term::less),
        (">", Term::greater),
    ],
    &[("+", Term::plus), ("-", Term::minus)],
    &[("*", Term::times), ("/", Term::div), ("%", Term::modulo)],
];

struct Parser {
    /// Last first.
    tokens: Vec<String>,
    names: Vec<String>,
}

impl Parser {
    fn new(text: &str) -> Parser {
        let mut tokens = Vec::new();
        let mut rest = text.trim();
        while !rest.is_empty() {
            let in_word = |c: char| c.is_alphanumeric() || "_'?@".contains(c);
            let word = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
            let long = ["==>", "->", "||", "&&", "<>", "<=", ">=", ":="];
            let operator = long.iter().find(|long| rest.starts_with(**long)).map_or(1, |o| o.len());
            let (token, after) = rest.split_at(if word > 0 { word } else { operator });
            tokens.insert(0, token.to_owned());
            rest = after.trim_start();
        }
        Parser { tokens, names: Vec::new() }
    }

    fn take(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    fn at_application(&self) -> bool {
        matches!(&self.tokens[..], [.., open, name]
            if open == "(" && name != "not" && name != "if" && name.starts_with(char::is_alphabetic))
    }

    fn application(&mut self, system: &mut System, in_body: bool) -> Application {
        let name = self.tokens.pop().unwrap();
        assert!(self.take("("));
        let mut arguments = Vec::new();
        while !self.take(")") {
            arguments.push(self.binary(0));
            self.take(",");
        }
        let known = system.kappas.iter().position(|kappa| kappa.name == name);
        let kappa = KappaId::new(known.unwrap_or(system.kappas.len()));
        if known.is_none() {
            let unnamed = |(at, term): (usize, &Term)| Parameter {
                name: format!("_{at}"),
                sort: term.sort(),
            };
            let parameters = arguments.iter().enumerate().map(unnamed).collect();
            system.kappas.push(Kappa { name, parameters, first_result: 0 });
        }
        for (parameter, argument) in
            system.kappas[kappa.index()].parameters.iter_mut().zip(&arguments)
        {
            if let Some(symbol) =
                argument.as_symbol().filter(|_| in_body && parameter.name.starts_with('_'))
            {
                parameter.name =
                    self.names[symbol.index()].trim_start_matches(['?', '@']).to_owned();
            }
        }
        Application { kappa, arguments, tag: None }
    }

    fn binary(&mut self, level: usize) -> Term {
        let Some(operators) = OPERATORS.get(level) else { return self.atom() };
        let mut left = self.binary(level + 1);
        while let Some((_, combine)) = operators.iter().find(|(token, _)| self.take(token)) {
            left = combine(&left, &self.binary(level + 1));
        }
        left
    }

    fn after(&mut self, token: &str) -> Term {
        assert!(self.take(token), "expected {token}");
        self.binary(0)
    }

    fn atom(&mut self) -> Term {
        let token = self.tokens.pop().unwrap();
        let mut term = match token.as_str() {
            "(" => (self.binary(0), assert!(self.take(")"))).0,
            "-" => self.atom().scaled(-1),
            "not" => self.atom().not(),
            "if" => self.binary(0).choose(&self.after("then"), &self.after("else")),
            "true" | "false" => Term::bool(token == "true"),
            digits if digits.starts_with(|c: char| c.is_ascii_digit()) => {
                Term::int(digits.parse::<IBig>().unwrap())
            }
            name => {
                if !self.names.contains(&token) {
                    self.names.push(token.clone());
                }
                let sort = match &name[..1] {
                    "?" => Sort::Bool,
                    "@" => Sort::Array,
                    _ => Sort::Int,
                };
                Symbol::new(self.names.iter().position(|known| known == name).unwrap(), sort).term()
            }
        };
        while self.take("[") {
            let index = self.binary(0);
            term = if self.take(":=") {
                term.store(&index, &self.binary(0))
            } else {
                term.select(&index)
            };
            assert!(self.take("]"));
        }
        term
    }
}
