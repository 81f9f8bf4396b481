//! The grammar of expressions and of `let`.

use chumsky::prelude::{Parser, custom, empty, recursive};

use super::names::*;
use super::predict::Ahead::{Anything, One, Run, Test, Word};
use super::predict::*;
use super::{operator, pattern};
use crate::anf::Literal;
use crate::ml::syntax::*;
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, unsupported};
use crate::source::{Diagnostic, Span};

/// The rules that expressions are built on.
#[derive(Clone)]
pub struct Grammar<'s> {
    pub ty: Rule<'s, Type>,
    pattern: Rule<'s, Pattern>,
    parameter: Rule<'s, Pattern>,
}

impl<'s> Grammar<'s> {
    pub fn new() -> Grammar<'s> {
        let ty = super::types::ty(None);
        let pattern = pattern::pattern(ty.clone());
        Grammar { parameter: pattern::simple(pattern.clone(), ty.clone()), pattern, ty }
    }

    /// An expression, with any `let`s and `;`s.
    pub fn sequence(&self) -> Rule<'s, Expr> {
        recursive(|sequence| {
            let sequence = sequence.boxed();
            // A `let` in the value of another is nesting, although one in its body is not.
            let definitions = nested(self.definitions(sequence.clone()));
            let expression = self.expression(sequence);
            let open = skip(skip(flag(Word("!")).ignore_then(module_path()).boxed()));
            let binder = select(
                "`let`",
                vec![
                    (Run(&[Kind::Let, Kind::Open]), open.map(Statement::Open).boxed()),
                    (Anything, definitions.map(Statement::Let).boxed()),
                ],
            );
            let block = custom(move |input: &mut Cursor<'s, '_>| {
                let mut statements = Vec::new();
                loop {
                    let start = rest(input);
                    if kind_at(start, 0) == Kind::Let {
                        statements.push(input.parse(&binder)?);
                        close(input, start, "in")?;
                        continue;
                    }
                    let last = input.parse(&expression)?;
                    let separated = kind_at(rest(input), 0) == Kind::Semicolon;
                    if separated {
                        input.skip();
                    }
                    if !separated || !starts_expression(rest(input)) {
                        return Ok((statements, last));
                    }
                    statements.push(Statement::Do(last));
                }
            });
            build(block, |(statements, last), span| {
                Ok(match statements.is_empty() {
                    true => last,
                    false => Expr::new(ExprKind::Block(statements, Box::new(last)), span),
                })
            })
        })
        .boxed()
    }

    /// `let ... and ...`, without `in`.
    pub fn definitions(&self, sequence: Rule<'s, Expr>) -> Rule<'s, Definitions> {
        let body = after(Kind::Colon, self.ty.clone())
            .then_ignore(token(Kind::Equal, "`=`"))
            .then(sequence)
            .boxed();
        let function = chain(value_name(), self.parameters()).then(body.clone()).map(
            |((name, parameters), (result, body))| Binding {
                pattern: Pattern { span: name.span, kind: PatternKind::Variable(name) },
                value: curry(parameters, annotate(body, result)),
            },
        );
        let value = self.pattern.clone().then(body).map(|(pattern, (ty, value))| {
            let span = pattern.span;
            let pattern = match ty {
                Some(ty) => Pattern { kind: PatternKind::Annotated(Box::new(pattern), ty), span },
                None => pattern,
            };
            Binding { pattern, value }
        });
        let starts_function = |tokens: &[Token]| {
            let length = if starts_operator_name(tokens) { 3 } else { 1 };
            starts_value_name(tokens) && pattern::starts_simple(&tokens[length..])
        };
        let rules = vec![
            (One(Kind::Module), refuse("local modules")),
            (One(Kind::Exception), refuse("local exceptions")),
            (Test(starts_function), function.boxed()),
            (Anything, value.boxed()),
        ];
        let bindings = separated(select("a pattern", rules), Kind::And);
        build(skip(flag(One(Kind::Rec))).then(bindings), |(recursive, bindings), span| {
            Ok(Definitions { recursive, bindings, span })
        })
    }

    fn parameters(&self) -> Rule<'s, Vec<Pattern>> {
        let parameters = many(Test(pattern::starts_simple), self.parameter.clone());
        select("a parameter", vec![(Test(pattern::starts_simple), parameters)])
    }

    /// An expression that stops at `;`.
    fn expression(&self, sequence: Rule<'s, Expr>) -> Rule<'s, Expr> {
        recursive(|expression| {
            let operand = self.operand(sequence, expression.boxed());
            let operand = chain(empty().boxed(), many(One(Kind::Sign), seen()))
                .map(|((), signs)| signs)
                .then(operand)
                .boxed();
            let links = many(Test(operator::starts_operator), seen().then(operand.clone()).boxed());
            nested(build(chain(operand, links), |(first, links), _| {
                operator::associate(first, links)
            }))
        })
        .boxed()
    }

    fn operand(&self, sequence: Rule<'s, Expr>, expression: Rule<'s, Expr>) -> Rule<'s, Expr> {
        let simple = self.simple(sequence.clone(), expression.clone());
        let body = select(
            "an expression",
            vec![(One(Kind::Dot), refuse("refutation cases")), (Anything, sequence.clone())],
        );
        let case = (self.pattern.clone().then(after(Kind::When, sequence.clone())))
            .then_ignore(token(Kind::Arrow, "`->`"))
            .then(body)
            .map(|((pattern, guard), body)| Case { pattern, guard, body });
        let cases = flag(One(Kind::Bar)).ignore_then(separated(case.boxed(), Kind::Bar)).boxed();
        let examined = enclosed(sequence.clone(), "with").map(Box::new).then(cases.clone()).boxed();
        let conditional = enclosed(sequence.clone(), "then")
            .then(expression.clone())
            .then(after(Kind::Else, expression.clone()))
            .map(|((test, yes), no)| ExprKind::If(Box::new(test), Box::new(yes), no.map(Box::new)));
        let result = after(Kind::Colon, super::types::factor(self.ty.clone(), None));
        let lambda =
            chain(seen(), self.parameters()).then(result).then_ignore(token(Kind::Arrow, "`->`"));
        let lambda =
            build(lambda.then(sequence.clone()), |(((_, parameters), result), body), span| {
                Ok(Expr::new(curry(parameters, annotate(body, result)).kind, span))
            });
        let repeated = select("`do`", vec![(One(Kind::Do), enclosed(sequence.clone(), "done"))]);
        let while_loop = skip(sequence.clone())
            .then(repeated.clone())
            .map(|(test, body)| ExprKind::While(Box::new(test), Box::new(body)));
        let direction =
            take(Test(|t| matches!(kind_at(t, 0), Kind::To | Kind::Downto)), "`to` or `downto`");
        let for_loop = enclosed(self.parameter.clone(), "=")
            .then(sequence.clone())
            .then(direction)
            .then(sequence.clone().then(repeated))
            .map(|(((counter, first), direction), (last, body))| {
                let upward = direction.kind == Kind::To;
                ExprKind::For(Box::new(For { counter, first, upward, last, body }))
            });
        let application = (simple.clone().then(many(Test(starts_simple), simple.clone())))
            .then(after(Kind::LeftArrow, expression));
        let rules = vec![
            (One(Kind::Let), sequence),
            (One(Kind::If), node(conditional)),
            (One(Kind::Match), node(examined.clone().map(|(e, cases)| ExprKind::Match(e, cases)))),
            (One(Kind::Try), node(examined.map(|(e, cases)| ExprKind::Try(e, cases)))),
            (One(Kind::Fun), lambda),
            (One(Kind::Function), node(skip(cases).map(ExprKind::Function))),
            (One(Kind::While), node(while_loop)),
            (One(Kind::For), node(for_loop)),
            (One(Kind::Assert), node(skip(simple).map(|test| ExprKind::Assert(Box::new(test))))),
            (
                Anything,
                build(application, |((head, arguments), assigned), span| match assigned {
                    Some(value) => assign(apply(head, arguments)?, value, span),
                    None => apply(head, arguments),
                }),
            ),
        ];
        select("an expression", rules)
    }

    /// An expression that can be an argument.
    fn simple(&self, sequence: Rule<'s, Expr>, expression: Rule<'s, Expr>) -> Rule<'s, Expr> {
        recursive(|simple| {
            let atom = self.atom(sequence.clone(), expression, simple.boxed());
            let prefixed = chain(empty().boxed(), many(One(Kind::Prefix), name(seen())))
                .then(atom)
                .map(|(((), operators), atom)| {
                    operators.into_iter().rfold(atom, |e, by| operator::prefixed(by, e))
                });
            let index = |module, closing| {
                enclosed(sequence.clone(), closing).map(move |e| Access::Index(module, e)).boxed()
            };
            let accesses = vec![
                (One(Kind::LeftParen), index("Array", ")")),
                (One(Kind::LeftBracket), index("String", "]")),
                (One(Kind::LeftBrace), refuse("big arrays")),
                (Anything, path(lower()).map(Access::Field).boxed()),
            ];
            let access =
                build(skip(select("a field", accesses)), |access, span| Ok((access, span)));
            chain(prefixed.boxed(), many(One(Kind::Dot), access))
                .map(|(head, accesses)| {
                    accesses.into_iter().fold(head, |of, (access, end)| {
                        let span = of.outer.to(end);
                        let kind = match access {
                            Access::Field(path) => ExprKind::Field(Box::new(of), path),
                            Access::Index(module, at) => {
                                ExprKind::Index(module, Box::new(of), Box::new(at))
                            }
                        };
                        Expr::new(kind, span)
                    })
                })
                .boxed()
        })
        .boxed()
    }

    fn atom(
        &self,
        sequence: Rule<'s, Expr>,
        expression: Rule<'s, Expr>,
        simple: Rule<'s, Expr>,
    ) -> Rule<'s, Expr> {
        let unit = node(skip(seen()).to(ExprKind::Literal(Literal::Unit)));
        let annotated = sequence
            .clone()
            .then(after(Kind::Colon, self.ty.clone()))
            .map(|(e, ty)| annotate(e, ty));
        let grouped =
            |inner, closing| build(enclosed(inner, closing), |e, outer| Ok(Expr { outer, ..e }));
        let items = elements(Test(starts_expression), expression.clone());
        let field = path(lower()).then(after(Kind::Equal, expression)).map(|(path, value)| {
            let value = value.unwrap_or_else(|| Expr::variable(Path::bare(path.name.clone())));
            (path, value)
        });
        let starts_field = Test(|t| kind_at(past_qualifiers(t), 0) == Kind::Lower);
        let has_base = Test(|tokens| {
            let next = kind_at(past_qualifiers(tokens), 1);
            kind_at(past_qualifiers(tokens), 0) != Kind::Lower
                || !matches!(next, Kind::Equal | Kind::Semicolon | Kind::RightBrace)
        });
        let record =
            when(has_base, nested(simple).then_ignore(token(Kind::With, "`with`")).boxed())
                .then(select(
                    "a field",
                    vec![(starts_field, elements(starts_field, field.boxed()))],
                ))
                .map(|(base, fields)| ExprKind::Record(base.map(Box::new), fields));
        let bracketed = select(
            "an expression",
            vec![
                (Run(&[Kind::LeftParen, Kind::RightParen]), unit.clone()),
                (Run(&[Kind::LeftParen, Kind::Module]), refuse("first-class modules")),
                (One(Kind::LeftParen), grouped(annotated.boxed(), ")")),
                (One(Kind::LeftBracket), node(enclosed(items.clone(), "]").map(ExprKind::List))),
                (One(Kind::LeftArray), node(enclosed(items, "|]").map(ExprKind::Array))),
                (One(Kind::LeftBrace), node(enclosed(record.boxed(), "}"))),
            ],
        );
        let opened = qualifiers().then(bracketed.clone()).map(|(modules, inner)| {
            ExprKind::Block(vec![Statement::Open(modules)], Box::new(inner))
        });
        let rules = vec![
            (
                Test(|t| starts_value_name(past_qualifiers(t))),
                path(value_name()).map(Expr::variable).boxed(),
            ),
            (Test(starts_literal), node(constant().map(ExprKind::Literal))),
            (
                Test(|t| kind_at(past_qualifiers(t), 0) == Kind::Upper),
                node(path(upper()).map(|path| ExprKind::Construct(path, None))),
            ),
            (
                Test(|t| kind_at(past_qualifiers(t), 0) == Kind::Int),
                build(qualifiers().then(seen()), |(names, number), span| {
                    projection(names, number, span)
                }),
            ),
            (One(Kind::Upper), node(opened)),
            (Run(&[Kind::Begin, Kind::End]), unit),
            (One(Kind::Begin), grouped(sequence, "end")),
            (One(Kind::Underscore), node(seen().to(ExprKind::Wildcard))),
            (Anything, bracketed),
        ];
        select("an expression", rules)
    }
}

