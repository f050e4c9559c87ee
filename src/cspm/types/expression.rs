//! The types of expressions.

use super::Checker;
use super::scope::{Names, ScopeId};
use super::term::{Form, Type};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{Binary, Brackets, Collection, Constraint, Expr, ExprId, Items, Unary};

impl Checker<'_> {
    pub(super) fn infer(&mut self, expr: ExprId, scope: ScopeId) -> Result<Type> {
        self.at(self.program.span(expr), |this| this.infer_here(expr, scope))
    }

    pub(super) fn check(&mut self, expr: ExprId, scope: ScopeId, expected: Type) -> Result<Type> {
        let found = self.infer(expr, scope)?;
        self.at(self.program.span(expr), |this| this.expect(expected, found))?;
        Ok(expected)
    }

    pub(super) fn check_as(&mut self, expr: ExprId, scope: ScopeId, form: Form) -> Result<Type> {
        let expected = self.make(form);
        self.check(expr, scope, expected)
    }

    fn check_all(&mut self, exprs: &[ExprId], scope: ScopeId, expected: Type) -> Result<Type> {
        let mut exprs = exprs.iter();
        exprs.try_fold(expected, |of, expr| self.check(*expr, scope, of))
    }

    fn infer_here(&mut self, expr: ExprId, scope: ScopeId) -> Result<Type> {
        let form = match self.program.expr(expr) {
            Expr::Int(_) => Form::Int,
            Expr::Bool(_) => Form::Bool,
            Expr::Char(_) => Form::Char,
            Expr::Text(_) => Form::Seq(self.make(Form::Char)),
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
                Form::Function(parameters, self.infer(*result, inner)?)
            }
            Expr::Let(block, result) => {
                let inner = self.push(scope, Names::Let(*block));
                self.check_block(inner, *block)?;
                return self.infer(*result, inner);
            }
            Expr::If(condition, yes, no) => {
                self.check_as(*condition, scope, Form::Bool)?;
                let result = self.infer(*yes, scope)?;
                return self.check(*no, scope, result);
            }
            Expr::Guard(condition, process) => {
                self.check_as(*condition, scope, Form::Bool)?;
                return self.check_as(*process, scope, Form::Proc);
            }
            Expr::Unary(Unary::Negate, number) => return self.check_as(*number, scope, Form::Int),
            Expr::Unary(Unary::Not, truth) => return self.check_as(*truth, scope, Form::Bool),
            Expr::Unary(Unary::Length, sequence) => {
                let item = self.unknown();
                self.check_as(*sequence, scope, Form::Seq(item))?;
                Form::Int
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
                Form::Tuple(items.collect::<Result<_>>()?)
            }
            Expr::Map(entries) => {
                let (keys, values) = (self.unknown_with(Constraint::Set), self.unknown());
                for (key, value) in entries {
                    self.check(*key, scope, keys)?;
                    self.check(*value, scope, values)?;
                }
                Form::Map(keys, values)
            }
            Expr::Collection(collection) => self.collection(collection, scope)?,
            Expr::Process(process) => {
                self.process(process, scope, self.program.timing(expr).is_some())?;
                Form::Proc
            }
        };
        Ok(self.make(form))
    }

    fn apply(&mut self, function: ExprId, arguments: &[ExprId], scope: ScopeId) -> Result<Type> {
        let found = self.infer(function, scope)?;
        let (parameters, result) = match self.view(found) {
            (_, Form::Function(wanted, result)) if wanted.len() == arguments.len() => {
                (wanted, result)
            }
            (node, Form::Function(wanted, _)) => {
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
                let expected = self.make(Form::Function(Clone::clone(&parameters), result));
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

    fn binary(&mut self, operator: Binary, operands: [ExprId; 2], scope: ScopeId) -> Result<Type> {
        use Binary::*;
        let form = match operator {
            Add | Subtract | Multiply | Divide | Remainder => Form::Int,
            And | Or => Form::Bool,
            Concatenate => Form::Seq(self.unknown()),
            Equal | Unequal | Less | AtMost | Greater | AtLeast => {
                let both = self.infer(operands[0], scope)?;
                self.check(operands[1], scope, both)?;
                match operator {
                    Equal | Unequal => self.require(Constraint::Eq, both)?,
                    _ => self.require(Constraint::Ord, both)?,
                }
                return Ok(self.make(Form::Bool));
            }
        };
        let expected = self.make(form);
        self.check_all(&operands, scope, expected)
    }

    fn collection(&mut self, collection: &Collection, scope: ScopeId) -> Result<Form> {
        let brackets = collection.brackets;
        let scope = self.statements(&collection.statements, brackets, scope)?;
        let item = match (&collection.items, brackets) {
            (Items::Range(from, to), _) => {
                let int = self.check_as(*from, scope, Form::Int)?;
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
            Brackets::Sequence => Form::Seq(item),
            _ => Form::Set(item),
        })
    }
}
