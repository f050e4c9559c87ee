//! The names of a core term's parts.

use csp2ccs::csp::Node;
use csp2ccs::cspm::{Lowered, Options, Wanted};

use crate::script;

fn lowered(text: &str) -> Lowered {
    let loaded = script(text).load(&[], Wanted::First, &Options::default());
    loaded.unwrap().processes.remove(0)
}

#[test]
fn components_have_the_name_and_place_of_their_outermost_call() {
    let process = lowered(
        "channel up, down : {0..1}\nThink(i) = up.i -> down.i -> Think(i)\n  PHIL(i) = Think(i)\n\
         TABLE = || i : {0..1} @ [{up.i, down.i}] PHIL(i)\nMAIN = TABLE \\ {|down|}",
    );
    let shown = |part: &csp2ccs::cspm::Component| format!("{} {}", part.name, part.position);
    let all = Vec::from_iter(process.components.iter().map(shown));
    let expected = [
        "PHIL(0) t.csp:3:3",
        "PHIL(1) t.csp:3:3",
        "TABLE t.csp:4:1",
        "MAIN t.csp:5:1",
    ];
    assert_eq!(all, expected);
    assert!(process.components.iter().all(|part| part.term.is_closed()));
    assert_eq!(process.components.get(&process.term).unwrap().name, "MAIN");
}

#[test]
fn equal_operands_keep_their_own_names() {
    let process = lowered("channel a\nA = a -> STOP\nB = a -> STOP\nMAIN = A ||| B");
    let Node::Parallel(_, p, q) = process.term.node() else {
        panic!("{:?}", process.term)
    };
    let names = [p, q].map(|side| process.components.get(side).unwrap().name.as_str());
    assert_eq!(names, ["A", "B"]);
}

#[test]
fn compressed_parts_are_marked_with_or_without_a_name() {
    let process = lowered(
        "transparent sbisim\nchannel a, b\nB = b -> B\nMAIN = sbisim((a -> B) \\ {a}) ||| B",
    );
    let Node::Parallel(_, p, q) = process.term.node() else {
        panic!("{:?}", process.term)
    };
    let marked = [p, q, &process.term].map(|term| process.components.is_compressed(term));
    assert_eq!(marked, [true, false, false]);
}
