//! Types as OCaml writes them.

use rustc_hash::FxHashSet;

use super::{Head, Label, MAX_TYPE_SIZE, Nature, Node, Row, Scheme, Ty, Types};

/// The parts of a type that a message shows.
const PARTS_IN_A_MESSAGE: usize = 60;

/// How tightly the place of a type binds, which decides whether it needs parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Loose,
    Result,
    Parameter,
    Argument,
}

struct Writer<'t> {
    types: &'t Types,
    /// The unknowns and the aliased variants that have been named.
    names: Vec<Ty>,
    /// The polymorphic variants that need `as 'a`, by their [`Writer::identity`].
    aliased: FxHashSet<Ty>,
    room: usize,
}

impl Types {
    /// The types for a message, with one naming of their unknowns.
    pub fn show<const N: usize>(&self, types: [Ty; N]) -> [String; N] {
        let mut writer = Writer::new(self);
        types.map(|ty| writer.whole(ty, PARTS_IN_A_MESSAGE))
    }

    pub fn show_in_full(&self, ty: Ty) -> String {
        Writer::new(self).whole(ty, MAX_TYPE_SIZE)
    }

    /// The parameters of a type, without their labels, and its result. These unknowns get the first letters.
    pub fn show_parts(&self, ty: Ty, lettered: Vec<Ty>) -> Vec<String> {
        let mut writer = Writer { names: lettered, room: MAX_TYPE_SIZE, ..Writer::new(self) };
        writer.find_aliases(ty, &mut Vec::new(), &mut FxHashSet::default());
        writer.room = MAX_TYPE_SIZE;
        let (parameters, result) = self.uncurry(ty);
        let given = parameters.iter().map(|(label, ty)| {
            self.arguments(*ty).first().copied().filter(|_| label.is_optional()).unwrap_or(*ty)
        });
        let mut parts = writer.each(&given.collect::<Vec<_>>(), Tightness::Argument);
        parts.push(writer.write(result, Tightness::Result));
        parts
    }
}

