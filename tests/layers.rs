//! Modules import only from those above them in ARCHITECTURE.md, so there is no cycle.

use std::fs;
use std::path::Path;

/// The modules in the table of this section, in order.
fn layers(heading: &str) -> Vec<String> {
    let text = fs::read_to_string("ARCHITECTURE.md").unwrap();
    let map = text.split("## ").find(|section| section.starts_with(heading)).unwrap();
    let cells = map.lines().filter_map(|line| line.strip_prefix("| `")?.split(" |").next());
    cells.flat_map(|cell| cell.split(", ")).map(|name| name.trim_matches('`').to_owned()).collect()
}

/// The top-level modules that the code names, leaving out its tests.
fn imports(path: &Path) -> Vec<String> {
    named_after("crate::", path)
}

/// The first name of each path that starts with the prefix.
fn named_after(prefix: &str, path: &Path) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: Vec<&str> = code.lines().filter(|line| !line.trim().starts_with("//")).collect();
    let name =
        |text: &str| text.trim().chars().take_while(|c| c.is_alphanumeric()).collect::<String>();
    let used = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(name).collect(),
        None => vec![name(rest)],
    };
    code.join("\n").split(prefix).skip(1).flat_map(used).collect()
}

#[test]
fn the_engines_know_only_clauses() {
    let files = walkdir::WalkDir::new("src/horn").into_iter().map(Result::unwrap);
    for file in files.filter(|entry| entry.file_type().is_file()) {
        for used in imports(file.path()) {
            let is_allowed = ["horn", "logic", "smt", "budget"].contains(&used.as_str());
            assert!(is_allowed, "{} imports {used}", file.path().display());
        }
    }
}

#[test]
fn each_module_imports_only_from_those_above_it() {
    let layers = layers("Code map");
    let rank = |name: &str| layers.iter().position(|layer| layer == name);
    for entry in walkdir::WalkDir::new("src").min_depth(1).into_iter().map(Result::unwrap) {
        let path = entry.path();
        let module = Path::new(path.iter().nth(1).unwrap()).file_stem().unwrap().to_str().unwrap();
        let is_test = path.iter().any(|part| part == "tests" || part == "tests.rs");
        if path.extension().is_none_or(|own| own != "rs")
            || is_test
            || ["lib", "main"].contains(&module)
        {
            continue;
        }
        assert!(rank(module).is_some(), "ARCHITECTURE.md does not list {module}");
        for used in imports(path) {
            assert!(rank(&used) <= rank(module), "{} imports {used}", path.display());
        }
    }
}

#[test]
fn values_and_theories_know_no_typing_rule() {
    let layers = layers("refine\n");
    let rank = |name: &str| layers.iter().position(|layer| layer == name);
    for entry in walkdir::WalkDir::new("src/refine").into_iter().map(Result::unwrap) {
        let path = entry.path().strip_prefix("src/refine").unwrap();
        if entry.file_type().is_dir() || path == "mod.rs" || path == "tests.rs" {
            continue;
        }
        let module = Path::new(path.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap();
        assert!(rank(module).is_some(), "ARCHITECTURE.md does not list refine::{module}");
        let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
        for prefix in ["crate::refine::", &"super::".repeat(depth)] {
            for used in named_after(prefix, entry.path()) {
                let is_above = rank(&used).is_some() && rank(&used) <= rank(module);
                assert!(is_above, "refine/{} imports {used}", path.display());
            }
        }
    }
}
