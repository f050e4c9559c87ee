//! Evaluates one layer of a process expression. Replicated operators become balanced trees,
//! since each router of the encoding lists the events below it.

use super::Evaluator;
use super::event::FRESH_NAMES;
use super::process::Recurrent;
use super::scope::{Closure, Env};
use super::selection::{RenamingRules, Selection};
use super::set::Set;
use super::value::Value;
use crate::cspm::fault::{Fault, Result};
use crate::cspm::syntax::{Expr, ExprId, Infix, Pairs, ProcessSyntax, Replicated, Statement};
use crate::cspm::{Termination, suggestion};
use crate::lts::graph::Label;
use crate::process::{Binary, Definitions, Events, Op, Point, Unary};

type Rules = Vec<(Value, Value)>;

impl Evaluator<'_> {
    pub(super) fn as_events(&mut self, value: Value) -> Result<Set> {
        let set = self.as_set(value)?;
        self.expect_events(&set).map(|()| set)
    }

    fn event_set(&mut self, expr: ExprId, env: &mut Env) -> Result<Set> {
        self.eval_as(expr, env, Self::as_events)
    }

    pub(super) fn internal_choice(&mut self, options: Vec<Point>) -> Result<Op> {
        match options[..] {
            [] => Err(Fault::invalid("this internal choice is over the empty set")),
            [only] => Ok(Op::Alias(only)),
            _ => Ok(Op::Internal(options.into())),
        }
    }

    pub(super) fn operator(
        &mut self,
        Closure { expr, mut env }: Closure,
        itself: Point,
    ) -> Result<Op> {
        let env = &mut env;
        let Expr::Process(process) = self.program.expr(expr) else {
            return self.process(expr, env).map(Op::Alias);
        };
        let clock = self.clock(expr, env)?;
        match &**process {
            ProcessSyntax::Prefix(prefix) => {
                match (self.prefix(prefix, env)?, self.program.timing(expr)) {
                    (offer, Some(timing)) => self.timed_prefix(offer, itself, timing, env),
                    (offer, None) => Ok(offer),
                }
            }
            ProcessSyntax::Choice(operands) => {
                let operands = operands.iter().map(|operand| self.process(*operand, env));
                let mut operands = operands.collect::<Result<Vec<_>>>()?;
                let Some(tock) = clock else {
                    return Ok(Op::Choice(operands.into()));
                };
                let stops = [self.stop(clock)?, self.stop(None)?];
                operands.retain(|operand| !stops.contains(operand));
                self.timed_choice(&operands, tock).map(Op::Alias)
            }
            ProcessSyntax::Hide(p, set) => {
                let (p, hidden) = (self.process(*p, env)?, self.event_set(*set, env)?);
                let hidden = self.select_events(Selection::Written(hidden));
                Ok(Op::Unary(Unary::Hide(hidden), p))
            }
            ProcessSyntax::Project(p, set) => {
                let (all, kept) = (self.all_events()?, self.event_set(*set, env)?);
                let hidden = self.diff(&all, &kept).map(|set| self.derived(set))?;
                Ok(Op::Unary(Unary::Hide(hidden), self.process(*p, env)?))
            }
            ProcessSyntax::Rename(p, pairs) => {
                let (p, rules) = (self.process(*p, env)?, self.rules(pairs, env)?);
                let relation = self.relabelling(RenamingRules::new(rules, self.program.span(expr)));
                Ok(Op::Unary(Unary::Rename(relation), p))
            }
            ProcessSyntax::Infix(operator, p, q) => {
                let (p, q) = (self.process(*p, env)?, self.process(*q, env)?);
                self.infix(operator, p, q, clock, env)
            }
            ProcessSyntax::Replicated(operator, statements, body) => {
                self.replicated(operator, statements, *body, clock, env)
            }
        }
    }

    pub(super) fn recurrent_operator(&mut self, process: Recurrent, itself: Point) -> Result<Op> {
        let events = match &process {
            Recurrent::Loop(body) => {
                return Ok(Op::Binary(Binary::Sequence, *body, itself));
            }
            Recurrent::Idle(tock) => {
                let end = self.build(Op::Stop)?;
                return Ok(Op::Sum([(*tock, itself), (Label::TICK, end)].into()));
            }
            Recurrent::Buffer(buffer, queue) => return self.buffer_operator(buffer, queue),
            Recurrent::Run(events) | Recurrent::Chaos(events) => events,
        };
        let branches = events
            .iter()
            .map(|event| Ok((self.label(event.clone())?, itself)));
        let offer = Op::Sum(branches.collect::<Result<_>>()?);
        match process {
            _ if events.is_empty() => Ok(Op::Stop),
            Recurrent::Run(_) => Ok(offer),
            _ => Ok(Op::Internal(
                [self.build(Op::Stop)?, self.build(offer)?].into(),
            )),
        }
    }

    /// A channel, with some of its fields.
    fn rule_end(&mut self, expr: ExprId, env: &mut Env) -> Result<Value> {
        let start = self.eval_as(expr, env, |this, start| {
            this.expect_channel(&start)?;
            this.extensions(start.atoms())?;
            this.spend(10).map(|()| start)
        });
        start.map_err(|fault| suggestion::as_event(fault, self.program, expr))
    }

    /// The events that an operator shares: those in `set`, and `tock` if there is a `clock`.
    fn shared(&mut self, set: Option<ExprId>, clock: Option<Label>, env: &mut Env) -> Result<Set> {
        let written = set.map(|set| self.event_set(set, env)).transpose()?;
        self.with_clock(written.unwrap_or_else(Set::empty), clock)
    }

    /// As [`shared`](Self::shared), as `kind` of selection.
    fn interface(
        &mut self,
        kind: fn(Set) -> Selection,
        set: Option<ExprId>,
        clock: Option<Label>,
        env: &mut Env,
    ) -> Result<Events> {
        let set = self.shared(set, clock, env)?;
        Ok(self.select_events(kind(set)))
    }

    /// `process`, as an operand of a parallel or of an assertion. Where termination is a signal,
    /// `; SKIP` lets it decide to terminate, whatever its partners do.
    pub(super) fn signalling(&mut self, process: Point, clock: Option<Label>) -> Result<Point> {
        if self.termination == Termination::Fdr {
            return Ok(process);
        }
        let end = self.skip(clock)?;
        self.build(Op::Binary(Binary::Sequence, process, end))
    }

    fn rules(&mut self, pairs: &Pairs, env: &mut Env) -> Result<Rules> {
        let mut rules = Vec::new();
        self.for_each(&pairs.statements, env, &mut |this, env| {
            for &(old, new) in &pairs.pairs {
                let rule = (this.rule_end(old, env)?, this.rule_end(new, env)?);
                let span = this.program.span(old).to(this.program.span(new));
                this.check_fit(&rule.0, &rule.1, span)?;
                rules.push(rule);
            }
            Ok(())
        })?;
        Ok(rules)
    }

    fn infix(
        &mut self,
        operator: &Infix,
        p: Point,
        q: Point,
        clock: Option<Label>,
        env: &mut Env,
    ) -> Result<Op> {
        let (p, q) = match operator {
            Infix::Interleave | Infix::Parallel(_) | Infix::Alphabetised(..) | Infix::Link(_) => {
                (self.signalling(p, clock)?, self.signalling(q, clock)?)
            }
            _ => (p, q),
        };
        let (written, derived) = (Selection::Written, Selection::Derived);
        let operator = match operator {
            Infix::Internal => return Ok(Op::Internal([p, q].into())),
            Infix::Sequence => Binary::Sequence,
            Infix::Timeout => Binary::Timeout,
            Infix::Interrupt => Binary::Interrupt(self.interface(derived, None, clock, env)?),
            Infix::Interleave => Binary::Parallel(self.interface(written, None, clock, env)?),
            Infix::Parallel(set) => {
                Binary::Parallel(self.interface(written, Some(*set), clock, env)?)
            }
            Infix::Exception(set) => {
                Binary::Exception(self.interface(derived, Some(*set), None, env)?)
            }
            Infix::SharedChoice(set) => {
                Binary::Choice(self.interface(derived, Some(*set), clock, env)?)
            }
            Infix::SharedInterrupt(set) => {
                Binary::Interrupt(self.interface(derived, Some(*set), clock, env)?)
            }
            Infix::Alphabetised(a, b) => {
                let operands = [
                    self.confine(p, *a, clock, env)?,
                    self.confine(q, *b, clock, env)?,
                ];
                return self.alphabetised(&operands).map(Op::Alias);
            }
            Infix::Link(pairs) => {
                let links = self.rules(pairs, env)?;
                return self.link(&links, p, q).map(Op::Alias);
            }
        };
        Ok(Op::Binary(operator, p, q))
    }

    fn confine(
        &mut self,
        p: Point,
        alphabet: ExprId,
        clock: Option<Label>,
        env: &mut Env,
    ) -> Result<(Point, Set)> {
        let alphabet = self.shared(Some(alphabet), clock, env)?;
        let restriction = Unary::Restrict(self.derived(alphabet.clone()));
        Ok((self.build(Op::Unary(restriction, p))?, alphabet))
    }

    pub(super) fn balanced<T: Clone>(
        &mut self,
        operands: &[T],
        join: &mut impl FnMut(&mut Self, T, T) -> Result<T>,
    ) -> Result<Option<T>> {
        if operands.len() < 2 {
            return Ok(operands.first().cloned());
        }
        let (left, right) = operands.split_at(operands.len().div_ceil(2));
        let halves = self.balanced(left, join)?.zip(self.balanced(right, join)?);
        halves
            .map(|(left, right)| join(self, left, right))
            .transpose()
    }

    fn or_skip(&mut self, process: Option<Point>) -> Result<Point> {
        process.map_or_else(|| self.build(Op::Skip), Ok)
    }

    fn alphabetised(&mut self, operands: &[(Point, Set)]) -> Result<Point> {
        let whole = self.balanced(operands, &mut |this, (p, a), (q, b)| {
            let common = this.inter(&a, &b)?;
            let shared = Binary::Parallel(this.derived(common));
            Ok((this.build(Op::Binary(shared, p, q))?, this.union([a, b])?))
        })?;
        self.or_skip(whole.map(|(point, _)| point))
    }

    /// Renames both ends of each link to one fresh channel, which is shared and then hidden.
    fn link(&mut self, links: &Rules, p: Point, q: Point) -> Result<Point> {
        let fresh = || (FRESH_NAMES.len() as u32..).map(Value::Fresh);
        for (left, right) in links {
            let types = [
                self.extensions(left.atoms())?,
                self.extensions(right.atoms())?,
            ];
            if self.can_end(&types[0])? != self.can_end(&types[1])? {
                let (left, right) = (self.brief(left), self.brief(right));
                return Err(Fault::invalid(format!(
                    "type error: `{left}` and `{right}` have different fields"
                )));
            }
        }
        let ends = self.select_events(Selection::Links);
        let (lefts, rights): (Vec<_>, Vec<_>) = links.iter().cloned().unzip();
        let mut side = |ends: Vec<Value>, operand| {
            self.check_linked_once(&ends);
            let renaming =
                RenamingRules::new(ends.into_iter().zip(fresh()).collect(), self.points.here);
            self.spend(10 * links.len())?;
            let relation = self.relabelling(renaming);
            self.build(Op::Unary(Unary::Rename(relation), operand))
        };
        let joined = Op::Binary(Binary::Parallel(ends), side(lefts, p)?, side(rights, q)?);
        let joined = self.build(joined)?;
        self.build(Op::Unary(Unary::Hide(ends), joined))
    }

    /// Each operand is linked to those after it. That is associative if the links are the same
    /// throughout, and no channel is at both a left and a right end.
    fn chain(&mut self, operands: &[Point], links: &[Rules]) -> Result<Point> {
        let Some((&last, earlier)) = operands.split_last() else {
            return Err(Fault::invalid(
                "this linked parallel is over the empty sequence",
            ));
        };
        let overlap = |a: &Value, b: &Value| a.atoms().iter().zip(b.atoms()).all(|(a, b)| a == b);
        let first = &links[0];
        self.spend(first.len() * first.len() / 8)?;
        if links.iter().all(|other| other == first)
            && !first
                .iter()
                .any(|(left, _)| first.iter().any(|(_, right)| overlap(left, right)))
        {
            let whole = self.balanced(operands, &mut |this, p, q| this.link(first, p, q))?;
            return self.or_skip(whole);
        }
        earlier
            .iter()
            .zip(links)
            .rev()
            .try_fold(last, |rest, (p, links)| self.link(links, *p, rest))
    }

    fn replicated(
        &mut self,
        operator: &Replicated,
        statements: &[Statement],
        body: ExprId,
        clock: Option<Label>,
        env: &mut Env,
    ) -> Result<Op> {
        let (mut operands, mut confined, mut links) = (Vec::new(), Vec::new(), Vec::new());
        self.for_each(statements, env, &mut |this, env| {
            let mut operand = this.process(body, env)?;
            if let Replicated::Interleave
            | Replicated::Parallel(_)
            | Replicated::Alphabetised(_)
            | Replicated::Link(_) = operator
            {
                operand = this.signalling(operand, clock)?;
            }
            match operator {
                Replicated::Alphabetised(set) => {
                    confined.push(this.confine(operand, *set, clock, env)?)
                }
                Replicated::Link(pairs) => links.push(this.rules(pairs, env)?),
                _ => {}
            }
            operands.push(operand);
            Ok(())
        })?;
        let operator = match operator {
            Replicated::Internal => return self.internal_choice(operands),
            Replicated::Link(_) => return self.chain(&operands, &links).map(Op::Alias),
            Replicated::Sequence if operands.is_empty() => return self.skip(clock).map(Op::Alias),
            // In FDR even a timed parallel over nothing is `STOP`.
            _ if operands.is_empty() && clock.is_some() => return self.stop(clock).map(Op::Alias),
            Replicated::Choice | Replicated::SharedChoice(_) if operands.is_empty() => {
                return Ok(Op::Stop);
            }
            Replicated::Choice => {
                return match clock {
                    Some(tock) => self.timed_choice(&operands, tock).map(Op::Alias),
                    None => Ok(Op::Choice(operands.into())),
                };
            }
            Replicated::Alphabetised(_) => return self.alphabetised(&confined).map(Op::Alias),
            Replicated::Sequence => Binary::Sequence,
            Replicated::Interleave => {
                Binary::Parallel(self.interface(Selection::Written, None, clock, env)?)
            }
            Replicated::Parallel(set) => {
                Binary::Parallel(self.interface(Selection::Derived, Some(*set), clock, env)?)
            }
            Replicated::SharedChoice(set) => {
                Binary::Choice(self.interface(Selection::Derived, Some(*set), clock, env)?)
            }
        };
        let whole = self.balanced(&operands, &mut |this, p, q| {
            this.build(Op::Binary(operator, p, q))
        })?;
        self.or_skip(whole).map(Op::Alias)
    }
}
