//! The syntax tree of CSPM. Patterns and types are written as expressions.

mod annotation;
mod assertion;
mod declaration;
mod expression;
mod lexer;
mod module;
mod process;
mod slip;
mod tokens;

pub(super) use annotation::{Annotation, Constraint, TypeExpr, TypeId};
pub(super) use assertion::{AssertionSyntax, ClaimSyntax, PropertySyntax, Quoted};

use std::path::PathBuf;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::fault::{Fault, Result, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Identifier(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ExprId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct BlockId(u32);

impl BlockId {
    pub const FILE: Self = Self(0);
}

#[derive(Clone)]
pub(super) enum Expr {
    Int(i64),
    Bool(bool),
    Char(char),
    Text(String),
    Name(Identifier),
    /// `M::N::x`.
    Qualified(Vec<Identifier>),
    /// The pattern `_`.
    Wildcard,
    /// The pattern `p @@ q`.
    Both(ExprId, ExprId),
    Apply(ExprId, Vec<ExprId>),
    Lambda(Vec<ExprId>, ExprId),
    Let(BlockId, ExprId),
    If(ExprId, ExprId, ExprId),
    Guard(ExprId, ExprId),
    Unary(PrefixOperator, ExprId),
    Binary(InfixOperator, ExprId, ExprId),
    Dot(Vec<ExprId>),
    Tuple(Vec<ExprId>),
    Map(Vec<(ExprId, ExprId)>),
    Collection(Box<Collection>),
    Process(Box<ProcessSyntax>),
}

impl Expr {
    pub fn could_be_process(&self) -> bool {
        use Expr::*;
        matches!(
            self,
            Process(_) | Guard(..) | Name(_) | Qualified(_) | Apply(..) | Let(..) | If(..)
        )
    }
}

#[derive(Clone, Copy)]
pub(super) enum PrefixOperator {
    Negate,
    Not,
    Length,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InfixOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Concatenate,
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// `{...}`, `<...>` or `{| ... |}`, with or without a comprehension.
#[derive(Clone)]
pub(super) struct Collection {
    pub brackets: Brackets,
    pub items: Items,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Brackets {
    Set,
    Sequence,
    Productions,
}

#[derive(Clone)]
pub(super) enum Items {
    Listed(Vec<ExprId>),
    Range(ExprId, Option<ExprId>),
}

#[derive(Clone)]
pub(super) enum Statement {
    Generator { pattern: ExprId, source: ExprId },
    Condition(ExprId),
}

#[derive(Clone)]
pub(super) enum ProcessSyntax {
    Prefix(Prefix),
    Choice(Vec<ExprId>),
    Hide(ExprId, ExprId),
    /// `P |\ A` hides all but `A`.
    Project(ExprId, ExprId),
    Rename(ExprId, Pairs),
    Infix(Infix, ExprId, ExprId),
    Replicated(Replicated, Vec<Statement>, ExprId),
}

#[derive(Clone)]
pub(super) struct Prefix {
    pub head: ExprId,
    pub fields: Vec<Field>,
    pub next: ExprId,
}

#[derive(Clone)]
pub(super) enum Field {
    Output(ExprId),
    /// `?pattern:set`, or `$pattern:set` if `internal`.
    Input {
        internal: bool,
        /// Whether a dot joins it to the input before it, as in `?x.y`.
        continues: bool,
        pattern: ExprId,
        set: Option<ExprId>,
    },
}

/// The inside of a renaming or of a linked parallel.
#[derive(Clone)]
pub(super) struct Pairs {
    pub pairs: Vec<(ExprId, ExprId)>,
    pub statements: Vec<Statement>,
}

#[derive(Clone)]
pub(super) enum Infix {
    Internal,
    Sequence,
    Timeout,
    Interrupt,
    Interleave,
    Parallel(ExprId),
    Alphabetised(ExprId, ExprId),
    Link(Pairs),
    Exception(ExprId),
    SharedChoice(ExprId),
    SharedInterrupt(ExprId),
}

#[derive(Clone)]
pub(super) enum Replicated {
    Choice,
    Internal,
    Sequence,
    Interleave,
    Parallel(ExprId),
    SharedChoice(ExprId),
    /// The alphabet can use the statements' variables, as can the links.
    Alphabetised(ExprId),
    Link(Pairs),
}

/// The definitions of the file, of a module or of a `let`.
#[derive(Clone, Default)]
pub(super) struct Block {
    pub definitions: Vec<Definition>,
    pub index: FxHashMap<Identifier, u32>,
    pub entries: Vec<AssertionSource>,
    /// The pattern and the value of each definition by a pattern, even one that binds no name.
    pub matches: Vec<(ExprId, ExprId)>,
    pub annotations: FxHashMap<Identifier, Annotation>,
    /// For a module, the module or file around it.
    pub outer: Option<BlockId>,
    pending: Vec<Definition>,
}

/// What brings assertions into a block.
#[derive(Clone)]
pub(super) enum AssertionSource {
    Assertion(AssertionSyntax),
    /// A module or an instance.
    Module(Identifier),
}

#[derive(Clone)]
pub(super) struct Definition {
    pub name: Identifier,
    pub span: Span,
    pub exported: bool,
    pub timed: bool,
    /// Where the name is defined a second time.
    pub clash: Option<Span>,
    pub body: Body,
}

#[derive(Clone)]
pub(super) enum Body {
    Value(ExprId),
    Function(Vec<Clause>),
    /// One variable of `pattern = value`.
    Pattern {
        pattern: ExprId,
        value: ExprId,
    },
    Channel(Vec<ExprId>),
    Constructor(Vec<ExprId>),
    /// For each alternative, its constructor and then its fields.
    Datatype(Vec<Vec<ExprId>>),
    /// The same, but later fields may be left out.
    Subtype(Vec<Vec<ExprId>>),
    /// What `tock` means where a `Timed` section starts. The name cannot be written.
    Tock(ExprId),
    /// The function of a `Timed` section, under such a name.
    Delay(ExprId),
    Nametype(ExprId),
    Transparent,
    External,
    Module {
        parameters: Vec<ExprId>,
        block: BlockId,
    },
    Instance {
        module: Vec<Identifier>,
        arguments: Vec<ExprId>,
    },
}

#[derive(Clone)]
pub(super) struct Clause {
    /// One list for each pair of brackets.
    pub parameters: Vec<Vec<ExprId>>,
    pub result: ExprId,
}

/// The `Timed` section around an expression, as uses of its [`Body::Tock`] and [`Body::Delay`].
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub tock: ExprId,
    pub delay: Option<ExprId>,
}

/// A `print` line.
#[derive(Clone)]
pub(super) struct Print {
    pub span: Span,
    pub text: String,
    /// Or why the text is no expression.
    pub expr: Result<ExprId>,
}

/// A file with all that it includes.
#[derive(Clone, Default)]
pub(super) struct Program {
    pub sources: Sources,
    pub files: Vec<PathBuf>,
    pub assertions_in_files: usize,
    pub prints: Vec<Print>,
    /// What FDR would not have parsed, though it has a meaning here.
    pub objections: Vec<Fault>,
    /// The processes and assertions that were given as text.
    pub given_processes: Vec<ExprId>,
    pub given_assertions: Vec<AssertionSyntax>,
    /// Names that a pattern or a `let` binds somewhere. No other name needs capturing.
    pub local_names: FxHashSet<Identifier>,
    symbols: FxHashSet<Identifier>,
    names: IndexSet<Box<str>, FxBuildHasher>,
    exprs: Vec<(Expr, Span, Option<Timing>)>,
    /// The section that is being read.
    timing: Option<Timing>,
    types: Vec<(TypeExpr, Span)>,
    blocks: Vec<Block>,
}

impl Program {
    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0 as usize].0
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.exprs[id.0 as usize].1
    }

    pub fn timing(&self, id: ExprId) -> Option<Timing> {
        self.exprs[id.0 as usize].2
    }

    pub fn written_type(&self, id: TypeId) -> &(TypeExpr, Span) {
        &self.types[id.0 as usize]
    }

    pub fn find_name(&self, spelling: &str) -> Option<Identifier> {
        Some(Identifier(self.names.get_index_of(spelling)? as u32))
    }

    /// The operands of a chain of `^` (if `pieces`) or of dots, however it is bracketed.
    pub fn spine(&self, chain: ExprId, pieces: bool) -> Vec<ExprId> {
        let (mut found, mut pending) = (Vec::new(), vec![chain]);
        while let Some(next) = pending.pop() {
            match self.expr(next) {
                Expr::Binary(InfixOperator::Concatenate, p, q) if pieces => pending.extend([q, p]),
                Expr::Dot(parts) if !pieces => pending.extend(parts.iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    /// The length of every sequence that `pattern` matches, if they all have one.
    pub fn fixed_length(&self, pattern: ExprId) -> Option<usize> {
        match self.expr(pattern) {
            Expr::Text(text) => Some(text.chars().count()),
            Expr::Collection(written) => match &written.items {
                Items::Listed(items) => Some(items.len()),
                Items::Range(..) => None,
            },
            _ => None,
        }
    }

    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }

    pub fn spelling(&self, name: Identifier) -> &str {
        &self.names[name.0 as usize]
    }

    /// A use of `name`.
    pub fn reference(&mut self, name: Identifier, span: Span) -> ExprId {
        self.add(Expr::Name(name), span)
    }

    /// `process |\ {| channels |}`.
    pub fn projection(&mut self, process: ExprId, channels: Vec<ExprId>) -> ExprId {
        let (span, items) = (self.span(process), Items::Listed(channels));
        let kept = Collection {
            brackets: Brackets::Productions,
            items,
            statements: Vec::new(),
        };
        let kept = self.add(Expr::Collection(kept.into()), span);
        self.add(
            Expr::Process(ProcessSyntax::Project(process, kept).into()),
            span,
        )
    }

    /// Whether `expr` is a prefix that starts with the name of a channel.
    pub fn names_channel(&self, expr: ExprId) -> bool {
        let Expr::Process(process) = self.expr(expr) else {
            return false;
        };
        let ProcessSyntax::Prefix(prefix) = &**process else {
            return false;
        };
        match self.expr(self.spine(prefix.head, false)[0]) {
            Expr::Name(name) => self.is_symbol(*name),
            Expr::Qualified(path) => path.last().is_some_and(|name| self.is_symbol(*name)),
            _ => false,
        }
    }

    /// The items of a sequence as they are written, for a file that declares no channels.
    pub fn spelled_items(&self, sequence: ExprId) -> Result<Vec<String>> {
        let spelled = |item: &ExprId| match self.expr(*item) {
            Expr::Text(text) => text.clone(),
            _ => self.sources.text(self.span(*item)).replace(' ', ""),
        };
        if let Expr::Collection(written) = self.expr(sequence)
            && let (Items::Listed(items), []) = (&written.items, &written.statements[..])
        {
            return Ok(items.iter().map(spelled).collect());
        }
        Err(Fault::invalid("expected a list of events, as in `<a, b>`"))
    }

    /// Whether some channel or constructor has this name.
    pub fn has_name(&self, spelling: &str) -> bool {
        self.names.contains(spelling)
    }

    pub fn is_symbol(&self, name: Identifier) -> bool {
        self.symbols.contains(&name)
    }

    /// The names of all channels and constructors.
    pub fn symbols(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().map(|name| self.spelling(*name))
    }

    fn name(&mut self, spelling: &str) -> Identifier {
        let known = self.names.get_index_of(spelling);
        Identifier(known.unwrap_or_else(|| self.names.insert_full(spelling.into()).0) as u32)
    }

    fn add(&mut self, expr: Expr, span: Span) -> ExprId {
        self.exprs.push((expr, span, self.timing));
        ExprId(self.exprs.len() as u32 - 1)
    }

    fn open_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() as u32 - 1)
    }

    /// The names in a pattern, constants among them, or the part that is no pattern.
    pub fn pattern_names(&self, pattern: ExprId) -> Result<Vec<(Identifier, Span)>> {
        let (mut names, mut parts) = (Vec::new(), vec![pattern]);
        while let Some(part) = parts.pop() {
            let misfit = || Err(Fault::invalid("expected a pattern").at(self.span(part)));
            match self.expr(part) {
                Expr::Name(name) => names.push((*name, self.span(part))),
                Expr::Both(p, q) | Expr::Binary(InfixOperator::Concatenate, p, q) => {
                    parts.extend([p, q])
                }
                Expr::Dot(inner) | Expr::Tuple(inner) => parts.extend(inner),
                Expr::Collection(all) => match (&all.items, all.brackets) {
                    _ if !all.statements.is_empty() => return misfit(),
                    (Items::Listed(inner), Brackets::Sequence) => parts.extend(inner),
                    (Items::Listed(inner), Brackets::Set) if inner.len() < 2 => parts.extend(inner),
                    _ => return misfit(),
                },
                Expr::Wildcard => {}
                _ if self.is_literal(part) => {}
                _ => return misfit(),
            }
        }
        Ok(names)
    }

    /// Whether this is a pattern that matches one value and has no bare name.
    pub fn is_literal(&self, id: ExprId) -> bool {
        match self.expr(id) {
            Expr::Int(_) | Expr::Bool(_) | Expr::Char(_) | Expr::Text(_) | Expr::Qualified(_) => {
                true
            }
            Expr::Unary(PrefixOperator::Negate, number) => {
                matches!(self.expr(*number), Expr::Int(_))
            }
            _ => false,
        }
    }

    /// Indexes new definitions. This waits for the end of the file, since only then is it known
    /// which names in a pattern are constructors.
    fn close_blocks(&mut self) {
        for block in &mut self.blocks {
            let mut pending = std::mem::take(&mut block.pending);
            pending.retain(|d| {
                !(matches!(d.body, Body::Pattern { .. }) && self.symbols.contains(&d.name))
            });
            pending.sort_by_key(Definition::is_import);
            let mut previous: Option<(Identifier, Span)> = None;
            for new in pending {
                let follows = previous.replace((new.name, new.span)).is_some_and(|last| {
                    last.0 == new.name && self.sources.in_same_file(last.1, new.span)
                });
                let (name, span) = (&self.names[new.name.0 as usize], new.span);
                if let Some(first) = block.add(new).filter(|_| !follows) {
                    let apart = format!("the clauses of `{name}` do not follow one another");
                    let apart = Fault::invalid(apart).at(span);
                    self.objections.push(apart.also(first, "the first is here"));
                }
            }
        }
    }
}

impl Definition {
    fn is_import(&self) -> bool {
        matches!(self.body, Body::Transparent | Body::External)
    }
}

impl Block {
    /// Gives the place of the function's first clause, if `new` is a further one.
    fn add(&mut self, new: Definition) -> Option<Span> {
        let Some(&place) = self.index.get(&new.name) else {
            self.index.insert(new.name, self.definitions.len() as u32);
            self.definitions.push(new);
            return None;
        };
        if new.is_import() {
            return None;
        }
        let old = &mut self.definitions[place as usize];
        let arity = |clauses: &[Clause]| Vec::from_iter(clauses[0].parameters.iter().map(Vec::len));
        match (&mut old.body, new.body) {
            (Body::Function(clauses), Body::Function(more)) if arity(clauses) == arity(&more) => {
                clauses.extend(more);
                Some(old.span)
            }
            _ => {
                old.clash.get_or_insert(new.span);
                None
            }
        }
    }
}
