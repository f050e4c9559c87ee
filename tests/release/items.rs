//! Uses every public item that 9f63c7a added. Each function and field is taken at its released
//! type, so most of this test is that it compiles.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::num::NonZero;
use std::ops::{AddAssign, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use csp2ccs::Bounds;
use csp2ccs::assertion::{
    self, Checked, Conclusion, Decision, Demand, Evidence, Model, Participant, Process, Question,
    Transition, Truth,
};
use csp2ccs::certificate::Certificate;
use csp2ccs::csp::{Action, Event, EventSet, Term};
use csp2ccs::cspm::{
    self, Assertion, Component, Components, Error, Form, Input, Limits, Loaded, Lowered, Operand,
    Options, Position, Script, SemanticModel, Skipped, Wanted,
};
use csp2ccs::encoding::{self, Coordinator, TooLarge, Variant};
use csp2ccs::explore::{
    self, Actor, Answer, Equivalence, Note, Reduction, Reductions, Verdict, Witness, Word,
};
use csp2ccs::export::{self, Exported, Goal, Inclusion, Language, Obligation};
use csp2ccs::fuzz::{self, Counterexample, Expectation, Outcome, Totals};
use csp2ccs::property::{Claim, ClaimKind, Property, Renaming};
use csp2ccs::prover::cache::{self, Usage};
use csp2ccs::prover::{self, Certified, Fault, Library, Listener, Proof, Settings};
use serde::Serialize;

macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        $(let _: for<'a> fn(&'a mut $owner) -> &'a mut $type = |owner| &mut owner.$field;)+
    };
}

fn reading() {
    implements!(SemanticModel: Copy + Eq + Hash + Display);
    implements!(Position: Eq + Display);
    implements!(Components, Options: Default);
    implements!(Operand, Form, Assertion, Component, Lowered, Skipped, Loaded: UnwindSafe + RefUnwindSafe);
    fn shared<T: Send + Sync>() {}
    shared::<Script>();

    fields!(Options { limits: Limits, deadline: Option<Instant> });
    fields!(Operand { text: String });
    fields!(Position {
        file: String,
        line: usize,
        column: usize
    });
    fields!(Component {
        name: String,
        position: Position,
        term: Term,
        is_operand: bool
    });
    fields!(Lowered { name: String, term: Term, components: Components, warnings: Vec<Error> });
    fields!(Skipped {
        name: String,
        reason: Error
    });
    fields!(Loaded {
        processes: Vec<Lowered>, skipped: Vec<Skipped>, warnings: Vec<Error>, notes: Vec<String>,
    });
    fields!(Assertion {
        text: String, position: Option<Position>, module: Option<String>, negated: bool, form: Form,
        has_tau_priority: bool,
    });

    use SemanticModel::*;
    let _ = [Traces, Failures, FailuresDivergences, RefusalTesting];
    let _ = [RefusalTestingDivergences, Revivals, RevivalsDivergences];
    let _ = |model: SemanticModel, p: fn() -> Operand, reason: String| {
        [
            Form::Refinement {
                model,
                specification: p(),
                implementation: p(),
            },
            Form::DeadlockFree {
                model,
                process: p(),
            },
            Form::DivergenceFree {
                model,
                process: p(),
            },
            Form::Deterministic {
                model,
                process: p(),
            },
            Form::HasTrace {
                model,
                process: p(),
                trace: p(),
            },
            Form::Boolean(p()),
            Form::Unsupported { reason },
        ]
    };

    type Read<T> = Result<T, Error>;
    let _: fn(Limits, Option<Instant>) -> Options = Options::new;
    let _: fn(&Error) -> bool = Error::is_timeout;
    let _: fn(Error, Vec<Error>) -> Error = Error::with_related;
    let _: fn(&Path, &Options) -> Read<Script> = Script::read;
    let _: fn(&Input, &Options) -> Read<Script> = Script::new;
    let _: fn(&Script) -> &[PathBuf] = Script::files;
    let _: fn(&Script) -> usize = Script::assert_lines;
    let _: fn(&Script, &Options) -> Read<Vec<Error>> = Script::type_errors;
    let _: fn(&mut Script, &[String], Wanted, &Options) -> Read<Loaded> = Script::load;
    let _: fn(&Script, &Operand, &Options) -> Read<Lowered> = Script::lower;
    let _: fn(&mut Script, &[String], &Options) -> Read<Vec<Assertion>> = Script::assertions;
    let _: fn(&Script, &Operand, &Options) -> Read<bool> = Script::truth;
    let _: fn(&Script, &Operand, &Options) -> Read<Vec<Event>> = Script::trace;
    let _: fn(&Components) -> (usize, Vec<&Component>) =
        |all| (all.iter().len(), all.iter().collect());
    let _: for<'a> fn(&'a Components, &Term) -> Option<&'a Component> = Components::get;
    let _: fn(&Components, &Term) -> bool = Components::is_compressed;
}

