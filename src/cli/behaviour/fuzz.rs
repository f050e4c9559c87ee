//! `fuzz`, which tries the properties on random terms or schedules.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use clap::{ArgMatches, Args, Command, FromArgMatches};
use serde_json::json;

use super::print_json;
use super::search::Clock;
use crate::cli::model::ModelArguments;
use crate::cli::options::{Properties, SizeLimit, Threads, Translation, seconds};
use crate::cli::report::Style;
use crate::cli::{Exit, Failure, output, progress};
use crate::cspm::Wanted;
use crate::fuzz::{Counterexample, Options, Totals, can_try, fuzz};
use crate::property::Claim;

const USUAL_TESTS: u64 = 1000;

/// The options of a model, with no need for a file.
struct MaybeModel(Option<ModelArguments>);

impl FromArgMatches for MaybeModel {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let model = matches
            .contains_id("file")
            .then(|| ModelArguments::from_arg_matches(matches));
        model.transpose().map(MaybeModel)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for MaybeModel {
    fn augment_args(command: Command) -> Command {
        ModelArguments::augment_args(command)
            .mut_arg("file", |file| file.required(false))
            .mut_arg("processes", |process| process.requires("file"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

/// Try the properties on random terms, or on random schedules of a file, and shrink a failure
#[derive(Args)]
#[command(after_help = "\
By default: every property that is claimed for each coordinator, and assertions. On a FILE: those
that a run can contradict, which are the lock and request properties and same-traces.

Examples:
  csp2ccs fuzz --seed 1 --tests 10000
  csp2ccs fuzz --variant printed > failure.csp
  csp2ccs fuzz model.csp --time 30")]
pub(in crate::cli) struct Fuzz {
    /// The same seed gives the same tests [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many tests to run [default: 1000, or as many as --time allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    tests: Option<u64>,
    /// Start no test after this time, and give up one that takes a second longer
    #[arg(long, visible_alias = "timeout", value_name = "SECONDS", value_parser = seconds)]
    time: Option<Duration>,
    /// Leave out the seed's first tests
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
    /// The most reductions in one run [default: 1000, or on a FILE 20000]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// The most states in a state space of a random term; a larger term is only run
    #[arg(long, value_name = "N", default_value_t = 200)]
    max_states: u32,
    #[command(flatten)]
    translation: Translation,
    #[command(flatten)]
    properties: Properties,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    size: SizeLimit,
    #[command(flatten)]
    model: MaybeModel,
    #[command(flatten)]
    threads: Threads,
}

/// This command line, changed to run one test only.
fn replay_command(seed: u64, number: u64) -> String {
    const REPLACED: [&str; 5] = ["--seed", "--skip", "--tests", "--time", "--timeout"];
    let mut command = format!("csp2ccs fuzz --seed {seed} --skip {number} --tests 1");
    let mut words = std::env::args_os()
        .skip(2)
        .map(|word| word.to_string_lossy().into_owned());
    while let Some(word) = words.next() {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=,".contains(c);
        match word.split_once('=') {
            None if REPLACED.contains(&word.as_str()) => drop(words.next()),
            Some((flag, _)) if REPLACED.contains(&flag) => {}
            _ if word.chars().all(is_plain) => command += &format!(" {word}"),
            _ => command += &format!(" '{}'", word.replace('\'', r"'\''")),
        }
    }
    command
}

impl Fuzz {
    pub(super) fn run(self) -> Result<Exit, Failure> {
        self.threads.apply()?;
        let (clock, named) = (self.time.map(Clock::start), self.properties.named());
        let mut untestable = named
            .iter()
            .flatten()
            .filter(|&&c| !can_try(c, self.model.0.is_some()));
        if let Some(claim) = untestable.next() {
            let command = match claim {
                Claim::EncoderAgrees => "prove",
                _ => "check",
            };
            return Err(Failure::usage(format!(
                "no run can contradict {claim}: use `csp2ccs {command}`"
            )));
        }
        let mut sources = vec![None];
        if let Some(model) = &self.model.0 {
            let loaded = model.load(Wanted::All, clock.as_ref().map(Clock::for_reading))?;
            loaded.note_assertions();
            sources = loaded.processes.into_iter().map(|p| Some(p.term)).collect();
        }
        let seed = (self.seed).unwrap_or_else(|| RandomState::new().hash_one(0) >> 32);
        let tests = (self.tests).unwrap_or(self.time.map_or(USUAL_TESTS, |_| u64::MAX));
        let mut totals = Totals::default();
        for (done, source) in sources.iter().enumerate() {
            let before = totals.tests;
            let outcome = fuzz(&Options {
                seed,
                tests: self.skip..self.skip.saturating_add(tests),
                variant: self.translation.variant,
                coordinators: self.translation.coordinators(),
                claims: named.clone(),
                tries_assertions: named.is_none(),
                source: source.clone(),
                steps: self.steps,
                max_states: self.max_states as usize,
                max_translation_size: self.size.max_translation_size,
                timeout: (clock.as_ref()).map(|clock| clock.left() / (sources.len() - done) as u32),
                progress: &|more| {
                    progress::doing(format_args!("seed {seed}: {} tests", before + more))
                },
            });
            totals += outcome.totals;
            if let Some(counterexample) = outcome.counterexample {
                return self.fail(seed, totals, counterexample);
            }
            // A process that had no test has not passed.
            let untried = || "no test was finished; --time raises the limit".to_owned();
            if let Some(reason) = outcome.unknown.or((totals.tests == before).then(untried)) {
                return Err(Failure::new(Exit::Unknown, reason));
            }
        }
        self.pass(seed, totals)
    }

    fn pass(&self, seed: u64, totals: Totals) -> Result<Exit, Failure> {
        if self.style.json {
            print_json(json!({"version": 1, "seed": seed, "passed": totals, "results": []}))?;
            return Ok(Exit::Done);
        }
        let Totals {
            tests,
            runs,
            reductions,
            followed,
            explored,
            assertions,
            carried_over,
        } = totals;
        output::print(format_args!(
            "No counterexample in {tests} tests of the {} variant, with seed {seed}.\n  \
             {runs} runs with {reductions} reductions, \
             {followed} of them compared with the source to their end\n  \
             {explored} translations explored completely\n",
            self.translation.variant
        ))?;
        if assertions > 0 {
            output::print(format_args!(
                "  {assertions} assertions decided in three ways, {carried_over} carried over\n"
            ))?;
        }
        Ok(Exit::Done)
    }

    fn fail(&self, seed: u64, totals: Totals, found: Counterexample) -> Result<Exit, Failure> {
        let Counterexample {
            test,
            source,
            coordinator,
            broken: claim,
            lines,
        } = found;
        let (variant, replay) = (self.translation.variant, replay_command(seed, test));
        if self.style.json {
            let result = json!({
                "process": "MAIN", "variant": variant, "coordinator": coordinator,
                "property": claim.to_string(), "verdict": "refuted", "counterexample": lines,
                "cspm": source.to_cspm(), "sexp": source.to_sexp(), "replay": replay,
            });
            print_json(json!({"version": 1, "seed": seed, "passed": totals, "results": [result]}))?;
            return Ok(Exit::Refuted);
        }
        // All but the term is comment, so that the output is a model.
        output::print(fmt::from_fn(|f| {
            writeln!(
                f,
                "-- {claim} is refuted ({variant}, {coordinator}).\n\n{}",
                source.to_cspm()
            )?;
            let text = format!("{}\n\nReplay: {replay}", lines.join("\n"));
            (text.split(['\n', '\r']))
                .try_for_each(|line| writeln!(f, "{}", format!("-- {line}").trim_end()))
        }))?;
        Ok(Exit::Refuted)
    }
}
