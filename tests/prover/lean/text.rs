//! What can be checked of the Lean export without Lean.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use csp2ccs::csp::{self, Event};
use csp2ccs::cspm::{self, Input, Limits, Wanted};
use csp2ccs::encoding::{Coordinator, Variant, encode};
use csp2ccs::pi::{self, Name, Node};
use csp2ccs::property::Property;
use predicates::str::contains;

use super::evaluator::{Evaluator, Value};
use super::{scoping, tokens};
use crate::names::risky_models;
use crate::support::*;

/// Runs `check` on an export, with every property, of each case and some harder models.
fn for_each_export(check: impl Fn(&Path, &Path, Variant)) {
    let scratch = Scratch::new();
    let wide = "channel c, d : {0..19}\nP = c?x -> (P |~| DIV)\n\
                MAIN = (P [| {| c |} |] P [[ c.0 <- d.0, c.0 <- d.1 ]]) \\ {| d |}";
    let models: Vec<PathBuf> = [
        cases(),
        risky_models(&scratch).into(),
        vec![scratch.write("wide.csp", wide)],
    ]
    .concat();
    for model in models {
        for variant in [Variant::Repaired, Variant::Printed] {
            let mut command = export(&model, "lean", &scratch.path("out"));
            command.args(Property::all().map(|property| format!("--property={property}")));
            command
                .arg(format!("--variant={variant}"))
                .assert()
                .success();
            check(&scratch.path("out"), &model, variant);
        }
    }
}

fn commands(folder: &Path) -> Vec<Vec<String>> {
    tokens::commands(folder, "Model", &mut Vec::new())
}

fn source_of(model: &Path) -> csp::Term {
    let limits = Limits::default();
    let input = Input::read(model, &limits).unwrap();
    cspm::load(&input, &[], Wanted::First, &limits)
        .unwrap()
        .remove(0)
        .term
        .unwrap()
}

/// Compares a Lean value with a Rust term. Events are numbered in order of first occurrence, and
/// variables in any way that keeps them apart.
struct Comparison {
    events: Vec<Event>,
    variables: HashMap<Name, Value>,
}

impl Comparison {
    fn ident(&mut self, name: &Name, value: &Value) {
        let ("ident.Id", [role, number]) = value.parts() else {
            panic!("{value:?}")
        };
        assert_eq!(role.parts().0, format!("role.{:?}", name.role()));
        let expected = match name {
            Name::Reserved(_, number) => Value::Number((*number).into()),
            Name::Event(event) => {
                Value::Number(self.events.iter().position(|e| e == event).unwrap() as u64)
            }
            Name::Recursion(_) => {
                assert!(
                    self.variables
                        .iter()
                        .all(|(other, taken)| other == name || taken != number)
                );
                self.variables
                    .entry(name.clone())
                    .or_insert(number.clone())
                    .clone()
            }
        };
        assert_eq!(*number, expected);
    }

    fn name(&mut self, name: &Name, value: &Value) {
        let ("name.Name", [ident, Value::Number(0)]) = value.parts() else {
            panic!("{value:?}")
        };
        self.ident(name, ident);
    }

    fn each(&mut self, names: &[Name], list: &Value, compare: fn(&mut Self, &Name, &Value)) {
        assert_eq!(names.len(), list.items().len());
        names
            .iter()
            .zip(list.items())
            .for_each(|(name, item)| compare(self, name, &item));
    }

    fn term(&mut self, term: &pi::Term, value: &Value) {
        match (term.node(), value.parts()) {
            (Node::Success, ("pi.Tick", [])) => {}
            (Node::Par(parts), ("pi.Nil", [])) => assert!(parts.is_empty()),
            (Node::Par(parts), ("pi.Par", [first, rest])) => {
                self.term(&parts[0], first);
                self.term(&Node::Par(parts[1..].to_vec()).into(), rest);
            }
            (Node::New(names, body), _) if names.is_empty() => self.term(body, value),
            (Node::New(names, body), ("pi.New", [first, rest])) => {
                self.ident(&names[0], first);
                self.term(&Node::New(names[1..].to_vec(), body.clone()).into(), rest);
            }
            (Node::Out(channel, names), ("pi.Out", [c, values])) => {
                self.name(channel, c);
                self.each(names, values, Self::name);
            }
            (Node::In(channel, names, body), ("pi.Inp", [c, parameters, rest]))
            | (Node::Rep(channel, names, body), ("pi.Rep", [c, parameters, rest])) => {
                self.name(channel, c);
                self.each(names, parameters, Self::ident);
                self.term(body, rest);
            }
            (Node::Match(a, b, body), ("pi.Match", [x, y, rest])) => {
                self.name(a, x);
                self.name(b, y);
                self.term(body, rest);
            }
            (_, (constructor, _)) => panic!("{constructor} stands for {term}"),
        }
    }
}

#[test]
fn the_terms_read_back_and_each_proved_equation_evaluates_to_true() {
    for_each_export(|folder, model, variant| {
        let (mut evaluator, mut equations) = (Evaluator::default(), 0);
        for command in commands(folder) {
            evaluator.read(&command);
            if command[0] == "def"
                && (command[1].ends_with("source") && command[2] == ":"
                    || command[1] == "renaming_table")
            {
                // Now, before another module hides its parts.
                evaluator.global(&command[1]);
            }
            if command[0] != "theorem" || command.len() == 2 {
                continue;
            }
            let statement = command[3..].split(|token| token == ":=").next().unwrap();
            let (left, right) = match statement {
                [left, equals, right @ ..] if equals == "=" => (left, right.to_vec()),
                [property, sigma, original, renamed] if property == "name_invariant" => (
                    renamed,
                    vec!["rename_target".to_owned(), sigma.clone(), original.clone()],
                ),
                _ => continue,
            };
            assert!(
                evaluator.global(left) == evaluator.evaluate(&right),
                "{model:?}: {}",
                command[1]
            );
            equations += 1;
        }
        assert_eq!(equations, 11);
        let source = source_of(model);
        for coordinator in Coordinator::ALL {
            let events = source.events().iter().cloned().collect();
            let mut comparison = Comparison {
                events,
                variables: HashMap::new(),
            };
            let value = evaluator.global(&format!("{coordinator}_translation"));
            comparison.term(&encode(variant, coordinator, &source), &value);
        }
    });
}

