//! Sets. A small one is a sorted list. A large or infinite one is a description, which answers
//! membership and is listed only on demand.

use super::Evaluator;
use super::interval::Intervals;
use super::scope::Def;
use super::value::{List, Measure, Shared, Value};
use crate::cspm::fault::{Fault, Result};
use crate::limit::Limit;

/// A described set with at most this many members is listed at once.
const SMALL: f64 = 4096.0;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Set(Shared<SetForm>);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) enum SetForm {
    /// Sorted by [`Value::order`], without duplicates.
    Listed(List),
    /// Both ends count. Each may be missing.
    Range(Option<i64>, Option<i64>),
    Chars,
    Processes,
    /// A member of each part, joined by dots.
    Dotted(Vec<Set>),
    Tuples(Vec<Set>),
    Union(Vec<Set>),
    Inter(Set, Set),
    Diff(Set, Set),
    Sequences(Set),
    Subsets(Set),
    Maps(Set, Set),
    /// A type that is mentioned inside its own definition.
    Recursive(Def),
}

impl From<SetForm> for Set {
    fn from(form: SetForm) -> Self {
        let measure = match &form {
            SetForm::Listed(members) => members.measure(),
            other => Measure {
                is_described: true,
                ..Measure::around(other.parts().into_iter().map(Set::measure))
            },
        };
        Set(Shared::new(measure, form))
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(members: I) -> Self {
        let mut members = Vec::from_iter(members);
        members.sort_by(Value::order);
        members.dedup();
        SetForm::Listed(members.into()).into()
    }
}

impl SetForm {
    pub fn parts(&self) -> Vec<&Set> {
        match self {
            SetForm::Dotted(parts) | SetForm::Tuples(parts) | SetForm::Union(parts) => {
                parts.iter().collect()
            }
            SetForm::Inter(a, b) | SetForm::Diff(a, b) | SetForm::Maps(a, b) => vec![a, b],
            SetForm::Sequences(part) | SetForm::Subsets(part) => vec![part],
            _ => Vec::new(),
        }
    }
}

impl Set {
    pub fn empty() -> Self {
        Self::from_iter([])
    }

    /// The set whose one member has no atoms: what can follow a complete event.
    pub fn unit() -> Self {
        Self::from_iter([Value::dotted(&[])])
    }

    pub fn form(&self) -> &SetForm {
        &self.0
    }

    pub fn measure(&self) -> Measure {
        self.0.measure()
    }

    pub fn listed(&self) -> Option<&List> {
        match self.form() {
            SetForm::Listed(members) => Some(members),
            _ => None,
        }
    }

    pub fn is_plainly_empty(&self) -> bool {
        self.listed().is_some_and(|members| members.is_empty())
    }

    fn is_unit(&self) -> bool {
        self.listed()
            .is_some_and(|all| matches!(&all[..], [one] if one.atoms().is_empty()))
    }

    pub fn dotted(factors: impl IntoIterator<Item = Set>) -> Set {
        let mut parts = Vec::new();
        for factor in factors {
            match factor.form() {
                _ if factor.is_plainly_empty() => return factor,
                _ if factor.is_unit() => {}
                SetForm::Dotted(inner) => parts.extend_from_slice(inner),
                _ => parts.push(factor),
            }
        }
        match &parts[..] {
            [] => Set::unit(),
            [one] => one.clone(),
            _ => SetForm::Dotted(parts).into(),
        }
    }