enum Access {
    Field(Path),
    Index(&'static str, Expr),
}

fn node<'s>(rule: impl Parser<'s, Tokens<'s>, ExprKind, Extra> + 's) -> Rule<'s, Expr> {
    build(rule, |kind, span| Ok(Expr::new(kind, span)))
}

fn starts_simple(tokens: &[Token]) -> bool {
    use Kind::*;
    let kind = kind_at(tokens, 0);
    starts_literal(tokens)
        || matches!(kind, Lower | Upper | Prefix | Begin | Underscore | Foreign)
        || matches!(kind, LeftParen | LeftBracket | LeftArray | LeftBrace)
}

pub fn starts_expression(tokens: &[Token]) -> bool {
    use Kind::*;
    let kind = kind_at(tokens, 0);
    starts_simple(tokens)
        || matches!(kind, Let | If | Match | Try | Fun | Function | While | For | Assert | Sign)
}

fn annotate(value: Expr, ty: Option<Type>) -> Expr {
    let Some(ty) = ty else { return value };
    let (span, outer) = (value.span, value.outer);
    Expr { kind: ExprKind::Annotated(Box::new(value), ty), span, outer }
}

fn curry(parameters: Vec<Pattern>, body: Expr) -> Expr {
    parameters.into_iter().rfold(body, |body, pattern| {
        let span = pattern.span.to(body.outer);
        Expr::new(ExprKind::Function(vec![Case { pattern, guard: None, body }]), span)
    })
}

