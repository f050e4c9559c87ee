//! A checker for CSPM. It decides a model's assertions, steps through its processes and checks logs
//! against them. It also encodes CSP into the asynchronous pi calculus, as *Encoding CSP into CCS*
//! (Hatzel, Wagner, Peters and Nestmann) does, and checks or proves that the encoding is right. Each
//! command of the `csp2ccs` tool is a thin caller of a function here.
//!
//! # A tour: assertions
//!
//! ```
//! use csp2ccs::assertion::{Checker, Truth};
//! use csp2ccs::cspm::{Input, Script};
//! use csp2ccs::probe::Probe;
//!
//! let text = "channel coin, tea
//! MAIN = coin -> (tea -> MAIN |~| STOP)
//! assert MAIN :[deadlock free]";
//! let mut script = Script::new(&Input::from_bytes("machine.csp", text), &Default::default())?;
//! let assertion = script.assertions(&[], &Default::default())?.remove(0);
//!
//! // Decide an assertion, and read its counterexample.
//! let outcome = Checker::new(&script).check(&assertion, &Default::default());
//! assert_eq!(outcome.truth, Truth::False);
//! assert_eq!(outcome.witness.unwrap().trace, ["coin".into()]);
//!
//! // Go back from its end, to where the machine still has a choice.
//! let mut probe = Probe::of_assertion(script, &assertion, Default::default())?.1.unwrap();
//! probe.back();
//! assert_eq!(probe.offer(1)?.choice.unwrap().to_string(), "`STOP` (line 2)");
//! # Ok::<(), csp2ccs::cspm::Error>(())
//! ```
//!
//! # A tour: the encoding
//!
//! ```
//! use csp2ccs::cspm::{Input, Options, Script, Wanted};
//! use csp2ccs::encoding::{Coordinator, Variant, encode};
//! use csp2ccs::export::{Goal, Inclusion, Language, Obligation, export};
//! use csp2ccs::property::Claim;
//! use csp2ccs::prover::{Proof, Settings, prove};
//! use csp2ccs::{explore, fuzz};
//!
//! // Read a model, and lower a process to the core calculus.
//! let text = "channel coin, tea\nMAIN = coin -> tea -> STOP";
//! let options = Options::default();
//! let mut script = Script::new(&Input::from_bytes("machine.csp", text), &options)?;
//! let main = script.load(&[], Wanted::First, &options)?.processes.remove(0);
//! assert_eq!(main.term.to_sexp(), "(csp 1 (sum (coin (sum (tea stop)))))");
//!
//! // Translate it.
//! let target = encode(Variant::Repaired, Coordinator::Central, &main.term);
//! assert!(target.to_string().contains("act<ev:coin,r,l,s_0>"));
//!
//! // Decide the claims about the translation by exploring its states.
//! let answers = explore::check(&main.term, &explore::Options::new(Coordinator::Central));
//! assert!(answers.iter().all(|answer| answer.verdict == explore::Verdict::Holds));
//!
//! // Try them on random terms. The encoding as the paper prints it does not get far.
//! let mut trial = fuzz::Options::new(1);
//! trial.variant = Variant::Printed;
//! assert!(fuzz::fuzz(&trial).counterexample.is_some());
//!
//! // Have Coq prove one. The first call compiles part of the library, which takes a while.
//! let mut goal = Goal::of_process(main, Variant::Repaired);
//! goal.obligations = vec![Obligation::new(Coordinator::Central, Claim::SameFailures)];
//! let goals = [goal];
//! assert_eq!(prove(&goals, &Settings::default(), &())?, [[Proof::Accepted]]);
//!
//! // Or write it as a project to read and go on with.
//! let folder = tempfile::tempdir()?;
//! let exported = export(&goals, Language::Coq, folder.path(), None)?;
//! assert_eq!(exported.obligations, [[Inclusion::WithProof]]);
//! assert!(folder.path().join("model/P_MAIN/Components.v").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read CSPM | [`cspm::Script`], or [`cspm::load`] for the terms alone |
//! | Decide a model's assertions | [`assertion::Checker`], and [`notes::Reviewer`] for those that say little |
//! | Step through a process, or check a log | [`probe::Probe`], [`monitor::monitor`] |
//! | Give results as FDR's `refines` does | [`refines::check`] |
//! | Build and step terms | [`csp::Term`], [`pi::Term`] |
//! | Translate | [`encoding::encode`] |
//! | Name a claim | [`property::Claim`] |
//! | Decide, fuzz, prove or export claims | [`explore::check`], [`fuzz::fuzz`], [`prover::prove`], [`export::export`] |

#![warn(missing_docs)]

pub mod assertion;
pub mod certificate;
#[doc(hidden)]
pub mod cli;
pub mod csp;
pub mod cspm;
mod deadline;
pub mod encoding;
pub mod explore;
pub mod export;
mod fault;
pub mod fuzz;
mod limit;
mod lts;
mod machine;
pub mod monitor;
mod network;
pub mod notes;
pub mod pi;
pub mod probe;
mod process;
pub mod property;
pub mod prover;
pub mod refines;
mod report;
mod transcript;

pub use limit::Limit;
pub use lts::budget::Bounds;
