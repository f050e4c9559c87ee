//! The commands of a probe.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::route::{MOST_SEARCHED, Route};
use super::view::MOST_OFFERS;
use super::{Offer, Probe};
use crate::assertion::{Options, Truth};
use crate::cspm::{self, Assertion, Error, LineNumber, Script, nearest};
use crate::process::channel_of;

/// Each command's name, what follows it, and what it does.
const COMMANDS: [(&str, &str, &str); 14] = [
    (
        "to",
        "EVENT",
        "take the fewest internal steps that lead to a visible event, and then that",
    ),
    ("back", "[N]", "undo the last step, or the last N"),
    ("forward", "[N]", "take again what has been undone"),
    ("restart", "", "go back to the start"),
    ("show", "", "show the state again"),
    ("trace", "", "list every step so far, the hidden ones too"),
    ("components", "", "list all components"),
    ("offers", "", "list all next steps"),
    ("eval", "EXPR", "evaluate an expression in the file's scope"),
    ("process", "EXPR", "start on another process"),
    (
        "assert",
        "[LINE or ASSERTION]",
        "decide it and go to the end of its counterexample; by default the file's first",
    ),
    (
        "reload",
        "",
        "read the file again, and repeat the steps so far",
    ),
    ("help", "", "show this"),
    ("quit", "", "leave, as the end of the input does"),
];

fn help() -> String {
    let mut text = String::from(
        "An event, hidden or not, performs it; so does its number. `tau` takes an internal step.\n\
         The colon of a command may be left out, unless the model has a channel of that name.\n",
    );
    for (name, argument, meaning) in COMMANDS {
        text += &format!("  {:29} {meaning}\n", format!(":{name} {argument}"));
    }
    text
}

/// Where a session starts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Start {
    /// At the start of an expression, or else of the first default process.
    Process(Option<String>),
    /// At the end of a counterexample: to an assertion that is written out, to the one on a line
    /// such as `12` or `included.csp:12`, or else to the first of the file that has one.
    Counterexample(Option<String>),
}

/// What a command has to say.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Reply {
    /// Whole lines.
    pub text: String,
    /// Errors of type, and what else FDR would have refused.
    pub warnings: Vec<Error>,
    /// Why the command could not be carried out, or `text` not be finished. The session goes on.
    pub error: Option<Error>,
    /// Whether the user wants to leave.
    pub ends: bool,
}

/// What is being probed, in terms that outlast a change of the file.
#[derive(Clone)]
enum Subject {
    Process(String),
    /// The process of an assertion, which may stand in a module or have a priority.
    Asserted(Box<Assertion>),
}

/// A probe of a file, driven by lines of text.
pub struct Session {
    file: PathBuf,
    subject: Subject,
    probe: Probe,
}

fn read(file: &Path, reading: &cspm::Options, reply: &mut Reply) -> Result<Script, Error> {
    let script = Script::read(file, reading)?;
    reply.warnings.extend(script.type_errors(reading)?);
    Ok(script)
}

fn begin(
    mut script: Script,
    start: &Start,
    options: &Options<'static>,
    reply: &mut Reply,
) -> Result<(Subject, Probe), Error> {
    let reading = options.reading(Instant::now());
    let assertions = match start {
        Start::Process(expression) => {
            let chosen = script.first_process(expression.as_deref(), &reading)?;
            reply.text.extend(chosen.note.map(|note| note + "\n"));
            reply.warnings.extend(chosen.warnings);
            let subject = Subject::Process(chosen.operand.text.clone());
            return Ok((
                subject,
                Probe::of_operand(script, chosen.operand, options.clone())?,
            ));
        }
        Start::Counterexample(None) => script.assertions(&[], &reading)?,
        Start::Counterexample(Some(text)) => match text.parse::<LineNumber>() {
            Ok(line) => script.assertions_at(&line, &reading)?,
            Err(_) => script.assertions(std::slice::from_ref(text), &reading)?,
        },
    };
    let (mut why_not, mut second_best) = (String::from("the file has no assertion"), None);
    for assertion in &assertions {
        let (outcome, probe) = Probe::of_assertion(script.clone(), assertion, options.clone())?;
        let text = &assertion.text;
        why_not = match &outcome.truth {
            Truth::Unknown(reason) => format!("`{text}` is unknown: {reason}"),
            Truth::True if assertions.len() > 1 => {
                format!("none of the {} assertions has one", assertions.len())
            }
            Truth::True => format!("`{text}` holds"),
            _ => format!("`{text}` is refuted, but by no run"),
        };
        if let (Some(witness), Some(probe)) = (outcome.witness, probe) {
            let word = if outcome.truth == Truth::True {
                "holds"
            } else {
                "is refuted"
            };
            let lead = format!(
                "`{text}` {word}, by a run that ends here. {}\n",
                witness.sentence()
            );
            let found = (lead, Subject::Asserted(Box::new(assertion.clone())), probe);
            // The run behind a true `not` will do only if nothing is refuted.
            if outcome.truth == Truth::False {
                second_best = Some(found);
                break;
            }
            second_best.get_or_insert(found);
        }
    }
    let none = || Error::new(format!("there is no counterexample to start on: {why_not}"));
    let (lead, subject, probe) = second_best.ok_or_else(none)?;
    reply.text += &lead;
    Ok((subject, probe))
}

