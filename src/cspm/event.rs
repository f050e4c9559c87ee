//! Events and channels that are given as text, as in a log.

use super::eval::Evaluator;
use super::syntax::{Expr, ExprId, Items, Program};
use super::{Error, Input, Operand, Options, Script, suggestion};
use crate::csp::{Event, Term};
use crate::fault::{Fault, Result};
use crate::process::channel_of;

/// The names of termination.
const TICKS: [&str; 2] = ["_tick", "✓"];

fn unknown<'a>(text: &str, what: &str, known: impl Iterator<Item = &'a str>) -> Fault {
    let fault = Fault::invalid(format!("the model has no {what} `{text:.200}`"));
    match suggestion::nearest(text, known) {
        Some(meant) => fault.help(format!("did you mean `{meant}`?")),
        None => fault,
    }
}

/// Refuses what has to be computed. A log that says `x` must not pass for the value of a constant.
fn expect_literal(program: &Program, whole: ExprId) -> Result<()> {
    let mut pending = vec![whole];
    while let Some(part) = pending.pop() {
        match program.expr(part) {
            Expr::Name(name) if program.is_symbol(*name) => {}
            Expr::Name(name) => match program.spelling(*name) {
                "True" | "False" => {}
                other if part == program.spine(whole, false)[0] => {
                    return Err(unknown(other, "channel", program.symbols()));
                }
                other => return Err(unknown(other, "constructor", program.symbols())),
            },
            Expr::Dot(parts) | Expr::Tuple(parts) => pending.extend(parts.iter().rev()),
            Expr::Map(entries) => {
                pending.extend(entries.iter().flat_map(|(key, value)| [key, value]))
            }
            Expr::Collection(all) if all.statements.is_empty() => match &all.items {
                Items::Listed(items) => pending.extend(items),
                Items::Range(low, high) => pending.extend([low].into_iter().chain(high)),
            },
            _ if program.is_literal(part) => {}
            _ => return Err(not_literal()),
        }
    }
    Ok(())
}

fn not_literal() -> Fault {
    Fault::invalid("this is not an event")
        .help("an event is a channel with its fields, as in `send.0.true`")
}

impl Script {
    /// The event that `text` writes out, under its own name. The error has no position.
    pub(crate) fn event(
        &mut self,
        text: &str,
        options: &Options,
    ) -> std::result::Result<Event, Error> {
        let found = match &self.core {
            _ if TICKS.contains(&text) => Ok(TICKS[0].into()),
            Some(term) => {
                let events = term.events();
                let known = events.iter().find(|event| event.spell() == text).cloned();
                known.ok_or_else(|| unknown(text, "event", events.iter().map(Event::as_str)))
            }
            None => (self
                .program
                .read_value(Input::given("<event>", text), options))
            .map_err(|fault| {
                if fault.is_mistake() {
                    not_literal()
                } else {
                    fault
                }
            })
            .and_then(|expr| {
                expect_literal(&self.program, expr)?;
                Evaluator::new(&self.program, options).event_named(expr)
            }),
        };
        found.map_err(|mut fault| {
            (fault.0.span, fault.0.others) = (None, Vec::new());
            self.report(fault)
        })
    }

    /// Hides from `process` all but `channels`, if any are given. Also gives their own names.
    pub(crate) fn showing_only(
        mut self,
        process: &mut Operand,
        channels: &[String],
        options: &Options,
    ) -> std::result::Result<(Self, Vec<String>), Error> {
        let names = match self.core.take() {
            core if channels.is_empty() => {
                self.core = core;
                Ok(Vec::new())
            }
            Some(term) => core_showing_only(term, channels).map(|term| {
                self.core = Some(term);
                channels.to_vec()
            }),
            None => self.project(process, channels, options),
        };
        let names = names.map_err(|fault| self.report(fault))?;
        Ok((self, names))
    }

    fn project(
        &mut self,
        process: &mut Operand,
        channels: &[String],
        options: &Options,
    ) -> Result<Vec<String>> {
        let (mut kept, mut names) = (Vec::new(), Vec::new());
        for channel in channels {
            let expr = self
                .program
                .read_value(Input::given("<channel>", channel), options)?;
            let name = Evaluator::new(&self.program, options).channel_named(expr);
            names.push(name.map_err(|fault| fault.at(self.program.span(expr)))?);
            kept.push(expr);
        }
        process.expr = self.program.projection(process.expr, kept);
        Ok(names)
    }

    /// Whether `name` is that of a channel or a constructor.
    pub(crate) fn has_symbol(&self, name: &str) -> bool {
        match &self.core {
            Some(term) => term
                .events()
                .iter()
                .any(|event| channel_of(event.as_str()) == name),
            None => self
                .program
                .find_name(name)
                .is_some_and(|name| self.program.is_symbol(name)),
        }
    }
}

fn core_showing_only(term: Term, channels: &[String]) -> Result<Term> {
    let events = term.events();
    let is_on = |event: &Event, channel: &String| {
        event
            .as_str()
            .strip_prefix(channel)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    if let Some(stray) = channels
        .iter()
        .find(|channel| !events.iter().any(|event| is_on(event, channel)))
    {
        return Err(unknown(
            stray,
            "channel",
            events.iter().map(|event| channel_of(event.as_str())),
        ));
    }
    let is_unseen = |event: &&Event| {
        event.as_str() != TICKS[0] && !channels.iter().any(|channel| is_on(event, channel))
    };
    Ok(Term::hide(events.iter().filter(is_unseen).cloned(), term))
}