#[test]
fn every_name_is_defined_before_it_is_used_and_nothing_is_assumed() {
    for_each_export(|folder, model, _| {
        assert_eq!(scoping::undefined(&commands(folder)), [""; 0], "{model:?}");
    });
    let slip = ["def", "a", ":", "Nat", ":=", "sorry"].map(String::from);
    assert_eq!(scoping::undefined(&[slip.into()]), ["sorry"]);
}

#[test]
fn the_library_has_no_way_around_the_kernel() {
    let cheats = [
        "sorry",
        "admit",
        "axiom",
        "native_decide",
        "native",
        "unsafe",
        "implemented_by",
    ];
    for file in files(&root().join("theories/lean"), ".lean") {
        let words = tokens::tokens_of(&read(&file)).concat();
        let found = words.iter().find(|word| cheats.contains(&word.as_str()));
        assert_eq!(found, None, "{file:?}");
    }
}

#[test]
fn lean_has_every_name_of_the_coq_specification() {
    let defined = scoping::declared(&tokens::commands(
        &root().join("theories/lean"),
        "Csp2ccs",
        &mut Vec::new(),
    ));
    let mut count = 0;
    // The other files serve the errata, assertions and the like, and no property's statement.
    let stated = "Csp Pi Encoding Locks Redex Behaviour Criteria Labelled".split(' ');
    for file in stated.map(|name| root().join(format!("theories/Spec/{name}.v"))) {
        let mut in_inductive = false;
        for line in read(&file).lines() {
            let mut words = line.split_whitespace();
            let keyword = words.next().unwrap_or("");
            let declares = ["Definition", "Fixpoint", "Inductive", "Record"].contains(&keyword);
            in_inductive = if declares {
                keyword == "Inductive"
            } else {
                in_inductive
            };
            if declares || (in_inductive && keyword == "|") {
                let name = words.next().unwrap().trim_end_matches('.');
                let is_it =
                    |lean: &String| lean.trim_matches(['«', '»']).rsplit('.').next() == Some(name);
                // These serve the paper's lemmas on steps, and no property's statement.
                let is_for_lemmas =
                    ["does", "action_of"].contains(&name) || name.starts_with("does_");
                assert!(
                    is_for_lemmas || defined.iter().any(is_it),
                    "{name} of {file:?} is not in Lean"
                );
                count += 1;
            }
        }
    }
    assert!(count > 150);
}

/// Whether the tree-sitter grammar reads `text` without error, and finds all of its definitions.
fn parses(text: &str) -> bool {
    // The grammar knows neither `mutual` nor `∈`, nor an argument that starts a line.
    // Nor does it know commands that start with `#`.
    let text = text.split("\n/-- info:").next().unwrap();
    let text = text.replace("\nmutual\n", "\nsection\n").replace('∈', "=");
    let generated = text.starts_with("-- Generated");
    let text = if generated {
        text.replace("\n  ", " ")
    } else {
        text
    };
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_lean4::language()).unwrap();
    let tree = parser.parse(&text, None).unwrap();
    let starts = ["def ", "private def ", "theorem ", "abbrev "];
    let written = text
        .lines()
        .filter(|line| starts.iter().any(|start| line.starts_with(start)));
    let found = tree.root_node().to_sexp().matches("(definition ").count();
    !tree.root_node().has_error() && found == written.count()
}

#[test]
fn a_published_grammar_reads_the_specification_and_the_exports() {
    assert!(!parses("def a : Nat := (1 +\ndef b : Nat := 2\n"));
    for file in files(&root().join("theories/lean/Csp2ccs/Spec"), ".lean") {
        assert!(parses(&read(&file)), "{file:?}");
    }
    for_each_export(|folder, model, _| {
        for file in files(&folder.join("Model"), ".lean") {
            assert!(parses(&read(&file)), "{model:?}: {file:?}");
        }
    });
}

#[test]
fn the_export_says_what_is_proved_and_what_has_run() {
    let scratch = Scratch::new();
    let model = scratch.write("m.csp", "channel fun, end\nMAIN = fun -> end -> MAIN");
    let mut command = export(&model, "lean", &scratch.path("out"));
    command.args(["--coordinator", "central"]);
    let properties = [
        "encoder-agrees",
        "lock-unique",
        "name-invariant",
        "bisimilar",
    ];
    let output = command
        .args(properties.map(|name| format!("--property={name}")))
        .assert()
        .success();
    output
        .stdout(contains("central_encoder_agrees          with a proof"))
        .stdout(contains("central_lock_unique             with a proof"))
        .stdout(contains("central_bisimilar               stated only"))
        .stdout(contains("Lean 4.35.0 with a partial Init, adapted"))
        .stdout(contains("Neither Lake nor csp2ccs's CI"));
    let names = [
        "lean-toolchain",
        "lakefile.toml",
        "Model.lean",
        "Model/P_MAIN/Original.lean",
        "Model/P_MAIN/Obligations.lean",
    ];
    let shown = names.map(|name| format!("==> {name}\n{}", read(scratch.path("out").join(name))));
    insta::assert_snapshot!(shown.join("\n"));
}