impl<'t> Writer<'t> {
    fn new(types: &'t Types) -> Writer<'t> {
        Writer { types, names: Vec::new(), aliased: FxHashSet::default(), room: 0 }
    }

    fn whole(&mut self, ty: Ty, room: usize) -> String {
        self.names.retain(|name| !self.aliased.contains(name));
        self.aliased.clear();
        self.room = room;
        self.find_aliases(ty, &mut Vec::new(), &mut FxHashSet::default());
        self.room = room;
        self.write(ty, Tightness::Loose)
    }

    /// What two occurrences of a variant that can still change have in common, if it can.
    fn variable_of(&self, row: &Row) -> Option<Ty> {
        let undecided = row.tags.iter().find(|tag| self.types.head(tag.presence).is_none());
        row.rest.or(undecided.map(|tag| self.types.root(tag.presence)))
    }

    fn identity(&self, ty: Ty, row: &Row) -> Ty {
        self.variable_of(row).unwrap_or(self.types.root(ty))
    }

    fn find_aliases(&mut self, ty: Ty, around: &mut Vec<Ty>, seen: &mut FxHashSet<Ty>) {
        let Some(less) = self.room.checked_sub(1) else { return };
        self.room = less;
        let types = self.types;
        let Some(row) = types.row(ty) else {
            return types.arguments(ty).iter().for_each(|it| self.find_aliases(*it, around, seen));
        };
        let identity = self.identity(ty, &row);
        if around.contains(&identity) || self.variable_of(&row).is_some() && !seen.insert(identity)
        {
            self.aliased.insert(identity);
            return;
        }
        around.push(identity);
        for payload in row.tags.iter().filter_map(|tag| types.payload(*tag)) {
            self.find_aliases(payload, around, seen);
        }
        around.pop();
    }

    fn name(&mut self, root: Ty) -> String {
        let position = self.names.iter().position(|name| *name == root).unwrap_or(self.names.len());
        self.names.extend((position == self.names.len()).then_some(root));
        match u8::try_from(position) {
            Ok(letter @ 0..26) => format!("'{}", (b'a' + letter) as char),
            _ => format!("'t{position}"),
        }
    }

    fn each(&mut self, types: &[Ty], tightness: Tightness) -> Vec<String> {
        types.iter().take(self.room + 1).map(|ty| self.write(*ty, tightness)).collect()
    }

    fn write(&mut self, ty: Ty, tightness: Tightness) -> String {
        let Some(less) = self.room.checked_sub(1) else { return "...".to_owned() };
        self.room = less;
        let types = self.types;
        let Node::Known { head, arguments, .. } = types.node(ty) else {
            return self.name(types.root(ty));
        };
        let group = |text: String, own| if tightness > own { format!("({text})") } else { text };
        if let Some((name, arguments)) = self.public_name(ty) {
            return self.applied(name, &arguments);
        }
        let name = match head {
            Head::Arrow(label) => {
                return group(self.arrow(label, arguments[0], arguments[1]), Tightness::Result);
            }
            Head::Tuple if !arguments.is_empty() => {
                let parts = self.each(&arguments, Tightness::Argument);
                return group(parts.join(" * "), Tightness::Parameter);
            }
            Head::Tags if let Some(row) = types.row(ty) => {
                let identity = self.identity(ty, &row);
                if !self.aliased.contains(&identity) {
                    return self.row(&row);
                } else if self.names.contains(&identity) {
                    return self.name(identity);
                }
                let name = self.name(identity);
                return group(format!("{} as {name}", self.row(&row)), Tightness::Loose);
            }
            Head::Data(data) if let Nature::Package(names) = &types.data(data).nature => {
                let all = names.iter().zip(self.each(&arguments, Tightness::Result)).enumerate();
                let joint = |at| if at == 0 { "with" } else { "and" };
                let all = all.map(|(at, (name, ty))| format!(" {} type {name} = {ty}", joint(at)));
                return format!("(module {}{})", types.data(data).name, all.collect::<String>());
            }
            Head::Tuple => "unit",
            Head::Int => "int",
            Head::Int32 => "int32",
            Head::Int64 => "int64",
            Head::NativeInt => "nativeint",
            Head::Bool => "bool",
            Head::Char => "char",
            Head::Float => "float",
            Head::String => "string",
            Head::Array => "array",
            Head::Data(data) if types.data(data).name == "CamlinternalLazy.t" => "lazy_t",
            Head::Data(data) => &types.data(data).name,
            Head::Tags | Head::Row(_) | Head::Unmodelled => return "_".to_owned(),
        };
        self.applied(name, &arguments)
    }

    /// The latest name that users have for a type of the library's, and its arguments.
    fn public_name(&self, ty: Ty) -> Option<(&'t str, Vec<Ty>)> {
        let (types, given) = (self.types, self.types.arguments(ty));
        let data = types.as_data(ty)?;
        types.public_names.iter().rev().find_map(|(name, Scheme { parameters, ty })| {
            let own = types.arguments(*ty);
            let position = |parameter: &Ty| {
                own.iter().position(|it| types.root(*it) == types.root(*parameter))
            };
            let fits = |(own, given): (&Ty, &Ty)| {
                types.head(*own).is_none() || types.are_equal(*own, *given)
            };
            let is_it = types.as_data(*ty) == Some(data) && own.iter().zip(&*given).all(fits);
            let arguments = parameters.iter().map(|it| Some(given[position(it)?]));
            Some((name.as_str(), is_it.then(|| arguments.collect::<Option<_>>())??))
        })
    }

    fn applied(&mut self, name: &str, arguments: &[Ty]) -> String {
        match arguments.len() {
            0 => name.to_owned(),
            1 => format!("{} {name}", self.write(arguments[0], Tightness::Argument)),
            _ => format!("({}) {name}", self.each(arguments, Tightness::Result).join(", ")),
        }
    }

    fn arrow(&mut self, label: Label, from: Ty, to: Ty) -> String {
        let types = self.types;
        let (prefix, from) = match label {
            Label::Positional => (String::new(), from),
            Label::Named(word) => (format!("{}:", types.spelling(word)), from),
            Label::Optional(word) => {
                let given = types.arguments(from).first().copied().unwrap_or(from);
                (format!("?{}:", types.spelling(word)), given)
            }
        };
        let from = self.write(from, Tightness::Parameter);
        format!("{prefix}{from} -> {}", self.write(to, Tightness::Result))
    }

    fn row(&mut self, row: &Row) -> String {
        let types = self.types;
        let (mut all, mut present) = (Vec::new(), Vec::new());
        for tag in &row.tags {
            let name = format!("`{}", types.spelling(tag.name));
            present.extend(types.is_present(*tag).then(|| name.clone()));
            all.push(match types.payload(*tag) {
                Some(payload) => format!("{name} of {}", self.write(payload, Tightness::Result)),
                None => name,
            });
        }
        let tags = all.join(" | ");
        match row.rest {
            Some(_) => format!("[> {tags} ]"),
            None if present.len() == all.len() => format!("[ {tags} ]"),
            None if present.is_empty() => format!("[< {tags} ]"),
            None => format!("[< {tags} > {} ]", present.join(" ")),
        }
    }
}