fn apply(head: Expr, mut arguments: Vec<Expr>) -> Outcome<Expr> {
    let Some(last) = arguments.last() else { return Ok(head) };
    let span = head.outer.to(last.outer);
    let kind = match head.kind {
        ExprKind::Construct(path, None) if head.span == head.outer => {
            if let [_, second, ..] = &arguments[..] {
                let name = &path.name.text;
                let error =
                    Diagnostic::error("syntax", "a constructor is applied to one expression")
                        .label(second.outer, "this is a second")
                        .help(format!(
                            "write `{name} (a, b)` for two fields, or `{name} (f x)` for a call"
                        ));
                return Err(Box::new(error));
            }
            ExprKind::Construct(path, arguments.pop().map(Box::new))
        }
        _ => ExprKind::Apply(Box::new(head), arguments),
    };
    Ok(Expr::new(kind, span))
}

fn assign(target: Expr, value: Expr, span: Span) -> Outcome<Expr> {
    let is_bare = target.span == target.outer;
    let kind = match target.kind {
        ExprKind::Field(record, field) if is_bare => {
            ExprKind::SetField(record, field, Box::new(value))
        }
        ExprKind::Index("String", ..) => return Err(unsupported("assignments to bytes", span)),
        ExprKind::Index(module, array, index) if is_bare => {
            let set = Path { modules: vec![Name::new(module, span)], name: Name::new("set", span) };
            ExprKind::Apply(Box::new(Expr::variable(set)), vec![*array, *index, value])
        }
        _ => {
            let error =
                Diagnostic::error("syntax", "`<-` assigns to a field or to an array's element")
                    .label(target.outer, "this is neither")
                    .help("a reference is assigned with `:=`");
            return Err(Box::new(error));
        }
    };
    Ok(Expr::new(kind, span))
}

fn projection(mut modules: Vec<Name>, number: &Token, span: Span) -> Outcome<Expr> {
    match (modules.pop(), number.text.parse()) {
        (Some(name), Ok(field)) => {
            Ok(Expr::new(ExprKind::Projection(Path { modules, name }, field), span))
        }
        _ => Err(expected("a name", &[*number]).0),
    }
}
