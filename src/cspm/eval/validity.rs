//! What FDR refuses during evaluation, though it has a meaning here. It becomes a warning.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Evaluator;
use super::scope::Def;
use super::set::Set;
use super::value::{List, Value};
use crate::cspm::fault::{Fault, Result, Span};

#[derive(Default)]
pub(super) struct Doubts {
    /// One for each place.
    warnings: IndexMap<Span, Fault, FxBuildHasher>,
    /// The dotted values that were built. Their types may then have been under evaluation.
    dotted: IndexMap<List, Span, FxBuildHasher>,
}

impl Evaluator<'_> {
    pub(super) fn warn(&mut self, fault: Fault) {
        let span = fault.0.span.unwrap_or(self.points.here);
        self.doubts.warnings.entry(span).or_insert(fault.at(span));
    }

    pub(super) fn note_dotted(&mut self, value: &Value, span: Span) {
        if let Value::Dot(atoms) = value
            && !self.doubts.dotted.contains_key(atoms)
        {
            self.doubts.dotted.insert(atoms.clone(), span);
        }
    }

    /// The warnings about what has been evaluated. A type that cannot be evaluated was not
    /// needed, so that is no error, and these checks have steps of their own.
    pub fn take_warnings(&mut self) -> Vec<Fault> {
        self.raise_ceiling();
        for (atoms, span) in std::mem::take(&mut self.doubts.dotted) {
            if let Ok(Some(outside)) = self.field_outside(&atoms) {
                self.warn(outside.at(span));
            }
        }
        for symbol in self.typed_symbols() {
            if let Ok(Some(set)) = self.ragged_field(symbol) {
                let (name, set) = (self.name_of(symbol), self.brief(&Value::Set(set)));
                let ragged = format!("the fields of `{name}` are not a product of sets: {set}");
                let help = "FDR needs every combination of the fields to be there";
                self.warn(
                    Fault::invalid(ragged)
                        .help(help)
                        .at(self.definition(symbol).span),
                );
            }
        }
        let warnings = std::mem::take(&mut self.doubts.warnings);
        warnings.into_values().collect()
    }

    /// Finds a constructor or channel in `atoms` that is followed by a field outside its type.
    fn field_outside(&mut self, atoms: &[Value]) -> Result<Option<Fault>> {
        let (mut start, mut rest) = (0, Set::unit());
        for (place, atom) in atoms.iter().enumerate() {
            let next = self.after_all(&rest, std::slice::from_ref(atom))?;
            rest = match atom {
                _ if !next.is_plainly_empty() => next,
                Value::Set(_) if !self.can_end(&rest)? => return Ok(None),
                _ if !self.can_end(&rest)? => {
                    return Ok(self.extensions(&atoms[start..=place]).err());
                }
                Value::Symbol(_) => {
                    start = place;
                    self.extensions(std::slice::from_ref(atom))?
                }
                _ => Set::unit(),
            };
        }
        Ok(None)
    }

    fn ragged_field(&mut self, symbol: Def) -> Result<Option<Set>> {
        for set in self.declared_fields(symbol)? {
            let Some(members) = set.listed() else {
                continue;
            };
            let mut columns: Vec<FxHashSet<&[Value]>> = Vec::new();
            for member in members.iter() {
                let (mut atoms, mut column) = (member.atoms(), 0);
                while !atoms.is_empty() {
                    let field;
                    (field, atoms) = atoms.split_at(self.field_length(atoms)?);
                    columns.resize_with(columns.len().max(column + 1), Default::default);
                    columns[column].insert(field);
                    column += 1;
                }
            }
            let product = columns
                .iter()
                .map(FxHashSet::len)
                .fold(1, usize::saturating_mul);
            if columns.len() > 1 && product != members.len() {
                return Ok(Some(set.clone()));
            }
        }
        Ok(None)
    }

    /// FDR renames or links every event that starts with `old`, whether or not it can occur.
    pub(super) fn check_fit(&mut self, old: &Value, new: &Value, span: Span) -> Result<()> {
        let (given, taken) = (self.extensions(old.atoms())?, self.extensions(new.atoms())?);
        if given == taken || !given.is_small() || self.doubts.warnings.contains_key(&span) {
            return Ok(());
        }
        for rest in self.members(&given)?.iter() {
            if !self.contains(&taken, rest)? {
                let [old, new] =
                    [old, new].map(|start| Value::join(&[start.clone(), rest.clone()]));
                let (old, new) = (self.brief(&old), self.brief(&new));
                let misfit = format!("`{old}` is paired with `{new}`, which is no event");
                self.warn(Fault::invalid(misfit).at(span));
                break;
            }
        }
        Ok(())
    }

    /// `ends` are the beginnings of the events on one side of a linked parallel.
    pub(super) fn check_linked_once(&mut self, ends: &[Value]) {
        let mut ends = Vec::from_iter(ends.iter().map(Value::atoms));
        ends.sort();
        if let Some(pair) = ends.windows(2).find(|pair| pair[1].starts_with(pair[0])) {
            let event = self.brief(&Value::dotted(pair[1]));
            self.warn(Fault::invalid(format!("`{event}` is linked twice")));
        }
    }
}
