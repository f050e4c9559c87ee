//! What the process operators require of their operands.

use super::TypeChecker;
use super::pattern::Bound;
use super::scope::TypeScopeId;
use super::term::{Type, TypeForm};
use crate::cspm::fault::{Fault, Result};
use crate::cspm::suggestion;
use crate::cspm::syntax::{
    Brackets, Constraint, Expr, ExprId, Field, Infix, Pairs, Prefix, ProcessSyntax, Replicated,
};

impl TypeChecker<'_> {
    pub(super) fn check_events(&mut self, set: ExprId, scope: TypeScopeId) -> Result<()> {
        let event = self.make(TypeForm::Event);
        self.check_as(set, scope, TypeForm::Set(event)).map(drop)
    }

    /// Runs `check` on `event`. If its first name is not defined, says how to declare it.
    pub(super) fn as_event(
        &mut self,
        event: ExprId,
        check: impl FnOnce(&mut Self) -> Result<Type>,
    ) -> Result<Type> {
        let before = self.errors.len();
        let found = check(self)?;
        if let Some(fault) = self.errors.get_mut(before) {
            *fault = suggestion::as_event(fault.clone(), self.program, event);
        }
        Ok(found)
    }

    fn operands(&mut self, operands: &[ExprId], scope: TypeScopeId) -> Result<()> {
        let mut operands = operands.iter();
        operands.try_for_each(|operand| self.check_as(*operand, scope, TypeForm::Proc).map(drop))
    }

    pub(super) fn process(
        &mut self,
        process: &ProcessSyntax,
        scope: TypeScopeId,
        timed: bool,
    ) -> Result<()> {
        if let ProcessSyntax::Infix(Infix::Link(_), ..)
        | ProcessSyntax::Replicated(Replicated::Link(_), ..) = process
            && timed
        {
            let linked = "FDR allows no linked parallel in a `Timed` section";
            self.report(Fault::invalid(linked))?;
        }
        match process {
            ProcessSyntax::Prefix(prefix) => self.prefix(prefix, scope, timed),
            ProcessSyntax::Choice(operands) => self.operands(operands, scope),
            ProcessSyntax::Hide(p, set) | ProcessSyntax::Project(p, set) => {
                self.operands(&[*p], scope)?;
                self.check_events(*set, scope)
            }
            ProcessSyntax::Rename(p, pairs) => {
                self.operands(&[*p], scope)?;
                self.pairs(pairs, scope)
            }
            ProcessSyntax::Infix(operator, p, q) => {
                self.operands(&[*p, *q], scope)?;
                match operator {
                    Infix::Link(pairs) => self.pairs(pairs, scope),
                    Infix::Alphabetised(a, b) => {
                        self.check_events(*a, scope)?;
                        self.check_events(*b, scope)
                    }
                    Infix::Parallel(set)
                    | Infix::Exception(set)
                    | Infix::SharedChoice(set)
                    | Infix::SharedInterrupt(set) => self.check_events(*set, scope),
                    Infix::Internal | Infix::Sequence | Infix::Timeout => Ok(()),
                    Infix::Interrupt | Infix::Interleave => Ok(()),
                }
            }
            ProcessSyntax::Replicated(operator, statements, body) => {
                if let Replicated::Parallel(set) | Replicated::SharedChoice(set) = operator {
                    self.check_events(*set, scope)?;
                }
                let brackets = match operator {
                    Replicated::Sequence | Replicated::Link(_) => Brackets::Sequence,
                    _ => Brackets::Set,
                };
                let inner = self.statements(statements, brackets, scope)?;
                match operator {
                    Replicated::Alphabetised(set) => self.check_events(*set, inner)?,
                    Replicated::Link(pairs) => self.pairs(pairs, inner)?,
                    _ => {}
                }
                self.operands(&[*body], inner)
            }
        }
    }

    /// Both ends of a renaming or a link lack the same fields.
    fn pairs(&mut self, pairs: &Pairs, scope: TypeScopeId) -> Result<()> {
        let scope = self.statements(&pairs.statements, Brackets::Set, scope)?;
        let mut lefts = Vec::new();
        for &(left, _) in &pairs.pairs {
            let event = self.make(TypeForm::Event);
            let start = self.extendable(event);
            lefts.push(self.as_event(left, |this| this.check(left, scope, start))?);
        }
        for (&(_, right), start) in pairs.pairs.iter().zip(lefts) {
            self.as_event(right, |this| this.check(right, scope, start))?;
        }
        Ok(())
    }

    fn prefix(&mut self, prefix: &Prefix, mut scope: TypeScopeId, timed: bool) -> Result<()> {
        let mut event = self.as_event(prefix.head, |this| this.infer(prefix.head, scope))?;
        let (mut bound, mut written) = (Bound::new(), self.program.span(prefix.head));
        let mut is_decided = false;
        let continues = |_: &Field, next: &Field| {
            matches!(
                next,
                Field::Input {
                    continues: true,
                    ..
                }
            )
        };
        for group in prefix.fields.chunk_by(continues) {
            let parts = Vec::from_iter(group.iter().map(|field| match field {
                Field::Output(part) | Field::Input { pattern: part, .. } => *part,
            }));
            let span = self.program.span(parts[0]);
            let span = span.to(self.program.span(parts[parts.len() - 1]));
            let before = bound.len();
            let field = self.at(span, |this| match group[0] {
                Field::Output(value) => this.infer(value, scope),
                Field::Input { internal, set, .. } => {
                    if internal && (timed || is_decided) {
                        this.report(Fault::invalid(match timed {
                            true => "FDR allows no `$` field in a `Timed` section",
                            false => "FDR allows no `$` field after a `?` or `!` field",
                        }))?;
                    }
                    this.input(&parts, set, scope, &mut bound)
                }
            })?;
            is_decided |= !matches!(group[0], Field::Input { internal: true, .. });
            scope = self.enter(scope, &bound[before..]);
            event = self.append(event, field, span)?;
            written = written.to(span);
        }
        self.at(written, |this| {
            let expected = this.make(TypeForm::Event);
            this.expect(expected, event)
        })?;
        self.operands(&[prefix.next], scope)
    }

    fn input(
        &mut self,
        parts: &[ExprId],
        set: Option<ExprId>,
        scope: TypeScopeId,
        bound: &mut Bound,
    ) -> Result<Type> {
        let is_double = |part: &ExprId| matches!(self.program.expr(*part), Expr::Both(..));
        if set.is_none() && parts.iter().any(is_double) {
            self.report(Fault::invalid("FDR allows no `@@` in an input"))?;
        }
        let field = self.dotted_pattern(parts, scope, bound)?;
        if let Some(set) = set {
            self.check_as(set, scope, TypeForm::Set(field))?;
        }
        self.require(Constraint::Complete, field).map(|()| field)
    }
}
