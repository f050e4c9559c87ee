//! The files of one process, or of several that share them, in no particular language.
//!
//! `Original` and `Renamed` hold terms, and the facts about them that follow by computation. They
//! do not depend on each other, so they are checked in parallel. `Obligations` holds the claims.

use std::collections::HashSet;

use super::data::{Data, Id, Sharing};
use super::obligation::{self, Obligation};
use super::syntax::{Syntax, first_free, identifier_part, inert};
use super::terms::{Numbering, Terms};
use super::{Goal, STAMP};
use crate::csp::{self, Event};
use crate::encoding::{Coordinator, encode};
use crate::pi;
use crate::property::Claim;

pub(super) struct Module {
    pub(super) name: &'static str,
    pub(super) summary: String,
    /// Modules of the same process.
    pub(super) imports: Vec<&'static str>,
    pub(super) items: Vec<Item>,
}

pub(super) enum Item {
    /// `text` is all that follows the keyword: `name : sort := body`.
    Definition { comment: String, text: String },
    /// A definition that no other module mentions. A user's text in `remark` is inert.
    Part {
        text: String,
        remark: Option<String>,
    },
    Lemma {
        name: String,
        statement: String,
        kind: ProofKind,
    },
}

/// What a claim is about, which decides how it is proved.
pub(super) enum ProofKind {
    /// The inner layer, which both translations contain, is the prover's own.
    InnerLayer,
    /// A translation is the prover's own encoding. Holds the name of the claim about its inner layer.
    Encoding(String),
    /// The source is closed.
    Closedness,
    /// The renamed source is the source under `sigma`.
    Renaming,
    /// `sigma` is injective on the source.
    Injectivity,
    Asked(Obligation),
}

/// A folder name for each goal: an identifier, and distinct even where case does not count.
pub(super) fn folders(goals: &[Goal]) -> Vec<String> {
    let mut taken: HashSet<String> = HashSet::new();
    let folder = |goal: &Goal| {
        let stem = format!("P_{}", identifier_part(&goal.name));
        first_free(&stem, |folder| taken.insert(folder.to_lowercase()))
    };
    goals.iter().map(folder).collect()
}

/// The lemma which says that a translation is the prover's own encoding.
pub(super) fn encoding_lemma(prefix: &str, coordinator: Coordinator) -> String {
    format!("{prefix}{coordinator}_translation_is_encoding")
}

/// A value that other modules mention.
struct Root {
    name: String,
    id: Id,
    comment: String,
}

/// Definitions for `roots` and their parts, each before its first use.
fn definitions(syntax: &Syntax, data: &Data, roots: Vec<Root>) -> Vec<Item> {
    let (mut items, mut written): (Vec<Item>, Id) = (Vec::new(), 0);
    for Root { name, id, comment } in roots {
        let is_label = data.label(id).is_some_and(|label| label.name == name);
        if is_label && id < written {
            // It is a part of an earlier value, and was defined with that.
            continue;
        }
        for part in written..id + usize::from(!is_label) {
            items.extend(data.label(part).map(|label| Item::Part {
                text: format!("{} {}", label.name, syntax.definition(data, part)),
                remark: label.remark.clone(),
            }));
        }
        written = written.max(id + 1);
        let text = if is_label {
            format!("{name} {}", syntax.definition(data, id))
        } else {
            let sort = syntax.sort(data.value(id).sort);
            format!("{name} : {sort} := {}", syntax.mention(data, id, false))
        };
        items.push(Item::Definition { comment, text });
    }
    items
}

fn claim(name: impl Into<String>, statement: impl Into<String>, kind: ProofKind) -> Item {
    Item::Lemma {
        name: name.into(),
        statement: statement.into(),
        kind,
    }
}

/// The first part of the product under a coordinator's restriction.
fn inner_layer(translation: &pi::Term) -> Option<&pi::Term> {
    translation
        .node()
        .children()
        .first()?
        .node()
        .children()
        .first()
}

/// What each of `count` goals that share their files puts before its names.
pub(super) fn tags(count: usize) -> Vec<String> {
    match count {
        1 => vec![String::new()],
        _ => (1..=count).map(|place| format!("p{place}_")).collect(),
    }
}

/// A module of terms, while goals are added to it.
struct Sheet<'a> {
    terms: Terms<'a>,
    roots: Vec<Root>,
    /// What follows the terms.
    items: Vec<Item>,
}

impl Sheet<'_> {
    fn root(&mut self, id: Id, name: String, comment: &str) {
        self.terms.name_unless_word(id, name.clone());
        let comment = comment.to_owned();
        self.roots.push(Root { name, id, comment });
    }
}

struct ModuleLayout<'a> {
    syntax: &'a Syntax,
    goal: &'a Goal,
    /// Stands before each name.
    tag: &'a str,
}

