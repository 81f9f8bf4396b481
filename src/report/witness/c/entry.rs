//! A `main` that calls the entry point with the run's arguments.

use std::fmt::Write;
use std::ops::Range;

use super::inputs::Source;
use super::unit::Unit;
use crate::anf::Entry;
use crate::anf::interpret::Purpose;

const OLD_MAIN: &str = "lqc_main";

pub fn main(
    unit: &mut Unit,
    entry: Option<&Entry>,
    arguments: &[&Source],
) -> Result<String, String> {
    let name = entry.map_or("main", |entry| entry.name.as_str());
    let definition = unit.definitions().find(|at| unit.word(*at) == name);
    let definition = definition.ok_or("the entry point's definition was not found")?;
    let (mut scalars, mut objects, mut names) = (String::new(), String::new(), Vec::new());
    let mut start = definition + 2;
    while start < unit.close(definition + 1) {
        let parameter = unit.item(start);
        start = parameter.end + 1;
        if let Some(variable) = declared_name(unit, &parameter) {
            let words = unit.words(parameter);
            // The length of an array may be any of the numbers.
            let is_object = words.iter().any(|word| ["*", "["].contains(word));
            let code = if is_object { &mut objects } else { &mut scalars };
            _ = writeln!(
                code,
                "  {}",
                declaration(unit, &words, variable, name == "main", arguments)?
            );
            names.push(variable);
        }
    }
    for at in 0..unit.len() {
        if unit.word(at) == "main" {
            unit.rename(at, OLD_MAIN);
        }
    }
    let (name, names) = (if name == "main" { OLD_MAIN } else { name }, names.join(", "));
    let startup = &unit.startup;
    // Without this, an `inline` function has no definition to link with.
    Ok(format!(
        "\nextern __typeof__({name}) {name};\nlqc_lenient int main(void) {{\n{startup}{scalars}{objects}  {name}({names});\n  return 0;\n}}\n"
    ))
}

/// There is none in `(void)`.
fn declared_name<'f>(unit: &Unit<'f>, parameter: &Range<usize>) -> Option<&'f str> {
    let words = unit.words(parameter.clone());
    let end = words.iter().position(|word| ["[", ")"].contains(word)).unwrap_or(words.len());
    words[..end].last().copied().filter(|word| *word != "void")
}

/// Declares a parameter as a variable, and gives it its value.
fn declaration(
    unit: &Unit,
    words: &[&str],
    variable: &str,
    is_main: bool,
    arguments: &[&Source],
) -> Result<String, String> {
    let mut own = arguments.iter().filter(|source| source.base() == variable);
    let mut words: Vec<&str> =
        words.iter().copied().filter(|word| !["const", "register"].contains(word)).collect();
    let pointer = format!("(*{variable})");
    if let Some(at) = words.windows(3).position(|three| three == [variable, "[", "]"]) {
        words.splice(at..at + 3, [pointer.as_str()]);
    }
    let declared = if words == [variable] { format!("int {variable}") } else { words.join(" ") };
    let dimensions = words.iter().filter(|word| ["[", "*", &pointer].contains(word)).count();
    if words.windows(2).any(|two| two == [")", "("] || two == [variable, "("]) {
        let source = own.next().filter(|it| matches!(it.inputs[0].purpose, Purpose::Result(_)));
        let code = source.map_or("lqc_nothing".to_owned(), |it| format!("{}_next", it.name));
        return Ok(format!("{declared} = (void *){code};"));
    }
    if is_main && dimensions > 0 {
        return match own.next() {
            Some(_) => Err("the run needs the text of its command line".to_owned()),
            None => Ok(format!("{declared} = lqc_words();")),
        };
    }
    let mut code = format!("{declared};");
    if !declared.contains('*') && dimensions > 0 {
        _ = write!(code, " lqc_given({variable}, sizeof {variable} / (sizeof *{variable} ?: 1));");
    }
    if declared.contains('*') {
        let length = arguments.iter().find(|it| it.site.name == format!("length of {variable}"));
        let length = length.map_or("1".to_owned(), |source| format!("{}[0]", source.name));
        _ = write!(code, " {variable} = __builtin_calloc({length}, sizeof *{variable});");
        _ = write!(code, " lqc_given({variable}, {length});");
    }
    for source in own {
        if let Some(declared) = unit.landmarks.variables.get(&source.site.span) {
            code += &source.fill(variable, &declared.shape);
        }
    }
    Ok(code)
}
