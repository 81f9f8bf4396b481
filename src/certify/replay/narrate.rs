//! A failing run as a diagnostic and a trace, in the user's names.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::reason::call_text;
use super::record::{Call, Run};
use super::{Event, Input, client};
use crate::anf::interpret::Purpose;
use crate::anf::{CheckKind, InputKind, Notation, Program};
use crate::source::{Diagnostic, Span};

const MOST_INPUT_LABELS: usize = 12;
const MOST_VALUES_IN_A_LABEL: usize = 6;
const MOST_CALL_LABELS: usize = 2;
const MOST_INPUT_EVENTS: usize = 200;
const LONGEST_VALUE: usize = 120;

pub fn narrate(program: &Program, run: &Run, entry: Option<&str>) -> (Diagnostic, Vec<Event>) {
    let check = program.check(run.failure.check);
    let place = run.failure.span(program);
    let mut calls = &run.calls[..];
    let blamed = calls.last().filter(|call| Some(call.label) == run.failure.call);
    let (condition, cause) = cause(program, run, blamed);

    let mut diagnostic = Diagnostic::error(check.kind.code(), &check.message);
    diagnostic = match condition {
        Some(inner) if place.covers(inner) => diagnostic.label(place, "").label(inner, &cause),
        Some(test) => diagnostic.label(place, arrival(program, run)).label(test, &cause),
        None => diagnostic.label(place, &cause),
    };
    for (span, message) in &check.related {
        if program.sources.is_users(*span) && *span != place {
            diagnostic = diagnostic.label(*span, message);
        }
    }
    diagnostic = label_inputs(program, run, diagnostic);

    // The labels on its arguments already say how the entry point was called.
    let is_entry = |call: &Call| name(program, call) == entry.and_then(|e| e.rsplit('.').next());
    if calls.first().is_some_and(is_entry) {
        calls = &calls[1..];
    }
    let mut labelled = 0;
    for call in calls.iter().rev() {
        let span = call_span(program, call);
        if labelled < MOST_CALL_LABELS
            && program.sources.is_users(span)
            && diagnostic.labels.iter().all(|label| label.span != span)
            && let Some(message) = call_message(program, call)
        {
            diagnostic = diagnostic.label(span, message);
            labelled += 1;
        }
    }
    if calls.iter().filter(|call| call.loop_head.is_none()).count() > labelled.max(1) {
        diagnostic = diagnostic.note(format!("the calls under way: {}", chain(program, run)));
    }
    let last = Event { span: place, message: format!("{}: {cause}", check.message), depth: 0 };
    (diagnostic, trace(program, run, last))
}

/// What went wrong, and the condition that this speaks of.
fn cause(program: &Program, run: &Run, blamed: Option<&Call>) -> (Option<Span>, String) {
    let raised = run.exception.as_ref().map(|exception| exception.text(program));
    let subject = blamed.map(|call| written(program, call));
    match (&run.reason, subject, raised) {
        (_, Some(call), Some(raised)) => (None, format!("{call} raises {raised}")),
        (Some(reason), ..) if run.failure.call.is_some() => (None, reason.text.clone()),
        (Some(reason), ..) => (reason.span, reason.text.clone()),
        (None, Some(call), None) => (None, format!("{call} fails")),
        _ => (None, arrival(program, run)),
    }
}

/// What happens at the place of the failure, whatever led there.
fn arrival(program: &Program, run: &Run) -> String {
    match (program.check(run.failure.check).kind, &run.exception) {
        (CheckKind::Match, _) => "no case matches".to_owned(),
        (CheckKind::Assert, _) | (_, None) => "this is reached".to_owned(),
        (_, Some(raised)) => {
            format!("this raises {}, and nothing catches it", raised.text(program))
        }
    }
}

fn label_inputs(program: &Program, run: &Run, mut diagnostic: Diagnostic) -> Diagnostic {
    let mut places: IndexMap<_, Vec<&Input>> = IndexMap::new();
    let (earlier, inputs) = client::earlier_calls(program, run.inputs.iter().map(|(_, it)| it));
    diagnostic = client::note(program, &earlier).into_iter().fold(diagnostic, Diagnostic::note);
    let is_told = |it: &&Input| program.sources.is_users(it.span) && !client::is_idle(program, it);
    let is_clients = |it: &&Input| program.input(it.site).kind == InputKind::Client;
    let (moves, inputs): (Vec<_>, Vec<_>) =
        inputs.into_iter().filter(is_told).partition(is_clients);
    if !moves.is_empty() {
        let told = moves.iter().take(MOST_VALUES_IN_A_LABEL).map(|it| input_event(program, it));
        let rest = if moves.len() > MOST_VALUES_IN_A_LABEL { ", ..." } else { "" };
        diagnostic = diagnostic.note(told.collect::<Vec<_>>().join(", ") + rest);
    }
    for input in inputs {
        places.entry((input.span, input.site)).or_default().push(input);
    }
    for ((span, site), inputs) in places.iter().take(MOST_INPUT_LABELS) {
        // Where one underline lies on another, "this" could mean either.
        let overlaps = |other: &Span| other != span && (span.covers(*other) || other.covers(*span));
        let is_clear = !places.keys().any(|(other, _)| overlaps(other));
        let function = if is_clear { "this" } else { &program.input(*site).name };
        diagnostic =
            diagnostic.label(*span, format!("when {}", values_taken(program, inputs, function)));
    }
    match places.len().saturating_sub(MOST_INPUT_LABELS) {
        0 => diagnostic,
        rest => diagnostic.note(format!("the run takes inputs at {rest} more places")),
    }
}