impl ModuleLayout<'_> {
    fn summary(&self, contents: &str) -> String {
        let goal = self.goal;
        let (name, origin, variant) = (inert(&goal.name), inert(&goal.origin), goal.variant);
        format!("{STAMP} from {name} in {origin}, with the {variant} encoding.\n{contents}")
    }

    fn fill(&self, template: &str, coordinator: Coordinator) -> String {
        let constructor = |sort: &str, name: &str| self.syntax.constructor(sort, name);
        let variant = self.goal.variant;
        template
            .replace("$v", &constructor("variant", &format!("{variant:?}")))
            .replace(
                "$co",
                &constructor("coordinator", &format!("{coordinator:?}")),
            )
            .replace("$Source", &constructor("process", "Source"))
            .replace("$Target", &constructor("process", "Target"))
            .replace("$T", &format!("{coordinator}_translation"))
    }

    fn stated(&self) -> impl Iterator<Item = Obligation> {
        let asked = self.goal.obligations.iter().copied();
        asked.filter(|&obligation| self.goal.unstated(obligation).is_none())
    }

    /// Those of the stated obligations, or `only` of those about one property.
    fn coordinators(&self, only: Option<Claim>) -> Vec<Coordinator> {
        let relevant = self
            .stated()
            .filter(|o| only.is_none_or(|p| p == o.property));
        let used = Vec::from_iter(relevant.map(|obligation| obligation.coordinator));
        Coordinator::ALL
            .into_iter()
            .filter(|co| used.contains(co))
            .collect()
    }

    fn renamed_coordinators(&self) -> Vec<Coordinator> {
        self.coordinators(Some(Claim::NameInvariant))
    }

    fn encoding(&self, prefix: &str, coordinator: Coordinator) -> Item {
        let template = format!("{prefix}$T = encode $v $co {prefix}source");
        let kind = ProofKind::Encoding(format!("{prefix}inner_layer_is_encoding"));
        claim(
            encoding_lemma(prefix, coordinator),
            self.fill(&template, coordinator),
            kind,
        )
    }

    fn closedness(&self) -> Item {
        let tag = self.tag;
        claim(
            format!("{tag}source_is_closed"),
            format!("closed {tag}source"),
            ProofKind::Closedness,
        )
    }

    /// What relates the renamed source to the original, if there is one.
    fn renaming_facts(&self) -> Vec<Item> {
        if self.renamed_coordinators().is_empty() {
            return Vec::new();
        }
        let tag = self.tag;
        let renames = format!("{tag}renamed_source = rename_source {tag}sigma {tag}source");
        let is_injective = format!("injective_on {tag}source {tag}sigma");
        vec![
            claim(
                format!("{tag}renamed_source_is_renaming"),
                renames,
                ProofKind::Renaming,
            ),
            claim(
                format!("{tag}sigma_is_injective"),
                is_injective,
                ProofKind::Injectivity,
            ),
        ]
    }

    fn statement(&self, obligation: Obligation) -> String {
        self.fill(
            obligation::row(obligation.property).statement,
            obligation.coordinator,
        )
    }

    /// A source term and Rust's translations of it, with `prefix` before each name.
    fn add_terms(
        &self,
        sheet: &mut Sheet,
        prefix: &str,
        source: &csp::Term,
        coordinators: &[Coordinator],
    ) {
        let id = sheet.terms.source(source);
        sheet.root(id, format!("{prefix}source"), "The source term.");
        let variant = self.goal.variant;
        let targets = Vec::from_iter(coordinators.iter().map(|&co| encode(variant, co, source)));
        if let Some(inner) = targets.first().and_then(inner_layer) {
            let id = sheet.terms.target(inner);
            let comment = "What the Rust encoder gave for the source, without a coordinator.";
            sheet.root(id, format!("{prefix}inner_layer"), comment);
            let template = format!("{prefix}inner_layer = inner_encoding $v {prefix}source");
            let statement = self.fill(&template, Coordinator::Central);
            let name = format!("{prefix}inner_layer_is_encoding");
            sheet
                .items
                .push(claim(name, statement, ProofKind::InnerLayer));
        }
        for (&coordinator, target) in coordinators.iter().zip(&targets) {
            let id = sheet.terms.target(target);
            let comment =
                format!("What the Rust encoder gave, with the {coordinator} coordinator.");
            sheet.root(id, format!("{prefix}{coordinator}_translation"), &comment);
            sheet.items.push(self.encoding(prefix, coordinator));
        }
    }

    fn add_original(&self, sheet: &mut Sheet) {
        let source = &self.goal.source;
        sheet.terms.number_events(source);
        self.add_terms(sheet, self.tag, source, &self.coordinators(None));
        sheet.items.push(self.closedness());
    }

    fn add_renamed(&self, sheet: &mut Sheet) {
        let (source, renaming, tag) = (&self.goal.source, &self.goal.renaming, self.tag);
        let pair = |event: &Event| (event.clone(), renaming.apply(event));
        let pairs: Vec<(Event, Event)> = source.events().iter().map(pair).collect();
        let renamed = source.rename_events(&|event| renaming.apply(event));
        sheet.terms.number_events(&renamed);
        let id = sheet.terms.relation(&pairs);
        let comment = "Each event, and what it is renamed to.";
        sheet.root(id, format!("{tag}renaming_table"), comment);
        let prefix = format!("{tag}renamed_");
        self.add_terms(sheet, &prefix, &renamed, &self.renamed_coordinators());
        sheet.items.push(Item::Definition {
            comment: "The renaming, as a function.".to_owned(),
            text: format!("{tag}sigma : event -> event := renaming_by {tag}renaming_table"),
        });
    }
}

