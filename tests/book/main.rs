//! Keeps the book and the README true: runs what they show, and the exercises, and `lqc book`.
//!
//! `UPDATE_EXPECT=1 cargo test --test book` rewrites the output that the pages show, and
//! `ONLY=word` keeps to the pages and exercises whose path holds the word.

#[path = "../harness/mod.rs"]
mod harness;
mod page;
mod transcript;

use std::fs;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};

use expect_test::expect;
use harness::Folder;
use pulldown_cmark::{Event, Options, Parser, Tag};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn every_page_shows_what_lqc_prints() {
    each_chosen(pages(), |path| {
        let shown = fs::read_to_string(path).unwrap();
        let actual = page::refreshed(&shown);
        if shown != actual {
            expect_test::expect_file![path].assert_eq(&actual);
        }
    });
}

#[test]
fn exercises_fail_and_solutions_pass() {
    let pages: String = pages().iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    each_chosen(files("book/exercises"), |path| {
        let name = path.strip_prefix(Path::new(ROOT).join("book")).unwrap().to_str().unwrap();
        assert!(pages.contains(&format!("/{name}}}}}")), "no page includes {name}");
        let text = fs::read_to_string(path).unwrap();
        let flags = text.split_once("Check with: ").and_then(|(_, rest)| rest.lines().next());
        let flags = flags.unwrap_or_default().trim_end_matches([' ', '*', ')']);
        let mut arguments = vec!["check", "-j1", "--format=json", path.to_str().unwrap()];
        arguments.extend(flags.split_whitespace());
        let report = Folder::new().lqc(&arguments).json();
        if name.contains("solutions") {
            assert_eq!(report["verdict"], "safe", "{report:#}");
            assert_eq!(report["diagnostics"], serde_json::json!([]), "{name}");
        } else {
            assert!(report["verdict"] == "unsafe" || report["verdict"] == "unknown", "{report:#}");
            assert!(path.with_file_name("solutions").join(path.file_name().unwrap()).exists());
        }
    });
}

#[test]
fn every_link_leads_to_a_file() {
    for path in pages() {
        for event in Parser::new_ext(&fs::read_to_string(&path).unwrap(), Options::ENABLE_TABLES) {
            if let Event::Start(Tag::Link { dest_url, .. }) = event
                && !dest_url.contains("://")
            {
                let file = path.parent().unwrap().join(dest_url.split('#').next().unwrap());
                assert!(file.exists(), "{} links to {dest_url}", path.display());
            }
        }
    }
}

#[test]
fn every_page_is_listed_and_can_be_read_in_a_terminal() {
    let folder = Folder::new();
    let contents = folder.lqc(&["book"]).stdout;
    let is_page = |path: &&std::path::PathBuf| path.extension().is_some_and(|own| own == "md");
    for path in
        files("book/src").iter().filter(is_page).filter(|path| !path.ends_with("SUMMARY.md"))
    {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(contents.contains(&format!("  {name} ")), "SUMMARY.md does not list {name}");
        let (source, shown) = (fs::read_to_string(path).unwrap(), folder.lqc(&["book", name]));
        assert_eq!(shown.stdout.lines().next(), source.lines().next().unwrap().strip_prefix("# "));
        assert!(!shown.stdout.contains("{{#") && !shown.stdout.contains("```"), "{name}");
    }
}

#[test]
fn a_chapter_is_found_by_words_of_its_title() {
    let folder = Folder::new();
    assert!(folder.lqc(&["book", "First Bug"]).stdout.starts_with("A first proof"));
    let refusals = ["nothing", "refine"].map(|words| folder.lqc(&["book", words]).transcript());
    expect![[r#"
        ! error[usage]: no chapter is called `nothing`: `lqc book` lists them
        exit 2
        ! error[usage]: `refine` fits several chapters: refinements, qualifiers, cegar
        exit 2
    "#]]
    .assert_eq(&refusals.concat());
}

#[test]
fn writing_the_exercises_overwrites_nothing() {
    let folder = Folder::new().with("work/average.ml", "my answer").with("plain", "");
    let count = files("book/exercises").len();
    let write = |name| folder.lqc(&["book", "--exercises", name]);
    let summary = |new| format!("work: {new} written, {} already there and kept\n", count - new);
    assert_eq!([write("work").stdout, write("work").stdout], [summary(count - 1), summary(0)]);
    assert_eq!(folder.read("work/average.ml"), "my answer");
    let solution = include_str!("../../book/exercises/solutions/average.ml");
    assert_eq!(folder.read("work/solutions/average.ml"), solution);
    let refused = write("plain");
    assert!(refused.code == Some(2) && refused.stderr.contains("cannot write plain/"));
}

fn pages() -> Vec<PathBuf> {
    let readme = Some(Path::new(ROOT).join("README.md")).filter(|path| path.exists());
    files("book/src").into_iter().chain(readme).collect()
}

fn files(folder: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(Path::new(ROOT).join(folder)).sort_by_file_name();
    entries.into_iter().map(|it| it.unwrap().into_path()).filter(|path| path.is_file()).collect()
}

/// Goes on past a failure, so that one run names them all.
fn each_chosen(mut paths: Vec<PathBuf>, check: impl Fn(&Path) + RefUnwindSafe) {
    let only = std::env::var("ONLY").unwrap_or_default();
    paths.retain(|path| path.strip_prefix(ROOT).unwrap().to_string_lossy().contains(&only));
    paths.retain(|path| std::panic::catch_unwind(|| check(path)).is_err());
    assert_eq!(paths, [] as [PathBuf; 0]);
}
