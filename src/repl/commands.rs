//! The commands that start with a colon. Each asks about the session with one more piece added.

use std::fmt::Write;
use std::path::Path;

use super::Session;
use super::phrase::{IT, variable};
use super::script::{Piece, Script, words};
use crate::analysis::Stage;
use crate::anf::Type;
use crate::horn::EngineKind;
use crate::ml::editing::{EVERY_STATE, TokenClass, Typed, classify};
use crate::refine::definition::Outline;
use crate::report::explain::Form;
use crate::report::{Report, Verdict, text};
use crate::source::Diagnostic;
use crate::verify::{EngineChoice, Options};
use crate::worker::{Answer, Task};

struct Command {
    name: &'static str,
    /// In brackets if it may be left out.
    argument: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str) -> Option<()>,
}

const fn command(
    name: &'static str,
    argument: &'static str,
    help: &'static str,
    run: fn(&mut Session, &str) -> Option<()>,
) -> Command {
    Command { name, argument, help, run }
}

#[rustfmt::skip]
const COMMANDS: [Command; 15] = [
    command("type", "EXPR", "show its refinement type, without running it", Session::type_of),
    command("check", "[EXPR]", "prove that it cannot fail or be false, for any arguments", Session::check),
    command("prove", "NAME : TYPE", "prove that it has this type, or show a counterexample", Session::prove),
    command("why", "NAME", "show where each fact in its type came from", Session::why),
    command("quals", "", "list the qualifiers that types are made of", Session::qualifiers),
    command("qualif", "PREDICATE", "add a qualifier, such as v <= _ + _", Session::add_qualifier),
    command("anf", "[EXPR]", "show it in A-normal form", |it, text| it.emit(Stage::Anf, text)),
    command("constraints", "[EXPR]", "show its liquid constraints", |it, text| it.emit(Stage::Constraints, text)),
    command("explain", "[EXPR]", "as :check, and tell the search round by round", Session::explain),
    command("engine", "[NAME]", "show or choose the method of proof", Session::engine),
    command("load", "FILE", "add a file's definitions", load),
    command("reload", "", "read the loaded files again", reload),
    command("reset", "", "forget all definitions", Session::reset),
    command("help", "", "show this list", Session::help),
    command("quit", "", "leave, as Ctrl-D does", quit),
];

const BUILT_IN_QUALIFIERS: &str = "\
Built in, where _ is any number or length in scope and c is 0, 1 or -1:
  v >= c, v <= c, and the same for each constant in the program
  v >= _ + c, v <= _ + c
  v >= _ + _ + c, v <= _ + _ + c
  every linear equation
  each test that the program makes, and its opposite
";

pub fn names() -> Vec<&'static str> {
    COMMANDS.iter().map(|command| command.name).collect()
}

fn load(session: &mut Session, path: &str) -> Option<()> {
    session.load(Path::new(path.trim_matches('"')));
    Some(())
}

fn reload(session: &mut Session, _: &str) -> Option<()> {
    session.reload();
    Some(())
}

fn quit(session: &mut Session, _: &str) -> Option<()> {
    session.console.leave();
    Some(())
}

impl Session {
    /// A command may be shortened as far as no other starts the same.
    pub fn command(&mut self, line: &str) {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let argument = argument.trim();
        let mut fitting: Vec<&Command> =
            COMMANDS.iter().filter(|it| it.name.starts_with(word)).collect();
        if word == "q" {
            fitting.retain(|command| command.name == "quit");
        }
        let problem = match fitting[..] {
            [command]
                if argument.is_empty() == command.argument.is_empty()
                    || command.argument.starts_with('[') =>
            {
                (command.run)(self, argument);
                return;
            }
            [command] => format!("this is written `{}`", command.usage()),
            [] => format!("there is no command `:{word}`"),
            _ => format!("several commands start with `:{word}`"),
        };
        self.console.tell(Diagnostic::error("usage", problem).help("`:help` lists the commands"));
    }

    fn help(&mut self, _: &str) -> Option<()> {
        let mut text = String::from("Type a definition or an expression, and end it with ;;\n");
        for command in &COMMANDS {
            _ = writeln!(text, "  {:<22}{}", command.usage(), command.help);
        }
        text += "Without [EXPR], a command takes the session as a file. Ctrl-C stops a proof or a run.\n";
        self.console.say(&text);
        Some(())
    }

    fn reset(&mut self, _: &str) -> Option<()> {
        (self.script, self.broken_file) = (Script::default(), None);
        Some(())
    }

