//! Types as annotations write them, and the messages for type errors.

use super::TypeChecker;
use super::term::{Type, TypeForm};
use super::unify::Conflict;
use crate::cspm::fault::Fault;
use crate::cspm::syntax::Constraint;

/// About how many bytes of a type a message shows.
const BRIEF: usize = 120;

#[derive(Default)]
struct Page {
    text: String,
    /// The variables so far, which are called `a`, `b` and so on.
    variables: Vec<Type>,
}

impl TypeChecker<'_> {
    /// A variable has the same letter in all of `types`.
    pub(super) fn show(&mut self, types: &[Type]) -> Vec<String> {
        let mut page = Page::default();
        let shown = |of: &Type| {
            self.write(*of, &mut page, 0);
            std::mem::take(&mut page.text)
        };
        types.iter().map(shown).collect()
    }

    fn write(&mut self, of: Type, page: &mut Page, depth: usize) {
        if page.text.len() > BRIEF || depth > BRIEF {
            return page.text += if page.text.ends_with("...") {
                ""
            } else {
                "..."
            };
        }
        let (node, form) = self.view(of);
        let [open, between, close] = match &form {
            TypeForm::Unknown(_) | TypeForm::Link(_) => {
                if !page.variables.contains(&node) {
                    page.variables.push(node);
                }
                let place = page.variables.iter().take_while(|v| **v != node).count();
                page.text.push(char::from(b'a' + (place % 26) as u8));
                return page.text += &"'".repeat(place / 26);
            }
            TypeForm::Rigid(name, _) => return page.text += self.program.spelling(*name),
            TypeForm::Data(datatype) => return page.text += &self.name_of(*datatype),
            TypeForm::Int => ["Int", "", ""],
            TypeForm::Bool => ["Bool", "", ""],
            TypeForm::Char => ["Char", "", ""],
            TypeForm::Proc => ["Proc", "", ""],
            TypeForm::Event => ["Event", "", ""],
            TypeForm::NoFields => ["()", "", ""],
            TypeForm::Set(_) => ["{", "", "}"],
            TypeForm::Seq(_) => ["<", "", ">"],
            TypeForm::Map(..) => ["(| ", " => ", " |)"],
            TypeForm::Tuple(_) => ["(", ", ", ")"],
            TypeForm::Function(..) => ["(", ", ", ") -> "],
            TypeForm::Dot(..) => ["", ".", ""],
            TypeForm::Awaits(..) => ["", " => ", ""],
            TypeForm::Extendable(..) => ["", " =>* ", ""],
        };
        let mut parts = form.parts();
        let result = parts.pop_if(|_| matches!(form, TypeForm::Function(..)));
        page.text += open;
        for (place, part) in parts.into_iter().enumerate().take(BRIEF) {
            let needs_brackets = matches!(
                self.form(part),
                TypeForm::Awaits(..) | TypeForm::Function(..)
            ) && (matches!(form, TypeForm::Dot(..))
                || (open.is_empty() && place == 0));
            page.text += if place > 0 { between } else { "" };
            page.text += if needs_brackets { "(" } else { "" };
            self.write(part, page, depth + 1);
            page.text += if needs_brackets { ")" } else { "" };
        }
        page.text += close;
        if let Some(result) = result {
            self.write(result, page, depth + 1);
        }
    }

    /// `wholes` are the expected and the found type in which the conflict arose.
    pub(super) fn explain(&mut self, conflict: Conflict, wholes: Option<(Type, Type)>) -> Fault {
        let (message, help, blamed) = match conflict {
            Conflict::Limit(fault) => return fault,
            Conflict::Differ { expected, found } => {
                let (outer, inner) = (wholes.unwrap_or((expected, found)), (expected, found));
                let shown = self.show(&[outer.0, outer.1, inner.0, inner.1]);
                let mut message = format!("expected `{}`, found `{}`", shown[0], shown[1]);
                if !shown[2..].iter().all(|part| shown[..2].contains(part)) {
                    message += &format!(": `{}` is not `{}`", shown[3], shown[2]);
                }
                (
                    message,
                    self.advice(outer.0, outer.1),
                    vec![expected, found],
                )
            }
            Conflict::Circular { variable, whole } => {
                let shown = self.show(&[variable, whole]);
                let message = format!("`{}` would have to be `{}`", shown[0], shown[1]);
                (message, None, vec![whole])
            }
            Conflict::Lacks { constraint, by } => {
                let shown = self.show(&[by]).remove(0);
                let what = match constraint {
                    Constraint::Eq => "cannot be compared",
                    Constraint::Ord => "have no order",
                    Constraint::Set => "cannot be in a set",
                    Constraint::Complete => "cannot be a whole field",
                    Constraint::Yieldable => "are neither events nor of a datatype",
                };
                let is_rigid = matches!(self.form(by), TypeForm::Rigid(..));
                let help = format!("start the annotation with `{constraint:?} {shown} =>`");
                let message = format!("values of type `{shown}` {what} (`{constraint:?}`)");
                (message, is_rigid.then_some(help), vec![by])
            }
        };
        let mut fault = Fault::invalid(format!("type error: {message}")).at(self.here);
        for (part, shown) in blamed.clone().into_iter().zip(self.show(&blamed)) {
            let node = self.view(part).0;
            let origin = self.origin(node);
            if !self.here.covers(origin) && fault.0.others.iter().all(|(at, _)| *at != origin) {
                fault = fault.also(origin, format!("`{shown}` comes from here"));
            }
        }
        help.into_iter().fold(fault, Fault::help)
    }

    fn advice(&mut self, expected: Type, found: Type) -> Option<String> {
        let advice = match (self.form(expected), self.form(found)) {
            (TypeForm::Event, TypeForm::Awaits(..)) => "a field is missing",
            (TypeForm::Event, TypeForm::Dot(first, _)) if self.form(first) == TypeForm::Event => {
                "there are more fields than the channel has"
            }
            (TypeForm::Proc, TypeForm::Event) => "an event is no process: write `a -> STOP`",
            (TypeForm::Proc, TypeForm::Function(..)) => "its arguments are missing",
            (TypeForm::Bool, TypeForm::Dot(..)) => {
                "a dot binds more loosely than a comparison: write `x == (c.1)`"
            }
            (TypeForm::Set(a), TypeForm::Set(b)) => match (self.form(a), self.form(b)) {
                (TypeForm::Event, TypeForm::Awaits(..)) => {
                    "`{| c |}` is the set of all events on `c`"
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(advice.into())
    }
}