fn deciding() {
    implements!(Model: Copy + Eq + Hash + Display);
    implements!(Process: From<Term>);
    implements!(Truth: Eq + From<bool>);
    implements!(Decision: From<Truth>);
    implements!(Conclusion, Participant, Evidence, Transition: Eq);
    implements!(Demand, Question, Checked, Certificate: UnwindSafe + RefUnwindSafe);
    fn settable<T: Clone + Default + Send + Sync>() {}
    settable::<assertion::Options>();
    settable::<Bounds>();
    let _ = |bounds: Bounds| [bounds; 2].map(|copy| copy.max_states);

    fields!(Bounds<'static> {
        max_states: usize, timeout: Option<Duration>, max_memory: Option<usize>,
        progress: &'static (dyn Fn(&str, usize) + Sync),
    });
    fields!(assertion::Options<'static> { minimises: bool, bounds: Bounds<'static>, limits: Limits });
    fields!(Process {
        term: Term,
        components: Components
    });
    fields!(Question {
        process: Process,
        demand: Demand,
        model: Model
    });
    fields!(Decision { truth: Truth, evidence: Option<Evidence>, states: usize });
    fields!(Checked {
        question: Option<Question>, decision: Decision, warnings: Vec<Error>, error: Option<Error>,
    });
    fields!(Participant {
        name: String,
        term: Term
    });
    fields!(Transition { action: Action, hidden: Option<Event>, components: Vec<usize>, next: Term });
    fields!(Evidence {
        trace: Vec<Event>, steps: Vec<Transition>, components: Vec<Participant>,
        conclusion: Conclusion,
    });
    fields!(Certificate {
        text: String,
        process: String,
        negated: bool,
        question: Question,
        max_translation_size: usize,
    });

    let _ = [Model::Traces, Model::Failures, Model::FailuresDivergences];
    let _ = [Truth::True, Truth::False, Truth::Unknown(String::new())];
    let _ =
        |process: Process, some: fn() -> Vec<Event>, one: fn() -> Event, other: Vec<Transition>| {
            let _ = [Demand::Refines(process), Demand::HasTrace(some())];
            let _ = [
                Demand::DeadlockFree,
                Demand::DivergenceFree,
                Demand::Deterministic,
            ];
            [
                Conclusion::Forbidden { allowed: some() },
                Conclusion::Refusal {
                    offers: some(),
                    refuses: some(),
                },
                Conclusion::Deadlock,
                Conclusion::Divergence { cycle: 0usize },
                Conclusion::Nondeterminism {
                    event: one(),
                    offers: some(),
                    other,
                },
                Conclusion::Impossible { event: one() },
                Conclusion::Performed,
            ]
        };

    let _: usize = assertion::Options::MAX_STATES;
    let _: fn(Term, Demand, Model) -> Question = Question::new;
    let _: fn(&Question, &assertion::Options) -> Decision = assertion::decide;
    let _: fn(&Script, &Assertion, &assertion::Options) -> Checked = assertion::check;
    let _: fn(&Conclusion) -> &'static str = Conclusion::kind;
    let _: fn(&Participant) -> Vec<Event> = Participant::offers;
    let _: fn(&Evidence) -> String = Evidence::sentence;
    let _: [fn(&Evidence) -> Vec<String>; 2] = [Evidence::lines, Evidence::explanation];
    type Made = Result<Certificate, String>;
    let _: fn(&Question, &Decision, Option<Instant>) -> Made = Certificate::new;
    let _: fn(&Assertion, &Checked, Option<Instant>) -> Made = Certificate::of_assertion;
    let _: fn(&Certificate) -> bool = Certificate::is_true;
    let _: fn(&Certificate, Coordinator) -> Option<&'static str> = Certificate::obstacle;
}

