//! What names stand for: variables, `let` blocks, modules and the file.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::set::{Set, SetForm};
use super::value::{Code, Value};
use super::{Evaluator, builtin};
use crate::cspm::fault::{Cause, Fault, Result};
use crate::cspm::suggestion;
use crate::cspm::syntax::{BlockId, Body, Definition, ExprId, Identifier};

/// Instances can hold instances without end, so only this many scopes are opened in advance.
const MOST_OPENED: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct ScopeId(u32);

/// A definition in one instance of its block. Symbols are thus ordered as they are declared.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Def {
    scope: ScopeId,
    place: u32,
}

/// Variables, innermost last, and the module or file around them.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Env {
    pub locals: Vec<(Identifier, Value)>,
    pub module: ScopeId,
}

/// An expression with just the variables that it uses.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::cspm) struct Closure {
    pub expr: ExprId,
    pub env: Env,
}

/// A block with the values that it captures. Equal ones are one scope, and share their results.
#[derive(PartialEq, Eq, Hash)]
struct BlockInstance {
    block: BlockId,
    /// For a module, its parameters and the module around it.
    outer: Env,
    /// `M::` for a module and empty for the file. A `let` has none.
    qualifier: Option<String>,
}

pub(super) struct Scopes {
    all: IndexSet<BlockInstance, FxBuildHasher>,
    /// `None` while the definition is being evaluated.
    values: FxHashMap<Def, Option<Value>>,
    modules: FxHashMap<Def, ScopeId>,
}

impl Env {
    pub fn file() -> Self {
        Self {
            locals: Vec::new(),
            module: ScopeId(0),
        }
    }

    pub fn local(&self, name: Identifier) -> Option<&Value> {
        self.locals
            .iter()
            .rev()
            .find(|(bound, _)| *bound == name)
            .map(|(_, value)| value)
    }
}

impl Default for Scopes {
    fn default() -> Self {
        let file = BlockInstance {
            block: BlockId::FILE,
            outer: Env::file(),
            qualifier: Some(String::new()),
        };
        Self {
            all: IndexSet::from_iter([file]),
            values: FxHashMap::default(),
            modules: FxHashMap::default(),
        }
    }
}

enum Denotation {
    Defined(Def),
    Parameter(Value),
}

impl<'p> Evaluator<'p> {
    fn scope(&self, id: ScopeId) -> &BlockInstance {
        &self.scopes.all[id.0 as usize]
    }

    fn enter(&mut self, scope: BlockInstance) -> Result<ScopeId> {
        self.spend(10 + scope.qualifier.as_ref().map_or(0, String::len))?;
        Ok(ScopeId(self.scopes.all.insert_full(scope).0 as u32))
    }

