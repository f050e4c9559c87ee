//! CSP's algebraic laws, on random processes that use every operator.

use csp2ccs::cspm::{Input, Limits};
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};

use crate::refinement::Lts;

const TESTS: u64 = 40;

/// A file that defines the processes `P`, `Q` and `R`, and the sets `A` and `B`.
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

impl Operands {
    fn new(g: &mut Gen, depth: usize) -> Self {
        let mut text = format!("channel a, b, c, x, y\nA = {}\nB = {}\n", set(g), set(g));
        for name in ["P", "Q", "R"] {
            let call = if u8::arbitrary(g) % 8 == 0 {
                name.into()
            } else {
                format!("a -> {name}")
            };
            text += &format!("{name} = {}\n", process(g, depth, &call));
        }
        Self(text)
    }
}

/// `None` if a side has too many states.
fn equal(text: &str, Law(law, section): &Law) -> Option<bool> {
    let (left, right) = match law.split_once(" == ") {
        Some(sides) => sides,
        None => law.split_once(" = ").unwrap(),
    };
    let text = format!("{text}Left = {left}\nRight = {right}\n");
    let text = match section {
        Some(section) => format!("channel tock\n{section} {{\n{text}}}"),
        None => text,
    };
    let mut limits = Limits::default();
    limits.max_control_points = 2000;
    let side = |name| match crate::first(&Input::from_bytes("t.csp", &text), &[name], &limits) {
        Ok(term) => Lts::explore(&term, 400),
        Err(error) if error.limit().is_some() => None,
        Err(error) => panic!("{error}"),
    };
    Some(side("Left")?.is_equivalent(&side("Right")?))
}

/// An equation, and the `Timed` section that it stands in.
#[derive(Clone, Copy)]
struct Law(&'static str, Option<&'static str>);

impl Testable for Law {
    fn result(&self, g: &mut Gen) -> TestResult {
        let Operands(text) = Operands::new(g, if self.1.is_some() { 2 } else { 3 });
        match equal(&text, self) {
            Some(true) => TestResult::passed(),
            Some(false) => TestResult::error(format!("{} fails for {text}", self.0)),
            None => TestResult::discard(),
        }
    }
}

fn test(law: Law) -> Result<u64, TestResult> {
    let random = Gen::from_size_and_seed(10, law.0.bytes().map(u64::from).sum());
    QuickCheck::new()
        .rng(random)
        .tests(TESTS)
        .max_tests(4 * TESTS)
        .quicktest(law)
}

#[track_caller]
fn hold_in(section: Option<&'static str>, laws: &'static str) {
    let failure = |law: &'static str| match test(Law(law, section)) {
        Ok(TESTS) => None,
        Ok(_) => Some(format!("too many discarded: {law}")),
        Err(failure) => Some(format!("{failure:?}")),
    };
    let failures = Vec::from_iter(laws.lines().filter_map(failure));
    assert!(failures.is_empty(), "{section:?}: {}", failures.join("\n"));
}

#[track_caller]
fn hold(laws: &'static str) {
    hold_in(None, laws);
}

