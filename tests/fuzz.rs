//! Damaged programs must be accepted or rejected, with no panic and no hang. An OCaml program that
//! lqc accepts, `ocamlc` must accept too.
//!
//! `FIRST` is the first seed, `SEEDS` the number of programs, and `LQC` another binary to test.

mod harness;

use std::path::Path;

use fastrand::Rng;
use harness::{Folder, Ran, seeds, setting};

const STRANGE: &[&str] = &[
    "(*",
    "*)",
    "(*@",
    "/*",
    "//@ assert",
    "\"",
    "'",
    "'\\",
    "\\",
    "\0",
    "\u{201c}",
    "é",
    "\r\n",
    "#",
    "{|",
    "[@",
    "0x",
    "1e",
    "..",
    "->",
    ";;",
    "_",
    "'a",
    "99999999999999999999999",
    "-",
    "*",
    "&",
    "()",
    "[]",
    "{}",
    "rec",
    "and",
    "exception",
    "mutable",
    "void",
    "struct",
    "static",
    "typedef",
];

#[test]
fn damaged_ocaml_gets_an_answer() {
    damage("ml");
}

#[test]
fn damaged_c_gets_an_answer() {
    damage("c");
}

fn damage(extension: &str) {
    let originals = originals(extension);
    let (file, binary) =
        (format!("damaged.{extension}"), setting("LQC", env!("CARGO_BIN_EXE_lqc")));
    let (mut accepted, mut rejected, mut faults) = (0, 0, 0);
    for seed in seeds(80) {
        let text = mutant(&originals, &mut Rng::with_seed(seed));
        let folder = Folder::new().with(&file, &text);
        let emit = |stage: &str| -> Ran {
            folder.command(&binary, &["emit", stage, &file]).output().unwrap().into()
        };
        // Constraints may be too large, but a front end must always finish.
        let ran = Some(emit("constraints")).filter(|ran| ran.code != Some(3));
        let ran = ran.unwrap_or_else(|| emit("anf"));
        // A definition that is skipped is not typed.
        let is_ocaml =
            ran.code == Some(0) && extension == "ml" && !ran.stderr.contains("[skipped]");
        let compiled =
            is_ocaml.then(|| folder.tool("ocamlc", &["-w", "-a", "-c", &file])).flatten();
        match (ran.code, compiled.filter(|compiled| compiled.code != Some(0))) {
            (Some(0), None) => accepted += 1,
            (Some(2), _) => rejected += 1,
            (_, refusal) => {
                println!("FAULT at seed {seed}:\n{}\n{text}", refusal.unwrap_or(ran).transcript());
                faults += 1;
            }
        }
    }
    println!("{extension}: {accepted} accepted, {rejected} rejected, {faults} faults");
    assert!(faults == 0 && accepted > 0 && rejected > 0);
}

fn originals(extension: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    ["examples", "tests/programs", "tests/ocaml", "tests/c"]
        .into_iter()
        .flat_map(|folder| walkdir::WalkDir::new(root.join(folder)).sort_by_file_name())
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

fn mutant(originals: &[String], random: &mut Rng) -> String {
    let [mut text, other] = [(); 2].map(|()| words(&originals[random.usize(..originals.len())]));
    for _ in 0..random.usize(1..3) {
        let at = random.usize(..text.len());
        let stretch = at..text.len().min(at + random.usize(1..12));
        let from = random.usize(..other.len());
        match random.u8(..12) {
            0 => _ = text.splice(stretch, [" "]),
            1 => text[at] = " ",
            2 => text.insert(at, STRANGE[random.usize(..STRANGE.len())]),
            3 => _ = text.splice(at..at, other[from..].iter().take(stretch.len()).copied()),
            4 => _ = text.splice(at..at, text[stretch].repeat(1 << random.u8(..12))),
            5 => text.truncate(at + 1),
            // A word in the place of its like often gets as far as the type checker.
            _ => {
                let first = |word: &str| word.chars().next().map(|it| it.is_alphanumeric());
                let is_like =
                    |word: &&str| first(word) == first(text[at]) && !word.trim().is_empty();
                let like = random.choice(text.iter().copied().filter(is_like).collect::<Vec<_>>());
                text[at] = like.unwrap_or(" ");
            }
        }
    }
    text.concat()
}

/// Names, numbers and single signs, each with the space that follows it.
fn words(text: &str) -> Vec<&str> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut starts = vec![0];
    for (before, (position, letter)) in text.chars().zip(text.char_indices().skip(1)) {
        let goes_on = letter.is_whitespace() || is_in_name(before) && is_in_name(letter);
        starts.extend((!goes_on).then_some(position));
    }
    starts.push(text.len());
    starts.windows(2).map(|pair| &text[pair[0]..pair[1]]).collect()
}