    pub(super) fn definition(&self, def: Def) -> &'p Definition {
        &self.program.block(self.scope(def.scope).block).definitions[def.place as usize]
    }

    pub(super) fn name_of(&self, def: Def) -> String {
        let qualifier = self
            .scope(def.scope)
            .qualifier
            .as_deref()
            .unwrap_or_default();
        format!(
            "{qualifier}{}",
            self.program.spelling(self.definition(def).name)
        )
    }

    fn member(&self, scope: ScopeId, name: Identifier) -> Option<Def> {
        let place = *self
            .program
            .block(self.scope(scope).block)
            .index
            .get(&name)?;
        Some(Def { scope, place })
    }

    /// `module` and those around it, ending with the file.
    fn outwards(&self, module: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(module), |&id| {
            (id.0 > 0).then(|| self.scope(id).outer.module)
        })
    }

    fn find(&self, name: Identifier, module: ScopeId) -> Option<Denotation> {
        self.outwards(module).find_map(|scope| {
            let parameter = || {
                self.scope(scope)
                    .outer
                    .local(name)
                    .cloned()
                    .map(Denotation::Parameter)
            };
            self.member(scope, name)
                .map(Denotation::Defined)
                .or_else(parameter)
        })
    }

    /// What `name` stands for in a pattern, unless it is a variable there.
    pub(super) fn constant(&self, name: Identifier, env: &Env) -> Option<Value> {
        let spelling = self.program.spelling(name);
        if !self.program.is_symbol(name) && !matches!(spelling, "True" | "False") {
            return None;
        }
        match self.find(name, env.module) {
            Some(Denotation::Defined(def)) => {
                let body = &self.definition(def).body;
                matches!(body, Body::Channel(_) | Body::Constructor(_))
                    .then_some(Value::Symbol(def))
            }
            Some(Denotation::Parameter(_)) => None,
            None => matches!(spelling, "True" | "False").then_some(Value::Bool(spelling == "True")),
        }
    }

    pub(super) fn lookup(&mut self, name: Identifier, env: &Env) -> Result<Value> {
        self.spend(env.locals.len() / 16)?;
        let local = env.local(name).cloned().map(Denotation::Parameter);
        match local.or_else(|| self.find(name, env.module)) {
            Some(Denotation::Defined(def) | Denotation::Parameter(Value::Pending(def))) => {
                self.force(def)
            }
            Some(Denotation::Parameter(Value::Failed(fault))) => Err((*fault).clone()),
            Some(Denotation::Parameter(value)) => Ok(value),
            None => {
                let builtin = self.builtin(self.program.spelling(name))?;
                builtin.ok_or_else(|| self.unknown(name, env))
            }
        }
    }

    fn unknown(&self, name: Identifier, env: &Env) -> Fault {
        let blocks = self
            .outwards(env.module)
            .map(|id| self.program.block(self.scope(id).block));
        let defined = blocks.flat_map(|block| &block.definitions).map(|d| d.name);
        // The intended variable was not captured, as nothing here mentions it.
        let mut variables = Vec::from_iter(self.program.local_names.iter().copied());
        variables.sort();
        let names = defined
            .chain(variables)
            .map(|name| self.program.spelling(name));
        suggestion::undefined(self.program.spelling(name), names.chain(builtin::names()))
    }

    /// Whether the model gives `name` a meaning of its own, inside a `Timed` section if `timed`.
    pub(super) fn is_defined(&self, name: Identifier, env: &Env, timed: bool) -> bool {
        let local = env.local(name).cloned().map(Denotation::Parameter);
        match local.or_else(|| self.find(name, env.module)) {
            Some(Denotation::Defined(def) | Denotation::Parameter(Value::Pending(def))) => {
                !timed || self.definition(def).timed
            }
            other => other.is_some(),
        }
    }

    /// The variables `names`, of those that `scope` defines or that `outer` holds.
    fn select(&self, names: &[Identifier], scope: Option<ScopeId>, outer: &Env) -> Env {
        let value = |&name: &Identifier| {
            let defined = scope
                .and_then(|scope| self.member(scope, name))
                .map(Value::Pending);
            Some((name, defined.or_else(|| outer.local(name).cloned())?))
        };
        Env {
            locals: names.iter().filter_map(value).collect(),
            module: outer.module,
        }
    }

    pub(super) fn close(&mut self, expr: ExprId, env: &Env) -> Result<Closure> {
        let names = self.uses(expr)?;
        self.spend(names.len() * (1 + env.locals.len() / 16))?;
        Ok(Closure {
            expr,
            env: self.select(&names, None, env),
        })
    }

    /// The variables of `result` in `let block within result`.
    pub(super) fn enter_let(&mut self, block: BlockId, result: ExprId, env: &Env) -> Result<Env> {
        let (captured, used) = (self.block_uses(block)?, self.uses(result)?);
        self.spend((captured.len() + used.len()) * (1 + env.locals.len() / 16))?;
        let outer = self.select(&captured, None, env);
        let scope = self.enter(BlockInstance {
            block,
            outer,
            qualifier: None,
        })?;
        Ok(self.select(&used, Some(scope), env))
    }

    /// What the body of `def` sees.
    pub(super) fn env_of(&mut self, def: Def) -> Result<Env> {
        let block = self.scope(def.scope).block;
        if self.scope(def.scope).qualifier.is_some() {
            return Ok(Env {
                locals: Vec::new(),
                module: def.scope,
            });
        }
        let names = self.definition_uses(block, def.place)?;
        self.spend(names.len())?;
        Ok(self.select(&names, Some(def.scope), &self.scope(def.scope).outer))
    }

    pub(super) fn force(&mut self, def: Def) -> Result<Value> {
        match self.scopes.values.get(&def) {
            Some(Some(value)) => return Ok(value.clone()),
            Some(None) => return self.circular(def),
            None => self.scopes.values.insert(def, None),
        };
        let in_thunk = std::mem::take(&mut self.streams.in_thunk);
        let value = self.nested(|this| this.evaluate_definition(def));
        self.streams.in_thunk = in_thunk;
        match &value {
            Ok(value) => self.scopes.values.insert(def, Some(value.clone())),
            Err(_) => self.scopes.values.remove(&def),
        };
        value
    }

    /// A definition that needs its own value is a recursive type or a recursive process.
    fn circular(&mut self, def: Def) -> Result<Value> {
        match self.definition(def).body {
            Body::Datatype(_) | Body::Subtype(_) | Body::Nametype(_) => {
                Ok(SetForm::Recursive(def).into())
            }
            _ => self.unfinished(def.into()),
        }
    }

    fn evaluate_definition(&mut self, def: Def) -> Result<Value> {
        let definition = self.definition(def);
        let name = self.program.spelling(definition.name);
        if let Some(again) = definition.clash {
            return Err(Fault::invalid(format!("`{name}` is defined twice")).at(again));
        }
        let env = &mut self.env_of(def)?;
        match &definition.body {
            Body::Value(expr) => {
                let value = self.eval(*expr, env)?;
                self.named(def.into(), value)
            }
            Body::Tock(expr) | Body::Delay(expr) => self.eval(*expr, env),
            Body::Function(_) => Ok(Value::function(Code::Defined(def))),
            Body::Pattern { pattern, value } => {
                let value = self.eval(*value, env)?;
                self.must_match(*pattern, &value, env)?;
                self.lookup(definition.name, env)
            }
            Body::Channel(_) | Body::Constructor(_) => Ok(Value::Symbol(def)),
            Body::Datatype(alternatives) | Body::Subtype(alternatives) => {
                let mut sets = Vec::new();
                for parts in alternatives {
                    let tag = self.eval(parts[0], env)?;
                    let Value::Symbol(symbol) = tag else {
                        return Err(self
                            .mismatch("a constructor", &tag)
                            .at(self.program.span(parts[0])));
                    };
                    let fields = self.dotted_type(&parts[1..], env)?;
                    let starts = self.settle(Set::dotted([Set::from_iter([tag]), fields]))?;
                    sets.push(match definition.body {
                        Body::Subtype(_) => self.completions(symbol, starts, parts.len() - 1)?,
                        _ => starts,
                    });
                }
                self.union(sets).map(Value::Set)
            }
            Body::Nametype(expr) => self.set(*expr, env).map(Value::Set),
            Body::Transparent | Body::External => self.builtin(name)?.ok_or_else(|| {
                let kind = match definition.body {
                    Body::Transparent => "transparent",
                    _ => "external",
                };
                Fault::invalid(format!("the {kind} function `{name}` is not supported"))
            }),
            Body::Module { .. } | Body::Instance { .. } => {
                Err(Fault::invalid(format!("`{name}` is a module, not a value")))
            }
        }
    }

    /// The definition that `path` names. A nearer name that does not lead there is passed over.
    fn follow(&mut self, path: &[Identifier], env: &Env) -> Result<Def> {
        let starts = self
            .outwards(env.module)
            .filter_map(|scope| self.member(scope, path[0]));
        let mut first_fault = None;
        for start in Vec::from_iter(starts) {
            match self.descend(start, &path[1..], env) {
                Err(fault) => first_fault.get_or_insert(fault),
                found => return found,
            };
        }
        Err(first_fault.unwrap_or_else(|| self.unknown(path[0], env)))
    }

    /// Inside a module, its own name stands for the instance at hand.
    fn descend(&mut self, mut def: Def, path: &[Identifier], env: &Env) -> Result<Def> {
        for &name in path {
            let is_own = |scope: &ScopeId| {
                let own = self.scope(*scope).block;
                matches!(self.definition(def).body, Body::Module { block, .. } if block == own)
            };
            let around = self.outwards(env.module).find(is_own);
            let module = around.map_or_else(|| self.module(def), Ok)?;
            let inside = self.outwards(env.module).any(|scope| scope == module);
            let visible = |member: &Def| inside || self.definition(*member).exported;
            def = self.member(module, name).filter(visible).ok_or_else(|| {
                let (module, name) = (self.name_of(def), self.program.spelling(name));
                Fault::invalid(format!("the module `{module}` does not export `{name}`"))
            })?;
        }
        Ok(def)
    }

    pub(super) fn qualified(&mut self, path: &[Identifier], env: &Env) -> Result<Value> {
        let def = self.follow(path, env)?;
        self.force(def)
    }

    fn module(&mut self, def: Def) -> Result<ScopeId> {
        if let Some(known) = self.scopes.modules.get(&def) {
            return Ok(*known);
        }
        let opened = self.open_module(def)?;
        self.scopes.modules.insert(def, opened);
        Ok(opened)
    }

    fn open_module(&mut self, def: Def) -> Result<ScopeId> {
        let name = self.name_of(def);
        let definition = self.definition(def);
        let here = &mut self.env_of(def)?;
        let (template, arguments) = match &definition.body {
            Body::Instance { module, arguments } => self
                .nested(|this| Ok((this.follow(module, here)?, this.arguments(arguments, here)?)))
                .map_err(|fault| fault.at(definition.span))?,
            _ => (def, Vec::new()),
        };
        let template_name = self.name_of(template);
        let Body::Module { parameters, block } = &self.definition(template).body else {
            return Err(Fault::invalid(format!("`{template_name}` is not a module")));
        };
        let mut outer = self.env_of(template)?;
        if !self.match_all(parameters, &arguments, &mut outer)? {
            let needs =
                format!("the module `{template_name}` needs an `instance` whose arguments fit");
            return Err(Fault::invalid(needs));
        }
        self.enter(BlockInstance {
            block: *block,
            outer,
            qualifier: Some(name + "::"),
        })
    }

    /// The scope that a chain of modules leads to from the file.
    pub(super) fn inside(&mut self, modules: &[Identifier]) -> Result<Env> {
        let mut env = Env::file();
        for name in modules {
            let def = self.follow(&[*name], &env)?;
            env.module = self.module(def)?;
        }
        Ok(env)
    }

    fn definitions(&self, scope: ScopeId) -> impl DoubleEndedIterator<Item = Def> + use<> {
        let count = self
            .program
            .block(self.scope(scope).block)
            .definitions
            .len();
        (0..count as u32).map(move |place| Def { scope, place })
    }

    /// Opens the modules in the order of the file, since that orders their symbols. One that
    /// cannot be opened may never be needed.
    pub(super) fn open_modules(&mut self) -> Result<()> {
        if self.scopes.all.len() == 1 {
            let mut pending = Vec::from_iter(self.definitions(Env::file().module).rev());
            while let Some(def) = pending.pop() {
                match &self.definition(def).body {
                    Body::Module { parameters, .. } if !parameters.is_empty() => {}
                    Body::Module { .. } | Body::Instance { .. } => match self.module(def) {
                        Ok(inner) if self.scopes.all.len() < MOST_OPENED => {
                            pending.extend(self.definitions(inner).rev())
                        }
                        Err(fault) if fault.0.cause == Cause::Exhausted => return Err(fault),
                        _ => self.raise_ceiling(),
                    },
                    _ => {}
                }
            }
        }
        self.raise_ceiling();
        Ok(())
    }

    /// The channels of the file and of all its modules.
    pub(super) fn channels(&mut self) -> Result<Vec<Def>> {
        let (mut channels, mut scopes) = (Vec::new(), vec![Env::file().module]);
        while let Some(scope) = scopes.pop() {
            for def in self.definitions(scope) {
                self.spend(1)?;
                match &self.definition(def).body {
                    Body::Channel(_) => channels.push(def),
                    Body::Module { parameters, .. } if !parameters.is_empty() => {}
                    Body::Module { .. } | Body::Instance { .. } => scopes.push(self.module(def)?),
                    _ => {}
                }
            }
        }
        Ok(channels)
    }
}
