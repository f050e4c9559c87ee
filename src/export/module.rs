//! The files of one process, in no particular language.
//!
//! `Original` and `Renamed` hold terms, and the facts about them that follow by computation. They
//! do not depend on each other, so they are checked in parallel. `Obligations` holds the claims.

use std::collections::HashSet;

use super::STAMP;
use super::data::{Data, Id};
use super::obligation::{self, Obligation, Subject};
use super::syntax::{Syntax, identifier_part, inert};
use super::terms::{Numbering, Terms};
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
    Expectation {
        name: String,
        statement: String,
        kind: Kind,
    },
}

/// What a claim is about, which decides how it is proved.
pub(super) enum Kind {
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

/// A folder name for each subject: an identifier, and distinct even where case does not count.
pub(super) fn folders(subjects: &[Subject]) -> Vec<String> {
    let mut taken: HashSet<String> = HashSet::new();
    let folder = |subject: &Subject| {
        let stem = format!("P_{}", identifier_part(&subject.name));
        let (mut folder, mut copy): (String, usize) = (stem.clone(), 1);
        while !taken.insert(folder.to_lowercase()) {
            copy += 1;
            folder = format!("{stem}_{copy}");
        }
        folder
    };
    subjects.iter().map(folder).collect()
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

fn claim(name: impl Into<String>, statement: impl Into<String>, kind: Kind) -> Item {
    Item::Expectation {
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

struct Layout<'a> {
    syntax: &'a Syntax,
    subject: &'a Subject,
}

impl Layout<'_> {
    fn summary(&self, contents: &str) -> String {
        let subject = self.subject;
        let (name, origin) = (inert(&subject.name), inert(&subject.origin));
        let variant = subject.variant;
        format!("{STAMP} from {name} in {origin}, with the {variant} encoding.\n{contents}")
    }

    fn fill(&self, template: &str, coordinator: Coordinator) -> String {
        let (syntax, variant) = (self.syntax, self.subject.variant);
        template
            .replace(
                "$v",
                &syntax.constructor("variant", &format!("{variant:?}")),
            )
            .replace(
                "$co",
                &syntax.constructor("coordinator", &format!("{coordinator:?}")),
            )
            .replace("$Source", &syntax.constructor("process", "Source"))
            .replace("$Target", &syntax.constructor("process", "Target"))
            .replace("$T", &format!("{coordinator}_translation"))
    }

    /// A source term and Rust's translations of it, with `prefix` before each name.
    fn terms(
        &self,
        numbering: &mut Numbering,
        prefix: &str,
        source: &csp::Term,
        coordinators: &[Coordinator],
        renaming: Option<&[(Event, Event)]>,
    ) -> Vec<Item> {
        let mut terms = Terms::new(numbering);
        for event in source.events().iter() {
            terms.event(event);
        }
        let mut roots: Vec<Root> = Vec::new();
        let mut root = |data: &mut Data, id: Id, name: String, comment: &str| {
            // A leaf such as Nil keeps its own name.
            if !data.value(id).arguments.is_empty() {
                data.define(id, || name.clone().into());
            }
            let comment = comment.to_owned();
            roots.push(Root { name, id, comment });
        };
        if let Some(pairs) = renaming {
            let id = terms.relation(pairs);
            root(
                &mut terms.data,
                id,
                "renaming_table".to_owned(),
                "Each event, and what it is renamed to.",
            );
        }
        let id = terms.source(source);
        root(
            &mut terms.data,
            id,
            format!("{prefix}source"),
            "The source term.",
        );
        let variant = self.subject.variant;
        let targets = Vec::from_iter(coordinators.iter().map(|&co| encode(variant, co, source)));
        let inner_lemma = format!("{prefix}inner_layer_is_encoding");
        let mut claims: Vec<Item> = Vec::new();
        if let Some(inner) = targets.first().and_then(inner_layer) {
            let id = terms.target(inner);
            let comment = "What the Rust encoder gave for the source, without a coordinator.";
            root(&mut terms.data, id, format!("{prefix}inner_layer"), comment);
            let template = format!("{prefix}inner_layer = inner_encoding $v {prefix}source");
            let statement = self.fill(&template, Coordinator::Central);
            claims.push(claim(&inner_lemma, statement, Kind::InnerLayer));
        }
        for (&coordinator, target) in coordinators.iter().zip(&targets) {
            let id = terms.target(target);
            let comment =
                format!("What the Rust encoder gave, with the {coordinator} coordinator.");
            root(
                &mut terms.data,
                id,
                format!("{prefix}{coordinator}_translation"),
                &comment,
            );
            let statement = self.fill(
                &format!("{prefix}$T = encode $v $co {prefix}source"),
                coordinator,
            );
            let kind = Kind::Encoding(inner_lemma.clone());
            claims.push(claim(encoding_lemma(prefix, coordinator), statement, kind));
        }
        terms.data.share();
        let mut items = definitions(self.syntax, &terms.data, roots);
        items.extend(claims);
        items
    }

    fn original(&self, numbering: &mut Numbering, coordinators: &[Coordinator]) -> Module {
        let mut items = self.terms(numbering, "", &self.subject.source, coordinators, None);
        items.push(claim("source_is_closed", "closed source", Kind::Closedness));
        Module {
            name: "Original",
            summary: self.summary(
                "The source term and its translation. Events and variables are numbers; t1, t2, ... \
                 are parts\nthat are repeated or large, and shape1, shape2, ... are parts with holes.",
            ),
            imports: Vec::new(),
            items,
        }
    }

    fn renamed(&self, numbering: &mut Numbering, coordinators: &[Coordinator]) -> Module {
        let (source, renaming) = (&self.subject.source, &self.subject.renaming);
        let pair = |event: &Event| (event.clone(), renaming.apply(event));
        let pairs: Vec<(Event, Event)> = source.events().iter().map(pair).collect();
        let renamed = source.rename_events(&|event| renaming.apply(event));
        let mut items = self.terms(numbering, "renamed_", &renamed, coordinators, Some(&pairs));
        items.push(Item::Definition {
            comment: "The renaming, as a function.".to_owned(),
            text: "sigma : event -> event := renaming_by renaming_table".to_owned(),
        });
        Module {
            name: "Renamed",
            summary: self.summary("The source term after a renaming, and the translation of that."),
            imports: Vec::new(),
            items,
        }
    }
}

/// The modules with the terms of `subject`, and the one with its obligations.
pub(super) fn modules(syntax: &Syntax, subject: &Subject) -> (Vec<Module>, Module) {
    let asked = subject.obligations.iter().copied();
    let stated: Vec<Obligation> = asked.filter(|&o| subject.unstated(o).is_none()).collect();
    let coordinators = |only: Option<Claim>| -> Vec<Coordinator> {
        let relevant = stated
            .iter()
            .filter(|o| only.is_none_or(|p| p == o.property));
        let used = |co: &Coordinator| relevant.clone().any(|o| o.coordinator == *co);
        Coordinator::ALL.into_iter().filter(used).collect()
    };
    let mut numbering = Numbering::default();
    let layout = Layout { syntax, subject };
    let mut modules: Vec<Module> = vec![layout.original(&mut numbering, &coordinators(None))];
    let mut items: Vec<Item> = Vec::new();
    let renamed = coordinators(Some(Claim::NameInvariant));
    if !renamed.is_empty() {
        modules.push(layout.renamed(&mut numbering, &renamed));
        let statement = "renamed_source = rename_source sigma source";
        items.push(claim(
            "renamed_source_is_renaming",
            statement,
            Kind::Renaming,
        ));
        let statement = "injective_on source sigma";
        items.push(claim("sigma_is_injective", statement, Kind::Injectivity));
    }
    for &obligation in &stated {
        let template = obligation::row(obligation.property).statement;
        let statement = layout.fill(template, obligation.coordinator);
        items.push(claim(obligation.name(), statement, Kind::Asked(obligation)));
    }
    let obligations = Module {
        name: "Obligations",
        summary: layout.summary("What is claimed of the Rust encoder's output."),
        // The later import hides the earlier one's names for parts.
        imports: modules.iter().rev().map(|module| module.name).collect(),
        items,
    };
    (modules, obligations)
}
