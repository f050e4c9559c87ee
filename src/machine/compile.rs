//! Turns terms into code.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::program::{
    CodeId, Continuation, Instruction, MachineProgram, NameOperand, RuntimeName, ThreadCode,
    ThreadKind,
};
use super::shape::Shape;
use crate::csp::deep;
use crate::encoding::{notation::no, reserved::S};
use crate::lts::budget::{Limit, Meter};
use crate::pi::{Name, Node, Role, Term};

fn is_label(name: &Name) -> bool {
    matches!(name.role(), Role::Event | Role::Silent)
}

/// Whether names of this role belong to an operator that stays, and not to a sum or an attempt.
fn is_lasting(role: Role) -> bool {
    use Role::*;
    matches!(role, Announcement | Left | Right | Next | Once | Recursion)
}

impl MachineProgram {
    pub(crate) fn new() -> Self {
        let mut program = MachineProgram {
            codes: Vec::new(),
            inputs: FxHashMap::default(),
            outputs: FxHashMap::default(),
            constants: IndexSet::default(),
            rebound: FxHashSet::default(),
            refusal: 0,
            signal: 0,
        };
        program.signal = program.output(0);
        program.refusal = program.input(&no(S), &S, &Meter::unlimited());
        program
    }

    /// The program of one term, and what starts it.
    pub(crate) fn of(term: &Term, meter: &Meter) -> Result<(Self, Continuation), Limit> {
        let mut program = MachineProgram::new();
        program.compile(term, meter).map(|start| (program, start))
    }

    /// Adds the code of `term`, and gives what starts it. After a limit the program is of no use.
    pub(crate) fn compile(&mut self, term: &Term, meter: &Meter) -> Result<Continuation, Limit> {
        let known = self.rebound.len();
        self.find_rebound(term, &mut FxHashSet::default(), meter);
        if self.rebound.len() > known {
            // Earlier code may take one of these for a constant.
            self.inputs.clear();
        }
        meter.unless_spent(BodyCompiler::new(self, None, meter).body(term).0)
    }

    fn find_rebound<'a>(&mut self, term: &'a Term, seen: &mut FxHashSet<&'a Term>, meter: &Meter) {
        let node = term.node();
        if node.children().is_empty() || self.inputs.contains_key(term) || !seen.insert(term) {
            return;
        }
        if matches!(node, Node::Rep(..)) && meter.check().is_err() {
            return;
        }
        let labels = node.bound().iter().filter(|name| is_label(name));
        self.rebound.extend(labels.cloned());
        for child in node.children() {
            deep(|| self.find_rebound(child, seen, meter));
        }
    }

    fn add(&mut self, code: ThreadCode) -> CodeId {
        self.codes.push(code);
        self.codes.len() as CodeId - 1
    }

    fn output(&mut self, arity: usize) -> CodeId {
        if let Some(&id) = self.outputs.get(&arity) {
            return id;
        }
        let id = self.add(ThreadCode {
            kind: ThreadKind::Output,
            shape: Shape::Other,
            arity,
            width: 1 + arity,
            source: None,
            body: Continuation::default(),
        });
        self.outputs.insert(arity, id);
        id
    }

    fn input(&mut self, term: &Term, channel: &Name, meter: &Meter) -> CodeId {
        if let Some(&id) = self.inputs.get(term) {
            return id;
        }
        let node = term.node();
        let mut scope = BodyCompiler::new(self, Some(channel), meter);
        for (place, parameter) in node.bound().iter().enumerate() {
            scope.bind(parameter, NameOperand::Received(place as u32));
        }
        let (body, captured) = scope.body(&node.children()[0]);
        let id = self.add(ThreadCode {
            kind: match node {
                Node::Rep(..) => ThreadKind::Replicated,
                _ => ThreadKind::Input,
            },
            shape: Shape::of(term, &captured),
            arity: node.bound().len(),
            width: captured.len(),
            source: Some((term.clone(), captured)),
            body,
        });
        self.inputs.insert(term.clone(), id);
        id
    }
}