    /// No fewer than there are members, up to the largest float. It is infinite only if the set
    /// is made from an infinite one.
    pub fn bound(&self) -> f64 {
        let parts = Vec::from_iter(self.form().parts().into_iter().map(Set::bound));
        let bound = match (self.form(), &parts[..]) {
            (SetForm::Listed(members), _) => members.len() as f64,
            (SetForm::Range(Some(low), Some(high)), _) => {
                (i128::from(*high) - i128::from(*low) + 1).max(0) as f64
            }
            (SetForm::Dotted(_) | SetForm::Tuples(_), _) if parts.contains(&0.0) => 0.0,
            (SetForm::Dotted(_) | SetForm::Tuples(_), _) => parts.iter().product(),
            (SetForm::Union(_), _) => parts.iter().sum(),
            (SetForm::Inter(..), [a, b]) => a.min(*b),
            (SetForm::Diff(..), [a, _]) => *a,
            (SetForm::Subsets(_), [base]) => base.exp2(),
            (SetForm::Maps(..), [keys, values]) if values.is_finite() => (values + 1.0).powf(*keys),
            (SetForm::Sequences(base), _) if base.is_plainly_empty() => 1.0,
            _ => return f64::INFINITY,
        };
        if parts.iter().all(|part| part.is_finite()) {
            bound.min(f64::MAX)
        } else {
            bound
        }
    }

    pub fn is_small(&self) -> bool {
        self.bound() <= SMALL
    }
}

impl Evaluator<'_> {
    /// Lists a set if it is small, so that equal small sets are equal values.
    pub fn settle(&mut self, set: impl Into<Set>) -> Result<Set> {
        let set = self.normalise(set.into())?;
        self.spend(if set.listed().is_some() {
            0
        } else {
            set.form().parts().len()
        })?;
        if set.listed().is_none() && set.is_small() && self.can_list(&set) {
            return Ok(SetForm::Listed(self.members(&set)?).into());
        }
        Ok(set)
    }

    /// Makes a combination of infinite sets of integers a union of ranges.
    fn normalise(&mut self, set: Set) -> Result<Set> {
        let is_combined = matches!(
            set.form(),
            SetForm::Union(_) | SetForm::Inter(..) | SetForm::Diff(..)
        );
        match is_combined.then(|| Intervals::of(&set)).flatten() {
            Some(intervals) if set.bound().is_infinite() => {
                self.spend(set.measure().weight as usize)?;
                Ok(intervals.to_set())
            }
            _ => Ok(set),
        }
    }

    pub fn is_empty(&mut self, set: &Set) -> Result<bool> {
        let mut count_empty = |parts: &[Set]| -> Result<usize> {
            let each = parts
                .iter()
                .map(|part| self.is_empty(part).map(usize::from));
            each.sum()
        };
        Ok(match set.form() {
            SetForm::Range(..) => set.bound() == 0.0,
            SetForm::Dotted(parts) | SetForm::Tuples(parts) => count_empty(parts)? > 0,
            SetForm::Union(parts) => count_empty(parts)? == parts.len(),
            SetForm::Listed(_) | SetForm::Inter(..) | SetForm::Diff(..) | SetForm::Recursive(_) => {
                self.members(set)?.is_empty()
            }
            _ => false,
        })
    }

    pub fn can_list(&self, set: &Set) -> bool {
        set.bound() <= self.limits.max_set_size as f64
    }

    pub fn union(&mut self, sets: impl IntoIterator<Item = Set>) -> Result<Set> {
        let (mut listed, mut described) = (Vec::new(), Vec::new());
        let mut pending = Vec::from_iter(sets);
        pending.retain(|set| !set.is_plainly_empty());
        if let [only] = &pending[..] {
            return Ok(only.clone());
        }
        while let Some(set) = pending.pop() {
            self.spend(set.listed().map_or(1, |members| members.len()))?;
            match set.form() {
                SetForm::Listed(members) => listed.extend_from_slice(members),
                SetForm::Union(parts) => pending.extend_from_slice(parts),
                _ => described.push(set),
            }
        }
        described.sort();
        described.dedup();
        if described.is_empty() || !listed.is_empty() {
            described.push(Set::from_iter(listed));
        }
        match &described[..] {
            [only] => Ok(only.clone()),
            _ => self.normalise(SetForm::Union(described).into()),
        }
    }

    fn sift(&mut self, members: &[Value], sieve: &Set, inside: bool) -> Result<Vec<Value>> {
        let sieve = match self.identity(&Value::Set(sieve.clone()))? {
            Value::Set(same) => same,
            _ => sieve.clone(),
        };
        let mut kept = Vec::new();
        for member in members {
            let wanted = self.identity(member)?;
            if self.contains(&sieve, &wanted)? == inside {
                kept.push(member.clone());
            }
        }
        Ok(kept)
    }

