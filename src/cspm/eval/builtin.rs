//! The names that every file starts with. A file can define any of them for itself.

use super::Evaluator;
use super::process::{Op, Recurrent, Unary};
use super::set::{Form, Set};
use super::show::as_text;
use super::value::{Code, List, Value};
use crate::cspm::fault::{Fault, Result};

const CONSTANTS: &str = "STOP SKIP DIV SUCCESS True False Int Bool Char Proc Events emptyMap";

/// These keep a process's meaning, so they do nothing here.
const COMPRESSIONS: &str = "normal normalise normalize sbisim dbisim wbisim diamond explicate \
                            lazyenumerate lazynorm model_compress tau_loop_factor";

/// How many arguments each pair of brackets takes, and the functions that are called so.
const FUNCTIONS: [(&[usize], &str); 5] = [
    (&[1], COMPRESSIONS),
    (
        &[1],
        "Union Inter card empty set seq Set Seq length null head tail concat error show \
            extensions productions mapFromList mapToList transpose RUN CHAOS WAIT loop chase \
            chase_nocache",
    ),
    (
        &[2],
        "union inter diff member elem Map mapDelete mapLookup mapMember mapUpdateMultiple \
            prioritise prioritise_nocache",
    ),
    (&[3], "mapUpdate"),
    (&[1, 1], "relational_image relational_inverse_image"),
];

type Table = rustc_hash::FxHashMap<&'static str, &'static [usize]>;

static ARITIES: std::sync::LazyLock<Table> = std::sync::LazyLock::new(|| {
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

pub(super) fn identity() -> Value {
    Value::function(Code::Builtin("explicate"))
}

fn seq(items: impl IntoIterator<Item = Value>) -> Value {
    Value::Seq(Vec::from_iter(items).into())
}

fn pair(first: &Value, second: &Value) -> Value {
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
            "Int" => Form::Range(None, None).into(),
            "Bool" => Value::Set([false, true].into_iter().map(Value::Bool).collect()),
            "Char" => Form::Chars.into(),
            "Proc" => Form::Processes.into(),
            "Events" => Value::Set(self.all_events()?),
            "emptyMap" => Value::Map(Vec::new().into()),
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
        let (first, last) = (arguments[0].clone(), arguments[arguments.len() - 1].clone());
        match name {
            "union" | "inter" | "diff" | "Map" => {
                let (a, b) = (self.as_set(first)?, self.as_set(last)?);
                Ok(Value::Set(match name {
                    "union" => self.union([a, b])?,
                    "inter" => self.inter(&a, &b)?,
                    "diff" => self.diff(&a, &b)?,
                    _ => self.settle(Form::Maps(a, b))?,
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
            "set" | "length" | "null" | "head" | "tail" | "concat" | "error" | "elem" => {
                self.sequence_function(name, first, last)
            }
            "mapFromList" => {
                let entries = self.pairs(first)?;
                self.map_of(entries)
            }
            _ if name.starts_with("map") => self.map_function(name, &arguments),
            "transpose" => Ok(Value::Set(
                self.pairs(first)?.iter().map(|(a, b)| pair(b, a)).collect(),
            )),
            "relational_image" | "relational_inverse_image" => {
                let forwards = name == "relational_image";
                let pairs = self.pairs(first)?.into_iter();
                let pairs = pairs.map(|(a, b)| if forwards { (a, b) } else { (b, a) });
                Ok(Value::Set(
                    pairs
                        .filter(|(from, _)| *from == last)
                        .map(|(_, to)| to)
                        .collect(),
                ))
            }
            "show" => {
                let text = self.exact(&first);
                self.spend(text.len()).map(|()| Value::text(&text))
            }
            "extensions" => {
                let rest = self.extensions(first.atoms())?;
                self.settle(rest).map(Value::Set)
            }
            "productions" => self.productions(&first).map(Value::Set),
            _ => self.process_function(name, first, last).map(Value::Process),
        }
    }

    fn set_function(&mut self, name: &str, set: Set) -> Result<Value> {
        Ok(match name {
            "Set" => Value::Set(self.settle(Form::Subsets(set))?),
            "Seq" => Value::Set(self.settle(Form::Sequences(set))?),
            "seq" => Value::Seq(self.members(&set)?),
            "card" => Value::Int(self.members(&set)?.len() as i64),
            "empty" if matches!(set.form(), Form::Range(..)) => Value::Bool(set.bound() == 0.0),
            "empty" => Value::Bool(self.members(&set)?.is_empty()),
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

    fn sequence_function(&mut self, name: &str, first: Value, sequence: Value) -> Result<Value> {
        match (name, &sequence) {
            ("null", Value::From(_)) => return Ok(Value::Bool(false)),
            ("head", Value::From(n)) => return Ok(Value::Int(*n)),
            ("tail", Value::From(n)) => return Ok(Value::From(n.saturating_add(1))),
            ("set", Value::From(n)) => return Ok(Form::Range(Some(*n), None).into()),
            _ => {}
        }
        let items = self.as_seq(sequence)?;
        self.spend(if matches!(name, "length" | "null" | "head") {
            0
        } else {
            items.len()
        })?;
        Ok(match (name, &items[..]) {
            ("length", _) => Value::Int(items.len() as i64),
            ("null", _) => Value::Bool(items.is_empty()),
            ("head" | "tail", []) => {
                return Err(Fault::undefined(format!("`{name}` of the empty sequence")));
            }
            ("head", [head, ..]) => head.clone(),
            ("tail", [_, tail @ ..]) => seq(tail.iter().cloned()),
            ("set", _) => Value::Set(items.iter().cloned().collect()),
            ("elem", _) => Value::Bool(items.contains(&self.storable(first)?)),
            ("concat", _) => {
                let parts = items.iter().map(|item| self.as_seq(item.clone()));
                let parts = parts.collect::<Result<Vec<List>>>()?;
                self.concatenate(&parts)?
            }
            _ => {
                let text = as_text(&items).ok_or_else(|| self.mismatch("a string", &first))?;
                return Err(Fault::undefined(format!(
                    "the model reports an error: {text:.500}"
                )));
            }
        })
    }

    fn pairs(&mut self, collection: Value) -> Result<Vec<(Value, Value)>> {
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
        let given = given.collect::<Result<Vec<_>>>()?;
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
            (_, [updates]) => (None, self.pairs(updates.clone())?),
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

    fn process_function(&mut self, name: &str, first: Value, last: Value) -> Result<super::Point> {
        match name {
            "WAIT" => Err(Fault::invalid(
                "`WAIT` belongs to Timed CSP, which is not supported",
            )),
            "RUN" | "CHAOS" => {
                let events = self.as_events(first)?;
                let events = self.members(&events)?;
                self.recurrent(if name == "RUN" {
                    Recurrent::Run(events)
                } else {
                    Recurrent::Chaos(events)
                })
            }
            _ => {
                let process = self.as_process(first)?;
                match name {
                    "loop" => self.recurrent(Recurrent::Loop(process)),
                    "chase" | "chase_nocache" => self.build(Op::Unary(Unary::Chase, process)),
                    "prioritise" | "prioritise_nocache" => {
                        let ranks = self.as_seq(last)?;
                        let ranks = ranks.iter().map(|rank| self.as_events(rank.clone()));
                        let ranks = ranks.collect::<Result<_>>()?;
                        self.build(Op::Unary(Unary::Prioritise(ranks), process))
                    }
                    _ => {
                        self.points.compressed.push(process);
                        Ok(process)
                    }
                }
            }
        }
    }
}
