//! Inputs at and past the limits, and workers that hang, crash or grow.

mod harness;

use std::fs;
use std::process::{Child, Stdio};
use std::time::Duration;

use harness::{Folder, OPEN_PROBLEM, Ran, SUM_STRICT, TRIVIAL};
use rustix::process::{Pid, Signal, kill_process};

/// The verdict and the first diagnostic's code, under a cap on time and memory.
fn outcome(name: &str, source: &str) -> String {
    let flags = ["check", "--format=json", "--timeout=120", "--memory=2048", name];
    summary(&Folder::new().with(name, source).lqc(&flags).json())
}

fn summary(report: &serde_json::Value) -> String {
    let words = [&report["verdict"], &report["diagnostics"][0]["code"]];
    words.iter().filter_map(|word| word.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_file_is_read_up_to_16_mib() {
    let padded = |size: usize| format!("{TRIVIAL}{}", "\n".repeat(size - TRIVIAL.len()));
    assert_eq!(outcome("a.ml", &padded(16 << 20)), "safe");
    assert_eq!(outcome("a.ml", &padded((16 << 20) + 1)), "rejected limit");
}

#[test]
fn nesting_is_read_up_to_2000_deep() {
    let sum = |depth: usize| format!("{}0{}", "(1 + ".repeat(depth), ")".repeat(depth));
    let ml = |depth| format!("let () = assert ({} < 0)", sum(depth));
    assert_eq!(outcome("a.ml", &ml(1_990)), "unsafe assert");
    assert_eq!(outcome("a.ml", &ml(100_000)), "rejected limit");
    let c = |depth| format!("int main() {{ assert({} < 0); }}", sum(depth));
    assert_eq!(outcome("a.c", &c(1_990)), "unsafe assert");
    assert_eq!(outcome("a.c", &c(100_000)), "rejected limit");
}

#[test]
fn length_is_not_nesting() {
    let list = format!("let () = assert ([{}] = [])", "1; ".repeat(20_000));
    let lets =
        format!("let () = let x = 0 in {}assert (x = 0)", "let x = x + 1 in ".repeat(20_000));
    let steps = format!("let r = ref 0 let () = {}assert (!r = 0)", "incr r;\n".repeat(20_000));
    for source in [list, lets, steps] {
        assert_eq!(outcome("a.ml", &source), "unsafe assert");
    }
    let steps = format!("int main() {{ int x = 0; {}assert(x == 0); }}", "x++;\n".repeat(20_000));
    assert_eq!(outcome("a.c", &steps), "unsafe assert");
}

#[test]
fn what_is_small_to_write_and_huge_to_hold_is_refused() {
    let doubling = (0..12).map(|n| format!("let f{} x = f{n} (f{n} x)\n", n + 1));
    let types = format!("let f0 x = (x, x)\n{}", doubling.collect::<String>());
    assert_eq!(outcome("a.ml", &types), "rejected limit");
    assert!(outcome("a.ml", &format!("let x = {}", "9".repeat(100_000))).starts_with("rejected"));
}

#[test]
fn a_file_that_includes_itself_is_refused() {
    assert!(outcome("a.c", "#include \"a.c\"\nint main() {}").starts_with("rejected"));
}

#[test]
fn a_line_too_long_to_quote_is_only_pointed_at() {
    let source = format!("let () = {} assert false", "(); ".repeat(1_000));
    let ran = Folder::new().with("a.ml", source).lqc(&["check", "a.ml"]);
    assert!(ran.stdout.contains("a.ml:1:4011") && ran.stdout.len() < 300, "{}", ran.stdout);
}

#[test]
fn running_out_of_time_is_unknown() {
    let ran = Folder::new().with("a.ml", OPEN_PROBLEM).lqc(&["check", "--timeout=0.5", "a.ml"]);
    assert!(ran.code == Some(3) && ran.stdout.contains("no answer within 0.5 s"), "{ran:?}");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::new().with("a.ml", "let () = while true do print_endline \"y\" done");
    let folder = folder.with("b.ml", SUM_STRICT);
    for arguments in [["run", "a.ml"], ["check", "b.ml"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(folder.lqc_command(&arguments).stdout(writer).output().unwrap());
        assert_eq!(ran.transcript(), "exit 2\n");
    }
}

#[cfg(target_os = "linux")]
mod workers {
    use super::*;

    #[test]
    fn the_memory_cap_costs_one_verdict() {
        let greedy = format!("let big = [{}]", "(1, 2); ".repeat(500_000));
        let folder = Folder::new().with("a.ml", greedy).with("b.ml", SUM_STRICT);
        let flags = ["check", "--format=json", "--jobs=1", "--timeout=120", "--memory=100", "."];
        assert_eq!(summaries(&folder.lqc(&flags)), ["unknown memory", "unsafe assert"]);
    }

    #[test]
    fn a_crash_costs_one_verdict() {
        let ran = batch("120", |_, worker| kill_process(worker, Signal::KILL).unwrap());
        assert_eq!(summaries(&ran), ["error internal", "unsafe assert"]);
        assert_eq!(ran.code, Some(4));
    }

    #[test]
    fn a_hang_costs_one_verdict() {
        let ran = batch("3", |_, worker| kill_process(worker, Signal::STOP).unwrap());
        assert_eq!(summaries(&ran), ["unknown timeout", "unsafe assert"]);
    }

    #[test]
    fn an_interrupt_leaves_no_process_behind() {
        let ran = batch("3600", |lqc, _| kill_process(Pid::from_child(lqc), Signal::INT).unwrap());
        assert_eq!(ran.transcript(), "exit -1\n");
    }

    #[test]
    fn an_interrupt_leaves_no_preprocessor_and_no_temporary_file() {
        let folder = Folder::new().with("a.c", "#include \"pipe.h\"").with("scratch/kept", "");
        assert_eq!(folder.tool("mkfifo", &["pipe.h"]).unwrap().code, Some(0));
        let mut command = folder.lqc_command(&["check", "a.c"]);
        let lqc =
            command.env("TMPDIR", folder.path("scratch")).stderr(Stdio::piped()).spawn().unwrap();
        // This opens once the preprocessor is reading, and can be written to until that has gone.
        let mut pipe = fs::File::create(folder.path("pipe.h")).unwrap();
        kill_process(Pid::from_child(&lqc), Signal::INT).unwrap();
        lqc.wait_with_output().unwrap();
        let is_unread = |_| {
            std::thread::sleep(Duration::from_millis(10));
            std::io::Write::write_all(&mut pipe, b" ").is_err()
        };
        assert!((0..6_000).any(is_unread));
        assert_eq!(fs::read_dir(folder.path("scratch")).unwrap().count(), 1);
    }

    /// Checks a hard file and then an easy one, and disturbs the work on the first. It returns once
    /// the command and its workers, which share its standard error, have all ended.
    fn batch(timeout: &str, disturb: impl FnOnce(&Child, Pid)) -> Ran {
        let folder = Folder::new().with("a.ml", OPEN_PROBLEM).with("b.ml", SUM_STRICT);
        let flags = ["check", "--format=json", "--jobs=1", "--timeout", timeout, "."];
        let mut command = folder.lqc_command(&flags);
        let lqc = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let look = |_| {
            std::thread::sleep(Duration::from_millis(10));
            busy_worker(&lqc)
        };
        disturb(&lqc, (0..6_000).find_map(look).expect("no worker started"));
        lqc.wait_with_output().unwrap().into()
    }

    fn busy_worker(lqc: &Child) -> Option<Pid> {
        let threads = |process: &str| fs::read_dir(format!("/proc/{process}/task")).ok();
        let children = threads(&lqc.id().to_string())?
            .filter_map(|thread| fs::read_to_string(thread.ok()?.path().join("children")).ok());
        let worker = children.collect::<String>();
        Pid::from_raw(worker.trim().parse().ok()?)
            .filter(|_| threads(worker.trim()).is_some_and(|it| it.count() > 2))
    }

    fn summaries(ran: &Ran) -> Vec<String> {
        ran.stdout.lines().map(|line| summary(&serde_json::from_str(line).unwrap())).collect()
    }
}
