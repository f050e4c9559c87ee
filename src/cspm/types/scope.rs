//! What names stand for.

use std::rc::Rc;

use super::TypeChecker;
use super::definition::TypedDef;
use super::prelude::Availability;
use super::term::{Scheme, Type};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::suggestion;
use crate::cspm::syntax::{BlockId, Body, Definition, Identifier};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TypeScopeId(u32);

/// One level of scope.
pub(super) struct TypeScope {
    pub outer: Option<TypeScopeId>,
    pub names: NameTable,
}

pub(super) enum NameTable {
    Variables(Vec<(Identifier, Scheme)>),
    /// The variables of an annotation.
    Types(Vec<(Identifier, Type)>),
    Let(BlockId),
    Module(Rc<TypedModule>),
}

/// The file, a module or an instance.
pub(super) struct TypedModule {
    pub block: BlockId,
    /// `M::`, or empty for the file.
    pub qualifier: String,
    /// The types of the parameters for which there is no argument, here and further out.
    pub parameters: Vec<Type>,
    /// Where the module or the instance is declared.
    pub home: Option<TypeScopeId>,
}

pub(super) enum Meaning {
    Defined(TypedDef),
    Variable(Scheme),
}

impl<'p> TypeChecker<'p> {
    pub(super) fn add_scope(
        &mut self,
        outer: Option<TypeScopeId>,
        names: NameTable,
    ) -> TypeScopeId {
        self.scopes.push(TypeScope { outer, names });
        TypeScopeId(self.scopes.len() as u32 - 1)
    }

    pub(super) fn push(&mut self, outer: TypeScopeId, names: NameTable) -> TypeScopeId {
        match &names {
            NameTable::Variables(none) if none.is_empty() => outer,
            _ => self.add_scope(Some(outer), names),
        }
    }

    pub(super) fn scope(&self, id: TypeScopeId) -> &TypeScope {
        &self.scopes[id.0 as usize]
    }

    pub(super) fn module_at(&self, id: TypeScopeId) -> Option<&Rc<TypedModule>> {
        match &self.scope(id).names {
            NameTable::Module(module) => Some(module),
            _ => None,
        }
    }

    pub(super) fn block_at(&self, id: TypeScopeId) -> Option<BlockId> {
        match &self.scope(id).names {
            NameTable::Let(block) => Some(*block),
            _ => Some(self.module_at(id)?.block),
        }
    }

    /// `start` and the scopes around it.
    pub(super) fn outwards(&self, start: TypeScopeId) -> impl Iterator<Item = TypeScopeId> {
        std::iter::successors(Some(start), |id| self.scope(*id).outer)
    }

    pub(super) fn member(&self, scope: TypeScopeId, name: Identifier) -> Option<TypedDef> {
        let block = self.block_at(scope)?;
        let place = *self.program.block(block).index.get(&name)?;
        Some(TypedDef {
            scope,
            block,
            place,
        })
    }

    pub(super) fn definition(&self, def: TypedDef) -> &'p Definition {
        &self.program.block(def.block).definitions[def.place as usize]
    }

    pub(super) fn name_of(&self, def: TypedDef) -> String {
        let qualifier = self.module_at(def.scope).map_or("", |m| &m.qualifier);
        let name = self.program.spelling(self.definition(def).name);
        format!("{qualifier}{name}")
    }

    fn search(
        &mut self,
        start: TypeScopeId,
        look: impl Fn(&Self, TypeScopeId) -> Option<Meaning>,
    ) -> Result<Option<Meaning>> {
        let mut passed = 0;
        let mut scopes = self
            .outwards(start)
            .inspect(|id| match &self.scope(*id).names {
                NameTable::Variables(all) => passed += all.len(),
                _ => passed += 1,
            });
        let found = scopes.find_map(|id| look(self, id));
        drop(scopes);
        self.spend(passed / 8).map(|()| found)
    }

    pub(super) fn find(&mut self, name: Identifier, scope: TypeScopeId) -> Result<Option<Meaning>> {
        self.search(scope, |this, id| match &this.scope(id).names {
            NameTable::Variables(all) => {
                let (_, scheme) = all.iter().rfind(|(bound, _)| *bound == name)?;
                Some(Meaning::Variable(scheme.clone()))
            }
            _ => this.member(id, name).map(Meaning::Defined),
        })
    }

    pub(super) fn find_type(
        &mut self,
        name: Identifier,
        scope: TypeScopeId,
    ) -> Result<Option<Meaning>> {
        self.search(scope, |this, id| match &this.scope(id).names {
            NameTable::Types(all) => {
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
    pub(super) fn use_name(
        &mut self,
        name: Identifier,
        scope: TypeScopeId,
        timed: bool,
    ) -> Result<Type> {
        let spelling = self.program.spelling(name);
        let meaning = self.find(name, scope)?;
        let is_from_outside = match &meaning {
            Some(Meaning::Defined(def)) => !self.definition(*def).timed,
            other => other.is_none(),
        };
        if timed
            && is_from_outside
            && let Some(found) = self.built_in(Availability::Timed, spelling)?
        {
            return Ok(found);
        }
        match meaning {
            Some(Meaning::Defined(def)) => self.type_of(def),
            Some(Meaning::Variable(scheme)) => self.instantiate(&scheme),
            None => match self.built_in(Availability::Always, spelling)? {
                Some(found) => Ok(found),
                None => {
                    let fault = self.undefined(name, scope)?;
                    self.after_error(fault)
                }
            },
        }
    }

    pub(super) fn undefined(&mut self, name: Identifier, scope: TypeScopeId) -> Result<Fault> {
        let wrong = self.program.spelling(name);
        let mut known = Vec::new();
        for id in self.outwards(scope) {
            if let NameTable::Variables(all) = &self.scope(id).names {
                known.extend(all.iter().map(|(bound, _)| *bound));
            }
            let blocks = self.block_at(id).map(|block| self.program.block(block));
            known.extend(blocks.iter().flat_map(|b| &b.definitions).map(|d| d.name));
        }
        self.spend(known.len())?;
        let known = known.into_iter().map(|name| self.program.spelling(name));
        let fault = suggestion::undefined(wrong, known.chain(Availability::Always.names()));
        Ok(
            match [
                Availability::Transparent,
                Availability::External,
                Availability::Timed,
            ]
            .map(|s| s.find(wrong))
            {
                [Some(_), ..] => fault.help(format!("FDR needs the line `transparent {wrong}`")),
                [_, Some(_), _] => fault.help(format!("FDR needs the line `external {wrong}`")),
                [.., Some(_)] => fault.help("it can only be used in a `Timed` section"),
                _ => fault,
            },
        )
    }
}
