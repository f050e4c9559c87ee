//! Sets of integers as intervals, which lets infinite ones be compared and cut down.

use super::set::{Set, SetForm};
use super::value::Value;

/// Beyond every integer.
const ENDLESS: i128 = 1 << 100;

/// The points at which membership changes, ascending: in from the first, out from the second.
#[derive(PartialEq, Eq)]
pub(super) struct Intervals(Vec<i128>);

impl Intervals {
    /// `None` unless `set` is made of integers alone.
    pub fn of(set: &Set) -> Option<Self> {
        Some(match set.form() {
            SetForm::Range(low, high) => {
                let low = low.map_or(-ENDLESS, i128::from);
                let end = high.map_or(ENDLESS, |high| i128::from(high) + 1);
                Self(if low < end {
                    vec![low, end]
                } else {
                    Vec::new()
                })
            }
            SetForm::Listed(members) => {
                let mut changes = Vec::new();
                for member in members.iter() {
                    let &Value::Int(n) = member else { return None };
                    if changes.pop_if(|end| *end == i128::from(n)).is_none() {
                        changes.push(n.into());
                    }
                    changes.push(i128::from(n) + 1);
                }
                Self(changes)
            }
            SetForm::Union(parts) => parts.iter().try_fold(Self(Vec::new()), |all, part| {
                Some(all.combine(&Self::of(part)?, |a, b| a || b))
            })?,
            SetForm::Inter(a, b) => Self::of(a)?.combine(&Self::of(b)?, |a, b| a && b),
            SetForm::Diff(a, b) => Self::of(a)?.combine(&Self::of(b)?, |a, b| a && !b),
            _ => return None,
        })
    }

    fn has(&self, n: i128) -> bool {
        self.0.partition_point(|change| *change <= n) % 2 == 1
    }

    fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool) -> Self {
        let mut changes = [&self.0[..], &other.0].concat();
        changes.sort();
        let mut inside = false;
        changes.retain(|&n| {
            let now = keep(self.has(n), other.has(n));
            std::mem::replace(&mut inside, now) != now
        });
        Self(changes)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.combine(other, |a, b| a && !b).0.is_empty()
    }

    pub fn to_set(&self) -> Set {
        let bound = |n: i128| i64::try_from(n).ok();
        let range = |&[low, end]: &[i128; 2]| Set::from(SetForm::Range(bound(low), bound(end - 1)));
        let mut ranges = Vec::from_iter(self.0.as_chunks().0.iter().map(range));
        match ranges.len() {
            0 => Set::empty(),
            1 => ranges.remove(0),
            _ => SetForm::Union(ranges).into(),
        }
    }
}
