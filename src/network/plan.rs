//! How a process is to be run, before its parts have places in a state.

use std::sync::Arc;

use super::table::Table;
use crate::csp::deep;
use crate::process::{Binary, Point, Unary};

/// What the check, and the operators around a process, can see of it. Each sees more than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Scrutiny {
    Traces,
    /// Stable failures and divergences too.
    Failures,
    /// What each stable state offers, and where that leads, as a priority does.
    Stability,
    /// Every state and step.
    States,
    /// Their order too, as `chase` does.
    Order,
}

pub(super) enum Construct {
    Table(Arc<Table>),
    /// Filled on demand, from this point on.
    Slot(Point, Scrutiny),
    /// The same, but by the plain rules alone.
    Plain(Point),
    Unary(Unary, Arc<Plan>),
    /// Both operands run.
    Binary(Binary, [Arc<Plan>; 2]),
    /// The right operand waits to take over.
    Handover(Binary, Arc<Plan>, Point),
}

pub(super) struct Plan {
    pub kind: Construct,
    /// Whether it has nothing but parallels, restrictions, hidings, renamings and `chase` over tables.
    pub is_static: bool,
    /// How many parts it has, as a tree.
    pub size: usize,
}

impl From<Construct> for Plan {
    fn from(kind: Construct) -> Self {
        let (is_static, operands) = match &kind {
            Construct::Table(_) => (true, &[][..]),
            Construct::Slot(..) | Construct::Plain(_) => (false, &[][..]),
            Construct::Unary(operator, p) => (
                operator.is_relabelling() || *operator == Unary::Chase,
                std::slice::from_ref(p),
            ),
            Construct::Binary(operator, both) => {
                (matches!(operator, Binary::Parallel(_)), &both[..])
            }
            Construct::Handover(_, p, _) => (false, std::slice::from_ref(p)),
        };
        Plan {
            is_static: is_static && operands.iter().all(|operand| operand.is_static),
            size: (operands.iter()).fold(1, |size, operand| operand.size.saturating_add(size)),
            kind,
        }
    }
}

impl Construct {
    pub fn shared(self) -> Arc<Plan> {
        Arc::new(self.into())
    }
}

impl Drop for Plan {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, Construct::Plain(Point(0)));
        deep(|| drop(kind));
    }
}