fn exploring() {
    implements!(TooLarge: Copy + Eq + std::error::Error);
    implements!(Claim: Copy + Eq + Hash + Display + ValueEnum + Serialize + From<Property>);
    implements!(ClaimKind, Reductions: Copy + Eq + Hash);
    implements!(Renaming: FromIterator<(Event, Event)> + FromStr<Err = String>);
    implements!(Reduction: Copy + Eq + ValueEnum);
    implements!(Equivalence: Copy + Eq + ValueEnum + Serialize);
    implements!(Actor, Word: Copy + Eq + Hash + Display);
    implements!(Note: Eq + Display + Serialize);
    implements!(Witness: Eq + Serialize);
    implements!(Verdict: Eq);
    implements!(Answer, Counterexample: Sized);
    implements!(Totals: Copy + Default + Eq + Serialize + AddAssign);
    implements!(Outcome: Default);
    implements!(Expectation: Copy + Eq + Display);
    let _ = |a: &explore::Options<'static>,
             b: &fuzz::Options<'static>|
     -> (explore::Options, fuzz::Options) { (a.clone(), b.clone()) };

    fields!(TooLarge {
        size: usize,
        limit: usize
    });
    fields!(explore::Options<'static> {
        variant: Variant, coordinator: Coordinator, claims: Option<Vec<Claim>>,
        renaming: Option<Renaming>, up_to: Option<Equivalence>, reductions: Reductions,
        max_translation_size: usize, bounds: Bounds<'static>,
    });
    fields!(Answer {
        claim: Claim,
        verdict: Verdict
    });
    fields!(Witness { side: &'static str, run: Vec<Note>, conclusion: String });
    fields!(Note {
        step: usize,
        word: Word,
        from: Actor,
        to: Actor,
        subject: String
    });
    fields!(fuzz::Options<'static> {
        seed: u64, tests: Range<u64>, variant: Variant, coordinators: Vec<Coordinator>,
        claims: Option<Vec<Claim>>, tries_assertions: bool, source: Option<Term>,
        steps: Option<usize>, max_states: usize, max_translation_size: usize,
        timeout: Option<Duration>, progress: &'static dyn Fn(u64),
    });
    fields!(Totals {
        tests: u64,
        runs: u64,
        reductions: u64,
        followed: u64,
        explored: u64,
        assertions: u64,
        carried_over: u64,
    });
    fields!(Counterexample {
        test: u64, source: Term, coordinator: Coordinator, broken: Expectation, lines: Vec<String>,
    });
    fields!(Outcome { totals: Totals, counterexample: Option<Counterexample>, unknown: Option<String> });

    {
        use Claim::*;
        let _ = [
            EncoderAgrees,
            LockUnique,
            LockExclusive,
            LockFinal,
            RequestUnique,
        ];
        let _ = [
            NameInvariant,
            SuccessSensitive,
            BarbsRespected,
            DivergenceReflected,
        ];
        let _ = [
            Complete,
            Sound,
            WeaklySound,
            Bisimilar,
            CoupledSimilar,
            Distributable,
        ];
        let _ = [
            SameTraces,
            LivelockReflected,
            LabelledSimilar,
            LabelledBisimilar,
            SameFailures,
        ];
    }
    {
        use Reduction::*;
        let _ = [
            Auxiliary,
            DeadOffers,
            DoomedAttempts,
            Unfolding,
            Junk,
            Sharing,
        ];
        use Word::*;
        let _ = [
            Announced, Requested, LockTaken, Aborted, Released, Committed, Confirmed,
        ];
        let _ = [Chose, Unfolded, Diverged, Succeeded, Performed, Reduced];
        use Expectation::*;
        let _ = [
            Claim(Property::Sound.into()),
            FollowsSource,
            AssertionsAgree,
            AssertionsCarryOver,
        ];
    }
    let _ = [
        ClaimKind::Encoder,
        ClaimKind::Lock,
        ClaimKind::Renaming,
        ClaimKind::Behaviour,
    ];
    let _ = [Equivalence::Bisimilar, Equivalence::CoupledSimilar];
    let _ = [
        Actor::Process,
        Actor::Sum(0usize),
        Actor::Pair(0usize),
        Actor::Coordinator,
    ];
    let _ = |witness| {
        [
            Verdict::Holds,
            Verdict::Refuted(witness),
            Verdict::Unknown(String::new()),
        ]
    };

    let _: usize = encoding::DEFAULT_MAX_SIZE;
    let _: fn(Variant, Coordinator, &Term) -> usize = encoding::size;
    let _: fn(Variant, Coordinator, &Term, usize) -> Result<(), TooLarge> = encoding::admit;
    let _: Vec<Claim> = Claim::all().collect();
    let _: fn(Claim) -> ClaimKind = Claim::kind;
    let _: fn(Claim, Coordinator) -> bool = Claim::is_claimed_for;
    let _: fn(Claim) -> bool = Claim::is_checked_by_default;
    let _: fn(&EventSet) -> Renaming = Renaming::moving;
    let _: fn(&Renaming, &Event) -> Event = Renaming::apply;
    let _: fn(&Renaming) -> Vec<&Event> = |renaming| renaming.domain().collect();
    let _: for<'a> fn(&Renaming, &'a EventSet) -> Option<(&'a Event, &'a Event)> = Renaming::merged;
    let _: [Reductions; 2] = [Reductions::ALL, Reductions::NONE];
    let _: fn(Reductions, Reduction) -> bool = Reductions::has;
    let _: fn(Reductions, &[Reduction]) -> Reductions = Reductions::without;
    let _: fn(Coordinator) -> explore::Options<'static> = explore::Options::new;
    let _: fn(&Term, &explore::Options) -> Vec<Answer> = explore::check;
    let _: fn(&Answer) -> Vec<(&'static str, usize)> = |answer| answer.states().collect();
    let _: fn(&Witness) -> Vec<String> = Witness::lines;
    let _: fn(u64) -> fuzz::Options<'static> = fuzz::Options::new;
    let _: fn(Claim, bool) -> bool = fuzz::can_try;
    let _: fn(&fuzz::Options) -> Outcome = fuzz::fuzz;
}

