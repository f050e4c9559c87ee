//! The functional language.

use csp2ccs::csp::Term;

use crate::{lower, read};

/// Each line is an expression that should be true in the scope of `text`.
#[track_caller]
fn all_true(text: &str, lines: &str) {
    for line in lines.lines().filter(|line| !line.trim().is_empty()) {
        assert_eq!(
            lower(text, &format!("({line}) & SUCCESS")),
            Term::success(),
            "{line}"
        );
    }
}

#[test]
fn a_false_condition_is_noticed() {
    assert_eq!(lower("", "(1 == 2) & SUCCESS"), Term::stop());
}

#[test]
fn numbers_and_booleans() {
    all_true(
        "",
        "
    1 + 2 * 3 == 7 and 10 - 3 - 2 == 5
    7 / 2 == 3 and (-7) / 2 == -4 and -7 / 2 == -3 and 7 / -2 == -4
    (-1) % 5 == 4 and -1 % 5 == -1 and 7 % 5 == 2 and -5 % 5 == 0
    not 1 > 2 and (true or false and false)
    True and not False
    true or 1 / 0 == 0
    'a' < 'b' and '\\n' != 'n'
    (1, 2) < (1, 3) and (1, 9) < (2, 0)
    ",
    );
}

#[test]
fn sequences() {
    all_true(
        "",
        r#"
    <1..3> == <1, 2>^<3> and <3..1> == <>
    #<1>^<2> + 1 == 3 and length(<<>, <>>) == 2
    head(<4, 5>) == 4 and tail(<4, 5>)==<5> and null(<>) and <1>==<1>
    concat(<<1>, <>, <2>>) == <1, 2> and elem(2, <1, 2>) and not elem(3, <1, 2>)
    <x * y | x <- <1, 2>, y <- <1, 10>, x * y > 1> == <10, 2, 20>
    <x, x | x <- <1, 2>> == <1, 1, 2, 2>
    <1> < <1, 2> and not <2> <= <1, 2>
    <x | x <- <0>, x > -1> == <0> and #<1> - 1 == #<1>-1
    head(tail(<5..>)) == 6
    "ab" == <'a', 'b'> and show(1.true) == "1.true"
    "#,
    );
}

#[test]
fn sets() {
    all_true(
        "",
        "
    {2, 1, 2} == {1..2} and {1..0} == {} and empty({})
    union({1}, {2}) == {1, 2} and inter({1, 2}, {2, 3}) == {2} and diff({1, 2}, {2}) == {1}
    Union({{1}, {2}}) == {1, 2} and Inter({{1, 2}, {2}}) == {2}
    card(Set({1..3})) == 8 and member({1}, Set({1, 2})) and member({}, Set(Int))
    set(<2, 1, 2>) == {1, 2} and seq({2, 1}) == <1, 2>
    {x + y | (x, y) <- {(1, 2), (3, 4)}, x > 1} == {7}
    {1} < {1, 2} and not {1} < {1} and {1} <= Int and {1, 2} >= {2}
    member(-3, Int) and not member(-3, {0..}) and member(<1, 1>, Seq({1}))
    inter(Int, {1, 2}) == {1, 2} and not member(1, diff(Int, {1}))
    {0..5000} == {x | x <- {0..5000}} and {0..5000} != {1..5001}
    card({{0..5000}, {x | x <- {0..5000}}}) == 1
    relational_image({(1, 2), (1, 3), (2, 4)})(1) == {2, 3} and transpose({(1, 2)}) == {(2, 1)}
    ",
    );
}

