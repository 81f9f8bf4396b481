//! The story for a terminal. It holds colour codes, which the stream strips if they are unwanted.

use std::fmt::Write;

use ariadne::{Color, Fmt};

use super::story::{Room, Step, Story};
use crate::report::text::printable;

pub const ROOM: Room = Room { rounds: 12, steps: 32, lines: 24, characters: 360 };
const WIDTH: usize = 100;

pub fn story(story: &Story) -> String {
    let (mut text, mut systems_shown) = (String::new(), 0);
    for round in &story.rounds {
        round.gap.iter().for_each(|gap| _ = writeln!(text, "{gap}\n"));
        if round.system == Some(systems_shown) {
            let system = &story.systems[systems_shown];
            text += &section(&system.title, &system.steps);
            systems_shown += 1;
        }
        text += &section(&round.title, &round.steps);
    }
    text
}

fn section(title: &str, steps: &[Step]) -> String {
    let mut text = format!("{}\n", wrapped(title, 0, 2).fg(Color::Magenta));
    for Step { title, gloss, lines } in steps {
        _ = writeln!(text, "{}", wrapped(title, 2, 4).fg(Color::Cyan));
        if let Some((gloss, true)) = gloss {
            _ = writeln!(text, "{}", wrapped(&format!("({gloss})"), 4, 5).fg(Color::Fixed(244)));
        }
        lines.iter().for_each(|line| _ = writeln!(text, "{}", wrapped(line, 4, 8)));
    }
    text + "\n"
}

/// With one indent for the first line, and another for those that follow.
fn wrapped(line: &str, first: usize, later: usize) -> String {
    let (mut text, mut column) = (" ".repeat(first), first);
    for word in pieces(&printable(line)) {
        if column > later && column + word.trim_end().chars().count() > WIDTH {
            text.truncate(text.trim_end().len());
            _ = write!(text, "\n{:later$}", "");
            column = later;
        }
        text += word;
        column += word.chars().count();
    }
    text
}

/// The parts of a formula that are best kept on one line. In prose they are words.
fn pieces(line: &str) -> Vec<&str> {
    const LONGEST: usize = 60;
    let (mut parts, mut start, mut end) = (Vec::new(), 0, 0);
    for word in line.split_inclusive(' ') {
        end += word.len();
        if end == line.len()
            || ["&& ", "|| ", "==> ", "; ", "⊢ "].iter().any(|it| word.ends_with(it))
        {
            match &line[start..end] {
                part if part.chars().count() <= LONGEST => parts.push(part),
                part => parts.extend(part.split_inclusive(' ')),
            }
            start = end;
        }
    }
    parts
}
