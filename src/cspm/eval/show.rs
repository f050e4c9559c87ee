//! Values as text, for the names of events and for messages.

use super::Evaluator;
use super::event::FRESH_NAMES;
use super::set::{Set, SetForm};
use super::value::{Code, Function, Value};
use crate::csp::spelling::listing_order;
use crate::cspm::fault::Fault;
use crate::lts::graph::Label;

/// About how many bytes of a value a message shows.
const BRIEF: usize = 60;

struct Shower<'e, 'p> {
    evaluator: &'e Evaluator<'p>,
    /// Whether to stop early. Otherwise distinct values get distinct texts.
    brief: bool,
    /// Whether a space follows each comma.
    spaced: bool,
    text: String,
}

impl Shower<'_, '_> {
    fn is_full(&self) -> bool {
        self.brief && self.text.len() > BRIEF
    }

    fn list<T>(
        &mut self,
        [open, between, close]: [&str; 3],
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.text.push_str(open);
        for (place, item) in items.into_iter().enumerate() {
            self.text.push_str(match between {
                _ if place == 0 => "",
                "," if self.spaced => ", ",
                _ => between,
            });
            if self.is_full() {
                self.text.push_str("...");
                break;
            }
            write(self, item);
        }
        self.text.push_str(close);
    }

    fn value(&mut self, value: &Value) {
        let evaluator = self.evaluator;
        match value {
            Value::Int(n) => self.text += &n.to_string(),
            Value::Bool(truth) => self.text += &truth.to_string(),
            Value::Char(c) => self.text += &format!("{c:?}"),
            Value::Symbol(def) | Value::Pending(def) => self.text += &evaluator.name_of(*def),
            Value::Fresh(n) => match (*n as usize).checked_sub(FRESH_NAMES.len()) {
                Some(link) => self.text += &format!("_link{link}"),
                None => self.text += FRESH_NAMES[*n as usize],
            },
            Value::Dot(atoms) => self.list(["", ".", ""], atoms.iter(), Self::value),
            Value::Tuple(items) => self.list(["(", ",", ")"], items.iter(), Self::value),
            Value::Seq(items) => match as_text(items).filter(|text| !text.is_empty()) {
                Some(text) if !self.brief || text.len() < BRIEF => {
                    self.text += &format!("{text:?}")
                }
                _ => self.list(["<", ",", ">"], items.iter(), Self::value),
            },
            Value::From(n) => self.text += &format!("<{n}..>"),
            Value::Stream(_) => self.text += "<...>",
            Value::Set(set) => self.set(set),
            Value::Map(entries) => {
                self.list(["(|", ",", "|)"], entries.chunks(2), |this, entry| {
                    this.list(["", "=>", ""], entry, Self::value);
                })
            }
            Value::Function(function) => self.function(function),
            Value::Process(point) => match evaluator.call_at(*point).filter(|_| self.brief) {
                Some(call) => self.function(call),
                None if self.brief => self.text += "...",
                None => self.text += &format!("process#{}", point.index()),
            },
            Value::Failed(_) => self.text += "undefined",
        }
    }

    fn function(&mut self, function: &Function) {
        match &function.code {
            Code::Defined(def) => self.value(&Value::Symbol(*def)),
            Code::Lambda(_) => self.text += "lambda",
            Code::Builtin(name) => self.text += name,
        }
        for arguments in &function.arguments {
            self.list(["(", ",", ")"], arguments, Self::value);
        }
    }

    fn set(&mut self, set: &Set) {
        let brackets = match set.form() {
            SetForm::Listed(members) if self.brief || self.spaced => {
                return self.list(["{", ",", "}"], members.iter(), Self::value);
            }
            SetForm::Listed(members) => {
                let mut texts = Vec::from_iter(members.iter().map(|m| self.evaluator.exact(m)));
                texts.sort_by(|a, b| listing_order(a).cmp(&listing_order(b)));
                return self.list(["{", ",", "}"], texts, |this, text| this.text += &text);
            }
            SetForm::Range(Some(low), high) => {
                let high = high.map(|n| n.to_string()).unwrap_or_default();
                return self.text += &format!("{{{low}..{high}}}");
            }
            SetForm::Recursive(def) => return self.value(&Value::Symbol(*def)),
            SetForm::Range(None, Some(high)) => return self.text += &format!("{{..{high}}}"),
            SetForm::Range(None, None) => ["Int", "", ""],
            SetForm::Chars => ["Char", "", ""],
            SetForm::Processes => ["Proc", "", ""],
            SetForm::Dotted(_) => ["", ".", ""],
            SetForm::Tuples(_) => ["(", ",", ")"],
            SetForm::Union(_) => ["Union({", ",", "})"],
            SetForm::Inter(..) => ["inter(", ",", ")"],
            SetForm::Diff(..) => ["diff(", ",", ")"],
            SetForm::Sequences(_) => ["Seq(", ",", ")"],
            SetForm::Subsets(_) => ["Set(", ",", ")"],
            SetForm::Maps(..) => ["Map(", ",", ")"],
        };
        self.list(brackets, set.form().parts(), Self::set);
    }
}

/// The string that a sequence of characters is.
pub(super) fn as_text(items: &[Value]) -> Option<String> {
    items
        .iter()
        .map(|item| {
            if let Value::Char(c) = item {
                Some(*c)
            } else {
                None
            }
        })
        .collect()
}

impl Evaluator<'_> {
    fn write(&self, value: &Value, brief: bool, spaced: bool) -> String {
        let mut writer = Shower {
            evaluator: self,
            brief,
            spaced,
            text: String::new(),
        };
        writer.value(value);
        writer.text
    }

    pub(super) fn brief(&self, value: &Value) -> String {
        self.write(value, true, false)
    }

    pub(super) fn exact(&self, value: &Value) -> String {
        self.write(value, false, false)
    }

    /// As the built-in `show` has it.
    pub(super) fn spaced(&self, value: &Value) -> String {
        self.write(value, false, true)
    }

    /// The name of an event. That of termination is taken, so a channel `_tick` gets primes.
    pub fn spell(&self, label: Label) -> String {
        let mut name = self.exact(self.event(label));
        if label.is_event() && name == FRESH_NAMES[Label::TICK.0 as usize] {
            while self.program.has_name(&name) {
                name.push('\'');
            }
        }
        name
    }

    /// A type error.
    pub(super) fn mismatch(&self, expected: &str, found: &Value) -> Fault {
        let shown = self.brief(found);
        match found {
            Value::Failed(fault) => (**fault).clone(),
            Value::Process(point) if self.is_circular(*point) => Fault::undefined(format!(
                "`{shown}` does not return: its value depends on itself"
            )),
            Value::Process(_) if shown == "..." => {
                Fault::invalid(format!("type error: expected {expected}, found a process"))
            }
            _ => {
                let kind = match self.starts_with_channel(found) {
                    true => "a channel or an event",
                    false => found.kind(),
                };
                Fault::invalid(format!(
                    "type error: expected {expected}, found {kind}, `{shown}`"
                ))
            }
        }
    }
}
