//! A transcript: lines that start with `$ ` are commands, and the others are what they print.
//! Below `$ lqc repl`, what follows the prompt `# ` is typed in.

use crate::harness::{Folder, Ran};

/// With one job, the engines take their turns in the same order on every run. The long
/// limit keeps a busy machine from cutting one short.
const PRELUDE: &str = r#"
exec 2>&1
lqc() {
    case $* in
        *--timeout*) time= ;;
        *) time=--timeout=120 ;;
    esac
    case $1 in
        check | types | explain) verb=$1; shift; "$LQC" "$verb" --jobs=1 $time "$@" ;;
        *) "$LQC" "$@" ;;
    esac
}
"#;

/// The same commands, with what they print now.
pub fn replay(shown: &str, folder: &Folder) -> String {
    assert!(shown.starts_with("$ "), "a transcript starts with a command:\n{shown}");
    let mut transcript = String::new();
    for entry in format!("\n{shown}").split("\n$ ").skip(1) {
        let (command, below) = entry.split_once('\n').unwrap_or((entry, ""));
        transcript += &format!("$ {command}\n");
        let tool = ["ocaml", "cvc5"].into_iter().find(|tool| command.starts_with(tool));
        if tool.is_some_and(|tool| folder.tool(tool, &["--version"]).is_none()) {
            return shown.to_owned();
        }
        let is_typed_into = command.starts_with("lqc repl") && !command.contains('<');
        let printed =
            if is_typed_into { session(command, below, folder) } else { run(command, folder) };
        let mishaps = ["error[internal]", "No such file", "not found", "Usage: lqc"];
        assert!(!mishaps.iter().any(|it| printed.contains(it)), "{command}\n{printed}");
        // The prose rests on the verdicts, so an update must not change one.
        let before = verdicts(below);
        assert!(before.is_empty() || before == verdicts(&printed), "{command}\n{printed}");
        // A filter that no longer matches must not pass for a command that prints nothing.
        assert!(!printed.is_empty() || !command.contains(" | "), "{command} prints nothing");
        transcript.extend(printed.trim_end().lines().map(|line| format!("{}\n", line.trim_end())));
    }
    transcript
}

/// The REPL shows no prompts to a pipe, so the answer to a phrase is what it adds to the output.
fn session(command: &str, shown: &str, folder: &Folder) -> String {
    let (mut transcript, mut typed, mut printed) = (String::new(), String::new(), String::new());
    let mut lines = shown.lines().peekable();
    while let Some(first) = lines.find_map(|line| line.strip_prefix("# ")) {
        let mut phrase = first.to_owned();
        while !phrase.ends_with(";;")
            && !phrase.starts_with([':', '#'])
            && let Some(more) = lines.next_if(|line| line.starts_with("  "))
        {
            phrase += &format!("\n{}", &more[2..]);
        }
        typed += &format!("{phrase}\n");
        std::fs::write(folder.path("typed"), &typed).unwrap();
        let all = run(&format!("{command} < typed"), folder);
        let answer = all.strip_prefix(&printed).expect("earlier answers are the same each time");
        transcript += &format!("# {}\n{answer}", phrase.replace('\n', "\n  "));
        printed = all;
    }
    transcript
}

fn run(command: &str, folder: &Folder) -> String {
    let mut shell = folder.command("sh", &["-c", &format!("{PRELUDE}{command}")]);
    Ran::from(shell.env("LQC", env!("CARGO_BIN_EXE_lqc")).output().unwrap()).stdout
}

fn verdicts(output: &str) -> Vec<&str> {
    let words = output.lines().filter_map(|line| line.split(' ').nth(1));
    words.filter(|word| ["SAFE", "UNSAFE", "UNKNOWN", "rejected"].contains(word)).collect()
}
