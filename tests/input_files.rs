//! Files as people save them, and files that are no programs.

mod harness;

use expect_test::expect;
use harness::Folder;

const PROGRAMS: [(&str, &str); 2] = [
    ("a.ml", "(* café *)\nlet main n =\n\t(* é *) assert (n <> 3)\n"),
    ("a.c", "#include <assert.h> // café\nint main(int n) {\n\t/* é */ assert(n != 3);\n}\n"),
];

#[test]
fn the_way_that_a_file_was_saved_changes_nothing() {
    for (name, text) in PROGRAMS {
        let result =
            |bytes: &[u8]| Folder::new().with(name, bytes).lqc(&["check", name]).transcript();
        let marked = format!("\u{feff}{text}");
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let expected = result(text.as_bytes());
        assert!(expected.contains(&format!("{name}:3:10")), "{expected}");
        let variants: [(&str, Vec<u8>); 9] = [
            ("byte-order mark", marked.clone().into()),
            ("UTF-16 LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
            ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
            ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
            ("UTF-32", marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()),
            ("Latin-1", text.chars().map(|character| character as u8).collect()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("no final newline", text.trim_end().into()),
        ];
        for (variant, bytes) in variants {
            assert_eq!(result(&bytes), expected, "{variant}");
        }
    }
}

#[test]
fn a_string_that_changes_with_the_encoding_gets_a_warning() {
    let folder = Folder::new().with("a.ml", b"(* \xe9 *)\nlet () = print_string \"\\\"caf\xe9\"");
    let warning = &folder.lqc(&["check", "--format=json", "a.ml"]).json()["diagnostics"][0];
    assert!(warning["code"] == "encoding" && warning["line"] == 2, "{warning}");
}

#[test]
fn a_header_may_be_saved_in_those_ways_too() {
    let header = "\u{feff}/* é */\r\nstatic int half(int n) { /* é */ return 2 / n; }\r\n";
    let folder =
        Folder::new().with("a.h", header).with("a.c", "#include \"a.h\"\nint main() { half(0); }");
    let ran = folder.lqc(&["check", "a.c"]);
    assert!(ran.code == Some(1) && ran.stdout.contains("a.h:2:41"), "{}", ran.transcript());
}

#[test]
fn a_name_is_only_a_name() {
    for (name, text) in PROGRAMS {
        let extension = name.rsplit('.').next().unwrap();
        let names = ["größe 日本", "-o", "$(touch hit);`touch hit`", "a\"b\\c"]
            .map(|stem| format!("{stem}.{extension}"));
        for name in names.into_iter().chain([name.to_uppercase()]) {
            let folder = Folder::new().with(&name, text);
            let report = folder.lqc(&["check", "--format=json", "--", &name]).json();
            assert_eq!([&report["file"], &report["verdict"]], [&name, "unsafe"], "{report:#}");
            assert!(!folder.path("hit").exists());
        }
    }
}

#[test]
fn a_pasted_character_is_named() {
    for (name, text) in PROGRAMS {
        for (pasted, called) in [("\u{a0}", "no-break space"), ("“", "curly"), ("−", "U+2212")]
        {
            let text = text.replace(" 3", &format!("{pasted}3"));
            let ran = Folder::new().with(name, text).lqc(&["check", name]);
            assert!(ran.code == Some(2) && ran.stdout.contains(called), "{}", ran.transcript());
        }
    }
}

#[test]
fn control_characters_reach_no_terminal_and_end_no_line() {
    let text = "(* \x0c \u{2028} *)\nlet () = (* \x1b[2J *) assert false\n";
    let ran = Folder::new().with("a.ml", text).lqc(&["check", "--color=always", "a.ml"]);
    assert!(ran.stdout.contains("a.ml:2:21") && !ran.stdout.contains("\x1b[2J"), "{}", ran.stdout);
}

#[test]
fn what_is_no_program_gets_a_plain_message() {
    let folder = Folder::new()
        .with("empty.ml", "\n")
        .with("binary.c", b"\x7fELF\x02\x01\x01\0\0\0")
        .with("cut.ml", b"\xff\xfel\0e")
        .with("notes/read.me", "let x = 1");
    let paths = ["empty.ml", "binary.c", "cut.ml", "notes", "notes/read.me", "gone.ml"];
    expect![[r#"
        error[empty]: empty.ml is empty
        empty.ml: rejected
        error[encoding]: cannot read binary.c: it is a binary file, not source text
          Help: if it is text, save it as UTF-8
        binary.c: rejected
        error[encoding]: cannot read cut.ml: it is a binary file, not source text
          Help: if it is text, save it as UTF-8
        cut.ml: rejected
        error[io]: this folder holds no .ml, .c or .i file
        notes: rejected
        error[usage]: cannot tell the language of notes/read.me
          Help: the name of an OCaml file ends in .ml, and that of a C file in .c or .i
        notes/read.me: rejected
        error[io]: cannot read gone.ml: there is no such file
        gone.ml: rejected
        6 files: 6 rejected
        exit 2
    "#]]
    .assert_eq(&folder.lqc(&[&["check"], &paths[..]].concat()).transcript());
    expect![[r#"
        ! error[io]: cannot read notes: it is a folder
        exit 2
    "#]]
    .assert_eq(&folder.lqc(&["run", "notes"]).transcript());
}