    /// What the expression needs of the session, and the name that stands for it there. That is its
    /// own, if it is a name that the session defines.
    fn subject(&mut self, expression: &str, name: &str) -> Option<(Script, Typed)> {
        let piece = self.piece(expression).bound_to(name);
        let needed = self.script.needed_by(expression);
        let script = needed.with(piece);
        self.compile(&script)?;
        let mut names = self.names_within(0..u32::MAX);
        let bound = names.pop().filter(|last| last.name == name)?;
        let own = names.into_iter().rfind(|own| own.name == expression && !own.is_sealed);
        // An `open` may have hidden it since.
        let text = self.script.target(None).text?;
        let is_hidden = |own: &Typed| {
            words(&text[own.span.range().end..]).any(|word| ["open", "include"].contains(&word))
        };
        Some(own.filter(|own| !is_hidden(own)).map_or((script, bound), |own| (needed, own)))
    }

    fn type_of(&mut self, expression: &str) -> Option<()> {
        let (script, name) = self.subject(expression, IT)?;
        let program = self.compile(&script)?;
        let line = self.describe(&script, &program, &[name], &|_| None);
        self.console.say(&line);
        Some(())
    }

    fn why(&mut self, expression: &str) -> Option<()> {
        let (script, name) = self.subject(expression, IT)?;
        let all = self.infer(&script, name.span.start..name.span.end);
        let own = all.iter().find(|own| !own.is_local && own.name == name.name);
        let mut text = format!("{expression} : {}\n", own.map_or(&name.ty, |own| &own.text));
        let reasons = own.map_or(&[][..], |own| &own.reasons);
        let width = reasons.iter().map(|(fact, _)| fact.chars().count()).max().unwrap_or(0);
        reasons.iter().for_each(|(fact, source)| _ = writeln!(text, "  {fact:<width$}   {source}"));
        match own {
            Some(own) if own.is_given => text += "  This is the signature that you gave it.\n",
            Some(own) if let Some(note) = &own.note => _ = writeln!(text, "  Note: {note}."),
            _ if reasons.is_empty() => text += "  No qualifier was proved of it.\n",
            _ => {}
        }
        self.console.say(&text::printable(&text));
        Some(())
    }

    /// The program and the entry point that stand for an expression, or for the whole session. With
    /// `asserted`, a Boolean result has to be true.
    fn program_for(
        &mut self,
        expression: &str,
        asserted: bool,
    ) -> Option<(Script, Option<String>)> {
        if expression.is_empty() {
            return Some((self.script.whole(), None));
        }
        let (script, name) = self.subject(expression, "property")?;
        let program = self.compile(&script)?;
        let shape = variable(&program, &name).map(|var| Outline::of(&program).shape(var));
        let (parameters, result) = shape.unwrap_or((Vec::new(), Type::unit()));
        let is_asserted = asserted && result == Type::Bool;
        if !is_asserted && !parameters.is_empty() {
            return Some((script, Some(name.name)));
        }
        let fresh =
            |own: &str| if own == name.name { format!(" {own}'") } else { format!(" {own}") };
        let arguments: String = parameters.iter().map(|own| fresh(&own.name)).collect();
        let source = variable(&program, &name).and_then(|var| program.source_types.get(&var));
        let labelled = parameters.iter().enumerate().map(|(at, own)| {
            match source.and_then(|it| it.parts.get(at)).filter(|it| !it.label.is_empty()) {
                Some(part) => format!(" {}:{}", part.label, fresh(&own.name).trim_start()),
                None => fresh(&own.name),
            }
        });
        let labelled: String = labelled.collect();
        let text = match (is_asserted, &name.name) {
            (false, _) => "let main () = ()".to_owned(),
            (true, name) if parameters.is_empty() => format!("let main () = assert {name}"),
            (true, name) => format!("let main{arguments} = assert ({name}{labelled})"),
        };
        Some((script.with(Piece::new("the check", text)), Some("main".to_owned())))
    }

    fn check(&mut self, expression: &str) -> Option<()> {
        let (script, entry) = self.program_for(expression, true)?;
        let report = self.verify(&script, entry.as_deref())?;
        self.console.say(&text::verdict(&report));
        Some(())
    }

    fn explain(&mut self, expression: &str) -> Option<()> {
        let (script, entry) = self.program_for(expression, true)?;
        let options = self.settings.options;
        let engine = if options.engine == EngineChoice::Auto {
            EngineChoice::Only(EngineKind::Cegar)
        } else {
            options.engine
        };
        let task = Task::Explain(Form::Text, Options { engine, ..options });
        let Answer { mut report, document, .. } = self.ask(&script, entry.as_deref(), task)?;
        self.console.say(&document.unwrap_or_default());
        self.complain(&script, &mut report);
        self.console.say(&text::verdict(&report));
        Some(())
    }

