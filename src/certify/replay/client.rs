//! What a library's client did in a failing run, read back from the run's inputs.

use super::Input;
use crate::anf::interpret::Datum;
use crate::anf::{ClientCall, Program};

/// The calls that a note lists. The rest are counted.
const MOST_CALLS_SHOWN: usize = 8;

/// A call that came before that of the entry point.
pub struct EarlierCall<'a> {
    pub call: &'a ClientCall,
    /// One for each argument, if it took an input.
    pub arguments: Vec<Option<&'a Input>>,
}

/// Gives those calls, and the inputs that are neither their choices nor their arguments.
pub fn earlier_calls<'a>(
    program: &'a Program,
    inputs: impl IntoIterator<Item = &'a Input>,
) -> (Vec<EarlierCall<'a>>, Vec<&'a Input>) {
    let (mut calls, mut others, mut inputs) = (Vec::new(), Vec::new(), inputs.into_iter());
    while let Some(input) = inputs.next() {
        let earlier = program.clients.earlier_calls.as_ref().filter(|it| it.choice == input.site);
        let (Some(earlier), Datum::Int(number)) = (earlier, &input.value) else {
            others.push(input);
            continue;
        };
        let Some(call) = usize::try_from(number - 1).ok().map(|at| &earlier.calls[at]) else {
            continue;
        };
        let arguments =
            call.arguments.iter().map(|(_, supply)| supply.takes_input().then(|| inputs.next()));
        calls.push(EarlierCall { call, arguments: arguments.map(Option::flatten).collect() });
    }
    (calls, others)
}

/// Such as "the client first calls `push 0` (3 times), then `pop ()`".
pub fn note(program: &Program, calls: &[EarlierCall]) -> Option<String> {
    let texts: Vec<String> = calls.iter().map(|call| call.text(program)).collect();
    let (mut shown, mut told) = (Vec::new(), 0);
    for same in texts.chunk_by(PartialEq::eq).take(MOST_CALLS_SHOWN) {
        told += same.len();
        shown.push(match same.len() {
            1 => format!("`{}`", same[0]),
            times => format!("`{}` ({times} times)", same[0]),
        });
    }
    shown.extend((told < texts.len()).then(|| format!("{} more", texts.len() - told)));
    let verb = if calls.iter().all(|it| !it.arguments.is_empty()) { "calls" } else { "uses" };
    (!shown.is_empty()).then(|| format!("the client first {verb} {}", shown.join(", then ")))
}

impl EarlierCall<'_> {
    fn text(&self, program: &Program) -> String {
        let mut text = self.call.name.clone();
        for ((label, supply), input) in self.call.arguments.iter().zip(&self.arguments) {
            let value = match (input, supply.ty()) {
                (Some(input), _) => input.value.argument_text(program),
                (None, crate::anf::Type::Arrow(..)) => "<fun>".to_owned(),
                (None, _) => "()".to_owned(),
            };
            text += &format!(" {label}{value}");
        }
        text
    }
}

/// The inputs as `lqc run` takes them. It needs a client's choices only if the client makes a move.
pub fn input_texts(program: &Program, inputs: &[Input]) -> Vec<String> {
    let move_text = |input: &Input| match input.value {
        Datum::Int(number) => program.clients.move_text(input.site, number),
        _ => None,
    };
    let last_move =
        inputs.iter().rposition(|input| move_text(input).is_some() && !is_idle(program, input));
    let text = |(position, input): (usize, &Input)| match move_text(input) {
        Some(text) => last_move.filter(|last| position <= *last).map(|_| text),
        None => Some(input.value.typed_text(&input.ty, program)),
    };
    inputs.iter().enumerate().filter_map(text).collect()
}

/// Whether the input is a client's choice to do nothing.
pub fn is_idle(program: &Program, input: &Input) -> bool {
    input.value == Datum::Int(0) && program.clients.moves.contains_key(&input.site)
}
