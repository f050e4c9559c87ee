//! The files of one process, in no particular language.
//!
//! `Original` and `Renamed` hold terms, and the facts about them that follow by computation. They
//! do not depend on each other, so they are checked in parallel. `Obligations` holds the claims.

use std::collections::HashSet;

use super::STAMP;
use super::data::{Data, Id, Sort};
use super::obligation::{self, Obligation, Row, Subject};
use super::syntax::{Syntax, identifier_part, inert};
use super::terms::{Numbering, Terms};
use crate::csp::{self, Event};
use crate::encoding::{Coordinator, encode};
use crate::property::Property;

pub(super) struct Module {
    pub(super) name: &'static str,
    pub(super) summary: String,
    /// Modules of the same process.
    pub(super) imports: Vec<&'static str>,
    pub(super) items: Vec<Item>,
}

pub(super) enum Item {
    /// Goes before the item that follows. Holds no user's text unless that is inert.
    Comment(String),
    Definition {
        name: String,
        sort: String,
        body: String,
        /// A part of a term, which no other module mentions.
        private: bool,
        remark: Option<String>,
    },
    Claim {
        name: String,
        statement: String,
        kind: Kind,
    },
}

/// What a claim is about, which decides how it is proved.
pub(super) enum Kind {
    /// A translation is the prover's own encoding.
    Encoding,
    /// The source is closed.
    Closedness,
    /// The renamed source is the source under `sigma`.
    Renaming,
    /// `sigma` is injective on the source.
    Injectivity,
    Asked(Obligation, Row),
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

/// Definitions for the values of some data, each written once and before its first use.
struct Definitions<'a> {
    syntax: &'a Syntax,
    data: &'a Data,
    written: Id,
    items: Vec<Item>,
}

impl Definitions<'_> {
    fn define(&mut self, name: String, id: Id, comment: String) {
        let (syntax, data) = (self.syntax, self.data);
        let sort = |id: Id| syntax.sort(data.value(id).sort);
        for part in self.written..=id {
            self.items
                .extend(data.label(part).map(|label| Item::Definition {
                    name: label.name.clone(),
                    sort: sort(part),
                    body: syntax.body(data, part).to_string(),
                    private: true,
                    remark: label.remark.clone(),
                }));
        }
        self.written = self.written.max(id + 1);
        let body = syntax.mention(data, id, false).to_string();
        self.items.extend(documented(comment, name, sort(id), body));
    }
}

fn documented(comment: String, name: String, sort: String, body: String) -> [Item; 2] {
    let definition = Item::Definition {
        name,
        sort,
        body,
        private: false,
        remark: None,
    };
    [Item::Comment(comment), definition]
}

fn claim(name: impl Into<String>, statement: impl Into<String>, kind: Kind) -> Item {
    Item::Claim {
        name: name.into(),
        statement: statement.into(),
        kind,
    }
}

struct Layout<'a> {
    syntax: &'a Syntax,
    subject: &'a Subject,
    numbering: Numbering,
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
            .replace("$T", &format!("{coordinator}_translation"))
    }

    /// A source term and Rust's translations of it, with `prefix` before each name.
    fn terms(
        &mut self,
        prefix: &str,
        source: &csp::Term,
        coordinators: &[Coordinator],
        renaming: Option<&[(Event, Event)]>,
    ) -> Vec<Item> {
        let mut terms = Terms::new(&mut self.numbering);
        for event in source.events().iter() {
            terms.event(event);
        }
        let mut roots: Vec<(String, Id, String)> = Vec::new();
        if let Some(pairs) = renaming {
            let comment = "Each event, and what it is renamed to.".to_owned();
            roots.push(("renaming_table".to_owned(), terms.relation(pairs), comment));
        }
        let comment = "The source term.".to_owned();
        roots.push((format!("{prefix}source"), terms.source(source), comment));
        for &coordinator in coordinators {
            let target = terms.target(&encode(self.subject.variant, coordinator, source));
            let comment =
                format!("What the Rust encoder gave, with the {coordinator} coordinator.");
            roots.push((
                format!("{prefix}{coordinator}_translation"),
                target,
                comment,
            ));
        }
        let mut data = terms.data;
        data.share();
        let mut definitions = Definitions {
            syntax: self.syntax,
            data: &data,
            written: 0,
            items: Vec::new(),
        };
        for (name, id, comment) in roots {
            definitions.define(name, id, comment);
        }
        let mut items = definitions.items;
        for &coordinator in coordinators {
            let template = format!("{prefix}$T = encode $v $co {prefix}source");
            let (name, statement) = (
                encoding_lemma(prefix, coordinator),
                self.fill(&template, coordinator),
            );
            items.push(claim(name, statement, Kind::Encoding));
        }
        items
    }

    fn original(&mut self, coordinators: &[Coordinator]) -> Module {
        let mut items = self.terms("", &self.subject.source, coordinators, None);
        items.push(claim("source_is_closed", "closed source", Kind::Closedness));
        Module {
            name: "Original",
            summary: self.summary(
                "The source term and its translation. Events and variables are numbers; t1, t2, ... \
                 are parts\nthat are repeated or large.",
            ),
            imports: Vec::new(),
            items,
        }
    }

    fn renamed(&mut self, coordinators: &[Coordinator]) -> Module {
        let (source, renaming) = (&self.subject.source, &self.subject.renaming);
        let pair = |event: &Event| (event.clone(), renaming.apply(event));
        let pairs: Vec<(Event, Event)> = source.events().iter().map(pair).collect();
        let renamed = source.rename_events(&|event| renaming.apply(event));
        let mut items = self.terms("renamed_", &renamed, coordinators, Some(&pairs));
        items.extend(documented(
            "The renaming, as a function.".to_owned(),
            "sigma".to_owned(),
            format!("{0} -> {0}", self.syntax.sort(Sort::Named("event"))),
            "renaming_by renaming_table".to_owned(),
        ));
        Module {
            name: "Renamed",
            summary: self.summary("The source term after a renaming, and the translation of that."),
            imports: Vec::new(),
            items,
        }
    }
}

/// The modules of `subject`, each after those that it imports.
pub(super) fn modules(syntax: &Syntax, subject: &Subject) -> Vec<Module> {
    let asked = subject.obligations.iter().copied();
    let stated: Vec<Obligation> = asked.filter(|&o| subject.unstated(o).is_none()).collect();
    let coordinators = |only: Option<Property>| -> Vec<Coordinator> {
        let relevant = stated
            .iter()
            .filter(|o| only.is_none_or(|p| p == o.property));
        let used = |co: &Coordinator| relevant.clone().any(|o| o.coordinator == *co);
        Coordinator::ALL.into_iter().filter(used).collect()
    };
    let mut layout = Layout {
        syntax,
        subject,
        numbering: Numbering::default(),
    };
    let mut modules: Vec<Module> = vec![layout.original(&coordinators(None))];
    let mut items: Vec<Item> = Vec::new();
    let renamed = coordinators(Some(Property::NameInvariant));
    if !renamed.is_empty() {
        modules.push(layout.renamed(&renamed));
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
        if let Some(row) = obligation::row(obligation.property) {
            let statement = layout.fill(row.statement, obligation.coordinator);
            items.push(claim(
                obligation.name(),
                statement,
                Kind::Asked(obligation, row),
            ));
        }
    }
    modules.push(Module {
        name: "Obligations",
        summary: layout.summary("What is claimed of the Rust encoder's output."),
        // The later import hides the earlier one's names for parts.
        imports: modules.iter().rev().map(|module| module.name).collect(),
        items,
    });
    modules
}
