//! Channels and their types. A channel's type is read from left to right: each atom of an event
//! narrows the set of what may still follow.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Evaluator;
use super::scope::Def;
use super::set::{Set, SetForm};
use super::value::{List, Value};
use crate::cspm::fault::{Cause, Fault, Result};
use crate::cspm::syntax::Body;
use crate::lts::graph::Label;

/// Termination of the left operand of `;`, in a core term.
pub(in crate::cspm) const DONE: Label = Label::MARKED;
/// What a process repeats once it has terminated, where that is to be no deadlock.
pub(super) const ENDED: Label = Label(3);

/// The first fresh channels are the labels up to `ENDED`. Those after them serve linked parallel.
pub(super) const FRESH_NAMES: [&str; 4] = ["_step", "_done", "_tick", "_ended"];

pub(super) struct Channels {
    labels: IndexSet<Value, FxBuildHasher>,
    types: FxHashMap<Def, Option<Set>>,
    arities: FxHashMap<Def, usize>,
    remainders: FxHashMap<(Set, Value), Set>,
    first_fields: FxHashMap<Set, List>,
    checked_sets: FxHashSet<Set>,
    all: Option<Set>,
    nothing: Value,
}

impl Default for Channels {
    fn default() -> Self {
        Self {
            labels: (0..FRESH_NAMES.len() as u32).map(Value::Fresh).collect(),
            types: Default::default(),
            arities: Default::default(),
            remainders: Default::default(),
            first_fields: Default::default(),
            checked_sets: Default::default(),
            all: None,
            nothing: Value::dotted(&[]),
        }
    }
}