/// What one site gave, in order.
fn values_taken(program: &Program, inputs: &[&Input], function: &str) -> String {
    let is_element = |input: &Input| matches!(input.purpose, Purpose::Element(_));
    let repeats = inputs.chunk_by(|a, b| a.value == b.value && !is_element(a));
    let (mut text, mut told) = (String::new(), 0);
    for same in repeats.take(MOST_VALUES_IN_A_LABEL) {
        let subject = input_subject(program, same[0], function);
        text += &match told {
            0 => subject,
            _ if is_element(same[0]) => format!(", {subject}"),
            _ => ", then".to_owned(),
        };
        text += &match (value_text(program, same[0]), same.len()) {
            (value, 1) => format!(" {value}"),
            (value, times) => format!(" {value} ({times} times)"),
        };
        told += same.len();
    }
    if told < inputs.len() { format!("{text}, and {} more", inputs.len() - told) } else { text }
}

/// The words before an input's value.
fn input_subject(program: &Program, input: &Input, function: &str) -> String {
    let site = program.input(input.site);
    match (input.purpose, site.kind) {
        (Purpose::Element(index), _) => format!("element {index} of {} holds", site.name),
        (Purpose::Whole, InputKind::Client) => site.name.clone(),
        (Purpose::Result(_), _) | (_, InputKind::Result) => format!("{function} returns"),
        (_, InputKind::Read) => format!("{} is", site.name),
        (_, InputKind::Argument) => format!("{} =", site.name),
        (_, InputKind::Uninitialised) => format!("{} holds", site.name),
    }
}

/// One input, as a phrase.
fn input_event(program: &Program, input: &Input) -> String {
    let subject = input_subject(program, input, &program.input(input.site).name);
    match program.clients.moves.contains_key(&input.site) {
        true => subject,
        false => format!("{subject} {}", value_text(program, input)),
    }
}

fn value_text(program: &Program, input: &Input) -> String {
    let text = input.value.typed_text(&input.ty, program);
    match text.char_indices().nth(LONGEST_VALUE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

fn trace(program: &Program, run: &Run, mut last: Event) -> Vec<Event> {
    let depth_at = |step| run.calls.iter().filter(|call| call.step < step).count();
    let (earlier, others) = client::earlier_calls(program, run.inputs.iter().map(|(_, it)| it));
    let others: HashSet<*const Input> = others.into_iter().map(std::ptr::from_ref).collect();
    let is_told =
        |it: &Input| others.contains(&std::ptr::from_ref(it)) && !client::is_idle(program, it);
    let inputs = run.inputs.iter().filter(|(_, input)| is_told(input)).take(MOST_INPUT_EVENTS);
    let inputs = inputs.map(|(step, input)| (*step, input.span, input_event(program, input)));
    let first_choice =
        run.inputs.iter().find(|(_, it)| program.clients.moves.contains_key(&it.site));
    let earlier = first_choice.zip(client::note(program, &earlier));
    let inputs = inputs.chain(earlier.map(|((step, input), note)| (*step, input.span, note)));
    let calls = (run.calls.iter()).filter_map(|call| {
        Some((call.step, call_span(program, call), call_message(program, call)?))
    });
    let mut events: Vec<_> = inputs.chain(calls).collect();
    events.retain(|(step, span, _)| *step <= run.failure.step && program.sources.is_users(*span));
    events.sort_by_key(|(step, ..)| *step);
    last.depth = run.calls.len();
    let event = |(step, span, message)| Event { span, message, depth: depth_at(step) };
    events.into_iter().map(event).chain([last]).collect()
}

fn chain(program: &Program, run: &Run) -> String {
    let calls = run.calls.iter().filter(|call| call.loop_head.is_none()).map(|call| {
        format!("{}{}", if call.follows_gap { "... → " } else { "" }, written(program, call))
    });
    calls.collect::<Vec<_>>().join(" → ")
}

fn call_span(program: &Program, call: &Call) -> Span {
    call.loop_head.unwrap_or_else(|| program.calls[call.label.index()])
}

/// There is nothing to say of a loop that has no variables.
fn call_message(program: &Program, call: &Call) -> Option<String> {
    if call.loop_head.is_none() {
        return Some(format!("this calls {}", written(program, call)));
    }
    let values = call.arguments.iter().filter_map(|(var, value)| {
        Some(format!(
            "{} = {}",
            program.variable(*var).name.as_ref()?,
            value.text_as(*var, program)
        ))
    });
    let values = values.take(MOST_VALUES_IN_A_LABEL).collect::<Vec<_>>().join(", ");
    (!values.is_empty()).then(|| format!("the run was last here with {values}"))
}

fn written(program: &Program, call: &Call) -> String {
    let anonymous = if program.notation == Notation::Ml { "(fun ...)" } else { "a function" };
    let values: Vec<_> = call.arguments.iter().map(|(var, it)| (Some(*var), it.clone())).collect();
    call_text(program, name(program, call).unwrap_or(anonymous), &values)
}

fn name<'p>(program: &'p Program, call: &Call) -> Option<&'p str> {
    program.variable(call.function).name.as_deref()
}
