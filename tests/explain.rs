//! `lqc explain`, through the command line. The steps of the CEGAR loop are in its own tests.

mod harness;

use expect_test::expect;
use harness::{Folder, OPEN_PROBLEM, SUM_STRICT};

const SUM: &str = include_str!("../examples/sum.ml");
const COUNT: &str = "\
#include <assert.h>
int main(int n) {
  int i = 0, j = 0;
  while (i < n) { i++; j += 2; }
  assert(j >= i);
}
";
const CELL: &str = "\
#include <assert.h>
int main(int n) {
  int a[3];
  a[1] = 5;
  for (int i = 0; i < n; i++) a[2] = i;
  assert(a[1] == 5);
}
";

/// The headings of the story, and the report after it.
fn headings(story: &str) -> String {
    story
        .lines()
        .filter(|line| !line.starts_with("    ") && !line.is_empty())
        .map(|line| format!("{line}\n"))
        .collect()
}

fn page(source: &str, flags: &[&str]) -> String {
    let folder = Folder::new().with("a.ml", source);
    let ran = folder.lqc(&[&["explain", "a.ml", "--html", "a.html"], flags].concat());
    assert!(ran.stdout.contains("a.ml: ") && !ran.stdout.contains("Round"), "{}", ran.transcript());
    folder.read("a.html")
}

