//! Each process operator against what it should mean, written in the core.

use crate::refinement::{Lts, check};

const MODEL: &str = r"
datatype Message = Ping | Data.{0, 1}.Bool
nametype Pair = {0, 1}.{0, 1}
channel a, b, c, d
channel n, m : {0..2}
channel two : Pair
channel msg : Message.Bool
channel big, other : Int

Wrap(p) = a -> p
Wrapped = Wrap(Wrapped)
Ring(i) = Wrap(Ring((i + 1) % 3))
As = a -> As
Itself = Itself
Unguarded = Unguarded [] a -> STOP
Ping1 = Ping2
Ping2 = Ping1
Rounds = (a -> SKIP ||| b -> SKIP) ; Rounds
Zero = a -> Positive ; Zero
Positive = a -> Positive ; Positive [] b -> SKIP
Count(i) = a -> Count(i + 1) [] i > 0 & b -> Count(i - 1)
Room(i) = i > 0 & a -> Room(i - 1) [] i < 2 & b -> Room(i + 1)
";

#[test]
fn inputs_and_outputs() {
    check(
        MODEL,
        r"
    n?x -> m!x -> STOP === n.0 -> m.0 -> STOP [] n.1 -> m.1 -> STOP [] n.2 -> m.2 -> STOP
    n?x:{0, 2} -> STOP === n.0 -> STOP [] n.2 -> STOP
    n?x:{} -> STOP === STOP
    n?1 -> STOP === n.1 -> STOP
    n$x:{0, 1} -> STOP === n.0 -> STOP |~| n.1 -> STOP
    n$x -> STOP =/= n?x -> STOP
    two$x?y -> STOP === two.0?y -> STOP |~| two.1?y -> STOP
    two?x!x -> STOP === two.0.0 -> STOP [] two.1.1 -> STOP
    two?x -> two!x -> STOP === two?x?y -> two.x.y -> STOP
    two?x.y:{0.1} -> n!y -> STOP === two.0.1 -> n.1 -> STOP
    two?x?y:{0..x} -> STOP === two.0.0 -> STOP [] two.1.0 -> STOP [] two.1.1 -> STOP
    msg?x!true -> STOP === [] x : Message @ msg.x.true -> STOP
    msg?Data.i._!false -> n.i -> STOP === [] i : {0, 1}, t : Bool @ msg.Data.i.t.false -> n.i -> STOP
    msg.Data.1?t?u -> STOP === [] e : {| msg.Data.1 |} @ e -> STOP
    big?x:{5} -> big!x * x -> STOP === big.5 -> big.25 -> STOP
    ",
    );
}

