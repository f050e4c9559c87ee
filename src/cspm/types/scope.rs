//! What names stand for.

use std::rc::Rc;

use super::Checker;
use super::definition::Def;
use super::prelude::Shelf;
use super::term::{Scheme, Type};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::suggestion;
use crate::cspm::syntax::{BlockId, Body, Definition, Name};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ScopeId(u32);

/// One level of scope.
pub(super) struct Scope {
    pub outer: Option<ScopeId>,
    pub names: Names,
}

pub(super) enum Names {
    Variables(Vec<(Name, Scheme)>),
    /// The variables of an annotation.
    Types(Vec<(Name, Type)>),
    Let(BlockId),
    Module(Rc<Module>),
}

/// The file, a module or an instance.
pub(super) struct Module {
    pub block: BlockId,
    /// `M::`, or empty for the file.
    pub qualifier: String,
    /// The types of the parameters for which there is no argument, here and further out.
    pub parameters: Vec<Type>,
    /// Where the module or the instance is declared.
    pub home: Option<ScopeId>,
}

pub(super) enum Meaning {
    Defined(Def),
    Variable(Scheme),
}

impl<'p> Checker<'p> {
    pub(super) fn add_scope(&mut self, outer: Option<ScopeId>, names: Names) -> ScopeId {
        self.scopes.push(Scope { outer, names });
        ScopeId(self.scopes.len() as u32 - 1)
    }

    pub(super) fn push(&mut self, outer: ScopeId, names: Names) -> ScopeId {
        match &names {
            Names::Variables(none) if none.is_empty() => outer,
            _ => self.add_scope(Some(outer), names),
        }
    }

    pub(super) fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }

    pub(super) fn module_at(&self, id: ScopeId) -> Option<&Rc<Module>> {
        match &self.scope(id).names {
            Names::Module(module) => Some(module),
            _ => None,
        }
    }

    pub(super) fn block_at(&self, id: ScopeId) -> Option<BlockId> {
        match &self.scope(id).names {
            Names::Let(block) => Some(*block),
            _ => Some(self.module_at(id)?.block),
        }
    }

    /// `start` and the scopes around it.
    pub(super) fn outwards(&self, start: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(start), |id| self.scope(*id).outer)
    }

    pub(super) fn member(&self, scope: ScopeId, name: Name) -> Option<Def> {
        let block = self.block_at(scope)?;
        let place = *self.program.block(block).index.get(&name)?;
        Some(Def {
            scope,
            block,
            place,
        })
    }

    pub(super) fn definition(&self, def: Def) -> &'p Definition {
        &self.program.block(def.block).definitions[def.place as usize]
    }

    pub(super) fn name_of(&self, def: Def) -> String {
        let qualifier = self.module_at(def.scope).map_or("", |m| &m.qualifier);
        let name = self.program.spelling(self.definition(def).name);
        format!("{qualifier}{name}")
    }

    fn search(
        &mut self,
        start: ScopeId,
        look: impl Fn(&Self, ScopeId) -> Option<Meaning>,
    ) -> Result<Option<Meaning>> {
        let mut passed = 0;
        let mut scopes = self
            .outwards(start)
            .inspect(|id| match &self.scope(*id).names {
                Names::Variables(all) => passed += all.len(),
                _ => passed += 1,
            });
        let found = scopes.find_map(|id| look(self, id));
        drop(scopes);
        self.spend(passed / 8).map(|()| found)
    }

    pub(super) fn find(&mut self, name: Name, scope: ScopeId) -> Result<Option<Meaning>> {
        self.search(scope, |this, id| match &this.scope(id).names {
            Names::Variables(all) => {
                let (_, scheme) = all.iter().rfind(|(bound, _)| *bound == name)?;
                Some(Meaning::Variable(scheme.clone()))
            }
            _ => this.member(id, name).map(Meaning::Defined),
        })
    }

    pub(super) fn find_type(&mut self, name: Name, scope: ScopeId) -> Result<Option<Meaning>> {
        self.search(scope, |this, id| match &this.scope(id).names {
            Names::Types(all) => {
                let (_, variable) = all.iter().find(|(bound, _)| *bound == name)?;
                Some(Meaning::Variable((*variable).into()))
            }
            _ => {
                let def = this.member(id, name)?;
                let body = &this.definition(def).body;
                matches!(
                    body,
                    Body::Datatype(_) | Body::Subtype(_) | Body::Nametype(_)
                )
                .then_some(Meaning::Defined(def))
            }
        })
    }

    /// The type of a use of `name`, which stands in a `Timed` section if `timed`.
    pub(super) fn use_name(&mut self, name: Name, scope: ScopeId, timed: bool) -> Result<Type> {
        let spelling = self.program.spelling(name);
        let meaning = self.find(name, scope)?;
        let is_from_outside = match &meaning {
            Some(Meaning::Defined(def)) => !self.definition(*def).timed,
            other => other.is_none(),
        };
        if timed
            && is_from_outside
            && let Some(found) = self.built_in(Shelf::Timed, spelling)?
        {
            return Ok(found);
        }
        match meaning {
            Some(Meaning::Defined(def)) => self.type_of(def),
            Some(Meaning::Variable(scheme)) => self.instantiate(&scheme),
            None => match self.built_in(Shelf::Always, spelling)? {
                Some(found) => Ok(found),
                None => {
                    let fault = self.undefined(name, scope)?;
                    self.after_error(fault)
                }
            },
        }
    }

    pub(super) fn undefined(&mut self, name: Name, scope: ScopeId) -> Result<Fault> {
        let wrong = self.program.spelling(name);
        let mut known = Vec::new();
        for id in self.outwards(scope) {
            if let Names::Variables(all) = &self.scope(id).names {
                known.extend(all.iter().map(|(bound, _)| *bound));
            }
            let blocks = self.block_at(id).map(|block| self.program.block(block));
            known.extend(blocks.iter().flat_map(|b| &b.definitions).map(|d| d.name));
        }
        self.spend(known.len())?;
        let known = known.into_iter().map(|name| self.program.spelling(name));
        let fault = suggestion::undefined(wrong, known.chain(Shelf::Always.names()));
        Ok(
            match [Shelf::Transparent, Shelf::External, Shelf::Timed].map(|s| s.find(wrong)) {
                [Some(_), ..] => fault.help(format!("FDR needs the line `transparent {wrong}`")),
                [_, Some(_), _] => fault.help(format!("FDR needs the line `external {wrong}`")),
                [.., Some(_)] => fault.help("it can only be used in a `Timed` section"),
                _ => fault,
            },
        )
    }
}
