//! Compares Rust with the program that `extract/` makes from Coq's definitions.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use assert_cmd::{Command, cargo::cargo_bin_cmd};
use csp2ccs::encoding::{Coordinator, Variant, encode};
use csp2ccs::{csp, pi};
use quickcheck::{Arbitrary, Gen};
use sexp::Sexp;

const TERMS: u64 = 1_000;
/// Fewer, since the extracted machine is slow.
const STATES: u64 = 400;
const TIME_LIMIT: Duration = Duration::from_secs(900);
const SETTINGS: [(Variant, Coordinator); 4] = [
    (Variant::Repaired, Coordinator::Central),
    (Variant::Repaired, Coordinator::Decentral),
    (Variant::Printed, Coordinator::Central),
    (Variant::Printed, Coordinator::Decentral),
];

static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("extracted");
    let mut library = cargo_bin_cmd!("csp2ccs");
    library.args(["library", "--output"]).arg(&folder);
    library.timeout(TIME_LIMIT).assert().success();
    Command::new("make")
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("extract"))
        .env("THEORIES", folder.join("theories"))
        .env("OUTPUT", folder.join("program"))
        .timeout(TIME_LIMIT)
        .assert()
        .success();
    folder.join("program/csp2ccs-extracted")
});

/// One answer for each request.
fn ask(requests: impl Iterator<Item = String>) -> Vec<String> {
    let requests: Vec<String> = requests.collect();
    let mut program = Command::new(&*PROGRAM);
    program.write_stdin(requests.join("\n") + "\n");
    let run = program.timeout(TIME_LIMIT).assert().success();
    let answers = std::str::from_utf8(&run.get_output().stdout).unwrap();
    let answers: Vec<String> = answers.lines().map(str::to_owned).collect();
    assert_eq!(answers.len(), requests.len());
    answers
}

fn items(list: &str) -> Vec<String> {
    match sexp::parse(list).unwrap() {
        Sexp::List(items) => items.iter().map(Sexp::to_string).collect(),
        Sexp::Atom(atom) => panic!("expected a list, found {atom}"),
    }
}

fn target(text: &str) -> pi::Term {
    pi::Term::from_sexp(text).unwrap()
}

fn source(seed: u64, size: usize) -> csp::Term {
    csp::Term::arbitrary(&mut Gen::from_size_and_seed(size, seed))
}

#[test]
fn encodings_agree() {
    let sources = (0..TERMS).map(|seed| source(seed, 14));
    let cases: Vec<_> = sources
        .flat_map(|term| {
            SETTINGS.map(|(variant, coordinator)| (variant, coordinator, term.clone()))
        })
        .collect();
    let answers = ask(cases.iter().map(|(variant, coordinator, term)| {
        format!("(encode {variant} {coordinator} {})", term.to_sexp())
    }));
    for ((variant, coordinator, term), answer) in cases.iter().zip(answers) {
        let agrees = encode(*variant, *coordinator, term).is_congruent(&target(&answer));
        assert!(agrees, "{variant} {coordinator} {}", term.to_sexp());
    }
}

#[test]
fn the_comparison_tells_the_variants_apart() {
    let call = csp::Term::prefix("a", csp::Term::var("X"));
    let term = csp::Term::rec("X", [("X".into(), call)]);
    let answers = ask([format!("(encode printed central {})", term.to_sexp())].into_iter());
    let repaired = encode(Variant::Repaired, Coordinator::Central, &term);
    assert!(!repaired.is_congruent(&target(&answers[0])));
}

#[test]
fn source_transitions_agree() {
    // Derivatives too, since only they hold an unfolded `rec`.
    let walk = |seed: u64| {
        let next = move |term: &csp::Term| {
            let mut steps = term.transitions();
            (!steps.is_empty()).then(|| steps.swap_remove(seed as usize % steps.len()).1)
        };
        std::iter::successors(Some(source(seed, 14)), next).take(4)
    };
    let terms: Vec<csp::Term> = (0..TERMS).flat_map(walk).collect();
    let answers = ask(terms
        .iter()
        .map(|term| format!("(transitions {})", term.to_sexp())));
    let mut compared = 0;
    for (term, answer) in terms.iter().zip(answers) {
        let written = term
            .transitions()
            .into_iter()
            .map(|(action, next)| match action {
                csp::Action::Tau => format!("(() {})", next.to_sexp()),
                csp::Action::Visible(event) => format!("(({event}) {})", next.to_sexp()),
            });
        let ours = BTreeSet::from_iter(items(&format!("({})", written.collect::<String>())));
        assert_eq!(
            ours,
            BTreeSet::from_iter(items(&answer)),
            "{}",
            term.to_sexp()
        );
        compared += ours.len() as u64;
    }
    assert!(compared > 2 * TERMS, "only {compared} transitions");
}

#[test]
fn target_successors_agree() {
    let state = |seed: u64| {
        let (variant, coordinator) = SETTINGS[seed as usize % SETTINGS.len()];
        let start = encode(variant, coordinator, &source(seed, 8));
        // Part of the way through a run, where there is still something to do.
        let (_, length) = start.after_random_steps(seed, 120);
        start
            .after_random_steps(seed, (seed as usize / 4) % length.max(1))
            .0
    };
    let mut compared = 0;
    // In batches, since each answer holds several whole states.
    for first in (0..STATES).step_by(200) {
        let states: Vec<pi::Term> = (first..first + 200).map(state).collect();
        let answers = ask(states
            .iter()
            .map(|state| format!("(successors {})", state.sexp())));
        for (state, answer) in states.iter().zip(answers) {
            let ours = state.successors();
            let theirs: Vec<pi::Term> = items(&answer).iter().map(|next| target(next)).collect();
            let covers = |these: &[pi::Term], those: &[pi::Term]| {
                those
                    .iter()
                    .all(|that| these.iter().any(|this| this.is_congruent(that)))
            };
            assert!(
                covers(&ours, &theirs) && covers(&theirs, &ours),
                "{}",
                state.sexp()
            );
            compared += ours.len() as u64;
        }
    }
    assert!(compared > 2 * STATES, "only {compared} successors");
}

#[test]
fn a_run_counts_its_reductions() {
    let halts = "(pi 1 (new ((m choice)) (par (out m ()) (in m () success))))";
    let spins = "(pi 1 (new ((m choice)) (par (out m ()) (rep m () (out m ())))))";
    let answers = ask([halts, spins]
        .map(|term| format!("(run 1 50 {term})"))
        .into_iter());
    assert_eq!(answers, ["1", "50"]);
}

#[test]
fn a_bad_request_is_refused_with_its_line() {
    Command::new(&*PROGRAM)
        .write_stdin("(transitions (csp 1 stop))\n(transitions (csp 1 stop)\n")
        .assert()
        .code(2)
        .stderr("line 2: byte 25: expected an atom or a list\n");
}
