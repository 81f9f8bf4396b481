//! `lqc lsp`, as a real process, spoken to as an editor would.

mod harness;

use std::collections::VecDeque;
use std::io::BufReader;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use expect_test::expect;
use harness::{Folder, OPEN_PROBLEM, SUM_STRICT};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const SUM: &str = include_str!("../examples/sum.ml");

#[test]
fn diagnostics_follow_the_text() {
    let mut editor = Editor::start(Folder::new());
    editor.open("a.ml", SUM_STRICT);
    expect![[r#"
        6:2-6:20 "assert": this assertion can fail
        line 7, `sum a > a`: sum 0 = 0, and 0 > 0 is false
        line 6, `read_int ()`: when this returns 0
        replay it with `lqc run a.ml 0`
    "#]]
    .assert_eq(&editor.diagnostics("a.ml"));
    editor.change("a.ml", "let x = 1 + true");
    expect![[r#"
        0:12-0:16 "type": this has type `bool`, but `int` is expected
        this is `bool`
        line 1, `+`: `int` is expected because of this
    "#]]
    .assert_eq(&editor.diagnostics("a.ml"));
    editor.change("a.ml", SUM);
    assert_eq!(editor.diagnostics("a.ml"), "");
    editor.await_message(|it| it["params"]["value"]["message"] == "SAFE");
    editor.change("a.ml", "");
    while editor.published("a.ml")["version"] != editor.version {}
    assert_eq!(editor.finish(), Some(0));
}

#[test]
fn types_show_in_hints_and_on_hover() {
    let mut editor = Editor::start(Folder::new());
    editor.open(
        "a.ml",
        &format!("let share total n = total / n\nlet n = true\n{SUM}let _ = share 1 1"),
    );
    expect![[r#"
        0:29 share : total:int -> n:{v:int | v <> 0} -> int
        1:12 n : {v:bool | v}
        2:15 sum : n:int -> {v:int | v >= 0 && v >= n}
    "#]]
    .assert_eq(&editor.hints("a.ml"));
    editor.diagnostics("a.ml");
    let places = [(0, 16), (0, 28), (1, 4), (3, 5), (8, 11), (8, 19), (3, 2), (99, 99)];
    expect![[r#"
        0:16 n : {v:int | v <> 0}
        0:28 n : {v:int | v <> 0}
        1:4 n : {v:bool | v}
        3:5 n : int
        8:11 sum : n:int -> {v:int | v >= 0 && v >= n}
          The proof of this program uses:
          sum : n:int -> {v:int | v >= n}
        8:19 a : int
        3:2 nothing
        99:99 nothing
    "#]]
    .assert_eq(&places.map(|place| editor.hover("a.ml", place)).concat());
}

#[test]
fn an_inserted_signature_is_proved() {
    let mut editor = Editor::start(Folder::new());
    let mut text = "module M = struct\n  let rec up n = if n <= 0 then 0 else 1 + down (n - 1)\n  and down n = up n\nend\n".to_owned();
    editor.open("a.ml", &text);
    for line in [2, 1] {
        editor.hints("a.ml");
        let edit = &editor.actions("a.ml", line)[0]["edit"]["changes"][editor.uri("a.ml")][0];
        let mut lines: Vec<String> = text.split_inclusive('\n').map(str::to_owned).collect();
        let [line, column] =
            ["line", "character"].map(|it| edit["range"]["start"][it].as_u64().unwrap() as usize);
        lines[line].insert_str(column, edit["newText"].as_str().unwrap());
        text = lines.concat();
        editor.change("a.ml", &text);
    }
    expect![[r#"
        module M = struct
          (*@ val M.up : n:int -> {v:int | v >= 0 && v >= n} *)
          let rec up n = if n <= 0 then 0 else 1 + down (n - 1)
          (*@ val M.down : n:int -> {v:int | v >= 0 && v >= n} *)
          and down n = up n
        end
    "#]]
    .assert_eq(&text);
    assert_eq!(editor.hints("a.ml"), "");
    assert_eq!(editor.actions("a.ml", 2), json!([]));
    assert_eq!(Folder::new().with("a.ml", text).lqc(&["check", "a.ml"]).code, Some(0));
}

#[test]
fn c_has_diagnostics_and_invariants() {
    let mut editor = Editor::start(Folder::new().with("size.h", "#define SIZE 8\n"));
    let text = "#include \"size.h\"\nint main(void) {\n  int a[SIZE];\n  for (int i = 0; i <= SIZE; i++)\n    a[i] = 0;\n}\n";
    editor.open("a.c", text);
    expect![[r#"
        4:4-4:8 "bounds": this index can be outside its array
        i = 8, and 8 < 8 is false
        line 4, `for`: the run was last here with i = 8
        replay it with `lqc run a.c`
    "#]]
    .assert_eq(&editor.diagnostics("a.c"));
    editor.change("a.c", &text.replace("<=", "<"));
    assert_eq!(editor.diagnostics("a.c"), "");
    expect![[r#"
        1:16 main : ensures \result == 0;
        3:32 loop at line 4 : i >= 0 && i <= 8
        3:3 loop at line 4 : i >= 0 && i <= 8
          The proof of this program uses:
          loop at line 4 : i >= 0
    "#]]
    .assert_eq(&(editor.hints("a.c") + &editor.hover("a.c", (3, 3))));
}

#[test]
fn columns_count_utf_16_units_whatever_the_line_ends() {
    let mut editor = Editor::start(Folder::new());
    editor.open("é 1.ml", "\u{feff}(* é *)\r\n(* 😀é *) let main x = (* 😀 *) assert (x > 0)\r\n");
    editor.hints("é 1.ml");
    expect![[r#"
        1:32-1:46 "assert": this assertion can fail
        line 2, `x > 0`: 0 > 0 is false
        line 2, `x`: when x = 0
        replay it with `lqc run 'é 1.ml' 0`
        1:40 x : {v:int | v > 0}
    "#]]
    .assert_eq(&(editor.diagnostics("é 1.ml") + &editor.hover("é 1.ml", (1, 40))));
}

#[test]
fn saving_a_file_checks_those_that_use_it() {
    let mut editor = Editor::start(Folder::new().with("b.ml", "let x = 1"));
    editor.open("a.ml", "let () = assert (B.x > 0)");
    assert_eq!(editor.diagnostics("a.ml"), "");
    std::fs::write(editor.folder.path("b.ml"), "let x = 1 + true").unwrap();
    editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri("b.ml")}}));
    expect![[r#"
        0:0-0:0 "type": this has type `bool`, but `int` is expected
        b.ml:1, `true`: this is `bool`
        b.ml:1, `+`: `int` is expected because of this
    "#]]
    .assert_eq(&editor.diagnostics("a.ml"));
}

#[test]
fn an_interface_has_its_own_errors_and_its_implementation_keeps_them_in_sight() {
    let source = "\nlet f x = x + 1";
    let mut editor = Editor::start(Folder::new().with("a.ml", source));
    editor.open("a.mli", "val f : int ->");
    let mut told = editor.diagnostics("a.mli");
    editor.change("a.mli", "val f : int -> int\n(*@ val f : int -> nat *)");
    told += &editor.diagnostics("a.mli");
    editor.change("a.mli", "val f : int -> int");
    assert_eq!(editor.diagnostics("a.mli"), "");
    editor.open("a.ml", source);
    assert_eq!(editor.diagnostics("a.ml"), "");
    std::fs::write(editor.folder.path("a.mli"), "val f : bool -> int").unwrap();
    editor.notify("textDocument/didSave", json!({"textDocument": {"uri": editor.uri("a.mli")}}));
    told += &editor.diagnostics("a.ml");
    editor.open("alone.mli", "val g : itn");
    told += &editor.diagnostics("alone.mli");
    expect![[r#"
        0:14-0:14 "syntax": expected a type, found the end of the text
        expected a type here
        1:19-1:22 "name": the type `nat` is not defined
        not found
        1:4-1:5 "type": the signature says `f : bool -> int`, but it is `int -> int`
        a.mli:1, `bool -> int`: the definition does not fit this
        this is `int -> int`
        0:8-0:11 "name": the type `itn` is not defined
        not found
        did you mean `int`?
    "#]]
    .assert_eq(&told);
}

#[test]
fn functors_have_hovers_and_skipped_definitions_have_warnings() {
    let mut editor = Editor::start(Folder::new());
    let text = "module F (X : sig val n : int end) = struct
  let add ?(by = 1) ~to_:x () = x + by + X.n
  let twice y = add ~to_:y ()
end
let make () = object end";
    editor.open("a.ml", text);
    let hovers = [(1, 7), (1, 32), (2, 17)].map(|place| editor.hover("a.ml", place));
    expect![[r#"
        1:7 F.add : ?by:int -> ~to_:int -> unit -> int
        1:32 x : int
        2:17 F.add : ?by:int -> ~to_:int -> unit -> int
        4:0-4:24 "unproved": a run may reach `make`, which is skipped
        so there can be no proof
        no run fails before it gets to something that is skipped
        4:14-4:24 "skipped": `make` is skipped: lqc does not model objects
        used here
    "#]]
    .assert_eq(&(hovers.concat() + &editor.diagnostics("a.ml")));
}

/// The server's time limit is a day, so any wait for the hard proof would fail the test.
#[test]
fn a_hard_proof_holds_up_no_hover_no_other_file_and_no_edit() {
    let mut editor = Editor::start(Folder::new());
    editor.open("hard.ml", OPEN_PROBLEM);
    editor.await_message(|it| it["params"]["value"]["kind"] == "begin");
    std::thread::sleep(Duration::from_millis(500));
    assert!(editor.hover("hard.ml", (2, 9)).contains("k : "));
    editor.open("a.ml", SUM_STRICT);
    assert!(editor.diagnostics("a.ml").contains("this assertion can fail"));
    editor.change("hard.ml", SUM_STRICT);
    assert!(editor.diagnostics("hard.ml").contains("this assertion can fail"));
}

#[cfg(target_os = "linux")]
#[test]
fn workers_outlive_edits_and_a_crash_loses_one_answer() {
    use rustix::process::{Pid, Signal, kill_process};
    let mut editor = Editor::start(Folder::new());
    let workers_after = |editor: &mut Editor| {
        assert!(editor.diagnostics("a.ml").contains("this assertion can fail"));
        editor.hints("a.ml");
        let threads = std::fs::read_dir(format!("/proc/{}/task", editor.server.id())).unwrap();
        let children =
            threads.filter_map(|it| std::fs::read_to_string(it.ok()?.path().join("children")).ok());
        children.collect::<String>()
    };
    editor.open("a.ml", SUM_STRICT);
    let workers = workers_after(&mut editor);
    editor.change("a.ml", &format!("\n{SUM_STRICT}"));
    assert_eq!(workers_after(&mut editor), workers);

    editor.change("a.ml", OPEN_PROBLEM);
    editor.hover("a.ml", (0, 0));
    std::thread::sleep(Duration::from_secs(1));
    for worker in workers.split_whitespace() {
        kill_process(Pid::from_raw(worker.parse().unwrap()).unwrap(), Signal::KILL).unwrap();
    }
    assert!(editor.diagnostics("a.ml").contains("internal"));
    editor.change("a.ml", SUM_STRICT);
    assert_ne!(workers_after(&mut editor), workers);
}

#[test]
fn what_it_cannot_serve_is_refused_and_it_goes_on() {
    let mut editor = Editor::start(Folder::new());
    editor.notify("textDocument/didOpen", json!({"textDocument": 3}));
    editor.open("a.mli", "val x : int");
    assert_eq!(editor.ask("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.ask("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert_eq!(editor.hover("a.mli", (0, 4)), "0:4 nothing\n");
    drop(editor.server.stdin.take());
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

struct Editor {
    folder: Folder,
    server: Child,
    messages: Receiver<Value>,
    /// Those that have come, and that nothing has waited for yet.
    unread: VecDeque<Value>,
    requests: i32,
    version: i32,
}

impl Editor {
    fn start(folder: Folder) -> Editor {
        let mut command = folder.lqc_command(&["lsp", "--timeout", "86400", "--jobs", "1"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                _ = sender.send(json!(message));
            }
        });
        let mut editor =
            Editor { folder, server, messages, unread: VecDeque::new(), requests: 0, version: 0 };
        editor.ask("initialize", json!({"capabilities": {"window": {"workDoneProgress": true}}}));
        editor.notify("initialized", json!({}));
        editor
    }

    fn finish(mut self) -> Option<i32> {
        self.ask("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }

    fn open(&mut self, name: &str, text: &str) {
        let item =
            json!({"uri": self.uri(name), "languageId": "", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    fn change(&mut self, name: &str, text: &str) {
        self.version += 1;
        let document = json!({"uri": self.uri(name), "version": self.version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
    }

    fn published(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        self.await_message(|it| it["params"]["uri"] == uri)["params"].take()
    }

    fn diagnostics(&mut self, name: &str) -> String {
        let line = |it: &Value| {
            let (start, end) = (place(&it["range"]["start"]), place(&it["range"]["end"]));
            format!("{start}-{end} {}: {}\n", it["code"], it["message"].as_str().unwrap())
        };
        let text: String =
            self.published(name)["diagnostics"].as_array().unwrap().iter().map(line).collect();
        text.replace(self.folder.path("").to_str().unwrap(), "")
    }

    fn hover(&mut self, name: &str, (line, character): (u32, u32)) -> String {
        let hover =
            self.about(name, "hover", json!({"position": {"line": line, "character": character}}));
        let text = hover["contents"]["value"].as_str().unwrap_or("nothing");
        let lines: Vec<&str> =
            text.lines().filter(|it| !it.starts_with("```") && !it.is_empty()).collect();
        format!("{line}:{character} {}\n", lines.join("\n  "))
    }

    fn hints(&mut self, name: &str) -> String {
        let hints = self.about(name, "inlayHint", json!({"range": lines(0, 99)}));
        let line = |hint: &Value| {
            format!("{} {}\n", place(&hint["position"]), hint["label"].as_str().unwrap())
        };
        hints.as_array().unwrap().iter().map(line).collect()
    }

    fn actions(&mut self, name: &str, line: u32) -> Value {
        self.about(
            name,
            "codeAction",
            json!({"range": lines(line, line), "context": {"diagnostics": []}}),
        )
    }

    fn about(&mut self, name: &str, method: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({"uri": self.uri(name)});
        self.ask(&format!("textDocument/{method}"), parameters)["result"].take()
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display())
            .replace(' ', "%20")
            .replace('é', "%C3%A9")
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.requests += 1;
        let id = self.requests;
        self.send(Request::new(id.into(), method.to_owned(), parameters).into());
        self.await_message(|message| message["id"] == id)
    }

    fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.to_owned(), parameters).into());
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn await_message(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position).unwrap();
            }
            let message = self.messages.recv_timeout(Duration::from_secs(300));
            self.unread.push_back(message.unwrap_or_else(|_| panic!("only {:#?}", self.unread)));
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn place(position: &Value) -> String {
    format!("{}:{}", position["line"], position["character"])
}

fn lines(first: u32, last: u32) -> Value {
    json!({"start": {"line": first, "character": 0}, "end": {"line": last, "character": 0}})
}
