//! Uses every public item of 078a769. Matches and struct literals are exhaustive, and each
//! function is taken at its released type, so most of this test is that it compiles.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::Path;
use std::process::ExitCode;

use clap::{Args, ValueEnum};
use csp2ccs::csp::{self, Action, Event, EventSet, Group, Relation, Variable};
use csp2ccs::cspm::{self, Error, Input, Limits, Process, Wanted};
use csp2ccs::encoding::{Coordinator, Variant, encode};
use csp2ccs::pi::{self, Name, Role};
use csp2ccs::property::Property;
use serde::Serialize;
use sha2::{Digest, Sha256};

fn traits_and_signatures() {
    implements!(Event, Variable: Ord + Hash + Display + From<String> + for<'a> From<&'a str>);
    implements!(EventSet: Eq + Hash + FromIterator<Event>);
    implements!(Relation: Eq + Hash + FromIterator<(Event, Event)>);
    implements!(Group: Eq + Hash + FromIterator<(Variable, csp::Term)>);
    implements!(csp::Term: Eq + Hash + From<csp::Node> + quickcheck::Arbitrary);
    implements!(pi::Term: Eq + Hash + From<pi::Node> + Display);
    implements!(csp::Node, pi::Node: Eq + Hash);
    implements!(Action: Ord + Hash);
    implements!(Name: Ord + Hash + Display);
    implements!(Role: Copy + Ord + Hash);
    implements!(Variant, Coordinator: Copy + Eq + Hash + Display + ValueEnum + Serialize);
    implements!(Property: Copy + Ord + Hash + Display + ValueEnum + Serialize);
    implements!(Wanted: Copy + Eq);
    implements!(Error: std::error::Error + miette::Diagnostic + 'static);
    implements!(Limits: Default + Args);
    implements!(Input, Process: Sized);

    let _: fn() -> ExitCode = csp2ccs::cli::main;
    let _: fn(&Path, &Limits) -> Result<Input, Error> = Input::read;
    type Processes = Result<Vec<Process>, Error>;
    let _: fn(&Input, &[String], Wanted, &Limits) -> Processes = cspm::load;
    let _: fn(Variant, Coordinator, &csp::Term) -> pi::Term = encode;
    let _: fn(&str) -> Result<pi::Term, String> = pi::Term::from_sexp;
    let _: fn(&csp::Term) -> Vec<(Action, csp::Term)> = csp::Term::transitions;
    let _: fn(&csp::Term) -> &[Variable] = csp::Term::free_variables;
    let _: fn(&csp::Node) -> Vec<&csp::Term> = csp::Node::children;
    let _: fn(&pi::Node) -> &[pi::Term] = pi::Node::children;
    let _: fn(Role) -> String = Role::name;
}

/// `term`, made again by the constructors.
fn rebuilt(term: &csp::Term) -> csp::Term {
    use csp::{Node, Term};
    match term.node() {
        Node::Stop => Term::stop(),
        Node::Div => Term::div(),
        Node::Success => Term::success(),
        Node::Var(variable) => Term::var(variable.as_str()),
        Node::Sum(branches) => match branches.as_slice() {
            [(event, next)] => Term::prefix(event.as_str(), rebuilt(next)),
            several => Term::sum(several.iter().map(|(a, p)| (a.clone(), rebuilt(p)))),
        },
        Node::Internal(p, q) => Term::internal(rebuilt(p), rebuilt(q)),
        Node::Parallel(set, p, q) => Term::parallel(set.iter().cloned(), rebuilt(p), rebuilt(q)),
        Node::Hide(set, p) => {
            let last = set.iter().clone().next_back().unwrap();
            assert!(set.contains(last) && !set.is_empty());
            assert_eq!(set.place(last), Some(set.len() - 1));
            Term::hide(set.iter().cloned(), rebuilt(p))
        }
        Node::Rename(relation, p) => {
            let (old, new) = &relation.pairs()[0];
            assert!(relation.images(old).contains(new));
            Term::rename(relation.pairs().to_vec(), rebuilt(p))
        }
        Node::Rec(start, group) => {
            assert!(group.get(start).is_some() && group.unfold(start).unwrap().is_closed());
            assert_eq!(group.iter().clone().len(), 1);
            let definitions = group.iter().map(|(x, p)| (x.clone(), rebuilt(p)));
            Term::rec(start.clone(), definitions)
        }
    }
}

fn is_free(name: &Name) -> bool {
    use Role::*;
    let by_role = match name.role() {
        Event | Silent => true,
        Announcement | Argument | Request | Lock | Verdict | Retry | Loop | Left | Right | Next
        | Syn | Boolean | Once | Choice | Divergence | Recursion => false,
    };
    match name {
        Name::Event(_) => assert!(by_role),
        Name::Recursion(_) => assert!(!by_role),
        Name::Reserved(role, _number @ 0u32..) => assert_eq!(*role, name.role()),
    }
    by_role
}

fn binds_no_free_name(term: &pi::Term) -> bool {
    use pi::Node::*;
    let bound: &[Name] = match term.node() {
        Success | Par(_) | Out(_, _) | Match(_, _, _) => &[],
        New(names, _) | In(_, names, _) | Rep(_, names, _) => names,
    };
    !bound.iter().any(is_free) && term.node().children().iter().all(binds_no_free_name)
}

const SOURCE: &str = "(csp 1 (par (a) (hide (b) (rec X ((X (sum (a (var X)) (b div)))))) \
    (rename ((c a)) (int stop (sum (c success))))))";

#[test]
fn a_program_that_reads_and_encodes_gets_the_same_answers() {
    traits_and_signatures();
    let mut limits = Limits::default();
    let _: [&mut usize; 6] = [
        &mut limits.max_input_bytes,
        &mut limits.max_depth,
        &mut limits.max_evaluation,
        &mut limits.max_set_size,
        &mut limits.max_control_points,
        &mut limits.max_term_size,
    ];
    let wanted = match Wanted::All {
        Wanted::All | Wanted::First => Wanted::First,
    };
    let loaded = cspm::load(&Input::from_bytes("m.sexp", SOURCE), &[], wanted, &limits);
    let Process { name, term } = loaded.unwrap().remove(0);
    let source = Process { name, term }.term.unwrap();

    assert_eq!(rebuilt(&source).to_sexp(), SOURCE);
    assert_eq!((source.size(), source.events().len()), (14, 3));
    assert!(!source.has_success() && source.to_cspm().contains("|~|"));
    assert_eq!(source.rename_events(&Event::clone), source);
    for (action, _) in source.transitions() {
        match action {
            Action::Tau => {}
            Action::Visible(event) => panic!("{event} is offered"),
        }
    }
    for variant in [Variant::Repaired, Variant::Printed] {
        for coordinator in Coordinator::ALL {
            let target = encode(variant, coordinator, &source);
            let released_digest = match (variant, coordinator) {
                (Variant::Repaired, Coordinator::Central) => 0x8753f104,
                (Variant::Repaired, Coordinator::Decentral) => 0xf79d5aed,
                (Variant::Printed, Coordinator::Central) => 0x0cda3ea9,
                (Variant::Printed, Coordinator::Decentral) => 0x66312022,
            };
            let text = target.sexp().to_string();
            assert!(pi::Term::from_sexp(&text).unwrap().is_congruent(&target));
            assert!(target.size() < text.len());
            // As printed, hiding restricts the hidden events.
            assert_eq!(binds_no_free_name(&target), variant == Variant::Repaired);
            let digest = Sha256::digest(format!("{text}\n"));
            assert_eq!(
                u32::from_be_bytes(digest[..4].try_into().unwrap()),
                released_digest
            );
        }
    }
}

#[test]
fn the_properties_are_the_released_ones_in_their_order() {
    use Property::*;
    let place = |property| match property {
        EncoderAgrees => 0,
        LockUnique => 1,
        LockExclusive => 2,
        LockFinal => 3,
        RequestUnique => 4,
        NameInvariant => 5,
        SuccessSensitive => 6,
        BarbsRespected => 7,
        DivergenceReflected => 8,
        Complete => 9,
        Sound => 10,
        WeaklySound => 11,
        Bisimilar => 12,
        CoupledSimilar => 13,
        Distributable => 14,
        SameTraces => 15,
    };
    assert!(Property::all().map(place).eq(0..16) && Property::all().is_sorted());
    assert!(!Sound.is_claimed_for(Coordinator::Decentral));
    assert_eq!(WeaklySound.to_string(), "weakly-sound");
}
