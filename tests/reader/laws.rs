//! CSP's algebraic laws, on random processes that use every operator.

use csp2ccs::cspm::{Input, Limits};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};

use crate::refinement::Lts;

const TESTS: u64 = 40;

/// A file that defines the processes `P`, `Q` and `R`, and the sets `A` and `B`.
#[derive(Clone, Debug)]
struct Operands(String);

fn pick(g: &mut Gen, options: &[&'static str]) -> &'static str {
    g.choose(options).unwrap()
}

fn set(g: &mut Gen) -> &'static str {
    pick(g, &["{}", "{a}", "{b}", "{a, b}", "{b, c}", "{a, b, c}"])
}

/// `call` stands only where the operators around it have gone by then, so states are finite.
fn process(g: &mut Gen, depth: usize, call: &str) -> String {
    if depth == 0 {
        return pick(
            g,
            &[
                "STOP",
                "SKIP",
                "SKIP",
                "a -> SKIP",
                "b -> STOP",
                "@",
                "c -> @",
            ],
        )
        .replace('@', call);
    }
    let form = pick(
        g,
        &[
            "a -> T",
            "b -> T",
            "c -> T",
            "a -> T [] b -> T",
            "T [] T",
            "T |~| T",
            "O ; T",
            "O ; T",
            "O [| S |] O",
            "O ||| O",
            "O [ S || S ] O",
            "O \\ S",
            "O [[ a <- b, a <- c, b <- a ]]",
            "O [> T",
            "O /\\ c -> T",
            "O /\\ O",
            "O [| S |> T",
            "O [ a <-> b ] O",
            "O [+ S +] O",
            "T",
        ],
    );
    let mut text = String::new();
    for c in form.chars() {
        let depth = depth - 1 - usize::from(depth > 1 && bool::arbitrary(g));
        match c {
            'T' => text += &format!("({})", process(g, depth, call)),
            'O' => text += &format!("({})", process(g, depth, "SKIP")),
            'S' => text += set(g),
            _ => text.push(c),
        }
    }
    text
}

impl Arbitrary for Operands {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut text = format!("channel a, b, c, x, y\nA = {}\nB = {}\n", set(g), set(g));
        for name in ["P", "Q", "R"] {
            let call = if u8::arbitrary(g) % 8 == 0 {
                name.into()
            } else {
                format!("a -> {name}")
            };
            text += &format!("{name} = {}\n", process(g, 3, &call));
        }
        Self(text)
    }
}

/// `None` if a side has too many states.
fn equal(text: &str, law: &str) -> Option<bool> {
    let (left, right) = law.split_once(" = ").unwrap();
    let mut limits = Limits::default();
    limits.max_control_points = 2000;
    let side = |expression| match crate::first(
        &Input::from_bytes("t.csp", text),
        &[expression],
        &limits,
    ) {
        Ok(term) => Lts::explore(&term, 400),
        Err(error) if error.to_string().contains("--max-") => None,
        Err(error) => panic!("{error}"),
    };
    Some(side(left)?.is_equivalent(&side(right)?))
}