#[test]
fn maps() {
    all_true(
        "m = (| 1 => true, 2 => false |)",
        "
    mapLookup(m, 1) and mapMember(m, 2) and not mapMember(m, 3)
    mapUpdate(m, 2, true) == mapFromList(<(2, true), (1, true)>)
    mapToList(mapDelete(m, 1)) == <(2, false)>
    mapUpdateMultiple(emptyMap, <(1, 1), (1, 2)>) == (| 1 => 1 |) and (| |) == emptyMap
    card(Map({1, 2}, Bool)) == 9 and member(m, Map(Int, Bool))
    (| 2 => 0 |) < (| 1 => 5, 2 => 0 |) and (| 1 => 0 |) <= (| 1 => 1 |)
    not (| 1 => 0 |) <= (| 2 => 0 |) and not (| 2 => 0 |) <= (| 1 => 0 |)
    ",
    );
}

#[test]
fn sequences_are_lazy() {
    all_true(
        "from(k) = <k> ^ from(k + 1)
        ones = <1> ^ ones
        take(0, _) = <>
        take(k, <x>^xs) = <x> ^ take(k - 1, xs)",
        "
    take(3, from(4)) == <4, 5, 6> and take(2, ones) == <1, 1>
    take(2, <x * x | x <- <1..>, x % 2 == 0>) == <4, 16>
    take(3, concat(<<x, x> | x <- from(0)>)) == <0, 0, 1>
    elem(40, from(0)) and not null(ones) and <1, 1> < ones and from(0) != ones
    head(<1, head(<>)>) == 1 and #<1 / 0> == 1
    ",
    );
}

#[test]
fn a_subtype_clause_stands_for_all_its_completions() {
    all_true(
        "datatype Key = Open.{0, 1} | Shut
        datatype Lock = Held.Key.Bool | Free
        subtype AnyHeld = Held
        subtype ShutHeld = Held.{Shut} | Free
        subtype OpenHeld = Held.{Open}",
        "
    AnyHeld == {| Held |} and card(AnyHeld) == 6
    ShutHeld == {Held.Shut.true, Held.Shut.false, Free}
    OpenHeld == {| Held.Open |}
    mtransclose({(1, 2), (3, 2), (4, 5)}, {1..4}) == {(1, 2), (1, 3)}
    ",
    );
}

#[test]
fn datatypes_and_channels() {
    let text = "
        datatype Shape = Dot | Line.{1, 2} | Box.Size.Size
        datatype Tree = Leaf | Node.Tree.Int.Tree
        datatype Fact = Atom.Bool | Many.Seq(Fact) | Sealed.(Bool, Fact)
        datatype Even = Even0 | Step.Odd.Bool
        datatype Odd = Back.Even.Int
        flag(Step.(Back._._).t) = t
        subtype Thin = Dot | Line.{1}
        nametype Size = {1..2}
        nametype Point = (Size, Bool)
        channel draw : Shape.Bool
        channel plot : Point
        channel done
        area(Box.w.h) = w * h
        area(_) = 0
        sum(Leaf) = 0
        sum(Node.l.n.r) = sum(l) + n + sum(r)
        shape(draw.s._) = s
        source(c._) = c";
    all_true(
        text,
        "
    card(Shape) == 7 and Thin == {Dot, Line.1} and card(Point) == 4
    area(Box.2.2) == 4 and area(Line.1) == 0
    sum(Node.(Node.Leaf.1.Leaf).2.(Node.Leaf.4.Leaf)) == 7
    flag(Step.Back.(Step.Back.Even0.1.false).2.true)
    member(Node.Leaf.1.Leaf, Tree) and not member(Node.Leaf.1, Tree)
    member(Many.<Atom.true, Sealed.(false, Many.<>)>, Fact) and not member(Many.<1>, Fact)
    {| draw.Line |} == {draw.Line.i.t | i <- {1, 2}, t <- Bool}
    {| draw.Line.i | i <- {1} |} == productions(draw.Line.1) and {| Line |} == {Line.1, Line.2}
    extensions(draw.Dot) == Bool and card(Events) == 19 and member(plot.(1, true), Events)
    shape(draw.Box.1.2.true) == (Box.1.2) and source(draw.Dot.true) == draw
    {w | Box.w.2 <- Shape} == {1, 2}
    ",
    );
}

