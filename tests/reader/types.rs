//! The type checker: what it accepts, what it refuses, and what the commands make of that.

use csp2ccs::cspm::Options;

use crate::{assert_mentions, run, script};

const DECLARATIONS: &str = "datatype T = A | B.{0..2} | C.Bool.T
channel a
channel n : {0..2}
channel two : {0..2}.Bool
channel t : T
";

/// The type errors of `line`, in which ` // ` separates declarations.
fn errors(line: &str) -> Vec<String> {
    let text = format!("{DECLARATIONS}{}", line.trim().replace(" // ", "\n"));
    let found = script(&text).type_errors(&Options::default()).unwrap();
    found.iter().map(|error| error.to_string()).collect()
}

#[test]
fn what_is_well_typed_raises_no_alarm() {
    for line in r"id(x) = x // p = (id(1), id(true), id(STOP))
        map(f, <>) = <> // map(f, <x>^xs) = <f(x)>^map(f, xs) // p = map(\ x @ x > 0, <1>)
        even(0) = true // even(k) = odd(k - 1) // odd(0) = false // odd(k) = even(k - 1)
        P = two?x?y -> two!x!(not y) -> P
        P = two?both -> two!both -> P
        P = t.B?x -> t!C.true.B.x -> P
        Cell(c, v) = c!v -> Cell(c, v) // P = Cell(n, 1) ||| Cell(t, A) ||| Cell(two.0, true)
        P = STOP [[ n <- t.B ]] [ t <-> t ] STOP \ {| two.1, t.C |}
        least :: Ord x => (x, x) -> x // least(x, y) = if x < y then x else y // p = least({1}, {})
        nametype Pair = {0, 1}.Bool // channel pair : Pair // P = pair?x.y -> two.x.y -> P
        subtype Small = A | B.{0} // p = member(B.1, Small)
        P = [] Q : {STOP, a -> STOP} @ Q
        m = (| 1 => true |) // p = mapLookup(m, 1) and mapMember(m, 2)
        module M(x) // exports // y = x // endmodule // instance I = M(1) // instance J = M(A) // p = (I::y + 1, J::y == A)
        channel tock // Timed(\ _ @ 1) { P = timed_priority(WAIT(2) ; a -> P) }
        transparent sbisim // external prioritise // P = prioritise(sbisim(STOP), <{}, {a}>)
        assert STOP :[has trace]: <a, n.1>"
        .lines()
    {
        assert_eq!(errors(line), [""; 0], "{line}");
    }
}

#[test]
fn each_kind_of_error_is_found() {
    for case in r"p = 1 + true ==> `Int`, `Bool`
        p = if true then 1 else <1> ==> `Int`, `<Int>`
        P = n?(x, y) -> STOP ==> `Int`
        P = n!true -> STOP ==> `Int`, `Bool`
        P = two.1 -> STOP ==> `Event`
        P = a.1 -> STOP ==> `Event`
        P = STOP [ n <-> two.0 ] STOP ==> Int, Bool
        P = STOP [[ n <- t ]] ==> Int, T
        P = STOP \ {1} ==> Event, Int
        P = ||| x : <1, 2> @ STOP ==> `<Int>`
        p = STOP == STOP ==> `Proc`, compared
        p = A < A ==> `T`, order
        p = {\ x @ x} ==> set
        p = card({STOP}) ==> `Proc`
        datatype Job = Run.Proc // p = {j | j <- Job, j == j} ==> `Job`, cannot be compared
        f(x) = <x> == x ==> would have to be
        f(x, x) = x ==> `x` is bound twice
        f(g) = (g(1), g(true)) ==> `Int`, `Bool`
        f(0) = 1 // f(true) = 2 ==> Int, Bool
        f(x) = x // p = f(1, 2) ==> takes 1 argument
        f :: (x) -> x // f(x) = x + 1 ==> `Int`
        f :: (x, x) -> Bool // f(x, y) = x == y ==> compared
        (0, _) = (true, 1) ==> `Int`, `Bool`
        g :: Int ==> no definition
        p = if true then 1 else missing ==> `missing` is not defined
        p = 1 // p = 2 ==> defined twice
        module M // hidden = 1 // endmodule // p = M::hidden ==> does not export
        module M(x) // exports // y = x + 1 // endmodule // instance I = M(true) ==> `Int`, `Bool`
        transparent shrink ==> not a transparent function
        P = WAIT(1) ==> `WAIT` is not defined
        assert 1 [T= STOP ==> `Proc`, `Int`"
        .lines()
    {
        let (line, words) = case.split_once(" ==> ").unwrap();
        let found = errors(line);
        assert_eq!(found.len(), 1, "{line}: {found:?}");
        assert_mentions(&found[0], &Vec::from_iter(words.split(", ")));
    }
}

const ILL_TYPED: &str = "channel c : {0..1}\n\nMAIN = c.0 -> STOP\nOther = c!true -> STOP\n\
                         assert MAIN [T= MAIN";

#[test]
fn typecheck_shows_both_places_and_both_types() {
    let (code, said) = run("typecheck", ILL_TYPED);
    assert_eq!(code, 2);
    assert_mentions(&said, &["<stdin>:4:11", "<stdin>:1:", "`Int`", "`Bool`"]);
    assert_eq!(run("typecheck", DECLARATIONS), (0, String::new()));
}

#[test]
fn other_commands_warn_and_refuse_only_when_strict() {
    for command in ["lower", "encode", "assert", "check", "run", "lts"] {
        let (code, said) = run(command, ILL_TYPED);
        assert_eq!(code, 0, "{command}: {said}");
        assert_eq!(said.matches("warning: <stdin>:4:11").count(), 1, "{said}");
        assert_eq!(run(&format!("{command} --strict"), ILL_TYPED).0, 2);
    }
}

#[test]
fn what_fdr_refuses_during_evaluation_is_a_warning() {
    for (process, reason) in [
        (
            "((B.7) == (B.7)) & STOP",
            "`B.7` is outside the type of `B`",
        ),
        ("STOP [ n <-> n, n.1 <-> n.2 ] STOP", "linked twice"),
        ("STOP [[ n <- few ]]", "`few.2`, which is no event"),
    ] {
        let text =
            format!("{DECLARATIONS}channel few : {{0, 1}}\nMAIN = {process}\nassert MAIN [T= MAIN");
        assert_eq!(run("typecheck", &text).0, 0, "{process}");
        for command in ["lower", "assert"] {
            let (code, said) = run(command, &text);
            assert_eq!(code, 0, "{said}");
            assert_mentions(&said, &["warning", reason]);
            assert_eq!(run(&format!("{command} --strict"), &text).0, 2);
        }
    }
}

#[test]
fn a_type_that_doubles_again_and_again_meets_a_limit() {
    let doubled = |i: usize| format!("f{}(x) = f{i}(f{i}(x))\n", i + 1);
    let text = format!(
        "f0(x) = (x, x)\n{}",
        String::from_iter((0..40).map(doubled))
    );
    let (code, said) = run("typecheck --max-evaluation 200000", &text);
    assert_eq!(code, 2);
    assert_mentions(&said, &["--max-evaluation"]);
}
