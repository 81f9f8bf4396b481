//! The rounds of a search for a proof, cut to a size that can be read.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::glossary;
use crate::horn::{self, Labels};
use crate::report::text;
use crate::verify::{self, Description};

/// The most that is shown of each kind of thing.
#[derive(Clone, Copy)]
pub struct Room {
    pub rounds: usize,
    pub steps: usize,
    pub lines: usize,
    pub characters: usize,
}

pub struct Story<'e> {
    /// Each set of constraints that a round works on.
    pub systems: Vec<System<'e>>,
    pub rounds: Vec<Round>,
}

pub struct System<'e> {
    pub description: &'e Description,
    pub title: String,
    pub steps: Vec<Step>,
}

pub struct Round {
    pub title: String,
    /// Says what was left out before it.
    pub gap: Option<String>,
    /// A position in [`Story::systems`].
    pub system: Option<usize>,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub title: String,
    /// What such a step is, and whether this is the first of its kind.
    pub gloss: Option<(&'static str, bool)>,
    pub lines: Vec<String>,
}

impl<'e> Story<'e> {
    pub fn new(rounds: &'e [verify::Round], room: Room) -> Story<'e> {
        let mut teller = Teller { room, glossed: BTreeSet::new() };
        let mut story = Story { systems: Vec::new(), rounds: Vec::new() };
        let rounds: Vec<_> = rounds.iter().zip(1..).collect();
        let (first, left_out, last) = ends(&rounds, room.rounds);
        for (position, (round, number)) in first.iter().chain(last).enumerate() {
            let verify::Round { engine, constraints, steps } = round;
            let system =
                constraints.as_ref().map(|description| story.system(description, &mut teller));
            let on =
                system.filter(|at| *at > 0).map(|at| format!(", on constraints {}", letter(at)));
            story.rounds.push(Round {
                title: format!("Round {number}: {engine}{}", on.unwrap_or_default()),
                gap: (position == first.len()).then(|| omission(left_out, "round")),
                system,
                steps: teller.round(steps),
            });
        }
        story
    }

    fn system(&mut self, description: &'e Arc<Description>, teller: &mut Teller) -> usize {
        let known =
            self.systems.iter().position(|system| std::ptr::eq(system.description, &**description));
        known.unwrap_or_else(|| {
            let position = self.systems.len();
            let name = if position == 0 { String::new() } else { format!(" {}", letter(position)) };
            let title = format!("Constraints{name}: {}", description.manner);
            self.systems.push(System {
                description,
                title,
                steps: teller.system(&description.labels),
            });
            position
        })
    }
}

struct Teller {
    room: Room,
    glossed: BTreeSet<&'static str>,
}

impl Teller {
    fn system(&mut self, labels: &Labels) -> Vec<Step> {
        let kappas = labels
            .kappas
            .iter()
            .map(|it| format!("{}({}): {}", it.name, it.parameters.join(", "), it.role));
        let tags = labels.tags.iter().map(|(tag, call)| format!("{tag}: {call}"));
        let clauses = (0..labels.clauses.len()).map(|position| labels.clause(position));
        let parts: [(_, Vec<_>); 3] = [
            ("Unknown refinements", kappas.collect()),
            ("Tags", tags.collect()),
            ("Subtyping", clauses.collect()),
        ];
        let parts = parts.iter().filter(|(title, lines)| !lines.is_empty() || *title != "Tags");
        parts.map(|(title, lines)| self.step(title, lines)).collect()
    }

    /// Steps of one kind in a row are told as one.
    fn round(&mut self, recorded: &[horn::Step]) -> Vec<Step> {
        let mut steps: Vec<(&str, Vec<String>)> = Vec::new();
        for horn::Step { title, lines } in recorded {
            match steps.last_mut() {
                Some((last, earlier)) if last == title => earlier.extend_from_slice(lines),
                _ => steps.push((title, lines.clone())),
            }
        }
        let (first, left_out, last) = ends(&steps, self.room.steps);
        let mut told: Vec<Step> =
            first.iter().chain(last).map(|(title, lines)| self.step(title, lines)).collect();
        let bare = |title| Step { title, gloss: None, lines: Vec::new() };
        if left_out > 0 {
            told.insert(first.len(), bare(omission(left_out, "step")));
        } else if told.is_empty() {
            told.push(bare(
                "Nothing was found with the effort or the time that this round had".to_owned(),
            ));
        }
        told
    }

    fn step(&mut self, title: &str, lines: &[String]) -> Step {
        let shortened = |line: &String| match line.char_indices().nth(self.room.characters) {
            Some((end, _)) => {
                let end = line[..end].rfind(' ').unwrap_or(end);
                format!("{} {}", &line[..end], omission(line[end..].chars().count(), "character"))
            }
            None => line.clone(),
        };
        let (first, left_out, last) = ends(lines, self.room.lines);
        let gap = (left_out > 0).then(|| omission(left_out, "line"));
        let lines = first.iter().map(shortened).chain(gap).chain(last.iter().map(shortened));
        let lines: Vec<String> = lines.collect();
        Step {
            title: title.to_owned(),
            gloss: glossary::gloss(title).map(|gloss| (gloss, self.glossed.insert(gloss))),
            lines: if lines.is_empty() { vec!["none".to_owned()] } else { lines },
        }
    }
}

/// The first items, how many do not fit, and the last ones.
fn ends<T>(items: &[T], most: usize) -> (&[T], usize, &[T]) {
    match items.len().saturating_sub(most) {
        0 | 1 => (items, 0, &[]),
        excess => (&items[..most - most / 4], excess, &items[items.len() - most / 4..]),
    }
}

pub fn omission(count: usize, noun: &str) -> String {
    format!("[… {} left out]", text::counted(count, noun))
}

fn letter(position: usize) -> char {
    ('A'..='Z').nth(position).unwrap_or('Z')
}