impl Evaluator<'_> {
    /// The ways to continue `atom` to a member of `set`.
    fn after(&mut self, set: &Set, atom: &Value) -> Result<Set> {
        self.spend(1)?;
        let key = (set.clone(), atom.clone());
        if let Some(rest) = self.events.remainders.get(&key) {
            return Ok(rest.clone());
        }
        let rest = match set.form() {
            SetForm::Listed(members) => {
                let start = members.partition_point(|m| m.atoms().first() < Some(atom));
                let matching = members[start..]
                    .iter()
                    .take_while(|m| m.atoms()[0] == *atom);
                matching
                    .map(|member| Value::dotted(&member.atoms()[1..]))
                    .collect()
            }
            SetForm::Dotted(parts) => {
                let (within, later) = (self.after(&parts[0], atom)?, parts[1..].iter().cloned());
                let mut ways = vec![Set::dotted([within].into_iter().chain(later.clone()))];
                if self.can_end(&parts[0])? {
                    ways.push(self.nested(|this| this.after(&Set::dotted(later), atom))?);
                }
                self.union(ways)?
            }
            SetForm::Union(parts) => {
                let ways = parts.iter().map(|part| self.after(part, atom));
                let ways = ways.collect::<Result<Vec<_>>>()?;
                self.union(ways)?
            }
            SetForm::Inter(a, b) => {
                let (a, b) = (self.after(a, atom)?, self.after(b, atom)?);
                self.inter(&a, &b)?
            }
            SetForm::Diff(a, b) => {
                let (a, b) = (self.after(a, atom)?, self.after(b, atom)?);
                self.diff(&a, &b)?
            }
            SetForm::Recursive(def) => self.unrolled(*def, |this, set| this.after(set, atom))?,
            _ if self.contains(set, atom)? => Set::unit(),
            _ => Set::empty(),
        };
        self.spend(
            10 + rest
                .listed()
                .map_or(rest.form().parts().len(), |all| all.len()),
        )?;
        self.check_size(rest.measure())?;
        self.events.remainders.insert(key, rest.clone());
        Ok(rest)
    }

    pub(super) fn after_all(&mut self, set: &Set, atoms: &[Value]) -> Result<Set> {
        atoms
            .iter()
            .try_fold(set.clone(), |rest, atom| self.after(&rest, atom))
    }

    /// Whether nothing more needs to follow.
    pub(super) fn can_end(&mut self, rest: &Set) -> Result<bool> {
        self.contains(rest, &self.events.nothing.clone())
    }

    pub(super) fn declared_fields(&mut self, symbol: Def) -> Result<Vec<Set>> {
        let (Body::Channel(fields) | Body::Constructor(fields)) = &self.definition(symbol).body
        else {
            return Ok(Vec::new());
        };
        let env = &mut self.env_of(symbol)?;
        fields.iter().map(|field| self.set(*field, env)).collect()
    }

    /// The type of a channel or constructor, as one dotted set.
    fn fields(&mut self, symbol: Def) -> Result<Set> {
        let definition = self.definition(symbol);
        match self.events.types.get(&symbol) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => {
                let name = self.name_of(symbol);
                let circular = format!("the type of `{name}` depends on itself");
                return Err(Fault::invalid(circular).at(definition.span));
            }
            None => self.events.types.insert(symbol, None),
        };
        let set = self.declared_fields(symbol).map(Set::dotted);
        match &set {
            Ok(set) => self.events.types.insert(symbol, Some(set.clone())),
            Err(_) => self.events.types.remove(&symbol),
        };
        set
    }

    /// The ways to complete an event or a datatype value that starts with `atoms`.
    pub(super) fn extensions(&mut self, atoms: &[Value]) -> Result<Set> {
        let [Value::Symbol(symbol), given @ ..] = atoms else {
            return Err(self.mismatch("a channel or an event", &Value::dotted(atoms)));
        };
        let mut rest = self.fields(*symbol)?;
        for (place, atom) in given.iter().enumerate() {
            let next = self.after(&rest, atom)?;
            if next.is_plainly_empty() {
                if let Value::Process(_) | Value::Function(_) = atom {
                    return Err(self.mismatch("a value that a channel can carry", atom));
                }
                let [whole, before] =
                    [atoms, &atoms[..=place]].map(|a| self.brief(&Value::dotted(a)));
                let help = match self.can_end(&rest)? {
                    true => format!("`{before}` takes no further field"),
                    false => format!(
                        "after `{before}` comes one of {}",
                        self.brief(&Value::Set(rest))
                    ),
                };
                let name = self.name_of(*symbol);
                return Err(
                    Fault::invalid(format!("`{whole}` is outside the type of `{name}`")).help(help),
                );
            }
            rest = next;
        }
        Ok(rest)
    }

    /// `{| prefix |}`.
    pub(super) fn productions(&mut self, prefix: &Value) -> Result<Set> {
        let rest = self.extensions(prefix.atoms())?;
        self.settle(Set::dotted([Set::from_iter([prefix.clone()]), rest]))
    }

    /// The channels and constructors whose types have been needed.
    pub(super) fn typed_symbols(&self) -> Vec<Def> {
        let mut symbols = Vec::from_iter(self.events.types.keys().copied());
        symbols.sort();
        symbols
    }

    /// Every value that begins as one of `starts`, in which `written` sets follow `symbol`.
    pub(super) fn completions(&mut self, symbol: Def, starts: Set, written: usize) -> Result<Set> {
        let declared = match &self.definition(symbol).body {
            Body::Constructor(fields) | Body::Channel(fields) => fields.len(),
            _ => 0,
        };
        // The constructor's own type may be what asks for this subtype.
        let is_in_use = matches!(self.events.types.get(&symbol), Some(None));
        if starts.is_plainly_empty() || (is_in_use && written >= declared) {
            return Ok(starts);
        }
        if self.can_list(&starts) {
            let members = self.members(&starts)?;
            let mut sets = Vec::new();
            for start in members.iter() {
                sets.push(match self.productions(start) {
                    // FDR does not check the fields that are given.
                    Err(fault) if fault.0.cause == Cause::Invalid => {
                        Set::from_iter([start.clone()])
                    }
                    other => other?,
                });
            }
            return self.union(sets);
        }
        let mut given = match starts.form() {
            SetForm::Dotted(parts) => parts[1..]
                .iter()
                .map(|part| self.width(part))
                .sum::<Result<usize>>()?,
            _ => written,
        };
        let mut parts = vec![starts];
        let all = self.fields(symbol)?;
        for field in if let SetForm::Dotted(all) = all.form() {
            &all[..]
        } else {
            std::slice::from_ref(&all)
        } {
            parts.extend((given == 0).then(|| field.clone()));
            given = given.saturating_sub(self.width(field)?);
        }
        Ok(Set::dotted(parts))
    }

    /// `Events`.
    pub(super) fn all_events(&mut self) -> Result<Set> {
        if let Some(all) = &self.events.all {
            return Ok(all.clone());
        }
        let channels = self.channels()?.into_iter();
        let sets = channels.map(|channel| self.productions(&Value::Symbol(channel)));
        let sets = sets.collect::<Result<Vec<_>>>()?;
        let all = self.union(sets)?;
        Ok(self.events.all.insert(all).clone())
    }

    /// How many fields a member of `set` has.
    fn width(&mut self, set: &Set) -> Result<usize> {
        match set.form() {
            SetForm::Dotted(parts) => {
                let mut open = 0;
                let mut width = 0;
                for part in parts {
                    let (fields, wanted) = self.shape(part)?;
                    let inside = fields.min(open);
                    (width, open) = (width + fields - inside, open - inside + wanted);
                }
                Ok(width)
            }
            SetForm::Union(parts) => self.width(&parts[0]),
            SetForm::Inter(part, _) | SetForm::Diff(part, _) => self.width(part),
            _ => Ok(self.shape(set)?.0),
        }
    }

    /// How many fields a member of `set` starts, and how many more its constructors still want.
    fn shape(&mut self, set: &Set) -> Result<(usize, usize)> {
        let sample = match set.form() {
            SetForm::Listed(members) if !members.is_empty() => members[0].atoms(),
            SetForm::Dotted(_) | SetForm::Union(_) | SetForm::Inter(..) | SetForm::Diff(..) => {
                return Ok((self.width(set)?, 0));
            }
            _ => return Ok((1, 0)),
        };
        let (mut fields, mut wanted) = (0, 0);
        for atom in sample {
            fields += usize::from(wanted == 0);
            wanted = wanted.max(1) - 1 + self.arity(atom)?;
        }
        Ok((fields, wanted))
    }

    fn arity(&mut self, atom: &Value) -> Result<usize> {
        let Value::Symbol(symbol) = *atom else {
            return Ok(0);
        };
        if let Some(known) = self.events.arities.get(&symbol) {
            return Ok(*known);
        }
        // This refuses a type that depends on itself.
        self.fields(symbol)?;
        let fields = self.declared_fields(symbol)?;
        // Where a constructor occurs in one of its own fields, it takes up the rest of that field.
        self.events.arities.insert(symbol, u16::MAX.into());
        let arity = self.nested(|this| fields.iter().map(|field| this.width(field)).sum());
        match arity {
            Ok(arity) => self.events.arities.insert(symbol, arity),
            Err(_) => self.events.arities.remove(&symbol),
        };
        arity
    }

    /// How many of `atoms` make up the first field: one, and a constructor's own fields.
    pub(super) fn field_length(&mut self, atoms: &[Value]) -> Result<usize> {
        let (mut length, mut wanted) = (0, 1);
        while wanted > 0 && length < atoms.len() {
            wanted = wanted - 1 + self.arity(&atoms[length])?;
            length += 1;
        }
        self.spend(length / 4)?;
        Ok(length)
    }

    /// A set whose members start with the same first fields as those of `rest`.
    pub(super) fn leading(&mut self, rest: &Set) -> Result<Set> {
        match rest.form() {
            SetForm::Dotted(parts)
                if self.shape(&parts[0])?.1 == 0 && !self.can_end(&parts[0])? =>
            {
                self.leading(&parts[0])
            }
            SetForm::Union(parts) => {
                let sets = parts.iter().map(|part| self.leading(part));
                let sets = sets.collect::<Result<Vec<_>>>()?;
                self.union(sets)
            }
            _ => Ok(rest.clone()),
        }
    }

    /// The first field of each member.
    pub(super) fn first_fields(&mut self, set: &Set) -> Result<List> {
        if let Some(known) = self.events.first_fields.get(set) {
            return Ok(known.clone());
        }
        let mut fields = Vec::new();
        for member in self.members(set)?.iter().filter(|m| !m.atoms().is_empty()) {
            self.spend(1)?;
            let length = self.field_length(member.atoms())?;
            fields.push(Value::dotted(&member.atoms()[..length]));
        }
        fields.dedup();
        let fields = List::from(fields);
        self.events.first_fields.insert(set.clone(), fields.clone());
        Ok(fields)
    }

    pub(super) fn starts_with_channel(&self, value: &Value) -> bool {
        let is_channel = |def: &Def| matches!(self.definition(*def).body, Body::Channel(_));
        matches!(value.atoms(), [Value::Symbol(def), ..] if is_channel(def))
    }

    pub(super) fn expect_channel(&self, value: &Value) -> Result<()> {
        match self.starts_with_channel(value) {
            true => Ok(()),
            false => Err(self.mismatch("a channel or an event", value)),
        }
    }

    /// Checks that `event` is complete and within its channel's type.
    pub fn label(&mut self, event: Value) -> Result<Label> {
        if let Some(known) = self.events.labels.get_index_of(&event) {
            return Ok(Label(known as u32));
        }
        if !matches!(event.atoms(), [Value::Fresh(_), ..]) {
            self.expect_channel(&event)?;
            let rest = self.extensions(event.atoms())?;
            if !self.can_end(&rest)? {
                let (event, rest) = (self.brief(&event), self.brief(&Value::Set(rest)));
                return Err(
                    Fault::invalid(format!("`{event}` is not a complete event")).help(format!(
                        "one of {rest} must follow; `{{| {event} |}}` is the set of all such events"
                    )),
                );
            }
        }
        self.spend(10)?;
        Ok(Label(self.events.labels.insert_full(event).0 as u32))
    }

    pub fn event(&self, label: Label) -> &Value {
        &self.events.labels[label.0 as usize]
    }

    /// Whether `value` starts with a channel, but goes on outside that channel's type.
    pub(super) fn is_stray(&mut self, value: &Value) -> Result<bool> {
        let ([Value::Symbol(channel), fields @ ..], true) =
            (value.atoms(), self.starts_with_channel(value))
        else {
            return Ok(false);
        };
        let mut rest = self.fields(*channel)?;
        for atom in fields {
            if rest == Set::unit() || matches!(atom, Value::Process(_) | Value::Function(_)) {
                return Ok(false);
            }
            rest = self.after(&rest, atom)?;
            if rest.is_plainly_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// As [`label`](Self::label), but none for a stray event, which never happens. There is a
    /// warning where that is written.
    pub(super) fn label_unless_stray(&mut self, event: &Value) -> Result<Option<Label>> {
        match self.label(event.clone()) {
            Err(fault) if fault.is_mistake() && self.is_stray(event)? => Ok(None),
            other => other.map(Some),
        }
    }

    /// Checks that `set` holds events. A described set is judged by how its members start.
    pub(super) fn expect_events(&mut self, set: &Set) -> Result<()> {
        if self.events.checked_sets.contains(set) {
            return Ok(());
        }
        match set.form() {
            SetForm::Listed(members) => {
                self.spend(members.len())?;
                members
                    .iter()
                    .try_for_each(|member| self.label_unless_stray(member).map(drop))?;
            }
            SetForm::Union(parts) => parts.iter().try_for_each(|part| self.expect_events(part))?,
            SetForm::Inter(part, _) | SetForm::Diff(part, _) => self.expect_events(part)?,
            SetForm::Dotted(parts) if parts[0].listed().is_some() => {
                self.members(&parts[0])?
                    .iter()
                    .try_for_each(|start| self.expect_channel(start))?;
            }
            _ => return Err(self.mismatch("a set of events", &Value::Set(set.clone()))),
        }
        self.events.checked_sets.insert(set.clone());
        Ok(())
    }
}
