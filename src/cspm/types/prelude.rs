//! The types of the built-in names, and where each may be used.

use std::sync::LazyLock;

use crate::cspm::syntax::{Annotation, BlockId, Program};
use crate::cspm::{Input, Options};

/// What brings a name into scope.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Availability {
    Always,
    Transparent,
    External,
    Timed,
}

const ALWAYS: &str = "
    STOP, SKIP, DIV, SUCCESS :: Proc
    RUN, CHAOS :: ({Event}) -> Proc
    BUFFER :: (Int, {(Event, Event)}) -> Proc
    WEAK_BUFFER :: (Int, Event, {(Event, Event)}) -> Proc
    SIGNAL_BUFFER :: (Int, Event, Event, {(Event, Event)}) -> Proc
    True, False :: Bool
    Int :: {Int}
    Bool :: {Bool}
    Char :: {Char}
    Proc :: {Proc}
    Events :: {Event}
    union, inter, diff :: Set a => ({a}, {a}) -> {a}
    Union, Inter :: Set a => ({{a}}) -> {a}
    member :: Eq a => (a, {a}) -> Bool
    card :: Eq a => ({a}) -> Int
    empty :: Eq a => ({a}) -> Bool
    seq :: Eq a => ({a}) -> <a>
    set :: Set a => (<a>) -> {a}
    Set :: Set a => ({a}) -> {{a}}
    Seq :: Set a => ({a}) -> {<a>}
    extensions :: Yieldable b => (a => b) -> {a}
    productions :: Yieldable b => (a =>* b) -> {b}
    length :: (<a>) -> Int
    null :: (<a>) -> Bool
    head :: (<a>) -> a
    tail :: (<a>) -> <a>
    concat :: (<<a>>) -> <a>
    elem :: Eq a => (a, <a>) -> Bool
    Map :: (Set k, Set v) => ({k}, {v}) -> {(| k => v |)}
    emptyMap :: Set k => (| k => v |)
    mapFromList :: Set k => (<(k, v)>) -> (| k => v |)
    mapToList :: Set k => ((| k => v |)) -> <(k, v)>
    mapLookup :: Set k => ((| k => v |), k) -> v
    mapMember :: Set k => ((| k => v |), k) -> Bool
    mapDelete :: Set k => ((| k => v |), k) -> (| k => v |)
    mapUpdate :: Set k => ((| k => v |), k, v) -> (| k => v |)
    mapUpdateMultiple :: Set k => ((| k => v |), <(k, v)>) -> (| k => v |)
    error :: (<Char>) -> a
    show :: (a) -> <Char>";

const TRANSPARENT: &str = "
    normal, sbisim, dbisim, wbisim, diamond, explicate, lazyenumerate, lazynorm,
    model_compress, tau_loop_factor, chase, chase_nocache :: (Proc) -> Proc";

const EXTERNAL: &str = "
    chase, chase_nocache, deter, loop :: (Proc) -> Proc
    prioritise, prioritise_nocache :: (Proc, <{Event}>) -> Proc
    prioritisepo :: (Proc, {Event}, {(Event, Event)}, {Event}) -> Proc
    trace_watchdog, failure_watchdog :: (Proc, {Event}, Event) -> Proc
    mtransclose :: Eq a => ({(a, a)}, {a}) -> {(a, a)}
    relational_image :: (Eq a, Set b) => ({(a, b)}) -> (a) -> {b}
    relational_inverse_image :: (Set a, Eq b) => ({(a, b)}) -> (b) -> {a}
    transpose :: (Set a, Set b) => ({(a, b)}) -> {(b, a)}";

const TIMED: &str = "
    WAIT :: (Int) -> Proc
    timed_priority :: (Proc) -> Proc";

static SHELVES: LazyLock<[Program; 4]> = LazyLock::new(|| {
    [ALWAYS, TRANSPARENT, EXTERNAL, TIMED].map(|text| {
        let mut program = Program::default();
        let read = program.read_file(&Input::from_bytes("", text), &Options::default());
        assert!(read.is_ok() && program.objections.is_empty());
        program
    })
});

impl Availability {
    pub fn find(self, name: &str) -> Option<(&'static Program, &'static Annotation)> {
        let program = &SHELVES[self as usize];
        let annotations = &program.block(BlockId::FILE).annotations;
        Some((program, annotations.get(&program.find_name(name)?)?))
    }

    pub fn names<'a>(self) -> Vec<&'a str> {
        let program = &SHELVES[self as usize];
        let names = program.block(BlockId::FILE).annotations.keys();
        let mut names = Vec::from_iter(names.map(|name| program.spelling(*name)));
        names.sort();
        names
    }
}