struct Law(&'static str);

impl Testable for Law {
    fn result(&self, g: &mut Gen) -> TestResult {
        let Operands(text) = Operands::arbitrary(g);
        match equal(&text, self.0) {
            Some(true) => TestResult::passed(),
            Some(false) => TestResult::error(format!("{} fails for {text}", self.0)),
            None => TestResult::discard(),
        }
    }
}

fn test(law: &'static str) -> Result<u64, TestResult> {
    let random = Gen::from_size_and_seed(10, law.bytes().map(u64::from).sum());
    QuickCheck::new()
        .rng(random)
        .tests(TESTS)
        .max_tests(4 * TESTS)
        .quicktest(Law(law))
}

#[track_caller]
fn hold(laws: &'static str) {
    for law in laws.lines() {
        assert_eq!(test(law).unwrap(), TESTS, "too many discarded: {law}");
    }
}

#[test]
fn false_laws_are_refuted() {
    for law in [
        "P [] Q = P |~| Q",
        "P ; Q = Q ; P",
        "P [> Q = P [] Q",
        "P ||| P = P",
    ] {
        assert!(test(law).is_err(), "{law}");
    }
}

#[test]
fn choice() {
    hold(
        "P [] Q = Q [] P
        (P [] Q) [] R = P [] (Q [] R)
        P [] STOP = P
        P |~| P = P
        P [] (Q |~| R) = (P [] Q) |~| (P [] R)
        P |~| (Q [] R) = (P |~| Q) [] (P |~| R)
        a -> P [] a -> Q = a -> (P |~| Q)
        P [+ {} +] Q = P [] Q
        ([] p : {P, Q, R} @ p) = P [] Q [] R",
    );
}

#[test]
fn sequence() {
    hold(
        "SKIP ; P = P
        P ; SKIP = P
        (P ; Q) ; R = P ; (Q ; R)
        (P |~| Q) ; R = (P ; R) |~| (Q ; R)
        (a -> P [] b -> Q) ; R = a -> (P ; R) [] b -> (Q ; R)
        (SKIP [] a -> P) ; Q = (a -> (P ; Q)) [> Q
        P [] SKIP = P [> SKIP
        (; p : <P, Q, R> @ p) = P ; Q ; R
        loop(x -> (P ||| Q)) = x -> (P ||| Q) ; loop(x -> (P ||| Q))",
    );
}

#[test]
fn parallel() {
    hold(
        "P [| A |] Q = Q [| A |] P
        (P [| A |] Q) [| A |] R = P [| A |] (Q [| A |] R)
        P [| A |] (Q |~| R) = (P [| A |] Q) |~| (P [| A |] R)
        P ||| SKIP = P
        x -> P [| {x} |] x -> Q = x -> (P ||| Q)
        x -> P ||| y -> Q = x -> (P ||| y -> Q) [] y -> (x -> P ||| Q)
        P [ A || B ] Q = (P [| diff(Events, A) |] SKIP) [| inter(A, B) |] (Q [| diff(Events, B) |] SKIP)
        (|| (p, s) : {(P, A), (x -> Q, B), (y -> R, {y, c})} @ [s] p) = (P [A || B] x -> Q) [union(A, B) || {y, c}] y -> R
        P [ a <-> b ] Q = (P [[ a <- x ]] [| {x} |] Q [[ b <- x ]]) \\ {x}",
    );
}

#[test]
fn hiding_and_renaming() {
    hold(
        "P \\ A \\ B = P \\ union(A, B)
        (P ; Q) \\ A = (P \\ A) ; (Q \\ A)
        (P ||| Q) \\ A = (P \\ A) ||| (Q \\ A)
        (x -> P [] y -> Q) \\ {x} = (y -> Q) [> P
        P |\\ A = P \\ diff(Events, A)
        P [[ a <- x ]] [[ x <- a ]] = P
        (P [] Q) [[ a <- b, a <- c ]] = P [[ a <- b, a <- c ]] [] Q [[ a <- b, a <- c ]]
        P [[ a <- x ]] \\ {x} = P \\ {a}",
    );
}

#[test]
fn timeout_interrupt_and_exception() {
    hold(
        "P [> Q = (P [] x -> Q) \\ {x}
        (P [> Q) [> R = P [> (Q [> R)
        STOP /\\ P = P
        P /\\ STOP = P
        (P /\\ Q) /\\ R = P /\\ (Q /\\ R)
        (a -> P) /\\ (b -> Q) = a -> (P /\\ b -> Q) [] b -> Q
        P /+ {} +\\ Q = P /\\ Q
        (x -> P [] y -> Q) [| {x} |> R = x -> R [] y -> Q
        (P |~| Q) [| A |> R = (P [| A |> R) |~| (Q [| A |> R)",
    );
}

/// An exception that is never thrown makes lowering compute transitions where it would keep the
/// operators, so these compare its two routes.
#[test]
fn written_out_states_agree_with_kept_operators() {
    hold(
        "P [| {} |> STOP = P
        (P [| A |] Q) [| {} |> STOP = P [| A |] Q
        ((P [ A || B ] Q) \\ A ; R) [| {} |> STOP = (P [ A || B ] Q) \\ A ; R
        prioritise(P [ a <-> b ] Q, <>) = P [ a <-> b ] Q",
    );
}
