//! Which variables an expression uses. A control point keeps only those, so that a variable
//! which is no longer needed does not tell two states apart.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::csp::deep;
use crate::cspm::fault::Result;
use crate::cspm::syntax::{
    BlockId, Body, Expr, ExprId, Field, Identifier, Infix, Items, Pairs, ProcessSyntax, Replicated,
    Statement,
};

/// Sorted, each once.
type FreeNames = Rc<[Identifier]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum User {
    Expr(ExprId),
    Block(BlockId),
    Definition(BlockId, u32),
}

pub(super) type Uses = FxHashMap<User, FreeNames>;

/// Each method goes from the inside outwards: `found` holds the names used under the binder.
impl Evaluator<'_> {
    fn remembered(
        &mut self,
        user: User,
        collect: impl FnOnce(&mut Self, &mut Vec<Identifier>) -> Result<()>,
    ) -> Result<FreeNames> {
        if let Some(known) = self.uses.get(&user) {
            return Ok(known.clone());
        }
        let mut found = Vec::new();
        deep(|| collect(self, &mut found))?;
        found.sort();
        found.dedup();
        Ok(self.uses.entry(user).or_insert(found.into()).clone())
    }

    pub(super) fn uses(&mut self, expr: ExprId) -> Result<FreeNames> {
        self.remembered(User::Expr(expr), |this, found| {
            this.collect(expr, found)?;
            match this.program.timing(expr) {
                Some(timing) => this.add(timing.delay.iter().chain([&timing.tock]), found),
                None => Ok(()),
            }
        })
    }

    pub(super) fn block_uses(&mut self, id: BlockId) -> Result<FreeNames> {
        self.remembered(User::Block(id), |this, found| {
            let block = this.program.block(id);
            for place in 0..block.definitions.len() as u32 {
                found.extend_from_slice(&this.definition_uses(id, place)?);
            }
            found.retain(|name| !block.index.contains_key(name));
            Ok(())
        })
    }

    pub(super) fn definition_uses(&mut self, block: BlockId, place: u32) -> Result<FreeNames> {
        self.remembered(User::Definition(block, place), |this, found| {
            match &this.program.block(block).definitions[place as usize].body {
                Body::Value(value)
                | Body::Pattern { value, .. }
                | Body::Tock(value)
                | Body::Delay(value) => this.add([value], found),
                Body::Function(clauses) => clauses.iter().try_for_each(|clause| {
                    let mut inner = this.uses(clause.result)?.to_vec();
                    this.remove(clause.parameters.iter().flatten(), &mut inner)?;
                    found.append(&mut inner);
                    Ok(())
                }),
                _ => Ok(()),
            }
        })
    }

    fn add<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e ExprId>,
        found: &mut Vec<Identifier>,
    ) -> Result<()> {
        exprs.into_iter().try_for_each(|expr| {
            let names = self.uses(*expr)?;
            found.extend_from_slice(&names);
            self.spend(names.len())
        })
    }

    fn remove<'e>(
        &mut self,
        patterns: impl IntoIterator<Item = &'e ExprId>,
        found: &mut Vec<Identifier>,
    ) -> Result<()> {
        for pattern in patterns {
            for (bound, _) in self.program.pattern_names(*pattern)? {
                self.spend(found.len() / 8)?;
                found.retain(|name| *name != bound);
            }
        }
        Ok(())
    }

    fn under(&mut self, statements: &[Statement], found: &mut Vec<Identifier>) -> Result<()> {
        statements
            .iter()
            .rev()
            .try_for_each(|statement| match statement {
                Statement::Condition(condition) => self.add([condition], found),
                Statement::Generator { pattern, source } => {
                    self.remove([pattern], found)?;
                    self.add([source], found)
                }
            })
    }

    fn collect_pairs(&mut self, pairs: &Pairs, found: &mut Vec<Identifier>) -> Result<()> {
        self.add(pairs.pairs.iter().flat_map(|(old, new)| [old, new]), found)?;
        self.under(&pairs.statements, found)
    }

    fn collect(&mut self, expr: ExprId, found: &mut Vec<Identifier>) -> Result<()> {
        match self.program.expr(expr) {
            Expr::Int(_) | Expr::Bool(_) | Expr::Char(_) | Expr::Text(_) => Ok(()),
            Expr::Qualified(_) | Expr::Wildcard | Expr::Both(..) => Ok(()),
            Expr::Name(name) => {
                found.extend(self.program.local_names.get(name));
                Ok(())
            }
            Expr::Apply(function, arguments) => self.add(arguments.iter().chain([function]), found),
            Expr::Lambda(parameters, result) => {
                self.add([result], found)?;
                self.remove(parameters, found)
            }
            Expr::Let(block, result) => {
                self.add([result], found)?;
                found.retain(|name| !self.program.block(*block).index.contains_key(name));
                found.extend_from_slice(&self.block_uses(*block)?);
                Ok(())
            }
            Expr::If(a, b, c) => self.add([a, b, c], found),
            Expr::Guard(a, b) | Expr::Binary(_, a, b) => self.add([a, b], found),
            Expr::Unary(_, a) => self.add([a], found),
            Expr::Dot(parts) | Expr::Tuple(parts) => self.add(parts, found),
            Expr::Map(entries) => self.add(entries.iter().flat_map(|(k, v)| [k, v]), found),
            Expr::Collection(collection) => {
                match &collection.items {
                    Items::Listed(items) => self.add(items, found)?,
                    Items::Range(from, to) => self.add(to.iter().chain([from]), found)?,
                }
                self.under(&collection.statements, found)
            }
            Expr::Process(process) => self.collect_process(process, found),
        }
    }

    fn collect_process(
        &mut self,
        process: &ProcessSyntax,
        found: &mut Vec<Identifier>,
    ) -> Result<()> {
        match process {
            ProcessSyntax::Prefix(prefix) => {
                self.add([&prefix.next], found)?;
                for field in prefix.fields.iter().rev() {
                    match field {
                        Field::Output(value) => self.add([value], found)?,
                        Field::Input { pattern, set, .. } => {
                            self.remove([pattern], found)?;
                            self.add(set, found)?;
                        }
                    }
                }
                self.add([&prefix.head], found)
            }
            ProcessSyntax::Choice(operands) => self.add(operands, found),
            ProcessSyntax::Hide(p, set) | ProcessSyntax::Project(p, set) => {
                self.add([p, set], found)
            }
            ProcessSyntax::Rename(p, pairs) => {
                self.collect_pairs(pairs, found)?;
                self.add([p], found)
            }
            ProcessSyntax::Infix(operator, p, q) => {
                match operator {
                    Infix::Link(pairs) => self.collect_pairs(pairs, found)?,
                    Infix::Alphabetised(a, b) => self.add([a, b], found)?,
                    Infix::Parallel(set)
                    | Infix::Exception(set)
                    | Infix::SharedChoice(set)
                    | Infix::SharedInterrupt(set) => self.add([set], found)?,
                    Infix::Internal | Infix::Sequence | Infix::Timeout => {}
                    Infix::Interrupt | Infix::Interleave => {}
                }
                self.add([p, q], found)
            }
            ProcessSyntax::Replicated(operator, statements, body) => {
                match operator {
                    Replicated::Link(pairs) => self.collect_pairs(pairs, found)?,
                    Replicated::Alphabetised(set) => self.add([set], found)?,
                    _ => {}
                }
                self.add([body], found)?;
                self.under(statements, found)?;
                match operator {
                    Replicated::Parallel(set) | Replicated::SharedChoice(set) => {
                        self.add([set], found)
                    }
                    _ => Ok(()),
                }
            }
        }
    }
}
