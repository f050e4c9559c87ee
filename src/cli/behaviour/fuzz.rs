//! `fuzz`, which tries the properties on random terms or schedules.

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use clap::{ArgMatches, Args, Command, FromArgMatches};
use serde_json::json;

use super::print_json;
use super::search::Ticker;
use crate::cli::model::Model;
use crate::cli::options::{Properties, Translation, seconds};
use crate::cli::report::Style;
use crate::cli::{Exit, Failure, output};
use crate::encoding::encode;
use crate::fuzz::{self, Plan, Totals, claims_of_runs};
use crate::property::Claim;

const USUAL_TESTS: u64 = 1000;

/// The options of a model, with no need for a file.
struct MaybeModel(Option<Model>);

impl FromArgMatches for MaybeModel {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let model = matches
            .contains_id("file")
            .then(|| Model::from_arg_matches(matches));
        model.transpose().map(MaybeModel)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for MaybeModel {
    fn augment_args(command: Command) -> Command {
        Model::augment_args(command)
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
By default: every property that is claimed for each coordinator. On a FILE: those that a run can
contradict, which are the lock and request properties and same-traces.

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
    /// Start no test after this time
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
    model: MaybeModel,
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
        let is_on_file = self.model.0.is_some();
        let is_testable = |property: Claim| match is_on_file {
            true => !claims_of_runs(&[property]).is_empty(),
            false => property != Claim::EncoderAgrees,
        };
        let coordinators = self.translation.coordinators().into_iter();
        let properties: Vec<_> = coordinators
            .map(|co| (co, self.properties.chosen(co, is_testable)))
            .collect();
        if let Some(&property) = properties[0].1.iter().find(|&&p| !is_testable(p)) {
            let command = if property == Claim::EncoderAgrees {
                "prove"
            } else {
                "check"
            };
            return Err(Failure::usage(format!(
                "no run can contradict {property}: use `csp2ccs {command}`"
            )));
        }
        let sources = match &self.model.0 {
            Some(model) => Vec::from_iter(
                model
                    .load_all()?
                    .processes
                    .into_iter()
                    .map(|p| Some(p.term)),
            ),
            None => vec![None],
        };
        let seed = self
            .seed
            .unwrap_or_else(|| RandomState::new().hash_one(0) >> 32);
        let tests = self
            .tests
            .unwrap_or(self.time.map_or(USUAL_TESTS, |_| u64::MAX));
        let (mut totals, mut failure, ticker) = (Totals::default(), None, Ticker::new());
        for source in &sources {
            let plan = Plan {
                encode: &|coordinator, source| {
                    encode(self.translation.variant, coordinator, source)
                },
                properties: properties.clone(),
                source: source.clone(),
                seed,
                steps: self.steps.or(is_on_file.then_some(20_000)),
                max_states: self.max_states as usize,
            };
            let deadline = self
                .time
                .map(|time| Instant::now() + time.div_f64(sources.len() as f64));
            let progress =
                |done: u64| ticker.show(format_args!("seed {seed}: {} tests", totals.tests + done));
            let outcome = plan.fuzz(
                self.skip..self.skip.saturating_add(tests),
                deadline,
                progress,
            );
            totals += outcome.totals;
            failure = outcome.failure;
            if failure.is_some() {
                break;
            }
        }
        drop(ticker);
        match failure {
            Some((number, failure)) => self.fail(seed, totals, number, failure),
            None => self.pass(seed, totals),
        }
    }

    fn pass(&self, seed: u64, totals: Totals) -> Result<Exit, Failure> {
        if totals.tests == 0 {
            return Err(Failure::new(
                Exit::Unknown,
                "no test was run; --time raises the limit",
            ));
        }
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
        } = totals;
        output::print(format_args!(
            "No counterexample in {tests} tests of the {} variant, with seed {seed}.\n  \
             {runs} runs with {reductions} reductions, {followed} of them compared with the source to their end\n  \
             {explored} translations explored completely\n",
            self.translation.variant
        ))?;
        Ok(Exit::Done)
    }

    fn fail(
        &self,
        seed: u64,
        totals: Totals,
        number: u64,
        failure: fuzz::Failure,
    ) -> Result<Exit, Failure> {
        let fuzz::Failure {
            source,
            coordinator,
            claim,
            lines,
        } = failure;
        let (variant, replay) = (self.translation.variant, replay_command(seed, number));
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
