//! The types of expressions.

use super::TypeChecker;
use super::scope::{NameTable, TypeScopeId};
use super::term::{Type, TypeForm};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{
    Brackets, Collection, Constraint, Expr, ExprId, InfixOperator, Items, PrefixOperator,
};

impl TypeChecker<'_> {
    pub(super) fn infer(&mut self, expr: ExprId, scope: TypeScopeId) -> Result<Type> {
        self.at(self.program.span(expr), |this| this.infer_here(expr, scope))
    }

    pub(super) fn check(
        &mut self,
        expr: ExprId,
        scope: TypeScopeId,
        expected: Type,
    ) -> Result<Type> {
        let found = self.infer(expr, scope)?;
        self.at(self.program.span(expr), |this| this.expect(expected, found))?;
        Ok(expected)
    }

    pub(super) fn check_as(
        &mut self,
        expr: ExprId,
        scope: TypeScopeId,
        form: TypeForm,
    ) -> Result<Type> {
        let expected = self.make(form);
        self.check(expr, scope, expected)
    }

    fn check_all(&mut self, exprs: &[ExprId], scope: TypeScopeId, expected: Type) -> Result<Type> {
        let mut exprs = exprs.iter();
        exprs.try_fold(expected, |of, expr| self.check(*expr, scope, of))
    }

    fn infer_here(&mut self, expr: ExprId, scope: TypeScopeId) -> Result<Type> {
        let form = match self.program.expr(expr) {
            Expr::Int(_) => TypeForm::Int,
            Expr::Bool(_) => TypeForm::Bool,
            Expr::Char(_) => TypeForm::Char,
            Expr::Text(_) => TypeForm::Seq(self.make(TypeForm::Char)),
            Expr::Name(name) => {
                return self.use_name(*name, scope, self.program.timing(expr).is_some());
            }
            Expr::Qualified(path) => {
                let def = self.follow_path(path, scope);
                match self.recover(def)?.flatten() {
                    Some(def) => return self.type_of(def),
                    None => return Ok(self.unknown()),
                }
            }
            Expr::Wildcard | Expr::Both(..) => {
                return Err(Fault::invalid("a pattern is not a value"));
            }
            Expr::Apply(function, arguments) => return self.apply(*function, arguments, scope),
            Expr::Lambda(patterns, result) => {
                let mut bound = Vec::new();
                let parameters = patterns.iter().map(|p| self.pattern(*p, scope, &mut bound));
                let parameters = parameters.collect::<Result<_>>()?;
                let inner = self.enter(scope, &bound);
                TypeForm::Function(parameters, self.infer(*result, inner)?)
            }
            Expr::Let(block, result) => {
                let inner = self.push(scope, NameTable::Let(*block));
                self.check_block(inner, *block)?;
                return self.infer(*result, inner);
            }
            Expr::If(condition, yes, no) => {
                self.check_as(*condition, scope, TypeForm::Bool)?;
                let result = self.infer(*yes, scope)?;
                return self.check(*no, scope, result);
            }
            Expr::Guard(condition, process) => {
                self.check_as(*condition, scope, TypeForm::Bool)?;
                return self.check_as(*process, scope, TypeForm::Proc);
            }
            Expr::Unary(PrefixOperator::Negate, number) => {
                return self.check_as(*number, scope, TypeForm::Int);
            }
            Expr::Unary(PrefixOperator::Not, truth) => {
                return self.check_as(*truth, scope, TypeForm::Bool);
            }
            Expr::Unary(PrefixOperator::Length, sequence) => {
                let item = self.unknown();
                self.check_as(*sequence, scope, TypeForm::Seq(item))?;
                TypeForm::Int
            }
            Expr::Binary(operator, a, b) => return self.binary(*operator, [*a, *b], scope),
            Expr::Dot(parts) => {
                let mut whole = self.infer(parts[0], scope)?;
                for &part in &parts[1..] {
                    let field = self.infer(part, scope)?;
                    whole = self.append(whole, field, self.program.span(part))?;
                }
                return Ok(whole);
            }
            Expr::Tuple(items) => {
                let items = items.iter().map(|item| self.infer(*item, scope));
                TypeForm::Tuple(items.collect::<Result<_>>()?)
            }
            Expr::Map(entries) => {
                let (keys, values) = (self.unknown_with(Constraint::Set), self.unknown());
                for (key, value) in entries {
                    self.check(*key, scope, keys)?;
                    self.check(*value, scope, values)?;
                }
                TypeForm::Map(keys, values)
            }
            Expr::Collection(collection) => self.collection(collection, scope)?,
            Expr::Process(process) => {
                self.process(process, scope, self.program.timing(expr).is_some())?;
                TypeForm::Proc
            }
        };
        Ok(self.make(form))
    }

    fn apply(
        &mut self,
        function: ExprId,
        arguments: &[ExprId],
        scope: TypeScopeId,
    ) -> Result<Type> {
        let found = self.infer(function, scope)?;
        let (parameters, result) = match self.view(found) {
            (_, TypeForm::Function(wanted, result)) if wanted.len() == arguments.len() => {
                (wanted, result)
            }
            (node, TypeForm::Function(wanted, _)) => {
                let name = self.program.sources.text(self.program.span(function));
                let (wanted, given) = (wanted.len(), arguments.len());
                let (plural, shown) = (if wanted == 1 { "" } else { "s" }, self.show(&[node]));
                let wrong = format!("`{name:.60}` takes {wanted} argument{plural}, not {given}");
                let own = format!("its type, `{}`, comes from here", shown[0]);
                return Err(Fault::invalid(wrong).also(self.origin(node), own));
            }
            _ => {
                let parameters = arguments.iter().map(|_| self.unknown()).collect();
                let result = self.unknown();
                let expected = self.make(TypeForm::Function(Clone::clone(&parameters), result));
                self.at(self.program.span(function), |this| {
                    this.expect(expected, found)
                })?;
                (parameters, result)
            }
        };
        let given = arguments.iter().map(|given| self.infer(*given, scope));
        let given = given.collect::<Result<Vec<_>>>()?;
        for ((argument, wanted), found) in arguments.iter().zip(parameters.iter()).zip(given) {
            self.at(self.program.span(*argument), |this| {
                this.expect_match(*wanted, found)
            })?;
        }
        Ok(result)
    }

    fn binary(
        &mut self,
        operator: InfixOperator,
        operands: [ExprId; 2],
        scope: TypeScopeId,
    ) -> Result<Type> {
        use InfixOperator::*;
        let form = match operator {
            Add | Subtract | Multiply | Divide | Remainder => TypeForm::Int,
            And | Or => TypeForm::Bool,
            Concatenate => TypeForm::Seq(self.unknown()),
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                let both = self.infer(operands[0], scope)?;
                self.check(operands[1], scope, both)?;
                match operator {
                    Equal | Unequal => self.require(Constraint::Eq, both)?,
                    _ => self.require(Constraint::Ord, both)?,
                }
                return Ok(self.make(TypeForm::Bool));
            }
        };
        let expected = self.make(form);
        self.check_all(&operands, scope, expected)
    }

    fn collection(&mut self, collection: &Collection, scope: TypeScopeId) -> Result<TypeForm> {
        let brackets = collection.brackets;
        let scope = self.statements(&collection.statements, brackets, scope)?;
        let item = match (&collection.items, brackets) {
            (Items::Range(from, to), _) => {
                let int = self.check_as(*from, scope, TypeForm::Int)?;
                self.check_all(to.as_slice(), scope, int)?
            }
            (Items::Listed(starts), Brackets::Productions) => {
                let whole = self.unknown_with(Constraint::Yieldable);
                for &start in starts {
                    let expected = self.extendable(whole);
                    self.as_event(start, |this| this.check(start, scope, expected))?;
                }
                whole
            }
            (Items::Listed(items), Brackets::Set) => {
                let member = self.unknown_with(Constraint::Set);
                self.check_all(items, scope, member)?
            }
            (Items::Listed(items), Brackets::Sequence) => {
                let item = self.unknown();
                self.check_all(items, scope, item)?
            }
        };
        Ok(match brackets {
            Brackets::Sequence => TypeForm::Seq(item),
            _ => TypeForm::Set(item),
        })
    }
}
