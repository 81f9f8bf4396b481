//! A process together with those that it started. Without `/proc`, only its own group is known.

use std::fs;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

pub fn resident_bytes(process: Pid) -> u64 {
    let pages = |member: Pid| {
        let sizes = fs::read_to_string(format!("/proc/{}/statm", member.as_raw_pid())).ok()?;
        sizes.split(' ').nth(1)?.parse::<u64>().ok()
    };
    let members = descendants(process).into_iter().chain([process]);
    rustix::param::page_size() as u64 * members.filter_map(pages).sum::<u64>()
}

/// A descendant may lead a group of its own, as the preprocessor does.
pub fn kill_descendants(process: Pid) {
    for member in descendants(process) {
        _ = kill_process_group(member, Signal::KILL);
        _ = kill_process(member, Signal::KILL);
    }
}

fn descendants(process: Pid) -> Vec<Pid> {
    let threads =
        fs::read_dir(format!("/proc/{}/task", process.as_raw_pid())).into_iter().flatten();
    let lists = threads.filter_map(|it| fs::read_to_string(it.ok()?.path().join("children")).ok());
    let lists: String = lists.collect();
    let children = lists.split_whitespace().filter_map(|child| Pid::from_raw(child.parse().ok()?));
    children.flat_map(|child| descendants(child).into_iter().chain([child])).collect()
}