impl Session {
    /// Reads `file`, and shows the first state. The time in `options` is for each command.
    pub fn open(
        file: &Path,
        start: &Start,
        options: Options<'static>,
    ) -> Result<(Self, Reply), Error> {
        let mut reply = Reply::default();
        let script = read(file, &options.reading(Instant::now()), &mut reply)?;
        let (subject, mut probe) = begin(script, start, &options, &mut reply)?;
        probe.show(&mut reply.text)?;
        reply.warnings.extend(probe.take_warnings());
        Ok((
            Session {
                file: file.to_owned(),
                subject,
                probe,
            },
            reply,
        ))
    }

    /// The probe itself.
    pub fn probe(&mut self) -> &mut Probe {
        &mut self.probe
    }

    /// What a line can be: each event on offer, and each command.
    pub fn commands(&mut self) -> Vec<String> {
        let mut words: Vec<String> = Vec::new();
        for (number, event) in self
            .probe
            .events()
            .unwrap_or_default()
            .into_iter()
            .enumerate()
        {
            let hidden =
                || (number < MOST_OFFERS).then(|| self.probe.offer(number).ok()?.hidden)?;
            words.push(
                event
                    .or_else(hidden)
                    .map_or("tau".to_owned(), |event| event.spell()),
            );
        }
        words.extend(COMMANDS.map(|(name, ..)| format!(":{name}")));
        words
    }

    /// Carries out one line. `help` lists what it can be.
    pub fn execute(&mut self, line: &str) -> Reply {
        let mut reply = Reply::default();
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if !line.is_empty() && !line.starts_with("--") {
            reply.error = self.interpret(line, &mut reply).err();
        }
        reply.warnings.extend(self.probe.take_warnings());
        reply
    }

    fn interpret(&mut self, line: &str, reply: &mut Reply) -> Result<(), Error> {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let is_command =
            |name: &str| COMMANDS.iter().any(|command| command.0 == name) || alias(name) != name;
        match word.strip_prefix(':') {
            Some(name) => self.command(alias(name), argument.trim(), reply),
            None if is_command(word) && !self.probe.script().has_symbol(word) => {
                self.command(alias(word), argument.trim(), reply)
            }
            None => {
                self.take(line, reply)?;
                self.probe.show(&mut reply.text)
            }
        }
    }

    fn command(&mut self, name: &str, argument: &str, reply: &mut Reply) -> Result<(), Error> {
        let Some(&(_, wanted, _)) = COMMANDS.iter().find(|command| command.0 == name) else {
            let meant = nearest(name, COMMANDS.iter().map(|command| command.0));
            let advice = meant.map_or(":help lists them".to_owned(), |meant| {
                format!("did you mean :{meant}?")
            });
            return Err(Error::new(format!("there is no command :{name:.60}")).help(Some(&advice)));
        };
        let misused = || {
            Error::new(format!(
                "the command is written `{}`",
                format!(":{name} {wanted}").trim_end()
            ))
        };
        if argument.is_empty() != wanted.is_empty() && !wanted.starts_with('[') {
            return Err(misused());
        }
        let (probe, given) = (
            &mut self.probe,
            Some(argument.to_owned()).filter(|text| !text.is_empty()),
        );
        match name {
            "help" | "trace" | "components" | "offers" | "eval" | "quit" => {
                reply.ends = name == "quit";
                reply.text += &match name {
                    "help" => help(),
                    "trace" => probe.history_text(),
                    "components" => probe.components_text(usize::MAX)?,
                    "offers" => probe.offers_text(usize::MAX)?,
                    "eval" => {
                        let reading = probe.options.reading(Instant::now());
                        probe.script().clone().evaluate(argument, &reading)? + "\n"
                    }
                    _ => String::new(),
                };
                return Ok(());
            }
            "back" | "forward" => {
                let count: usize = given
                    .map_or(Ok(1), |count| count.parse())
                    .map_err(|_| misused())?;
                let go = if name == "back" {
                    Probe::back
                } else {
                    Probe::forward
                };
                if (0..count).take_while(|_| go(probe)).count() < count.min(1) {
                    return Err(Error::new(format!("there is no step to go {name} over")));
                }
            }
            "restart" => while probe.back() {},
            "to" => self.go_to(argument, reply)?,
            "process" => self.switch(&Start::Process(given), reply)?,
            "assert" => self.switch(&Start::Counterexample(given), reply)?,
            "reload" => self.reload(reply)?,
            _ => {}
        }
        self.probe.show(&mut reply.text)
    }