/// The modules with the terms of `goals`, which all ask the same, and one with the facts that
/// need both of those. Each goal's names start with its tag.
pub(super) fn shared_modules(syntax: &Syntax, goals: &[Goal]) -> (Vec<Module>, Module) {
    let tags = tags(goals.len());
    let layouts = goals.iter().zip(&tags);
    let layouts = Vec::from_iter(layouts.map(|(goal, tag)| ModuleLayout { syntax, goal, tag }));
    let mut numbering = Numbering::default();
    let mut module = |name: &'static str, contents: &str, add: fn(&ModuleLayout, &mut Sheet)| {
        let mut sheet = Sheet {
            terms: Terms::new(&mut numbering),
            roots: Vec::new(),
            items: Vec::new(),
        };
        layouts.iter().for_each(|layout| add(layout, &mut sheet));
        sheet.terms.data.share(&Sharing::FOR_SPEED);
        let mut items = definitions(syntax, &sheet.terms.data, sheet.roots);
        items.extend(sheet.items);
        Module {
            name,
            summary: layouts[0].summary(contents),
            imports: Vec::new(),
            items,
        }
    };
    let contents = "The source term and its translation. Events and variables are numbers; \
        t1, t2, ... are parts\nthat are repeated or large, and shape1, shape2, ... are parts with \
        holes.";
    let mut modules: Vec<Module> = vec![module("Original", contents, |l, s| l.add_original(s))];
    if !layouts[0].renamed_coordinators().is_empty() {
        let contents = "The source term after a renaming, and the translation of that.";
        modules.push(module("Renamed", contents, |l, s| l.add_renamed(s)));
    }
    let facts = Module {
        name: "Obligations",
        summary: layouts[0].summary("What is claimed of the Rust encoder's output."),
        // The later import hides the earlier one's names for parts.
        imports: modules.iter().rev().map(|module| module.name).collect(),
        items: layouts
            .iter()
            .flat_map(ModuleLayout::renaming_facts)
            .collect(),
    };
    (modules, facts)
}

/// The modules with the terms of `goal`, and the one with its obligations.
pub(super) fn modules(syntax: &Syntax, goal: &Goal) -> (Vec<Module>, Module) {
    let (terms, mut obligations) = shared_modules(syntax, std::slice::from_ref(goal));
    let (tag, items) = ("", &mut obligations.items);
    let layout = ModuleLayout { syntax, goal, tag };
    let asked = |o: Obligation| claim(o.name(), layout.statement(o), ProofKind::Asked(o));
    items.extend(layout.stated().map(asked));
    (terms, obligations)
}

/// The obligations of a goal, apart from its terms. All names are without a tag.
pub(super) struct Schema {
    /// The terms that the modules define, with their sorts.
    pub(super) terms: Vec<(String, String)>,
    /// What the modules prove of them by computation, with the statements.
    pub(super) facts: Vec<(String, String)>,
    /// What follows from that, for each obligation.
    pub(super) statements: Vec<String>,
}

impl Schema {
    pub(super) fn of(syntax: &Syntax, goal: &Goal) -> Self {
        let tag = "";
        let layout = ModuleLayout { syntax, goal, tag };
        let typed = |name: &str, sort: &str| (name.to_owned(), sort.to_owned());
        let (mut terms, mut facts) = (vec![typed("source", "csp")], layout.renaming_facts());
        if !facts.is_empty() {
            terms.extend([
                typed("renamed_source", "csp"),
                typed("sigma", "event -> event"),
            ]);
        }
        facts.push(layout.closedness());
        let (original, renamed) = (layout.coordinators(None), layout.renamed_coordinators());
        for (prefix, coordinators) in [("", original), ("renamed_", renamed)] {
            for coordinator in coordinators {
                terms.push(typed(&format!("{prefix}{coordinator}_translation"), "pi"));
                facts.push(layout.encoding(prefix, coordinator));
            }
        }
        let stated = |fact: Item| match fact {
            Item::Lemma {
                name, statement, ..
            } => Some((name, statement)),
            _ => None,
        };
        Self {
            terms,
            facts: facts.into_iter().filter_map(stated).collect(),
            statements: layout.stated().map(|o| layout.statement(o)).collect(),
        }
    }
}
