//! Core terms as s-expressions and as CSPM text.

use csp2ccs::csp::{Event, Term, Variable};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult};

use crate::refinement::Lts;
use crate::{assert_mentions, complaint, lower, read};

/// Names that CSPM can spell, though other languages or the `sexp` crate trip over them.
const SPELLABLE: [&str; 14] = [
    "fun",
    "inf",
    "nan",
    "act",
    "S",
    "X",
    "SKIP",
    "_tick",
    "c.1",
    "c.-1",
    "c.inf.true",
    "d.<-1,(2,X)>",
    "d.{-1}",
    "d.{9,10}",
];

const UNSPELLABLE: [&str; 14] = [
    "", "007", "1e3", "a b", "(", "\"", "\\", ";", "if", "STOP", "MAIN", "x\ny", "c.01", "c.{2,1}",
];

#[derive(Clone, Debug)]
struct Closed(Term);

fn term(g: &mut Gen, depth: usize, scope: &[Variable]) -> Term {
    let event = |g: &mut Gen| Event::from(*g.choose(&SPELLABLE).unwrap());
    let next = |g: &mut Gen| term(g, depth - 1, scope);
    match u8::arbitrary(g) % if depth == 0 { 5 } else { 14 } {
        0 => Term::div(),
        1 => Term::success(),
        2 | 3 if !scope.is_empty() => Term::var(g.choose(scope).unwrap().clone()),
        2..=4 => Term::stop(),
        5 | 6 => Term::prefix(event(g), next(g)),
        7 => Term::sum([(event(g), next(g)), (event(g), next(g))]),
        8 => Term::internal(next(g), next(g)),
        9 => Term::parallel([event(g), event(g)], next(g), next(g)),
        10 => Term::hide([event(g), event(g)], next(g)),
        11 => Term::rename([(event(g), event(g)), (event(g), event(g))], next(g)),
        _ => {
            let names = [g.choose(&UNSPELLABLE).unwrap(), "X"].map(Variable::from);
            let inner = [scope, &names].concat();
            Term::rec("X", names.map(|name| (name, term(g, depth - 1, &inner))))
        }
    }
}

impl Arbitrary for Closed {
    fn arbitrary(g: &mut Gen) -> Self {
        Self(term(g, 4, &[]))
    }
}

fn holds(property: fn(Closed) -> TestResult) {
    let random = Gen::from_size_and_seed(100, 1);
    QuickCheck::new()
        .rng(random)
        .tests(500)
        .min_tests_passed(500)
        .quickcheck(property);
}

#[test]
fn s_expressions_read_back_as_the_same_term() {
    holds(|Closed(term)| TestResult::from_bool(read("t.sexp", term.to_sexp()).unwrap() == term));
}

/// In the text `_tick` is a channel, whose event gets a prime.
fn printed_and_read(term: &Term) -> Term {
    let unprimed = |event: &Event| event.as_str().replace("_tick'", "_tick").into();
    read("t.csp", term.to_cspm())
        .unwrap()
        .rename_events(&unprimed)
}

#[test]
fn text_reads_back_as_an_equivalent_term() {
    holds(|Closed(term)| {
        let again = printed_and_read(&term);
        match (Lts::explore(&term, 100), Lts::explore(&again, 100)) {
            (Some(before), Some(after)) => TestResult::from_bool(before.is_equivalent(&after)),
            _ => TestResult::discard(),
        }
    });
}

#[test]
fn any_text_can_name_an_event() {
    let names = UNSPELLABLE
        .into_iter()
        .chain(SPELLABLE)
        .chain(["c", "c.1.2"]);
    let term = Term::sum(names.map(|name| (name.into(), Term::stop())));
    assert_eq!(read("t.sexp", term.to_sexp()).unwrap(), term);
    let text = term.to_cspm();
    assert_mentions(&text, &["channel a_b -- stands for \"a b\""]);
    assert_eq!(
        read("t.csp", text).unwrap().events().len(),
        term.events().len()
    );
}

#[test]
fn atoms_that_look_like_numbers_are_names() {
    let term = read("t.sexp", "(csp 1 (hide (inf nan 007 7 \"7\" 1e3) stop))").unwrap();
    assert_eq!(
        term,
        Term::hide(
            ["inf", "nan", "007", "7", "1e3"].map(Event::from),
            Term::stop()
        )
    );
}

#[test]
fn lowered_termination_and_links_survive_printing() {
    let term = lower(
        "channel a, b",
        "((a -> SKIP [a <-> b] b -> SKIP) ; a -> SKIP) [] b -> SKIP ||| (SKIP ||| b -> SKIP) ; SKIP",
    );
    assert!(Lts::of(&printed_and_read(&term)).is_equivalent(&Lts::of(&term)));
}

#[test]
fn bad_s_expressions() {
    for (text, message) in [
        ("", "1:1: expected an s-expression"),
        ("(csp 1 stop", "1:1: this bracket is never closed"),
        ("(csp 1 stop))", "1:13: this bracket closes nothing"),
        ("(csp 1 stop) x", "1:14: expected the end"),
        ("(csp 1 \"stop)", "1:8: this quote is never closed"),
        ("(csp 2 stop)", "1:6: expected version 1"),
        ("(pi 1 success)", "1:2: expected (csp 1 S)"),
        ("(csp 1\n (int stop))", "2:2: expected (int S S)"),
        ("(csp 1 (sum (é stop) b))", "1:22: expected (EVENT S)"),
        ("(csp 1 (var X))", "1:13: no `rec` binds `X`"),
        (
            "(csp 1 (int (rec X ((X stop))) (var X)))",
            "no `rec` binds `X`",
        ),
        ("(csp 1 (rec Y ((X stop))))", "does not define `Y`"),
        (
            "(csp 1 (rec X ((X stop) (X div))))",
            "1:26: this `rec` defines `X` twice",
        ),
    ] {
        assert_mentions(&complaint(read("t.sexp", text)), &[message]);
    }
}