    /// Takes the step that `text` names or numbers.
    fn take(&mut self, text: &str, reply: &mut Reply) -> Result<(), Error> {
        let text = if text == "✓" {
            crate::assertion::TICK
        } else {
            text
        };
        let count = self.probe.events()?.len();
        let number = match (&self.probe.steps_named(text)?[..], text.parse::<usize>()) {
            ([only], _) => *only,
            ([first, others @ ..], _) => {
                let others =
                    Vec::from_iter(others.iter().take(5).map(|number| (number + 1).to_string()));
                let (first_shown, others) = (first + 1, others.join(", "));
                reply.text += &format!(
                    "That was step {first_shown}. For another, go :back and give its number: {others}.\n"
                );
                *first
            }
            ([], Ok(number)) if (1..=count).contains(&number) => number - 1,
            ([], Ok(_)) => {
                return Err(Error::new(format!(
                    "no step has that number: there are {count}"
                )));
            }
            ([], Err(_)) => return Err(self.not_on_offer(text)),
        };
        self.probe.perform(number)
    }

    fn not_on_offer(&mut self, text: &str) -> Error {
        let is_on_a_channel = self.probe.script().has_symbol(channel_of(text));
        let has_internal = self
            .probe
            .events()
            .is_ok_and(|events| events.contains(&None));
        let words = self.commands();
        let advice = match nearest(text, words.iter().map(String::as_str)) {
            _ if is_on_a_channel && has_internal => {
                format!("`:to {text}` looks for it behind the internal steps")
            }
            Some(meant) => format!("did you mean `{meant}`?"),
            None => ":show lists the next steps, and :help the commands".to_owned(),
        };
        Error::new(format!("`{text:.200}` is not on offer")).help(Some(&advice))
    }

    fn go_to(&mut self, event: &str, reply: &mut Reply) -> Result<(), Error> {
        let route = match self.probe.route_to(event)? {
            Route::Found(route) => route,
            Route::Impossible => {
                return Err(Error::new(format!(
                    "no internal steps lead to `{event}` from here"
                )));
            }
            Route::TooFar => {
                let far = format!(
                    "`{event}` is not on offer in the first {MOST_SEARCHED} states that internal steps reach"
                );
                return Err(Error::new(far));
            }
        };
        route
            .iter()
            .try_for_each(|&number| self.probe.perform(number))?;
        if let internal @ 1.. = route.len() - 1 {
            let plural = if internal == 1 { "" } else { "s" };
            reply.text += &format!("After {internal} internal step{plural}, which :trace lists:\n");
        }
        Ok(())
    }

    fn switch(&mut self, start: &Start, reply: &mut Reply) -> Result<(), Error> {
        (self.subject, self.probe) = begin(
            self.probe.script().clone(),
            start,
            &self.probe.options,
            reply,
        )?;
        Ok(())
    }

    /// If the new text has an error on the way, the old one stays.
    fn reload(&mut self, reply: &mut Reply) -> Result<(), Error> {
        let options = self.probe.options.clone();
        let reading = options.reading(Instant::now());
        let mut script = read(&self.file, &reading, reply)?;
        let mut probe = match &self.subject {
            Subject::Process(expression) => Probe::new(script, Some(expression), options)?,
            Subject::Asserted(old) => {
                let is_same =
                    |new: &Assertion| (&new.text, &new.module) == (&old.text, &old.module);
                let own = script.assertions(&[], &reading)?.into_iter().find(is_same);
                match own.and_then(|new| new.form.process().cloned()) {
                    Some(operand) => Probe::of_operand(script, operand, options)?,
                    None => Probe::new(script, Some(self.probe.process()), options)?,
                }
            }
        };
        let steps: Vec<&Offer> = self.probe.history().collect();
        let mut repeated = 0;
        while repeated < steps.len() && probe.repeat(steps[repeated])? {
            repeated += 1;
        }
        reply.text += &match steps.get(repeated) {
            None => "Reloaded.\n".to_owned(),
            Some(lost) => format!(
                "Reloaded. Step {} of {}, {}, is no longer possible.\n",
                repeated + 1,
                steps.len(),
                lost.name()
            ),
        };
        self.probe = probe;
        Ok(())
    }
}

/// The command that `name` is another word for, or else itself.
fn alias(name: &str) -> &str {
    match name {
        "undo" => "back",
        "print" => "eval",
        "exit" => "quit",
        "?" => "help",
        other => other,
    }
}
