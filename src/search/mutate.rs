//! Small changes to a trial, aimed at its goal if it has one.

use super::Trial;
use super::feedback::{Goal, Parent};
use super::generate::Generator;
use crate::anf::interpret::Datum;

/// Every input fits in 64 bits, so a larger step gains nothing and could overflow.
const LARGEST_STEP: i128 = 1 << 65;

/// A change of one integer input and nothing else.
#[derive(Clone, Copy)]
pub struct Nudge {
    position: usize,
    by: i128,
}

pub fn mutate(parent: &Parent, generator: &mut Generator) -> (Trial, Option<Nudge>) {
    let mut trial = Trial::clone(&parent.trial);
    let position = generator.random.usize(..trial.inputs.len());
    let gap = parent.goal.map_or(1, |goal| goal.gap - goal.order as i128);
    if let Datum::Int(integer) = &mut trial.inputs[position].1
        && generator.random.u8(..3) == 0
    {
        let by = step(gap, generator);
        *integer += by;
        return (trial, Some(Nudge { position, by }));
    }
    for _ in 0..=generator.random.u8(..4).saturating_sub(1) {
        if !trial.inputs.is_empty() {
            change_inputs(&mut trial, gap, generator);
        }
    }
    (trial, None)
}

/// If the nudge moved the comparison, tries the step that would reach the goal on a straight line.
pub fn extrapolate(parent: &Trial, nudge: Nudge, goal: Goal, gap: i128) -> Option<Trial> {
    let (needed, gained) = (goal.order as i128 - goal.gap, gap - goal.gap);
    let product = needed.checked_mul(nudge.by)?;
    let by = product.checked_div(gained)?;
    let by = by + (product % gained != 0) as i128 * product.signum() * gained.signum();
    let mut trial = parent.clone();
    match &mut trial.inputs[nudge.position].1 {
        Datum::Int(integer) if by != nudge.by && by.abs() < LARGEST_STEP => *integer += by,
        _ => return None,
    }
    Some(trial)
}

fn step(gap: i128, generator: &mut Generator) -> i128 {
    let size = match generator.random.u8(..4) {
        0 | 1 => gap.clamp(-LARGEST_STEP, LARGEST_STEP),
        2 => 1,
        _ => 1 << generator.random.u8(..8),
    };
    if generator.random.bool() { size } else { -size }
}

fn change_inputs(trial: &mut Trial, gap: i128, generator: &mut Generator) {
    let (inputs, random) = (&mut trial.inputs, &mut generator.random);
    let (position, other) = (random.usize(..inputs.len()), random.usize(..inputs.len()));
    let stretch = position..inputs.len().min(position + (1 << random.u8(..4)));
    match random.u8(..12) {
        0 => inputs.truncate(position),
        1 => _ = inputs.drain(stretch),
        2 | 3 => {
            let times = if random.bool() { gap.unsigned_abs().clamp(1, 512) } else { 1 };
            let copies =
                inputs[stretch.clone()].iter().cycle().take(stretch.len() * times as usize);
            let copies: Vec<_> = copies.cloned().collect();
            inputs.splice(position..position, copies);
        }
        4 => inputs[position].1 = inputs[other].1.clone(),
        5 => {
            let (site, value) = inputs[position].clone();
            inputs.iter_mut().filter(|it| it.0 == site).for_each(|it| it.1 = value.clone());
        }
        // Two inputs that must stay in step can only move together.
        6 | 7 => {
            let by = step(gap, generator);
            let signs = [1, if generator.random.u8(..4) == 0 { -1 } else { 1 }];
            for (position, sign) in [position, other].into_iter().zip(signs) {
                if let Datum::Int(integer) = &mut inputs[position].1 {
                    *integer += sign * by;
                }
            }
        }
        _ => change(&mut inputs[position].1, gap, generator),
    }
}

fn change(value: &mut Datum, gap: i128, generator: &mut Generator) {
    let choice = generator.random.u8(..4);
    match value {
        Datum::Int(integer) if choice == 0 => *integer += step(gap, generator),
        Datum::Int(integer) if choice == 1 => *integer = (*integer == 0).into(),
        Datum::Int(integer) => *integer = generator.integer(),
        Datum::Bool(truth) => *truth = !*truth,
        Datum::Char(code) => *code = code.wrapping_add(step(gap, generator) as u8),
        Datum::Float(float) if choice == 0 => *float = generator.integer() as f64,
        Datum::Float(float) => *float += step(gap, generator) as f64 / f64::from(choice),
        Datum::String(text) if text.is_empty() => text.push(b'a'),
        Datum::String(text) if choice < 2 => resize(text, gap, generator),
        Datum::String(text) => {
            let position = generator.random.usize(..text.len());
            text[position] = text[position].wrapping_add(step(gap, generator) as u8);
        }
        Datum::List(parts) | Datum::Array(parts) if choice < 2 && !parts.is_empty() => {
            resize(parts, gap, generator);
        }
        _ => {
            if let Some(part) = generator.random.choice(value.parts_mut()) {
                change(part, gap, generator);
            }
        }
    }
}

fn resize<T: Clone>(parts: &mut Vec<T>, gap: i128, generator: &mut Generator) {
    /// The elements to which a mutation may grow a list or an array. Each later run copies them.
    const LONGEST: usize = 1 << 12;
    let position = generator.random.usize(..parts.len());
    match step(gap, generator) {
        more @ 1.. if parts.len() < LONGEST => {
            let copies = vec![parts[position].clone(); more.min(LONGEST as i128) as usize];
            parts.splice(position..position, copies);
        }
        _ => _ = parts.remove(position),
    }
}
