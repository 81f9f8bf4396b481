//! The types that OCaml source cannot declare, or that the core or the typer has built in.

use std::rc::Rc;

use super::Typer;
use super::scope::ConstructorName;
use crate::anf::DataForm;
use crate::ml::types::*;
use crate::source::Span;

impl Typer<'_> {
    pub(super) fn predefine(&mut self, nowhere: Span) {
        let element = self.unknown();
        let list = self.types().known(Head::Data(Data::LIST), &[element], nowhere);
        let chars = self.types().known(Head::Array, &[self.base(Head::Char, nowhere)], nowhere);
        let plain = |ty| Field::plain(None, ty);
        let contents = Field { mutable: true, ..Field::plain(Some("contents"), element) };
        let lists = [("[]", vec![]), ("::", vec![plain(element), plain(list)])];
        let options = [("None", vec![]), ("Some", vec![plain(element)])];
        let bytes = [("", vec![Field::plain(Some("chars"), chars)])];
        // In the order of the constants of `Data`.
        let declared = [
            ("exn", 0, DataForm::Exception, vec![]),
            ("list", 1, DataForm::List, lists.into()),
            ("ref", 1, DataForm::Record, vec![("", vec![contents])]),
            ("bytes", 0, DataForm::Bytes, bytes.into()),
            ("option", 1, DataForm::Variant, options.into()),
        ];
        let mut names = vec![
            ("int", Head::Int, 0),
            ("int32", Head::Int32, 0),
            ("int64", Head::Int64, 0),
            ("nativeint", Head::NativeInt, 0),
            ("bool", Head::Bool, 0),
            ("char", Head::Char, 0),
            ("float", Head::Float, 0),
            ("string", Head::String, 0),
            ("unit", Head::Tuple, 0),
            ("array", Head::Array, 1),
        ];
        for (name, arity, form, constructors) in declared {
            let declaration = Declaration {
                form,
                access: if form == DataForm::Bytes { Access::Hidden } else { Access::Public },
                constructors: (constructors.iter())
                    .map(|(name, fields)| Constructor::new(name, fields.clone()))
                    .collect(),
                ..Declaration::new(name.to_owned(), vec![element; arity], Nature::Defined)
            };
            let data = self.program.types.declare(declaration);
            self.program.types.infer_variance(&[data]);
            names.push((name, Head::Data(data), arity));
            for (at, (name, _)) in constructors.iter().enumerate().filter(|it| !it.1.0.is_empty()) {
                self.initial.constructors.insert((*name).into(), ConstructorName::Own(data, at));
            }
        }
        for (name, head, arity) in names {
            let parameters: Rc<[Ty]> = vec![element; arity].into();
            let ty = self.types().known(head, &parameters, nowhere);
            self.initial.types.insert(name.into(), Scheme { parameters, ty });
        }
        self.initial.fields.insert("contents".into(), vec![Data::REF]);
    }
}
