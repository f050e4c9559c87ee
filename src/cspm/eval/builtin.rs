//! The names that every file starts with. A file can define any of them for itself.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Evaluator;
use super::set::{Set, SetForm};
use super::show::as_text;
use super::value::{Code, Value};
use crate::cspm::fault::{Fault, Result};
use crate::process::{Definitions, Op};

const CONSTANTS: &str = "STOP SKIP DIV SUCCESS True False Int Bool Char Proc Events emptyMap";

/// These keep a process's meaning.
const COMPRESSIONS: &str = "normal normalise normalize sbisim dbisim wbisim diamond explicate \
                            lazyenumerate lazynorm model_compress tau_loop_factor";

/// How many arguments each pair of brackets takes, and the functions that are called so.
const FUNCTIONS: [(&[usize], &str); 6] = [
    (&[1], COMPRESSIONS),
    (
        &[1],
        "Union Inter card empty set seq Set Seq length null head tail concat error show \
            extensions productions mapFromList mapToList transpose RUN CHAOS loop chase \
            chase_nocache deter",
    ),
    (
        &[2],
        "union inter diff member elem Map mapDelete mapLookup mapMember mapUpdateMultiple \
            prioritise prioritise_nocache mtransclose BUFFER",
    ),
    (
        &[3],
        "mapUpdate WEAK_BUFFER trace_watchdog failure_watchdog",
    ),
    (&[4], "SIGNAL_BUFFER prioritisepo"),
    // A `Timed` section gives the last two its `tock` as a first argument.
    (
        &[1, 1],
        "relational_image relational_inverse_image WAIT timed_priority",
    ),
];

pub(super) type ImageTable = Rc<FxHashMap<Value, Set>>;

type Arities = FxHashMap<&'static str, &'static [usize]>;

static ARITIES: std::sync::LazyLock<Arities> = std::sync::LazyLock::new(|| {
    let named = |(arities, names): (_, &'static str)| names.split(' ').map(move |n| (n, arities));
    FUNCTIONS.into_iter().flat_map(named).collect()
});

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let functions = FUNCTIONS.into_iter().map(|(_, names)| names);
    [CONSTANTS]
        .into_iter()
        .chain(functions)
        .flat_map(|names| names.split(' '))
}

pub(super) fn arities(name: &str) -> &'static [usize] {
    ARITIES[name]
}

fn seq(items: impl IntoIterator<Item = Value>) -> Value {
    Value::Seq(Vec::from_iter(items).into())
}

pub(super) fn pair(first: &Value, second: &Value) -> Value {
    Value::Tuple(vec![first.clone(), second.clone()].into())
}