struct Deaf;

impl Listener for Deaf {
    fn found(&self, _: Language, _: &str) {}
    fn compiling(&self, _: Language, _: &str, _: bool) {}
    fn warn(&self, _: &str) {}
}

fn proving() {
    implements!(Language: Copy + Eq + Display + ValueEnum);
    implements!(Obligation: Copy + Eq);
    implements!(Inclusion, Proof: Eq);
    implements!(Exported, Goal, Certified: Sized);
    implements!(Usage: Copy + Default + Eq);
    implements!(Settings: Default);
    implements!(Fault: Eq + std::error::Error + From<io::Error>);
    fn error<T: std::error::Error + Send + Sync + From<TooLarge>>() {}
    error::<export::Error>();
    fn shared<T: Debug + Send + Sync>() {}
    shared::<Library>();
    let _: [&dyn Listener; 2] = [&(), &Deaf];

    fields!(Obligation {
        coordinator: Coordinator,
        property: Claim
    });
    fields!(Goal {
        name: String, origin: String, source: Term, components: Components, variant: Variant,
        renaming: Renaming, obligations: Vec<Obligation>, assertions: Vec<Certificate>,
        max_translation_size: usize,
    });
    fields!(Exported { obligations: Vec<Vec<Inclusion>>, kept: Vec<PathBuf> });
    fields!(Usage {
        entries: usize,
        bytes: u64
    });
    fields!(Settings {
        prover: Language, lean: Option<PathBuf>, coq: Option<PathBuf>, deadline: Option<Instant>,
        time_for_a_file: Option<Duration>, jobs: NonZero<usize>, reuse: bool,
    });
    fields!(Certified { proof: Proof, translations: [(Coordinator, Result<(), String>); 2] });

    let (prover, text) = (Language::Coq, String::new);
    let _ = [
        Inclusion::WithProof,
        Inclusion::StatedOnly,
        Inclusion::LeftOut(text()),
    ];
    let _ = [
        Proof::Accepted,
        Proof::NotAttempted(text()),
        Proof::Failed(Fault::OutOfTime),
    ];
    let _ = [
        Fault::Missing(Language::Lean, text()),
        Fault::Rejected {
            prover,
            path: text(),
            message: text(),
        },
        Fault::Crashed {
            prover,
            path: text(),
            message: text(),
        },
        Fault::Assumes(prover, text()),
        Fault::System(text()),
    ];
    let _ = |paths: Vec<PathBuf>, path: PathBuf, cause: io::Error, size: TooLarge| {
        use export::Error::*;
        [InTheWay(paths), Io(path, cause), TooLarge(size), OutOfTime]
    };

    type Written<T> = Result<T, export::Error>;
    type Ran<T> = Result<T, Fault>;
    let _: fn(Coordinator, Property) -> Obligation = Obligation::new;
    let _: fn(Obligation) -> String = Obligation::name;
    let _: fn(Obligation, Variant) -> bool = Obligation::has_theorem;
    let _: fn(&'static str, Term, Variant) -> Goal = Goal::new;
    let _: fn(Lowered, Variant) -> Goal = Goal::of_process;
    let _: fn(&mut Vec<Goal>, Certificate) = Goal::add_assertion;
    let _: fn(&Goal) -> Vec<String> = Goal::assertion_lemmas;
    let _: fn(&[Goal], Language, &Path, Option<Instant>) -> Written<Exported> = export::export;
    type ForEach<In, Out> = fn(&[In], &Settings, &dyn Listener) -> Ran<Vec<Out>>;
    let _: ForEach<Goal, Vec<Proof>> = prover::prove;
    let _: ForEach<Certificate, Certified> = prover::certify;
    let _: fn(&Settings, &dyn Listener) -> Ran<Library> = Library::compile;
    let _: fn(&Library) -> usize = Library::sources;
    let _: fn(&Library, &Path) -> Written<Vec<PathBuf>> = Library::write;
    let _: fn() -> Option<PathBuf> = cache::folder;
    let _: fn() -> io::Result<Usage> = cache::usage;
    let _: fn(Duration) -> io::Result<Usage> = cache::prune;
}

#[test]
fn a_program_that_decides_assertions_gets_the_same_answers() {
    for items in [reading, deciding, exploring, proving] {
        items();
    }
    let input = Input::from_bytes("m.csp", include_str!("asserted.csp"));
    let options = cspm::Options::default();
    let mut script = Script::new(&input, &options).unwrap();
    let mut answers = Vec::new();
    for assertion in script.assertions(&[], &options).unwrap() {
        let checked = assertion::check(&script, &assertion, &Default::default());
        let is_true = checked.decision.truth == Truth::True;
        let certificate = Certificate::of_assertion(&assertion, &checked, None).unwrap();
        assert_eq!(certificate.is_true(), is_true);

        // The question and the run are in core terms.
        let question = checked.question.unwrap();
        let again = assertion::decide(&question, &Default::default());
        assert_eq!(again.truth, (is_true != assertion.negated).into());
        let Some(evidence) = checked.decision.evidence else {
            answers.push(is_true.to_string());
            continue;
        };
        let mut state = question.process.term;
        for step in &evidence.steps {
            assert!(
                state
                    .transitions()
                    .contains(&(step.action.clone(), step.next.clone()))
            );
            assert!(
                step.components
                    .iter()
                    .all(|&n| n < evidence.components.len())
            );
            state = step.next.clone();
        }
        let trace = Vec::from_iter(evidence.trace.iter().map(Event::as_str)).join(" ");
        answers.push(format!(
            "{is_true}: {} <{trace}>",
            evidence.conclusion.kind()
        ));
    }
    assert_eq!(
        answers,
        [
            "true",
            "true",
            "true: trace <ask deny>",
            "false: refusal <>",
            "false: deadlock <ask deny>",
            "false: divergence <>",
            "false: nondeterminism <>",
            "false: trace <ask>"
        ]
    );
}
