//! The beginning of a process, written for a person.

use super::{Binary, Definitions, Op, Point, Semantics};
use crate::fault::{Result, Span};
use crate::lts::graph::Label;

/// About how many bytes a sketch has.
const LENGTH: usize = 48;
const REST: &str = "...";

/// Such as `leave.0 -> ... [] stop -> DONE`.
#[derive(Default)]
pub(crate) struct Sketch {
    pub text: String,
    /// Where the first part of it is written or defined.
    pub span: Option<Span>,
    /// Operators that have been passed. Hidings add no text, and may be nested for ever.
    operators: usize,
}

impl Sketch {
    fn is_full(&self) -> bool {
        self.text.len() > LENGTH || self.operators > LENGTH
    }
}

/// The channel of an event's name.
pub(crate) fn channel_of(event: &str) -> &str {
    event.split('.').next().unwrap_or(event)
}

fn sign(operator: Binary) -> &'static str {
    match operator {
        Binary::Sequence => " ; ",
        Binary::Parallel(_) => " || ",
        Binary::Timeout => " [> ",
        Binary::Interrupt(_) => " /\\ ",
        Binary::Choice(_) => " [] ",
        Binary::Exception(_) => " [| ... |> ",
    }
}

impl<D: Definitions + ?Sized> Semantics<D> {
    /// Hidings, renamings and the like are left out.
    pub fn sketch(&mut self, point: Point) -> Result<Sketch> {
        let mut sketch = Sketch::default();
        self.draw(point, false, &mut sketch)?;
        Ok(sketch)
    }

    /// An operand that `is_nested` gets brackets if it has a binary operator.
    fn draw(&mut self, point: Point, is_nested: bool, sketch: &mut Sketch) -> Result<()> {
        sketch.operators += 1;
        if let Some(call) = self.definitions.call(point) {
            sketch.text += &call.name;
            sketch.span = sketch.span.or(call.span);
            return Ok(());
        }
        sketch.span = sketch
            .span
            .or(self.definitions.written(point).map(|written| written.span));
        let op = match self.op(point) {
            Ok(op) if !sketch.is_full() => op,
            Err(fault) if !fault.is_mistake() => return Err(fault),
            _ => {
                sketch.text += REST;
                return Ok(());
            }
        };
        let (operands, between) = match op {
            Op::Stop | Op::Div | Op::Success | Op::Skip | Op::Watchdog(..) => {
                sketch.text += match op {
                    Op::Stop => "STOP",
                    Op::Div => "DIV",
                    Op::Success => "SUCCESS",
                    Op::Skip => "SKIP",
                    _ => REST,
                };
                return Ok(());
            }
            Op::Sum(branches) => return self.draw_prefixes(&branches, sketch),
            Op::Alias(p) | Op::Compress(_, p) | Op::Unary(_, p) => {
                return self.draw(p, is_nested, sketch);
            }
            Op::Internal(options) => (options.to_vec(), " |~| "),
            Op::Binary(operator, p, q) => (vec![p, q], sign(operator)),
            Op::Choice(options) => {
                // A false guard is STOP.
                let is_open =
                    |p: &Point| !matches!(self.resolve(*p).and_then(|p| self.op(p)), Ok(Op::Stop));
                let open = Vec::from_iter(options.iter().copied().filter(is_open));
                (
                    if open.is_empty() {
                        options.to_vec()
                    } else {
                        open
                    },
                    " [] ",
                )
            }
        };
        let has_brackets = is_nested && operands.len() > 1 && between != sign(Binary::Sequence);
        sketch.text += if has_brackets { "(" } else { "" };
        for (place, &operand) in operands.iter().enumerate() {
            if sketch.is_full() && sketch.text.ends_with(REST) {
                break;
            }
            sketch.text += if place > 0 { between } else { "" };
            if sketch.is_full() {
                sketch.text += REST;
                break;
            }
            match between == sign(Binary::Sequence) && place > 0 {
                true => self.mention(operand, sketch)?,
                false => self.draw(operand, is_nested || operands.len() > 1, sketch)?,
            }
        }
        sketch.text += if has_brackets { ")" } else { "" };
        Ok(())
    }

    /// What does not run yet is not evaluated for a sketch.
    fn mention(&mut self, point: Point, sketch: &mut Sketch) -> Result<()> {
        let is_short = self.definitions.call(point).is_some()
            || (self.definitions.written(point).is_none()
                && matches!(self.op(point), Ok(Op::Stop | Op::Skip | Op::Div)));
        match is_short {
            true => self.draw(point, true, sketch)?,
            false => sketch.text += REST,
        }
        Ok(())
    }

    fn draw_prefixes(&mut self, branches: &[(Label, Point)], sketch: &mut Sketch) -> Result<()> {
        let names = branches
            .iter()
            .take(LENGTH)
            .map(|(label, _)| self.definitions.event_name(*label).spell());
        let names = Vec::from_iter(names);
        let (mut place, channels) = (0, names.chunk_by(|a, b| channel_of(a) == channel_of(b)));
        for alike in channels {
            sketch.text += if place > 0 { " [] " } else { "" };
            match alike {
                _ if sketch.is_full() => {
                    sketch.text += REST;
                    break;
                }
                [only] => {
                    sketch.text += &format!("{only} -> ");
                    self.mention(branches[place].1, sketch)?;
                }
                _ => sketch.text += &format!("{}?_ -> {REST}", common_fields(alike)),
            }
            place += alike.len();
        }
        Ok(())
    }
}

/// The channel and the first fields that all of `events` have.
fn common_fields(events: &[String]) -> String {
    let is_common = |(place, field): &(usize, &str)| {
        events
            .iter()
            .all(|event| event.split('.').nth(*place) == Some(field))
    };
    let fields = events[0].split('.').enumerate().take_while(is_common);
    Vec::from_iter(fields.map(|(_, field)| field)).join(".")
}
