//! Checks names and infers types by FDR's rules, for a whole file.
//!
//! A definition is typed when it is first used. Those that use one another form a group, which
//! becomes polymorphic when its first member is done. A module is checked once with unknown
//! arguments, and again for each instance. Evaluation does not depend on any of this.

mod annotation;
mod constraint;
mod definition;
mod dot;
mod expression;
mod module;
mod pattern;
mod prelude;
mod process;
mod scope;
mod show;
mod term;
mod unify;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Options;
use super::fault::{Cause, Fault, Result, Span};
use super::syntax::Program;
use crate::csp::deep;
use crate::limit::Limit;
use definition::{PendingDef, TypedDef};
use scope::{TypeScope, TypeScopeId};
use term::{Type, TypeForm, TypeNode};

/// Steps between two looks at the clock.
const CLOCK_STEPS: usize = 4096;

/// Levels of this checker's recursion that one level of the model can take.
const LEVELS_PER_BRACKET: usize = 8;

/// Checking ends after this many errors.
const MOST_ERRORS: usize = 100;

struct TypeChecker<'p> {
    program: &'p Program,
    options: &'p Options,
    spent: usize,
    depth: usize,
    /// The expression that is being checked, where new types come from.
    here: Span,
    nodes: Vec<TypeNode>,
    scopes: Vec<TypeScope>,
    items: IndexMap<TypedDef, PendingDef, FxBuildHasher>,
    /// The items whose group is not yet complete, oldest first.
    open: Vec<usize>,
    /// The innermost item, outside any `let`, that is being checked.
    current: Option<usize>,
    /// `None` for an instance that is faulty, or whose arguments are being checked.
    modules: FxHashMap<TypedDef, Option<TypeScopeId>>,
    /// Each instance, with its module.
    instances: Vec<(TypedDef, TypedDef)>,
    /// The datatypes that need an equality, and where.
    compared: IndexMap<TypedDef, Span, FxBuildHasher>,
    errors: Vec<Fault>,
    /// Channels and constructors of no definite type. Any other error can cause that.
    ambiguous: Vec<Fault>,
}

/// What FDR would refuse on loading the file, in the order of the text. Only a timeout is an `Err`.
pub(super) fn check(program: &Program, options: &Options) -> Result<Vec<Fault>> {
    let mut checker = TypeChecker {
        program,
        options,
        spent: 0,
        depth: 0,
        here: Span::default(),
        nodes: Vec::new(),
        scopes: Vec::new(),
        items: Default::default(),
        open: Vec::new(),
        current: None,
        modules: Default::default(),
        instances: Vec::new(),
        compared: Default::default(),
        errors: program.objections.clone(),
        ambiguous: Vec::new(),
    };
    let outcome = checker.check_file();
    let mut errors = match checker.errors.is_empty() {
        true => checker.ambiguous,
        false => checker.errors,
    };
    errors.sort_by_key(|fault| fault.0.span);
    let mut seen = FxHashSet::default();
    errors.retain(|fault| seen.insert(fault.0.span));
    errors.truncate(MOST_ERRORS);
    match outcome {
        Err(fault) if fault.0.cause == Cause::Exhausted => return Err(fault),
        Err(limit) => errors.push(limit.at(checker.here)),
        Ok(()) => {}
    }
    Ok(errors)
}

impl TypeChecker<'_> {
    fn spend(&mut self, steps: usize) -> Result<()> {
        let before = self.spent;
        self.spent = before.saturating_add(steps);
        if self.spent / CLOCK_STEPS != before / CLOCK_STEPS {
            self.options.check_deadline()?;
        }
        let most = self.options.limits.max_evaluation;
        if self.spent > most {
            return Err(Fault::growth(format!(
                "checking the types takes more than {most} steps ({})",
                Limit::Evaluation.setting()
            )));
        }
        Ok(())
    }

    fn nested<T>(&mut self, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1)?;
        let most = self.options.limits.max_depth;
        if self.depth > most.saturating_mul(LEVELS_PER_BRACKET) {
            return Err(Fault::growth(format!(
                "types or definitions are nested too deeply to check ({} is {most})",
                Limit::Depth.setting()
            )));
        }
        self.depth += 1;
        let result = deep(|| level(self));
        self.depth -= 1;
        result
    }

    /// Runs `check` with `span` as the place of new types and of faults that have none.
    fn at<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.here, span);
        let result = self.nested(check);
        self.here = outer;
        result.map_err(|fault| fault.at(span))
    }

    fn report(&mut self, fault: Fault) -> Result<()> {
        self.errors.push(fault.at(self.here));
        if self.errors.len() > MOST_ERRORS {
            let enough = format!("checking stopped after {MOST_ERRORS} errors");
            return Err(Fault::growth(enough));
        }
        Ok(())
    }

    /// Notes an error of the model and goes on. A limit ends all checking.
    fn recover<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(fault) if fault.0.cause == Cause::Invalid => self.report(fault).map(|()| None),
            other => other.map(Some),
        }
    }

    /// The type of something that has been reported, which fits anywhere.
    fn after_error(&mut self, fault: Fault) -> Result<Type> {
        self.report(fault)?;
        Ok(self.unknown())
    }

    fn set_of(&mut self, member: Type) -> Type {
        self.make(TypeForm::Set(member))
    }
}
