//! The types of patterns, and the variables that they bind.

use super::TypeChecker;
use super::scope::{Meaning, NameTable, TypeScopeId};
use super::term::{Type, TypeForm};
use crate::cspm::fault::{Fault, Result, Span};
use crate::cspm::syntax::{
    Body, Brackets, Constraint, Expr, ExprId, Identifier, InfixOperator, Items, Statement,
};

pub(super) struct Variable {
    pub name: Identifier,
    pub of: Type,
    span: Span,
}

/// The variables of one clause, comprehension or prefix, which must all differ.
pub(super) type Bound = Vec<Variable>;

impl TypeChecker<'_> {
    pub(super) fn enter(&mut self, outer: TypeScopeId, bound: &[Variable]) -> TypeScopeId {
        let variables = bound.iter().map(|bound| (bound.name, bound.of.into()));
        self.push(outer, NameTable::Variables(variables.collect()))
    }

    pub(super) fn pattern(
        &mut self,
        pattern: ExprId,
        scope: TypeScopeId,
        bound: &mut Bound,
    ) -> Result<Type> {
        self.at(self.program.span(pattern), |this| {
            match this.program.expr(pattern) {
                Expr::Wildcard => Ok(this.unknown()),
                Expr::Name(name) => this.name_pattern(*name, scope, bound),
                Expr::Qualified(path) => match this.follow_path(path, scope)? {
                    Some(def) if this.is_symbol(def) => this.type_of(def),
                    Some(_) => Err(Fault::invalid(
                        "a qualified name in a pattern must be a channel or a constructor",
                    )),
                    None => Ok(this.unknown()),
                },
                Expr::Both(p, q) => {
                    let both = this.unknown();
                    this.alike(both, &[*p, *q], scope, bound)
                }
                Expr::Binary(InfixOperator::Concatenate, ..) => {
                    let pieces = this.program.spine(pattern, true);
                    let is_open = |piece: &&ExprId| this.program.fixed_length(**piece).is_none();
                    if pieces.iter().filter(is_open).count() > 1 {
                        let ambiguous = "only one part of a `^` pattern can have an open length";
                        return Err(Fault::invalid(ambiguous));
                    }
                    let item = this.unknown();
                    let sequence = this.make(TypeForm::Seq(item));
                    this.alike(sequence, &pieces, scope, bound)
                }
                Expr::Dot(parts) => this.dotted_pattern(parts, scope, bound),
                Expr::Tuple(items) => {
                    let items = items.iter().map(|item| this.pattern(*item, scope, bound));
                    let items = items.collect::<Result<_>>()?;
                    Ok(this.make(TypeForm::Tuple(items)))
                }
                Expr::Collection(written) => {
                    let (item, form): (_, fn(Type) -> TypeForm) = match written.brackets {
                        Brackets::Sequence => (this.unknown(), TypeForm::Seq),
                        _ => (this.unknown_with(Constraint::Eq), TypeForm::Set),
                    };
                    if let Items::Listed(items) = &written.items {
                        this.alike(item, items, scope, bound)?;
                    }
                    Ok(this.make(form(item)))
                }
                _ => this.infer(pattern, scope),
            }
        })
    }

    /// `parts` is not empty.
    pub(super) fn dotted_pattern(
        &mut self,
        parts: &[ExprId],
        scope: TypeScopeId,
        bound: &mut Bound,
    ) -> Result<Type> {
        let mut whole = self.pattern(parts[0], scope, bound)?;
        for &part in &parts[1..] {
            let field = self.pattern(part, scope, bound)?;
            whole = self.append(whole, field, self.program.span(part))?;
        }
        Ok(whole)
    }

    fn alike(
        &mut self,
        of: Type,
        patterns: &[ExprId],
        scope: TypeScopeId,
        bound: &mut Bound,
    ) -> Result<Type> {
        for &pattern in patterns {
            let found = self.pattern(pattern, scope, bound)?;
            self.at(self.program.span(pattern), |this| this.expect(of, found))?;
        }
        Ok(of)
    }

    fn is_symbol(&self, def: super::definition::TypedDef) -> bool {
        matches!(
            self.definition(def).body,
            Body::Channel(_) | Body::Constructor(_)
        )
    }

    fn name_pattern(
        &mut self,
        name: Identifier,
        scope: TypeScopeId,
        bound: &mut Bound,
    ) -> Result<Type> {
        let spelling = self.program.spelling(name);
        let is_truth = matches!(spelling, "True" | "False");
        if is_truth || self.program.is_symbol(name) {
            match self.find(name, scope)? {
                Some(Meaning::Defined(def)) if self.is_symbol(def) => return self.type_of(def),
                None if is_truth => return Ok(self.make(TypeForm::Bool)),
                _ => {}
            }
        }
        self.spend(bound.len() / 8)?;
        if let Some(first) = bound.iter().find(|other| other.name == name) {
            let twice = Fault::invalid(format!("`{spelling}` is bound twice"))
                .also(first.span, "it is first bound here")
                .help("a repeated variable does not test for equality: use two, and compare them");
            self.report(twice)?;
        }
        let (of, span) = (self.unknown(), self.here);
        bound.push(Variable { name, of, span });
        Ok(of)
    }

    /// The scope in which `pattern` has matched `value`, or a member of it if there are `brackets`.
    pub(super) fn bind_to(
        &mut self,
        pattern: ExprId,
        value: ExprId,
        brackets: Option<Brackets>,
        scope: TypeScopeId,
        bound: &mut Bound,
    ) -> Result<TypeScopeId> {
        let (found, before) = (self.infer(value, scope)?, bound.len());
        let wanted = self.pattern(pattern, scope, bound)?;
        let form = match brackets {
            None => TypeForm::Link(wanted),
            Some(Brackets::Sequence) => TypeForm::Seq(wanted),
            Some(_) => TypeForm::Set(wanted),
        };
        let wanted = self.make(form);
        self.at(self.program.span(value), |this| {
            this.expect_match(wanted, found)
        })?;
        Ok(self.enter(scope, &bound[before..]))
    }

    /// The scope after `statements`, whose generators draw from what has these `brackets`.
    pub(super) fn statements(
        &mut self,
        statements: &[Statement],
        brackets: Brackets,
        mut scope: TypeScopeId,
    ) -> Result<TypeScopeId> {
        let mut bound = Bound::new();
        for statement in statements {
            match *statement {
                Statement::Condition(condition) => {
                    self.check_as(condition, scope, TypeForm::Bool)?;
                }
                Statement::Generator { pattern, source } => {
                    scope = self.bind_to(pattern, source, Some(brackets), scope, &mut bound)?;
                }
            }
        }
        Ok(scope)
    }
}