/// Compiles one body, as far as its next prefixes.
struct BodyCompiler<'a> {
    program: &'a mut MachineProgram,
    meter: &'a Meter,
    /// Whether this is a whole term, which has nothing to capture from.
    is_whole: bool,
    binders: FxHashMap<Name, Vec<NameOperand>>,
    captured: IndexSet<Name, FxBuildHasher>,
    body: Continuation,
}

impl<'a> BodyCompiler<'a> {
    fn new(program: &'a mut MachineProgram, channel: Option<&Name>, meter: &'a Meter) -> Self {
        BodyCompiler {
            program,
            meter,
            is_whole: channel.is_none(),
            binders: FxHashMap::default(),
            captured: channel.into_iter().cloned().collect(),
            body: Continuation::default(),
        }
    }

    fn body(mut self, term: &Term) -> (Continuation, Vec<Name>) {
        if self.meter.check().is_ok() {
            self.body.instructions = self.block(term);
        }
        (self.body, self.captured.into_iter().collect())
    }

    fn bind(&mut self, name: &Name, operand: NameOperand) {
        self.binders.entry(name.clone()).or_default().push(operand);
    }

    fn operand(&mut self, name: &Name) -> NameOperand {
        if let Some(&operand) = self.binders.get(name).and_then(|stack| stack.last()) {
            operand
        } else if self.is_whole || (is_label(name) && !self.program.rebound.contains(name)) {
            let (index, _) = self.program.constants.insert_full(name.clone());
            NameOperand::Constant(RuntimeName::new(index, name.role()))
        } else {
            NameOperand::Captured(self.captured.insert_full(name.clone()).0 as u32)
        }
    }

    fn restrict(&mut self, name: &Name) {
        let is_pinned = self.is_whole && is_lasting(name.role());
        let (names, operand): (_, fn(RuntimeName) -> NameOperand) = match is_pinned {
            true => (&mut self.body.pinned, NameOperand::Pinned),
            false => (&mut self.body.fresh, NameOperand::Fresh),
        };
        let operand = operand(RuntimeName::new(names.len(), name.role()));
        names.push(name.clone());
        self.bind(name, operand);
    }

    fn block(&mut self, term: &Term) -> Vec<Instruction> {
        let mut instructions = Vec::new();
        self.emit(term, &mut instructions);
        instructions
    }

    fn emit(&mut self, term: &Term, instructions: &mut Vec<Instruction>) {
        deep(|| match term.node() {
            Node::Success => instructions.push(Instruction::Succeed),
            Node::Par(parts) => parts.iter().for_each(|part| self.emit(part, instructions)),
            Node::New(names, body) => {
                names.iter().for_each(|name| self.restrict(name));
                self.emit(body, instructions);
                for name in names {
                    self.binders.get_mut(name).and_then(Vec::pop);
                }
            }
            Node::Out(channel, values) => {
                let names = std::iter::once(channel).chain(values);
                let operands = names.map(|name| self.operand(name)).collect();
                instructions.push(Instruction::Spawn(
                    self.program.output(values.len()),
                    operands,
                ));
            }
            Node::In(channel, ..) | Node::Rep(channel, ..) => {
                let code = self.program.input(term, channel, self.meter);
                let names = self.program.code(code).captured().to_vec();
                let operands = names.iter().map(|name| self.operand(name)).collect();
                instructions.push(Instruction::Spawn(code, operands));
            }
            Node::Match(a, b, body) => {
                let (a, b, body) = (self.operand(a), self.operand(b), self.block(body));
                match (a, b, instructions.last_mut()) {
                    (
                        NameOperand::Received(place),
                        NameOperand::Constant(label),
                        Some(Instruction::Switch(NameOperand::Received(same), cases)),
                    ) if place == *same => cases.entry(label).or_default().extend(body),
                    (NameOperand::Received(_), NameOperand::Constant(label), _) => {
                        let cases = [(label, body)].into_iter().collect();
                        instructions.push(Instruction::Switch(a, cases));
                    }
                    _ => instructions.push(Instruction::Match(a, b, body)),
                }
            }
        });
    }
}

impl ThreadCode {
    pub(super) fn captured(&self) -> &[Name] {
        self.source.as_ref().map_or(&[], |(_, names)| names)
    }
}
