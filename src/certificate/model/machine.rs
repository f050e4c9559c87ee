//! The machines of theories/Full, move for move in Coq's order.

use std::cell::RefCell;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::walker::{Transitions, Unexplored, Walker};
use crate::certificate::machine::{Rows, explore};
use crate::csp::deep;
use crate::lts::budget::Meter;
use crate::lts::graph::{Label, State};
use crate::process::rules::{Fate, Side};
use crate::process::{Binary, Unary};
use crate::transcript::TermId;

/// A machine's own field, if it has one, and then those of its operands from left to right.
pub(super) type Fields = SmallVec<[State; 8]>;

pub(super) const TOO_MANY: &str = "Coq would have to search too many states";

pub(super) enum ModelMachine {
    Table(Rows),
    /// The field is a term.
    Walking {
        start: TermId,
        is_tidy: bool,
    },
    Unary(Unary, Rc<ModelMachine>),
    Binary {
        operator: Binary,
        sides: [Rc<ModelMachine>; 2],
    },
    /// The first field is 0 at the start, and then one more than the number of the branch.
    Menu(Vec<(Label, Rc<ModelMachine>)>),
}

/// `mode`, and then `fields`.
fn under(mode: usize, fields: &[&[State]]) -> Fields {
    let mut all: Fields = smallvec![mode as State];
    fields.iter().for_each(|part| all.extend_from_slice(part));
    all
}

/// The first field of a binary operator is 0 or 1 once only that side is left, and else this plus
/// the number of fields of the left side.
const BOTH: usize = 2;

impl ModelMachine {
    pub fn start(&self) -> Fields {
        deep(|| match self {
            ModelMachine::Table(_) | ModelMachine::Menu(_) => smallvec![0],
            ModelMachine::Walking { start, .. } => smallvec![start.0],
            ModelMachine::Unary(_, operand) => operand.start(),
            ModelMachine::Binary { sides, .. } => {
                let [left, right] = sides.each_ref().map(|side| side.start());
                under(BOTH + left.len(), &[&left, &right])
            }
        })
    }

    fn moves_under(
        &self,
        mode: usize,
        state: &[State],
        walker: &mut Walker,
    ) -> Transitions<Fields> {
        let moves = deep(|| self.moves(state, walker))?.into_iter();
        Ok(moves
            .map(|(label, next)| (label, under(mode, &[&next])))
            .collect())
    }

    pub fn moves(&self, state: &[State], walker: &mut Walker) -> Transitions<Fields> {
        let (first, rest) = (state[0] as usize, &state[1..]);
        Ok(match self {
            ModelMachine::Table(rows) => {
                let row = rows[first].iter();
                row.map(|edge| (edge.label, smallvec![edge.to])).collect()
            }
            ModelMachine::Walking { is_tidy, .. } => {
                let steps = walker.steps(TermId(state[0]))?;
                let step = |&(label, next): &(Label, TermId)| {
                    let next = if *is_tidy { walker.tidy(next) } else { next };
                    (label, smallvec![next.0])
                };
                steps.iter().map(step).collect()
            }
            ModelMachine::Unary(operator, operand) => {
                let own = deep(|| operand.moves(state, walker))?;
                let steps = walker.unary(operator, &own)?.into_iter();
                steps
                    .map(|(label, place)| (label, own[place].1.clone()))
                    .collect()
            }
            ModelMachine::Binary { sides, .. } if first < BOTH => {
                sides[first].moves_under(first, rest, walker)?
            }
            ModelMachine::Binary { operator, sides } => {
                let (x, y) = rest.split_at(first - BOTH);
                let left = deep(|| sides[0].moves(x, walker))?;
                let right = match operator.runs_both() {
                    true => deep(|| sides[1].moves(y, walker))?,
                    false => Vec::new(),
                };
                let next = |(fate, after): (Fate, [&[State]; 2])| match fate {
                    Fate::Resolves(side) => under(side as usize, &[after[side as usize]]),
                    Fate::HandsOver => under(Side::Right as usize, &[y]),
                    _ => under(BOTH + after[0].len(), &after),
                };
                let steps = walker
                    .binary(*operator, [x, y], [&left, &right])?
                    .into_iter();
                steps.map(|(label, step)| (label, next(step))).collect()
            }
            ModelMachine::Menu(branches) if first == 0 => {
                let enter = |(mode, (label, branch)): (usize, &(Label, Rc<ModelMachine>))| {
                    (*label, under(mode, &[&branch.start()]))
                };
                (1..).zip(branches).map(enter).collect()
            }
            ModelMachine::Menu(branches) => {
                branches[first - 1].1.moves_under(first, rest, walker)?
            }
        })
    }

    /// Its states as `graph_of` numbers them, if they are no more than `most`.
    pub fn rows(
        &self,
        most: usize,
        walker: &mut Walker,
        meter: &Meter,
    ) -> Result<Rows, Unexplored> {
        let progress: RefCell<Result<&mut Walker, Unexplored>> = RefCell::new(Ok(walker));
        let moves = |state: &Fields| {
            let mut progress = progress.borrow_mut();
            let moves = progress
                .as_mut()
                .map_or(Ok(Vec::new()), |walker| self.moves(state, walker));
            moves.unwrap_or_else(|obstacle| {
                *progress = Err(obstacle);
                Vec::new()
            })
        };
        let rows = explore(self.start(), moves, most, meter);
        progress.into_inner()?;
        rows.ok_or(TOO_MANY.into())
    }
}