#[test]
fn false_laws_are_refuted() {
    for law in [
        "P [] Q = P |~| Q",
        "P ; Q = Q ; P",
        "P [> Q = P [] Q",
        "P ||| P = P",
        // Termination can be refused, and the internal step of `;` cannot.
        "P ; SKIP = P",
        "P [] SKIP = P [> SKIP",
    ] {
        assert!(test(Law(law, None)).is_err(), "{law}");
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
        (P ; Q) ; R = P ; (Q ; R)
        (P |~| Q) ; R = (P ; R) |~| (Q ; R)
        (a -> P [] b -> Q) ; R = a -> (P ; R) [] b -> (Q ; R)
        (SKIP [] a -> P) ; Q = (a -> (P ; Q)) [> Q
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

/// A priority that ranks nothing makes lowering compute transitions where it would keep the
/// operators, so these compare its two routes.
#[test]
fn written_out_states_agree_with_kept_operators() {
    hold(
        "prioritise(P, <{}>) = P
        prioritise(P [| A |] Q, <{}>) = P [| A |] Q
        prioritise((P [ A || B ] Q) \\ A ; R, <{}>) = (P [ A || B ] Q) \\ A ; R
        prioritise(P [ a <-> b ] Q, <{}>) = P [ a <-> b ] Q",
    );
}

#[test]
fn controllers_agree_with_written_out_states() {
    hold(
        "(P ||| Q) [| A |> R = prioritise(P ||| Q, <{}>) [| A |> R
        ((P [| A |] Q) \\ B) [| {c} |> R = prioritise((P [| A |] Q) \\ B, <{}>) [| {c} |> R
        (P [| A |] Q) /\\ R = prioritise(P [| A |] Q, <{}>) /\\ R
        ((P ||| x -> Q) \\ B) /+ A +\\ R = prioritise((P ||| x -> Q) \\ B, <{}>) /+ A +\\ R
        ((P ||| SKIP) /\\ Q) [| A |] R = prioritise(((P ||| SKIP) /\\ Q) [| A |] R, <{}>)
        ((P ||| SKIP) [| B |> Q) [| A |] R = prioritise(((P ||| SKIP) [| B |> Q) [| A |] R, <{}>)
        (((P ||| SKIP) ; Q) /\\ y -> R) [| A |> P = ((P ; Q) /\\ y -> R) [| A |> P
        ((P ||| SKIP) [| A |> Q) ; R = (P [| A |> Q) ; R
        (P ||| Q) [| {} |> R = P ||| Q
        (P ||| Q) /\\ STOP = P ||| Q
        ((P ||| SKIP) /\\ Q) /\\ R = P /\\ ((Q ||| SKIP) /\\ R)
        (x -> P ||| DIV) [| {x} |> Q = DIV [] x -> Q",
    );
}

#[test]
fn a_compression_under_a_priority_keeps_the_meaning() {
    let laws = r"prioritise(sbisim(P), <{}, A>) = prioritise(P, <{}, A>)
        prioritise(dbisim(P \ B) [| A |] normal(Q), <{c}, {a}, {b}>) = prioritise((P \ B) [| A |] Q, <{c}, {a}, {b}>)
        prioritise(wbisim(diamond(P) ; Q) /\ R, <{}, B>) = prioritise((P ; Q) /\ R, <{}, B>)
        let X = prioritise(sbisim(P [] x -> X), <{}, A>) within X == let X = prioritise(P [] x -> X, <{}, A>) within X";
    hold(laws);
    hold_in(Some(r"Timed(\ _ @ 0)"), laws);
}

/// In `Timed` sections where events take no time, and then one unit.
#[test]
fn timed_operators() {
    let laws = "P [] Q = Q [] P
        (P [] Q) [] R = P [] (Q [] R)
        P [] STOP = P
        P [] (false & Q) = P
        P [] (Q |~| R) = (P [] Q) |~| (P [] R)
        WAIT(0) = SKIP
        timed_priority(WAIT(1) ; WAIT(2) ; P) = timed_priority(WAIT(3) ; P)
        timed_priority((WAIT(1) ||| WAIT(2)) ; P) = timed_priority(WAIT(2) ; P)
        timed_priority((WAIT(1) [] WAIT(2)) ; P) = timed_priority(WAIT(1) ; P)
        timed_priority(timed_priority(P)) = timed_priority(P)
        timed_priority(P ||| SKIP) = timed_priority(P)
        P [| A |] Q = Q [| A |] P
        (P ||| Q) ||| R = P ||| (Q ||| R)
        P /\\ STOP = P
        prioritise(P [| A |] Q, <{}>) = P [| A |] Q
        (P ||| Q) /\\ R = prioritise(P ||| Q, <{}>) /\\ R
        ((P ||| SKIP) /\\ Q) ||| R = prioritise(((P ||| SKIP) /\\ Q) ||| R, <{}>)
        ((P ||| SKIP) [| A |> Q) ||| R = prioritise(((P ||| SKIP) [| A |> Q) ||| R, <{}>)";
    for section in [r"Timed(\ _ @ 0)", "Timed"] {
        hold_in(Some(section), laws);
        assert!(test(Law("WAIT(1) ; P = P", Some(section))).is_err());
    }
}