    fn emit(&mut self, stage: Stage, expression: &str) -> Option<()> {
        let (script, entry) = self.program_for(expression, false)?;
        let task = Task::Emit(stage, self.settings.options);
        let Answer { mut report, document, .. } = self.ask(&script, entry.as_deref(), task)?;
        self.complain(&script, &mut report);
        self.console.say(&document.unwrap_or_default());
        Some(())
    }

    /// The claim is the signature of a new definition with the same value.
    fn prove(&mut self, claim: &str) -> Option<()> {
        let colon = classify(claim).into_iter().find(|(range, _)| &claim[range.clone()] == ":");
        let Some((colon, _)) = colon else {
            let usage = "this is written `:prove NAME : TYPE`";
            self.console.tell(Diagnostic::error("usage", usage));
            return None;
        };
        let (subject, ty) = (claim[..colon.start].trim(), claim[colon.end..].trim());
        let is_name = matches!(classify(subject)[..], [(_, TokenClass::Name)]);
        let name = if is_name { subject } else { "claim" };
        let text = format!("(*@ val {name} : {ty} *)\nlet {name} = {subject}");
        let script =
            self.script.needed_by(&format!("{subject} {ty}")).with(Piece::new("the claim", text));
        match self.verify_signatures(&script)? {
            Verdict::Safe => self.console.say("yes\n"),
            Verdict::Unsafe => self.console.say("no\n"),
            Verdict::Unknown => self.console.say("unknown\n"),
            Verdict::Rejected | Verdict::Error => {}
        }
        Some(())
    }

    /// Checks the signatures, and no more of the session than they need.
    pub fn verify_signatures(&mut self, script: &Script) -> Option<Verdict> {
        let entry = Piece::new("the check", format!("let {EVERY_STATE} () = ()"));
        Some(self.verify(&script.needed_by("").with(entry), Some(EVERY_STATE))?.verdict)
    }

    fn verify(&mut self, script: &Script, entry: Option<&str>) -> Option<Report> {
        let task = Task::Check { options: self.settings.options, witness: false };
        let mut report = self.ask(script, entry, task)?.report;
        self.complain(script, &mut report);
        Some(report)
    }

    /// What is said of a file, and of the command line, does not apply here.
    fn complain(&mut self, script: &Script, report: &mut Report) {
        report
            .diagnostics
            .retain(|diagnostic| !["unchecked", "untried"].contains(&&*diagnostic.code));
        if report.verdict == Verdict::Unsafe {
            report.diagnostics.iter_mut().take(1).for_each(|failure| failure.help = None);
        }
        self.console.say(&script.explain(&report.diagnostics, &report.sources));
    }

    fn qualifiers(&mut self, _: &str) -> Option<()> {
        let specifications = self.script.specifications();
        let own = specifications.iter().flat_map(|text| {
            let starts_form =
                |word: &str| ["val", "assume", "type", "measure", "qualif"].contains(&word);
            let forms: Vec<_> =
                classify(text).into_iter().filter(|it| starts_form(&text[it.0.clone()])).collect();
            let ends: Vec<usize> =
                forms.iter().skip(1).map(|it| it.0.start).chain([text.len()]).collect();
            let hints =
                forms.into_iter().zip(ends).filter(|(it, _)| &text[it.0.clone()] == "qualif");
            hints.map(|((word, _), end)| format!("  {}\n", text[word.end..end].trim()))
        });
        let own: String = own.collect();
        let own = if own.is_empty() {
            "You have added none.\n".to_owned()
        } else {
            format!("Yours:\n{own}")
        };
        self.console.say(&text::printable(&format!("{BUILT_IN_QUALIFIERS}{own}")));
        Some(())
    }

    fn add_qualifier(&mut self, predicate: &str) -> Option<()> {
        let piece = self.piece(&format!("(*@ qualif {predicate} *)"));
        self.add(piece, false).then_some(())
    }

    fn engine(&mut self, name: &str) -> Option<()> {
        let all = EngineChoice::ALL.map(EngineChoice::name).join(", ");
        match EngineChoice::ALL.into_iter().find(|engine| engine.name() == name) {
            Some(engine) => self.settings.options.engine = engine,
            None if name.is_empty() => {
                let current = self.settings.options.engine.name();
                self.console.say(&format!("The engine is {current}. The choices are {all}.\n"));
            }
            None => {
                let error = Diagnostic::error("usage", format!("there is no engine `{name}`"));
                self.console.tell(error.help(format!("the choices are {all}")));
            }
        }
        Some(())
    }
}

impl Command {
    fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}