impl Evaluator<'_> {
    pub(super) fn builtin(&mut self, name: &str) -> Result<Option<Value>> {
        Ok(Some(match name {
            "STOP" => Value::Process(self.build(Op::Stop)?),
            "SKIP" => Value::Process(self.build(Op::Skip)?),
            "DIV" => Value::Process(self.build(Op::Div)?),
            "SUCCESS" => Value::Process(self.build(Op::Success)?),
            "True" | "False" => Value::Bool(name == "True"),
            "Int" => SetForm::Range(None, None).into(),
            "Bool" => Value::Set([false, true].into_iter().map(Value::Bool).collect()),
            "Char" => SetForm::Chars.into(),
            "Proc" => SetForm::Processes.into(),
            "Events" => Value::Set(self.all_events()?),
            "emptyMap" => Value::Map(Vec::new().into()),
            "WAIT" | "timed_priority" => {
                let outside = format!("`{name}` can only be used in a `Timed` section");
                return Err(Fault::invalid(outside));
            }
            _ => match ARITIES.get_key_value(name) {
                Some((name, _)) => Value::function(Code::Builtin(name)),
                None => return Ok(None),
            },
        }))
    }

    pub(super) fn call_builtin(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value> {
        if let Some(Value::Failed(fault)) = arguments.iter().find(|v| matches!(v, Value::Failed(_)))
        {
            return Err((**fault).clone());
        }
        if let "length" | "null" | "head" | "tail" | "concat" | "elem" = name {
            return self.sequence_function(
                name,
                &arguments[0],
                arguments[arguments.len() - 1].clone(),
            );
        }
        let arguments = arguments
            .into_iter()
            .map(|argument| self.complete(argument));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let (first, last) = (arguments[0].clone(), arguments[arguments.len() - 1].clone());
        match name {
            "union" | "inter" | "diff" | "Map" => {
                let (a, b) = (self.as_set(first)?, self.as_set(last)?);
                Ok(Value::Set(match name {
                    "union" => self.union([a, b])?,
                    "inter" => self.inter(&a, &b)?,
                    "diff" => self.diff(&a, &b)?,
                    _ => self.settle(SetForm::Maps(a, b))?,
                }))
            }
            "member" => {
                let (member, set) = (self.storable(first)?, self.as_set(last)?);
                self.contains(&set, &member).map(Value::Bool)
            }
            "Union" | "Inter" | "card" | "empty" | "seq" | "Set" | "Seq" => {
                let set = self.as_set(first)?;
                self.set_function(name, set)
            }
            "set" => match first {
                Value::From(n) => Ok(SetForm::Range(Some(n), None).into()),
                _ => {
                    let items = self.as_seq(first)?;
                    self.spend(items.len())?;
                    Ok(Value::Set(items.iter().cloned().collect()))
                }
            },
            "error" => {
                let text = as_text(&self.as_seq(first.clone())?);
                let text = text.ok_or_else(|| self.mismatch("a string", &first))?;
                Err(Fault::undefined(format!(
                    "the model reports an error: {text:.500}"
                )))
            }
            "mtransclose" => self.representatives(first, last),
            "mapFromList" => {
                let entries = self.pairs(first)?;
                self.map_of(entries)
            }
            _ if name.starts_with("map") => self.map_function(name, &arguments),
            "transpose" => Ok(Value::Set(
                self.pairs(first)?.iter().map(|(a, b)| pair(b, a)).collect(),
            )),
            "relational_image" | "relational_inverse_image" => {
                let is_described = first.measure().is_described || last.measure().is_described;
                let (images, last) = (
                    self.relation(first, name == "relational_image")?,
                    self.storable(last)?,
                );
                if !is_described {
                    return Ok(Value::Set(
                        images.get(&last).cloned().unwrap_or_else(Set::empty),
                    ));
                }
                let mut found = Vec::new();
                for (from, image) in images.iter() {
                    found.extend(self.equal(from, &last)?.then(|| image.clone()));
                }
                self.union(found).map(Value::Set)
            }
            "show" => {
                let text = self.spaced(&first);
                self.spend(text.len()).map(|()| Value::text(&text))
            }
            "extensions" => {
                let rest = self.extensions(first.atoms())?;
                self.settle(rest).map(Value::Set)
            }
            "productions" => self.productions(&first).map(Value::Set),
            _ => self.process_function(name, &arguments).map(Value::Process),
        }
    }

    fn set_function(&mut self, name: &str, set: Set) -> Result<Value> {
        Ok(match name {
            "Set" => Value::Set(self.settle(SetForm::Subsets(set))?),
            "Seq" => Value::Set(self.settle(SetForm::Sequences(set))?),
            "seq" => Value::Seq(self.elements(Value::Set(set))?),
            "card" => Value::Int(self.elements(Value::Set(set))?.len() as i64),
            "empty" => Value::Bool(self.is_empty(&set)?),
            _ => {
                let sets = self.members(&set)?;
                self.spend(sets.len())?;
                let sets = sets.iter().map(|member| self.as_set(member.clone()));
                let mut sets = sets.collect::<Result<Vec<_>>>()?;
                if name == "Union" {
                    return self.union(sets).map(Value::Set);
                }
                let first = sets
                    .pop()
                    .ok_or_else(|| Fault::undefined("`Inter` of no sets"))?;
                Value::Set(
                    sets.iter()
                        .try_fold(first, |all, set| self.inter(&all, set))?,
                )
            }
        })
    }

    /// These look at no more of `sequence` than they must.
    fn sequence_function(
        &mut self,
        name: &str,
        first: &Value,
        mut sequence: Value,
    ) -> Result<Value> {
        match (name, &sequence) {
            ("length", _) => return Ok(Value::Int(self.as_seq(sequence)?.len() as i64)),
            ("concat", _) => return self.concat(sequence),
            ("head", Value::Seq(items)) if !items.is_empty() => return Ok(items[0].clone()),
            ("null", Value::Seq(items)) => return Ok(Value::Bool(items.is_empty())),
            ("tail", Value::Seq(items)) if !items.is_empty() => {
                return self
                    .spend(items.len())
                    .map(|()| seq(items[1..].iter().cloned()));
            }
            ("elem", _) => {
                let wanted = self.storable(first.clone())?;
                loop {
                    sequence = match (&sequence, &wanted) {
                        (Value::From(low), Value::Int(n)) => return Ok(Value::Bool(low <= n)),
                        (Value::Seq(items), _)
                            if !items.measure().is_lazy
                                && !items.measure().is_described
                                && !wanted.measure().is_described =>
                        {
                            return self
                                .spend(items.len())
                                .map(|()| Value::Bool(items.contains(&wanted)));
                        }
                        _ => match self.split_first(&sequence)? {
                            Some((item, rest)) if !self.equal(&item, &wanted)? => rest,
                            found => return Ok(Value::Bool(found.is_some())),
                        },
                    };
                }
            }
            _ => {}
        }
        match (name, self.split_first(&sequence)?) {
            ("null", split) => Ok(Value::Bool(split.is_none())),
            ("head", Some((head, _))) => Ok(head),
            (_, Some((_, tail))) => Ok(tail),
            (_, None) => Err(Fault::undefined(format!("`{name}` of the empty sequence"))),
        }
    }

    /// The images of each value under `pairs`. A model asks for many under one relation.
    fn relation(&mut self, pairs: Value, forwards: bool) -> Result<ImageTable> {
        let key = (pairs, forwards);
        if let Some(known) = self.relations.get(&key) {
            return Ok(known.clone());
        }
        let mut images: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for (a, b) in self.pairs(key.0.clone())? {
            let (from, to) = if forwards { (a, b) } else { (b, a) };
            images.entry(from).or_default().push(to);
        }
        let sets = images
            .into_iter()
            .map(|(from, all)| (from, Set::from_iter(all)));
        Ok(self
            .relations
            .entry(key)
            .or_insert(Rc::new(sets.collect()))
            .clone())
    }

    pub(super) fn pairs(&mut self, collection: Value) -> Result<Vec<(Value, Value)>> {
        let elements = self.elements(collection)?;
        self.spend(elements.len())?;
        let split = |element: &Value| match element {
            Value::Tuple(items) if items.len() == 2 => Ok((items[0].clone(), items[1].clone())),
            other => Err(self.mismatch("a pair", other)),
        };
        elements.iter().map(split).collect()
    }

    /// Of entries with the same key, the last counts.
    pub(super) fn map_of(&mut self, mut entries: Vec<(Value, Value)>) -> Result<Value> {
        self.spend(2 * entries.len())?;
        for (key, _) in &mut entries {
            *key = self.identity(key)?;
        }
        if entries.iter().any(|(key, _)| key.measure().is_described) {
            for place in 0..entries.len() {
                let earlier = entries[..place].iter().map(|(key, _)| key);
                if let Some(same) = self.equal_among(earlier, &entries[place].0)?.cloned() {
                    entries[place].0 = same;
                }
            }
        }
        entries.reverse();
        entries.sort_by(|a, b| a.0.order(&b.0));
        entries.dedup_by(|a, b| a.0 == b.0);
        Ok(Value::Map(
            Vec::from_iter(entries.into_iter().flat_map(|(k, v)| [k, v])).into(),
        ))
    }

    fn map_function(&mut self, name: &str, arguments: &[Value]) -> Result<Value> {
        let Value::Map(map) = &arguments[0] else {
            return Err(self.mismatch("a map", &arguments[0]));
        };
        let entries = map.as_chunks::<2>().0;
        let given = arguments[1..]
            .iter()
            .map(|argument| self.storable(argument.clone()));
        let mut given = given.collect::<Result<Vec<_>>>()?;
        if let ("mapMember" | "mapLookup" | "mapDelete", [key]) = (name, &mut given[..]) {
            *key = self.identity(key)?;
            if (map.measure().is_described || key.measure().is_described)
                && let Some(same) = self.equal_among(map.iter().step_by(2), key)?
            {
                *key = same.clone();
            }
        }
        let find = |key: &Value| entries.binary_search_by(|[k, _]| k.order(key)).ok();
        let (gone, added) = match (name, &given[..]) {
            ("mapMember", [key]) => return Ok(Value::Bool(find(key).is_some())),
            ("mapLookup", [key]) => {
                let missing =
                    || Fault::undefined(format!("the map has no key `{}`", self.brief(key)));
                return find(key)
                    .map(|place| entries[place][1].clone())
                    .ok_or_else(missing);
            }
            ("mapDelete", [key]) => (Some(key), Vec::new()),
            (_, [key, value]) => (None, vec![(key.clone(), value.clone())]),
            // Unlike in `mapFromList`, the first of several updates to a key counts.
            (_, [updates]) => (
                None,
                self.pairs(updates.clone())?.into_iter().rev().collect(),
            ),
            _ => {
                return self
                    .spend(4 * entries.len())
                    .map(|()| seq(entries.iter().map(|[k, v]| pair(k, v))));
            }
        };
        let kept = entries.iter().filter(|[key, _]| Some(key) != gone);
        self.map_of(
            kept.map(|[k, v]| (k.clone(), v.clone()))
                .chain(added)
                .collect(),
        )
    }
}