#[test]
fn precedence() {
    check(
        MODEL,
        r"
    a -> STOP [] b -> STOP |~| c -> STOP === (a -> STOP [] b -> STOP) |~| c -> STOP
    a -> SKIP ; b -> STOP [] c -> STOP === a -> b -> STOP [] c -> STOP
    false & a -> STOP [] b -> STOP === b -> STOP
    a -> false & b -> STOP === a -> STOP
    a -> STOP \ {a} ||| a -> STOP === a -> STOP
    a -> STOP ||| a -> STOP \ {a} === STOP
    a -> STOP ||| a -> STOP [| {a} |] STOP === a -> STOP
    a -> STOP [> b -> STOP /\ c -> STOP === (a -> STOP [> b -> STOP) /\ c -> STOP
    a -> STOP [] b -> STOP /\ c -> STOP === a -> STOP [] (b -> STOP /\ c -> STOP)
    a -> As [[ a <- b ]] === a -> (As [[ a <- b ]])
    if true then a -> STOP else b -> STOP [] c -> STOP === a -> STOP
    |~| i : {0, 1} @ n.i -> STOP [] a -> STOP === |~| i : {0, 1} @ (n.i -> STOP [] a -> STOP)
    n.0+1 -> STOP === n.1 -> STOP
    (|||i:{0}@n.i->STOP)[|{|n|}|](||i:{0}@[{|n|}]n.i->STOP) === n.0 -> STOP
    ",
    );
}

#[test]
fn replicated_forms() {
    check(
        MODEL,
        r"
    [] i : {} @ a -> STOP === STOP
    ||| i : {} @ STOP === SKIP
    [| {a} |] i : {} @ STOP === SKIP
    || i : {} @ [{a}] STOP === SKIP
    ; i : <> @ STOP === SKIP
    || i : {0} @ [{a}] a -> b -> STOP === a -> STOP
    ||| i : {0..2} @ a -> SKIP === a -> a -> a -> SKIP
    [| {a} |] i : {0..2} @ a -> SKIP === a -> SKIP
    ; i : <2, 0> @ n.i -> SKIP === n.2 -> n.0 -> SKIP
    [] i : {0..2}, i != 1 @ n.i -> STOP === n.0 -> STOP [] n.2 -> STOP
    [m <-> n] i : <1..3> @ n?x -> m!x -> STOP === n?x -> m!x -> STOP
    [n.i <-> m.i] i : <0, 1, 2> @ if i == 0 then n.0 -> STOP else m.i-1 -> n.i -> STOP === n.2 -> STOP
    [+ {a} +] i : {0, 1} @ a -> n.i -> STOP === a -> n?i:{0, 1} -> STOP
    ",
    );
}

#[test]
fn renaming_and_sets_over_infinite_types() {
    check(
        MODEL,
        r"
    (n?x -> STOP) [[ n <- m ]] === m?x -> STOP
    (n.0 -> m.1 -> STOP) [[ n <- m, m <- n ]] === m.0 -> n.1 -> STOP
    (n?x:{0, 1} -> STOP) [[ n.i <- two.i.j | i <- {0, 1}, j <- {0, 1} ]] === two?x -> STOP
    (n.1 -> STOP) [[ n <- two.0 ]] === two.0.1 -> STOP
    (big.7 -> STOP) [[ big <- other ]] === other.7 -> STOP
    (big.7 -> a -> STOP) \ diff(Events, {a}) === a -> STOP
    big.7 -> a -> STOP [| {| big |} |] big.8 -> STOP === STOP
    big.7 -> a -> STOP [ big <-> other ] other.7 -> STOP === a -> STOP
    ",
    );
}

#[test]
fn operators_that_the_core_lacks() {
    check(
        MODEL,
        r"
    RUN({a}) === As
    CHAOS({a}) === let C = STOP |~| a -> C within C
    loop(a -> SKIP) === As
    a -> STOP [> b -> STOP === (a -> STOP [] b -> STOP) |~| b -> STOP
    a -> b -> STOP /\ c -> STOP === a -> (b -> c -> STOP [] c -> STOP) [] c -> STOP
    a -> b -> c -> STOP [| {b} |> d -> STOP === a -> b -> d -> STOP
    a -> b -> STOP /+ {a} +\ a -> c -> STOP === a -> (b -> c -> STOP [] c -> STOP)
    (a -> STOP ||| b -> STOP) [] c -> STOP === a -> b -> STOP [] b -> a -> STOP [] c -> STOP
    prioritise(a -> STOP [] b -> STOP [] c -> STOP, <{a}, {b}>) === a -> STOP [] c -> STOP
    prioritise(a -> STOP [> b -> STOP, <{}, {a}>) === b -> STOP
    prioritise(a -> STOP [> b -> STOP, <{a}>) === a -> STOP [> b -> STOP
    chase(a -> STOP [> b -> STOP) === b -> STOP
    sbisim(diamond(As)) === As
    prioritise(sbisim(SKIP) ||| a -> SKIP, <{}, {a}>) === a -> SKIP
    (SKIP [] a -> STOP) ||| STOP === a -> STOP
    (a -> SUCCESS) /\ b -> STOP === a -> (SUCCESS ||| b -> STOP) [] b -> STOP
    ",
    );
}

#[test]
fn buffers_watchdogs_and_priorities() {
    check(
        MODEL,
        r"
    BUFFER(1, {(a, b)}) === let E = a -> b -> E within E
    BUFFER(2, {(a, b)}) === Room(2)
    BUFFER(2, {(n.x, m.x) | x <- {0, 1}}) [| {| n |} |] n.1 -> n.0 -> STOP === n.1 -> (m.1 -> n.0 -> m.0 -> STOP [] n.0 -> m.1 -> m.0 -> STOP)
    deter(a -> b -> STOP [] a -> c -> STOP) === a -> b -> STOP
    prioritisepo(a -> STOP [] b -> STOP [] c -> STOP, {a, b, c}, {(a, b)}, {a}) === a -> STOP [] c -> STOP
    trace_watchdog(a -> STOP, {a, b}, d) === a -> (a -> d -> STOP [] b -> d -> STOP) [] b -> d -> STOP
    ",
    );
}

#[test]
fn a_set_holds_equal_processes_once() {
    check(
        MODEL,
        r"
    (||| p : {a -> STOP, a -> STOP} @ p) === a -> STOP
    (||| p : {n.x -> STOP | x <- {0, 1, 1 + 0}} @ p) === n.0 -> STOP ||| n.1 -> STOP
    (||| p : diff({a -> STOP, b -> STOP}, {a -> STOP}) @ p) === b -> STOP
    (||| p : inter({a -> STOP, b -> STOP}, {a -> STOP, As}) @ p) === a -> STOP
    (||| p : Inter({{As, b -> As}, {b -> As}}) @ p) === b -> As
    mapLookup(mapUpdate((| (a -> STOP) => STOP |), a -> STOP, As), a -> STOP) === As
    mapMember(mapDelete((| (a -> STOP) => 0 |), a -> STOP), a -> STOP) & As === STOP
    (||| p : {a -> STOP, a -> STOP [] a -> STOP} @ p) === a -> a -> STOP
    ",
    );
}

#[test]
fn time_passes_in_a_timed_section() {
    let text = r"channel a, b, tock
        Idle = tock -> Idle
        Timed(\ e @ if e == a then 2 else 0) {
            Nothing = STOP
            Slow = a -> b -> STOP
            Either = b -> STOP [] WAIT(1) ; a -> STOP
            Urgent = timed_priority((b -> a -> STOP) \ {b})
        }
        Countdown(t) = if t == 0 then SKIP else tock -> Countdown(t - 1)
        Within(t) = Wait(a, b -> SKIP) [| {tock, b} |] (Countdown(t) /\ b -> SKIP)
        Wait(e, next) = let W = tock -> W [] e -> next within W
        AfterA = tock -> tock -> Idle";
    check(
        text,
        r"
    Nothing === Idle
    Slow === Wait(a, tock -> tock -> Wait(b, Idle))
    Slow =/= Wait(a, Wait(b, Idle))
    Within(0) === a -> b -> SKIP
    Within(1) === a -> b -> SKIP [] tock -> a -> b -> SKIP
    Urgent === Wait(a, AfterA)
    prioritise(Either, <{}, {tock}>) === b -> Idle [] tock -> (let W = tock -> W [] b -> Idle [] a -> AfterA within W)
    ",
    );
}

#[test]
fn recursion() {
    check(
        MODEL,
        r"
    Wrapped === As
    Ring(0) === As
    Itself === DIV
    Ping1 === DIV
    Unguarded === DIV [] a -> STOP
    loop(SKIP) === DIV
    Rounds === let R = a -> b -> R [] b -> a -> R within R
    ",
    );
}

#[test]
fn recursion_on_the_left_of_a_sequence_has_unbounded_depth() {
    check(
        MODEL,
        r"
    Zero [| {a, b} |] a -> a -> b -> b -> a -> b -> b -> STOP === a -> a -> b -> b -> a -> b -> STOP
    ",
    );
    assert!(Lts::explore(&crate::lower(MODEL, "Zero"), 200).is_none());
}

#[test]
fn an_unbounded_component_lowers_if_its_partners_bound_it() {
    let mut limits = csp2ccs::cspm::Limits::default();
    limits.max_control_points = 2000;
    let input = csp2ccs::cspm::Input::from_bytes("t.csp", MODEL);
    for (whole, meaning) in [
        ("Count(0) [| {a, b} |] Room(2)", "Room(2)"),
        (
            "(Count(0) [| {a, b} |] a -> b -> SUCCESS) [] c -> SKIP",
            "a -> b -> SUCCESS [] c -> SKIP",
        ),
        (
            "Count(0) [| {a, b} |] Rounds",
            "let R = a -> b -> R within R",
        ),
    ] {
        let term = crate::first(&input, &[whole], &limits).unwrap();
        assert!(
            Lts::of(&term).is_equivalent(&Lts::of(&crate::lower(MODEL, meaning))),
            "{whole}"
        );
    }
}