    pub fn inter(&mut self, a: &Set, b: &Set) -> Result<Set> {
        let (small, large) = if a.bound() <= b.bound() {
            (a, b)
        } else {
            (b, a)
        };
        match (small.form(), large.form()) {
            (SetForm::Listed(members), _) => Ok(Set::from_iter(self.sift(members, large, true)?)),
            _ => self.settle(SetForm::Inter(small.clone(), large.clone())),
        }
    }

    pub fn diff(&mut self, a: &Set, b: &Set) -> Result<Set> {
        match a.form() {
            SetForm::Listed(members) => Ok(Set::from_iter(self.sift(members, b, false)?)),
            _ if b.is_plainly_empty() => Ok(a.clone()),
            SetForm::Diff(base, gone) => {
                Ok(SetForm::Diff(base.clone(), self.union([gone.clone(), b.clone()])?).into())
            }
            _ => self.settle(SetForm::Diff(a.clone(), b.clone())),
        }
    }

    fn contains_all<'v>(
        &mut self,
        pairs: impl Iterator<Item = (&'v Set, &'v Value)>,
    ) -> Result<bool> {
        for (set, value) in pairs {
            if !self.contains(set, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn is_subset(&mut self, a: &Set, b: &Set) -> Result<bool> {
        if a == b {
            return Ok(true);
        }
        if a.listed().is_none()
            && let Some((a, b)) = Intervals::of(a).zip(Intervals::of(b))
        {
            return Ok(a.is_subset(&b));
        }
        let members = self.members(a)?;
        if !members.measure().is_described
            && b.listed()
                .is_some_and(|others| others.len() < members.len())
        {
            return Ok(false);
        }
        self.contains_all(members.iter().map(|member| (b, member)))
    }

    pub fn contains(&mut self, set: &Set, value: &Value) -> Result<bool> {
        self.spend(1)?;
        Ok(match (set.form(), value) {
            (SetForm::Listed(members), _) => {
                members.has_member(value)
                    || (members.measure().is_described || value.measure().is_described)
                        && self.equal_among(members.iter(), value)?.is_some()
            }
            (SetForm::Range(low, high), Value::Int(n)) => {
                low.is_none_or(|low| low <= *n) && high.is_none_or(|high| *n <= high)
            }
            (SetForm::Chars, Value::Char(_)) | (SetForm::Processes, Value::Process(_)) => true,
            (SetForm::Dotted(parts), _) if value.atoms().is_empty() => {
                self.contains_all(parts.iter().map(|part| (part, value)))?
            }
            (SetForm::Dotted(_), _) => {
                let rest = self.after_all(set, value.atoms())?;
                self.can_end(&rest)?
            }
            (SetForm::Tuples(parts), Value::Tuple(items)) => {
                parts.len() == items.len() && self.contains_all(parts.iter().zip(items.iter()))?
            }
            (SetForm::Union(parts), _) => {
                for part in parts {
                    if self.contains(part, value)? {
                        return Ok(true);
                    }
                }
                false
            }
            (SetForm::Inter(a, b), _) => self.contains(a, value)? && self.contains(b, value)?,
            (SetForm::Diff(a, b), _) => self.contains(a, value)? && !self.contains(b, value)?,
            (SetForm::Sequences(base), Value::Seq(items)) => {
                self.contains_all(items.iter().map(|item| (base, item)))?
            }
            (SetForm::Subsets(base), Value::Set(subset)) => self.is_subset(subset, base)?,
            (SetForm::Maps(keys, values), Value::Map(entries)) => {
                self.contains_all([keys, values].into_iter().cycle().zip(entries.iter()))?
            }
            (SetForm::Recursive(def), _) => {
                self.unrolled(*def, |this, set| this.contains(set, value))?
            }
            _ => false,
        })
    }

    pub fn unrolled<T>(
        &mut self,
        def: Def,
        with: impl FnOnce(&mut Self, &Set) -> Result<T>,
    ) -> Result<T> {
        self.nested(|this| {
            let value = this.force(def)?;
            let set = this.as_set(value)?;
            with(this, &set)
        })
    }

    /// Every way to take one value from each list.
    fn combine(&mut self, lists: &[List], join: fn(Vec<Value>) -> Value) -> Result<Vec<Value>> {
        let count = lists.iter().map(|list| list.len()).product();
        let mut all = Vec::new();
        for mut number in 0..count {
            self.spend(1 + lists.len())?;
            let mut picked = Vec::with_capacity(lists.len());
            for list in lists.iter().rev() {
                picked.push(list[number % list.len()].clone());
                number /= list.len();
            }
            picked.reverse();
            let value = join(picked);
            self.spend(value.atoms().len())?;
            all.push(value);
        }
        Ok(all)
    }

    pub fn too_many(&self, what: &str, count: f64) -> Fault {
        if count.is_infinite() {
            return Fault::invalid(format!("{what} ranges over an infinite set"));
        }
        let most = self.limits.max_set_size;
        Fault::beyond(
            Limit::SetSize,
            format_args!("{what} gives more than {most} values"),
        )
    }

    pub fn members(&mut self, set: &Set) -> Result<List> {
        if let Some(members) = set.listed() {
            return Ok(members.clone());
        }
        if !self.can_list(set) {
            let what = format!("listing `{}`", self.brief(&Value::Set(set.clone())));
            return Err(self.too_many(&what, set.bound()));
        }
        let lists = |this: &mut Self, parts: &[Set]| -> Result<Vec<List>> {
            parts.iter().map(|part| this.members(part)).collect()
        };
        // A subset or a map is a choice, for each key, to leave it out or to put it in somehow.
        let nothing = Value::dotted(&[]);
        let mut members = match set.form() {
            _ if set.bound() == 0.0 => Vec::new(),
            SetForm::Range(Some(low), Some(high)) => (*low..=*high).map(Value::Int).collect(),
            SetForm::Dotted(parts) => {
                let lists = lists(self, parts)?;
                self.combine(&lists, |parts| Value::join(&parts))?
            }
            SetForm::Tuples(parts) => {
                let lists = lists(self, parts)?;
                self.combine(&lists, |items| Value::Tuple(items.into()))?
            }
            SetForm::Union(parts) => lists(self, parts)?
                .iter()
                .flat_map(|l| l.to_vec())
                .collect(),
            SetForm::Inter(a, b) | SetForm::Diff(a, b) => {
                let candidates = self.members(a)?;
                self.sift(&candidates, b, matches!(set.form(), SetForm::Inter(..)))?
            }
            SetForm::Subsets(base) => {
                let base = self.members(base)?;
                let options = base.iter().map(|m| vec![nothing.clone(), m.clone()].into());
                self.combine(&Vec::from_iter(options), |picked| {
                    Value::Set(
                        picked
                            .into_iter()
                            .filter(|v| !v.atoms().is_empty())
                            .collect(),
                    )
                })?
            }
            SetForm::Maps(keys, values) if !values.is_plainly_empty() => {
                let (keys, values) = (self.members(keys)?, self.members(values)?);
                let options = keys.iter().map(|key| {
                    let entries = values
                        .iter()
                        .map(|v| Value::Dot(vec![key.clone(), v.clone()].into()));
                    Vec::from_iter(entries.chain([nothing.clone()])).into()
                });
                self.combine(&Vec::from_iter(options), |entries| {
                    Value::Map(
                        Vec::from_iter(entries.iter().flat_map(Value::atoms).cloned()).into(),
                    )
                })?
            }
            SetForm::Maps(..) => vec![Value::Map(Vec::new().into())],
            // Of the other forms, only the sequences over nothing are finitely many.
            _ => vec![Value::Seq(Vec::new().into())],
        };
        self.spend(members.len())?;
        members.sort_by(Value::order);
        members.dedup();
        Ok(members.into())
    }
}