#[test]
fn functions_and_patterns() {
    let text = r"
        reverse :: (<a>) -> <a>
        reverse(<>) = <>
        reverse(<x>^xs) = reverse(xs)^<x>
        last(_^<x>) = x
        middle(<_>^xs^<_>) = xs
        pick({x}) = x
        pick({}) = 0
        both(all@@(x, _)) = (x, all)
        sign(-1) = false
        sign(_) = true
        add(x)(y) = x + y
        map(f, xs) = <f(x) | x <- xs>
        take(0, _) = <>
        take(n, <x>^xs) = <x>^take(n - 1, xs)
        first(x, _) = x
        (low, high) = (1, later)
        <only> = <9>
        later = 2
        x'' = 3
        never = 1 / 0";
    all_true(
        text,
        r"
    reverse(<1..3>) == <3, 2, 1> and last(<1, 2>) == 2 and middle(<1..4>) == <2, 3>
    pick({5}) == 5 and pick({}) == 0 and both((1, 2)) == (1, (1, 2)) and not sign(-1)
    map(add(1), <1, 2>) == <2, 3> and (\ x, y @ x - y)(3, 1) == 2
    take(2, <7..>) == <7, 8>
    first(1, head(<>)) == 1 and first(1, never) == 1
    low + high + only + x'' == 15
    let even(0) = true  even(n) = odd(n - 1)  odd(n) = n > 0 and even(n - 1) within even(10)
    let later = 5 within let f(y) = later + y within (\ later @ f(later))(1) == 6
    let (p, q) = (1, 2) unused = error(<>) within p < q
    ",
    );
}

#[test]
fn modules() {
    let text = "
        size = 1
        module Fixed
            secret = size + 1
        exports
            shown = secret
            channel go
        endmodule
        module Cell(T)
        exports
            channel put : T
            datatype Box = Full.T
            open(Full.x) = x
        endmodule
        instance Bits = Cell({0, 1})
        instance Flags = Cell(Bool)";
    all_true(
        text,
        "
    Fixed::shown == 2
    Bits::open(Bits::Full.1) == 1 and card(Flags::Box) == 2
    Bits::put != Flags::put and card(Events) == 5
    ",
    );
    assert_eq!(
        lower(text, "Bits::put.0 -> STOP"),
        Term::prefix("Bits::put.0", Term::stop())
    );
}

#[test]
fn every_built_in_name_can_be_defined_again() {
    let text = "channel print, module\ndatatype Int = True\nDIV = print -> RUN(True)\nRUN(True) = module -> SUCCESS\nSUCCESS = STOP";
    assert_eq!(
        lower(text, "DIV"),
        Term::prefix("print", Term::prefix("module", Term::stop()))
    );
}

#[test]
fn layout_and_comments() {
    let text = "
        {- outer {- inner -} -- still -} channel a,
           b -- {- not opened
        P = a
              ->
            Q
        (Q, n) = (if
                    n' > 0
                  then b -> STOP
                  else STOP, 1)
        n' =
            1
        MAIN = P
            [] STOP";
    assert_eq!(
        read("t.csp", text).unwrap(),
        Term::prefix("a", Term::prefix("b", Term::stop()))
    );
}

#[test]
fn what_is_not_needed_is_not_evaluated() {
    let text = r#"
        channel a
        channel broken : Missing
        external mystery
        Timed(f) { T = WAIT(1) ; a -> T }
        Counter(n) = a -> Counter(n + 1)
        Twice = STOP
        Twice = SKIP
        print 1 / 0
        assert 1 + true
        assert not Counter(0) [FD= mystery(T) :[partial order reduce]
        assert T :[has trace [T]]: <a, a>
        assert T [T= T :[tau priority]: {a}
        assert T |= LTL: "G [a]"
        MAIN = a -> STOP"#;
    assert_eq!(
        read("t.csp", text).unwrap(),
        Term::prefix("a", Term::stop())
    );
}