/// Each marked piece of the source, with its class and its tip.
fn marks(page: &str) -> String {
    let spans = page.split("<span class=").filter(|span| span.contains("tabindex"));
    let mark = |span: &str| {
        span.split("</span>").next().unwrap().replace(r#" tabindex="0" title="#, " ") + "\n"
    };
    spans.map(mark).collect()
}

#[test]
fn the_cegar_loop_is_the_default() {
    let ran = Folder::new().with("sum.ml", SUM).lqc(&["explain", "sum.ml"]);
    assert_eq!(ran.code, Some(0));
    expect![[r#"
        Constraints: one template for each function
          Unknown refinements
          Tags
          Subtyping
        Round 1: cegar
          Qualifiers so far
          Constraint that fails
          Unrolled to depth 1
          Cloned constraints
          Trace formula
          Partition at ⟨κ2,0·1⟩
          Partition at ⟨κ2,1⟩
          Interpolants at the other clones
          New qualifiers
          More qualifiers, from φ⁻ alone
          Inferred
          Solution
        sum.ml: SAFE (1 check proved, assuming no integer overflow)
          sum : n:int -> {v:int | v >= n}
          assumed: input and output do not fail, unless the program handles that
    "#]]
    .assert_eq(&headings(&ran.stdout));
}

#[test]
fn a_loop_in_c_is_told_in_its_own_names() {
    let ran = Folder::new().with("a.c", COUNT).lqc(&["explain", "--engine", "polyhedra", "a.c"]);
    expect![[r#"
        Constraints: a copy of a function for each call, one invariant for each loop, κs only where there is
          recursion
          Unknown refinements
            (Each κ is a formula to be found, about the values in brackets. v is a result.)
            κ1(n, i, j): the invariant of the loop at line 4
          Tags
            (⟨κ,ℓ⟩ is κ as the call with label ℓ uses it.)
            0: `while` (line 4)
          Subtyping
            (What is known stands left of ⊢, and [e/x] puts e for x. The program is safe if formulas for the
             κs make all of these hold.)
            (1) ∅ ⊢ {ν = (n, 0, 0)} <: κ1
            (2) (n, i, j):κ1; i < n ⊢ {ν = (n, i + 1, j + 2)} <: ⟨κ1,0⟩
            (3) (n, i, j):κ1; i >= n ⊢ {ν = (j >= i)} <: {ν = true}    [assert, line 5]

        Round 1: polyhedra
          Join
            (A κ grows to take in the states that its constraints lead to.)
            κ1 := i = 0 && j = 0
            κ1 := j = 2 * i && i >= 0 && i <= 1
          Widen
            (Bounds that keep moving are relaxed, so that the growth ends.)
            κ1 := j = 2 * i && i >= 0
          Inferred
            (What the engine proposes for each κ. The parts that hold in every constraint are kept for later
             rounds.)
            κ1 := j = 2 * i && i >= 0
          Solution
            (These prove every check. What the proof does not need is dropped, and the rest is checked
             again, apart from the engine.)
            κ1 := i >= 0 && j = 2 * i

        a.c: SAFE (1 check proved, assuming no integer overflow)
          loop at line 4 : i >= 0 && j == 2 * i
        exit 0
    "#]].assert_eq(&ran.transcript());
}

#[test]
fn every_engine_tells_its_steps_and_says_what_they_are() {
    let folder = Folder::new().with("count.c", COUNT).with("cell.c", CELL);
    for engine in ["auto", "liquid", "cegar", "affine", "tree", "boolean", "cells", "spacer"] {
        let file = if engine == "cells" { "cell.c" } else { "count.c" };
        let story = folder.lqc(&["explain", "--engine", engine, file]).stdout;
        assert!(engine == "auto" || story.contains(&format!("Round 1: {engine}\n")), "{story}");
        let lines: Vec<&str> = story.lines().take_while(|line| !line.starts_with(file)).collect();
        let mut seen = std::collections::BTreeSet::new();
        for pair in lines.windows(2).filter(|pair| pair[1].starts_with("    ")) {
            if let Some(title) = pair[0].strip_prefix("  ").filter(|it| !it.starts_with(' ')) {
                let is_first = seen.insert(title.split(' ').next());
                assert!(!is_first || pair[1].starts_with("    ("), "{title} has no gloss");
            }
        }
        assert!(seen.contains(&Some("Inferred")), "{story}");
    }
}

#[test]
fn what_is_too_long_is_left_out_and_that_is_said() {
    let calls: String = (0..30).map(|n| format!("let a{} = f a{n}\n", n + 1)).collect();
    let source = format!("let f x = x + 1\nlet a0 = 0\n{calls}let () = assert (a30 > 0)");
    let story =
        Folder::new().with("a.ml", source).lqc(&["explain", "a.ml", "--timeout", "120"]).stdout;
    let words = story.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("lines left out]") && words.contains("characters left out]"), "{story}");
    assert!(story.lines().all(|line| line.chars().count() <= 100), "{story}");
}

#[test]
fn a_search_that_runs_out_of_time_is_told_as_far_as_it_got() {
    let ran = Folder::new().with("a.ml", OPEN_PROBLEM).lqc(&["explain", "a.ml", "--timeout", "5"]);
    assert!(ran.code == Some(3) && ran.stdout.contains("Round 1: cegar"), "{}", ran.transcript());
}

#[test]
fn a_rejected_program_has_no_story_and_no_page() {
    let folder = Folder::new().with("a.ml", "let x = 1 + true");
    let ran = folder.lqc(&["explain", "a.ml", "--html", "a.html"]);
    assert!(ran.code == Some(2) && ran.stdout.starts_with("error[type]"), "{}", ran.transcript());
    assert!(!folder.path("a.html").exists());
}

#[test]
fn the_page_never_replaces_the_program() {
    let folder = Folder::new().with("a.ml", "let () = assert (B.x > 0)").with("b.ml", "let x = 1");
    for file in ["a.ml", "b.ml"] {
        let before = folder.read(file);
        assert_eq!(folder.lqc(&["explain", "a.ml", "--html", file]).code, Some(2));
        assert_eq!(folder.read(file), before);
    }
}

#[test]
fn the_page_of_a_proof_has_types_checks_rounds_and_a_graph() {
    let page = page(SUM, &[]);
    expect![[r#"
        "binder" "sum : n:int -&gt; {v:int | v &gt;= n}">sum
        "binder" "n : int">n
        "binder" "a : int">a
        "proved" "assert: proved">assert (sum a &gt;= a)
    "#]]
    .assert_eq(&marks(&page));
    assert!(page.contains("<h3>Round 1: cegar</h3>"));
    // κ1 and κ2 each depend on themselves, κ2 on κ1, and the check on κ2.
    assert_eq!(page.matches(r#"class="edge""#).count(), 4);
    assert!(!["src=", "http:", "https:", "@import", "<link"].iter().any(|it| page.contains(it)));
}

#[test]
fn the_page_of_a_bug_has_its_trace() {
    let page = page(SUM_STRICT, &[]);
    let trace = page.lines().filter(|line| line.starts_with("<li>")).map(|it| format!("{it}\n"));
    expect![[r##"
        "binder" "sum : int -&gt; int">sum
        "binder" "n : int">n
        "binder" "a : int">a
        "failing" "this assertion can fail">assert (sum a &gt; a)
        <li><a href="#line-6">line 6</a> <code>read_int returns 0</code></li>
        <li><a href="#line-7">line 7</a> <code>this assertion can fail: sum 0 = 0, and 0 &gt; 0 is false</code></li>
    "##]].assert_eq(&(marks(&page) + &trace.collect::<String>()));
}

#[test]
fn the_page_tells_an_open_check_from_a_proved_one() {
    let source = format!("{OPEN_PROBLEM}let () = let n = read_int () in assert (n + n <> 1)\n");
    let marks =
        marks(&page(&source, &["--engine", "liquid", "--checks", "assert", "--timeout", "120"]));
    let checks = marks.lines().filter(|mark| !mark.starts_with("\"binder\""));
    expect![[r#"
        "unknown" "not proved or refuted: this assertion can fail">assert (splits (2 * k) 2)
        "proved" "assert: proved">assert (n + n &lt;&gt; 1)"#]]
    .assert_eq(&checks.collect::<Vec<_>>().join("\n"));
}

#[test]
fn source_text_stays_text() {
    let markup = "</code></script><b title=\\\"x\\\">&amp;";
    let page =
        page(&format!("let f s = String.length s\nlet () = assert (f \"{markup}\" = 0)"), &[]);
    assert!(page.contains("&lt;/script&gt;&lt;b title=\\&quot;x\\&quot;&gt;&amp;amp;"));
    assert!(!page.contains("<b ") && page.matches("</script>").count() == 1);
}
