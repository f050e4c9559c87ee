//! The file, its modules and their instances.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::TypeChecker;
use super::definition::TypedDef;
use super::scope::{NameTable, TypeScopeId, TypedModule};
use super::term::{Type, TypeForm};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{
    AssertionSource, AssertionSyntax, BlockId, Body, ClaimSyntax, Definition, ExprId, Identifier,
    PropertySyntax,
};

impl TypeChecker<'_> {
    pub(super) fn check_file(&mut self) -> Result<()> {
        let file = TypedModule {
            block: BlockId::FILE,
            qualifier: String::new(),
            parameters: Vec::new(),
            home: None,
        };
        let file = self.add_scope(None, NameTable::Module(file.into()));
        self.check_block(file, BlockId::FILE)?;
        for &process in &self.program.given_processes {
            let checked = self.check_as(process, file, TypeForm::Proc);
            self.recover(checked)?;
        }
        for assertion in &self.program.given_assertions {
            let checked = self.check_assertion(assertion, file);
            self.recover(checked)?;
        }
        self.check_equalities()?;
        self.check_instance_cycles()
    }

    pub(super) fn check_block(&mut self, scope: TypeScopeId, id: BlockId) -> Result<()> {
        let block = self.program.block(id);
        for place in 0..block.definitions.len() as u32 {
            let def = TypedDef {
                scope,
                block: id,
                place,
            };
            self.item(def)?;
            if let Some(inner) = self.contents(def)?
                && let Some(block) = self.block_at(inner)
            {
                self.nested(|this| this.check_block(inner, block))?;
            }
        }
        let pattern_of = |definition: &Definition| match definition.body {
            Body::Pattern { pattern, .. } => Some(pattern),
            _ => None,
        };
        let binding = FxHashSet::from_iter(block.definitions.iter().filter_map(pattern_of));
        for &(pattern, value) in block.matches.iter().filter(|m| !binding.contains(&m.0)) {
            let checked = self.bind_to(pattern, value, None, scope, &mut Vec::new());
            self.recover(checked)?;
        }
        for entry in &block.entries {
            if let AssertionSource::Assertion(assertion) = entry {
                let checked = self.check_assertion(assertion, scope);
                self.recover(checked)?;
            }
        }
        for (name, annotation) in &block.annotations {
            if !block.index.contains_key(name) {
                let name = self.program.spelling(*name);
                let unused = format!("`{name}` has a type annotation here, but no definition");
                self.report(Fault::invalid(unused).at(annotation.span))?;
            }
        }
        Ok(())
    }

    fn check_assertion(&mut self, assertion: &AssertionSyntax, scope: TypeScopeId) -> Result<()> {
        self.at(assertion.span, |this| {
            for process in assertion.claim.processes() {
                this.check_as(process.expr, scope, TypeForm::Proc)?;
            }
            match &assertion.claim {
                ClaimSyntax::Boolean(condition) => {
                    this.check_as(condition.expr, scope, TypeForm::Bool)?
                }
                ClaimSyntax::Property(_, PropertySyntax::HasTrace(trace)) => {
                    let event = this.make(TypeForm::Event);
                    this.check_as(trace.expr, scope, TypeForm::Seq(event))?
                }
                _ => this.unknown(),
            };
            if let Some(delayed) = assertion.delayed {
                this.check_events(delayed, scope)?;
            }
            for &set in &assertion.symmetric {
                let member = this.unknown();
                this.check_as(set, scope, TypeForm::Set(member))?;
            }
            match &assertion.unsupported {
                Some(reason) => Err(Fault::invalid(format!(
                    "FDR cannot read this assertion: {reason}"
                ))),
                None => Ok(()),
            }
        })
    }

    /// The scope inside `def`, if that is a module or a sound instance.
    fn contents(&mut self, def: TypedDef) -> Result<Option<TypeScopeId>> {
        let definition = self.definition(def);
        if let Some(known) = self.modules.get(&def) {
            return Ok(*known);
        }
        let opened = match &definition.body {
            Body::Module { .. } => {
                self.modules.insert(def, None);
                self.at(definition.span, |this| {
                    this.open_module(def, def, None).map(Some)
                })
            }
            Body::Instance { module, arguments } => {
                self.modules.insert(def, None);
                self.at(definition.span, |this| {
                    this.open_instance(def, module, arguments)
                })
            }
            _ => return Ok(None),
        };
        let scope = self.recover(opened)?.flatten();
        self.modules.insert(def, scope);
        Ok(scope)
    }

    fn open_instance(
        &mut self,
        def: TypedDef,
        path: &[Identifier],
        arguments: &[ExprId],
    ) -> Result<Option<TypeScopeId>> {
        let Some(module) = self.follow_path(path, def.scope)? else {
            return Ok(None);
        };
        let scope = self.open_module(def, module, Some(arguments))?;
        self.instances.push((def, module));
        Ok(Some(scope))
    }

    /// A new scope for `module`, which the declaration `def` asks for.
    fn open_module(
        &mut self,
        def: TypedDef,
        module: TypedDef,
        arguments: Option<&[ExprId]>,
    ) -> Result<TypeScopeId> {
        let name = self.name_of(module);
        let Body::Module { parameters, block } = &self.definition(module).body else {
            return Err(Fault::invalid(format!("`{name}` is not a module")));
        };
        let homes = std::iter::successors(Some(def.scope), |at| self.module_at(*at)?.home);
        let homes = Vec::from_iter(homes.map(|at| self.block_at(at)));
        self.spend(homes.len() + name.len())?;
        if homes.contains(&Some(*block)) {
            return Err(Fault::invalid(format!(
                "`{name}` holds an instance of itself"
            )));
        }
        let mut unknowns: Vec<Type> = Vec::new();
        for around in [def.scope, module.scope]
            .iter()
            .filter_map(|at| self.module_at(*at))
        {
            unknowns.extend(&around.parameters);
        }
        let mut seen = FxHashSet::default();
        unknowns.retain(|of| seen.insert(*of));
        if let Some(given) = arguments.map(<[_]>::len).filter(|n| *n != parameters.len()) {
            let wanted = parameters.len();
            let plural = if wanted == 1 { "" } else { "s" };
            let wrong = format!("`{name}` takes {wanted} argument{plural}, not {given}");
            return Err(
                Fault::invalid(wrong).also(self.definition(module).span, "it is declared here")
            );
        }
        let mut bound = Vec::new();
        for (place, &pattern) in parameters.iter().enumerate() {
            let wanted = self.pattern(pattern, module.scope, &mut bound)?;
            match arguments {
                Some(arguments) => {
                    let found = self.infer(arguments[place], def.scope)?;
                    let span = self.program.span(arguments[place]);
                    self.at(span, |this| this.expect_match(wanted, found))?;
                }
                None => unknowns.push(wanted),
            }
        }
        let mut variables = Vec::new();
        for variable in bound {
            variables.push((variable.name, self.generalise(variable.of, &unknowns)?));
        }
        let outer = self.push(module.scope, NameTable::Variables(variables));
        let inside = TypedModule {
            block: *block,
            qualifier: self.name_of(def) + "::",
            parameters: unknowns,
            home: Some(def.scope),
        };
        Ok(self.push(outer, NameTable::Module(Rc::new(inside))))
    }

    /// The definition that `path` names. `None` if it is in an instance that has been reported.
    pub(super) fn follow_path(
        &mut self,
        path: &[Identifier],
        scope: TypeScopeId,
    ) -> Result<Option<TypedDef>> {
        let starts = self
            .outwards(scope)
            .filter_map(|at| self.member(at, path[0]));
        let mut first_fault = None;
        for start in Vec::from_iter(starts) {
            match self.descend(start, &path[1..], scope) {
                Err(fault) => first_fault.get_or_insert(fault),
                found => return found,
            };
        }
        Err(first_fault.map_or_else(|| self.undefined(path[0], scope), Ok)?)
    }

    fn descend(
        &mut self,
        mut def: TypedDef,
        path: &[Identifier],
        user: TypeScopeId,
    ) -> Result<Option<TypedDef>> {
        for &name in path {
            let (module, wanted) = (self.name_of(def), self.program.spelling(name));
            let around = match &self.definition(def).body {
                Body::Module { block, parameters } => {
                    let around = self
                        .outwards(user)
                        .find(|at| self.block_at(*at) == Some(*block));
                    if around.is_none() && !parameters.is_empty() {
                        let needs = format!("the module `{module}` needs an `instance`");
                        return Err(Fault::invalid(needs));
                    }
                    around
                }
                Body::Instance { .. } => None,
                _ => return Err(Fault::invalid(format!("`{module}` is not a module"))),
            };
            let Some(inside) = around.map_or_else(|| self.contents(def), |at| Ok(Some(at)))? else {
                return Ok(None);
            };
            let visible = |member: &TypedDef| around.is_some() || self.definition(*member).exported;
            def = self.member(inside, name).filter(visible).ok_or_else(|| {
                Fault::invalid(format!("the module `{module}` does not export `{wanted}`"))
            })?;
        }
        Ok(Some(def))
    }

    /// FDR gives an instance the finished types of its module, so the module cannot use it.
    fn check_instance_cycles(&mut self) -> Result<()> {
        for (instance, module) in std::mem::take(&mut self.instances) {
            let (Some(copy), Some(original)) = (self.contents(instance)?, self.contents(module)?)
            else {
                continue;
            };
            self.spend(self.items.len() / 4)?;
            let is_in = |number: usize, scope: TypeScopeId| {
                let own = self.items.keys()[number].scope;
                self.module_at(own).is_some() && self.outwards(own).any(|at| at == scope)
            };
            let mut pending = Vec::from_iter((0..self.items.len()).filter(|n| is_in(*n, original)));
            let (mut seen, mut is_circular) = (FxHashSet::default(), false);
            while let Some(number) = pending.pop() {
                if seen.insert(number) {
                    is_circular |= is_in(number, copy);
                    pending.extend(&self.items[number].uses);
                }
            }
            if is_circular {
                let (own, name) = (self.name_of(instance), self.name_of(module));
                let circular = format!("`{name}` depends on its own instance `{own}`");
                self.report(Fault::invalid(circular).at(self.definition(instance).span))?;
            }
        }
        Ok(())
    }
}
