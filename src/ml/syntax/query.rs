//! Small constructors of syntax, and questions about it.

use super::*;

impl Name {
    pub fn new(text: &str, span: Span) -> Name {
        Name { text: text.into(), span }
    }
}

impl Path {
    pub fn bare(name: Name) -> Path {
        Path { modules: Vec::new(), name }
    }

    pub fn span(&self) -> Span {
        self.modules.first().map_or(self.name.span, |first| first.span.to(self.name.span))
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, outer: span }
    }

    pub fn variable(path: Path) -> Expr {
        let span = path.span();
        Expr::new(ExprKind::Variable(path), span)
    }

    pub fn apply(function: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
        let arguments = arguments.into_iter().map(|argument| (Label::Positional, argument));
        Expr::new(ExprKind::Apply(Box::new(function), arguments.collect()), span)
    }

    pub fn is_function(&self) -> bool {
        match &self.kind {
            ExprKind::Annotated(inner, _) => inner.is_function(),
            ExprKind::Function(function) => match &function.body {
                FunctionBody::Expr(body) if !function.takes_a_value() => body.is_function(),
                _ => true,
            },
            _ => false,
        }
    }
}

impl Function {
    fn takes_a_value(&self) -> bool {
        self.parameters.iter().any(|own| matches!(own, FunctionParameter::Value { .. }))
    }
}

impl Pattern {
    /// The variable that this pattern is, apart from annotations.
    pub fn as_variable(&self) -> Option<&Name> {
        match &self.kind {
            PatternKind::Variable(name) => Some(name),
            PatternKind::Annotated(inner, _) => inner.as_variable(),
            _ => None,
        }
    }

    pub fn parts(&self) -> Vec<&Pattern> {
        use PatternKind::*;
        match &self.kind {
            Any | Variable(_) | Literal(_) | NativeInt(_) | Range(..) | Tags(_) | Unpack(_)
            | Unmodelled(_) => Vec::new(),
            Tuple(parts) | List(parts) | Array(parts) | Or(parts) => parts.iter().collect(),
            Construct(_, inner) | Tag(_, inner) => inner.as_deref().into_iter().collect(),
            Record(fields) => fields.iter().map(|(_, field)| field).collect(),
            Existential(_, inner)
            | Alias(inner, _)
            | Annotated(inner, _)
            | Exception(inner)
            | Lazy(inner)
            | Open(_, inner) => vec![inner],
        }
    }

    pub fn binds_a_module(&self) -> bool {
        matches!(self.kind, PatternKind::Unpack(_))
            || self.parts().into_iter().any(Pattern::binds_a_module)
    }

    pub fn has_constructor(&self) -> bool {
        match &self.kind {
            PatternKind::Construct(..) | PatternKind::List(_) => true,
            PatternKind::Literal(literal) => matches!(literal, Literal::Unit | Literal::Bool(_)),
            _ => self.parts().into_iter().any(Pattern::has_constructor),
        }
    }

    pub fn variables(&self) -> Vec<&Name> {
        match &self.kind {
            PatternKind::Variable(name) => vec![name],
            PatternKind::Or(sides) => sides.iter().take(1).flat_map(Pattern::variables).collect(),
            PatternKind::Alias(inner, name) => [inner.variables(), vec![name]].concat(),
            _ => self.parts().into_iter().flat_map(Pattern::variables).collect(),
        }
    }
}

impl Definitions {
    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.bindings.iter().flat_map(|binding| binding.pattern.variables())
    }
}

impl Extension {
    pub fn name(&self) -> &Name {
        let (Extension::New(Variant { name, .. }) | Extension::Alias(name, _)) = self;
        name
    }
}

impl Item {
    /// The `struct ... end` or `sig ... end` in this item: what it adds to a path, and its items.
    pub fn structure(&self) -> Option<(String, &[Item])> {
        match &self.kind {
            ItemKind::Module(name, module) => Some((format!("{}.", name.text), module.items()?)),
            ItemKind::DeclaredModule { name, ty, .. } => {
                Some((format!("{}.", name.text), ty.items()?))
            }
            ItemKind::Open(module) | ItemKind::Include(module) => {
                Some((String::new(), module.items()?))
            }
            _ => None,
        }
    }
}

impl Module {
    fn items(&self) -> Option<&[Item]> {
        match &*self.kind {
            ModuleKind::Structure(items) => Some(items),
            ModuleKind::Functor(_, inner) | ModuleKind::Constrained(inner, _) => inner.items(),
            _ => None,
        }
    }
}

impl ModuleType {
    fn items(&self) -> Option<&[Item]> {
        match &*self.kind {
            ModuleTypeKind::Signature(items) => Some(items),
            ModuleTypeKind::Functor(_, inner) | ModuleTypeKind::With(inner, _) => inner.items(),
            _ => None,
        }
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.modules.iter().try_for_each(|module| write!(out, "{}.", module.text))?;
        out.write_str(&self.name.text)
    }
}

impl Type {
    pub fn parts(&self) -> Vec<&Type> {
        match &self.kind {
            TypeKind::Any | TypeKind::Variable(_) | TypeKind::Unmodelled(_) => Vec::new(),
            TypeKind::Named(_, parts) | TypeKind::Part(_, _, parts) | TypeKind::Tuple(parts) => {
                parts.iter().collect()
            }
            TypeKind::Arrow(_, from, to) => vec![from, to],
            TypeKind::Labelled(_, inner)
            | TypeKind::Refined(_, inner, _)
            | TypeKind::Alias(inner, _)
            | TypeKind::Polymorphic { body: inner, .. } => vec![inner],
            TypeKind::Package(_, constraints) => constraints.iter().map(|(_, ty)| ty).collect(),
            TypeKind::Tags(row) => {
                let fields = row.fields.iter().filter_map(|field| match field {
                    RowField::Tag(_, payload) => payload.as_ref(),
                    RowField::Inherited(ty) => Some(ty),
                });
                fields.collect()
            }
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts().into_iter().map(Type::size).sum::<usize>()
    }

    pub fn is_refined(&self) -> bool {
        self.find(&|kind| matches!(kind, TypeKind::Refined(..))).is_some()
    }

    /// The first of this type and those inside it that passes the test.
    pub fn find(&self, test: &impl Fn(&TypeKind) -> bool) -> Option<&Type> {
        if test(&self.kind) {
            Some(self)
        } else {
            self.parts().into_iter().find_map(|part| part.find(test))
        }
    }
}
