//! Random models of full CSP: the plain rules, each kind of network and the lowered term, against
//! a checker that follows the definitions.

use quickcheck::Gen;
use rayon::prelude::*;

use super::oracle::Rules;
use crate::assertion::search::Method;
use crate::assertion::{Checker, Truth, check};
use crate::cspm::Termination;
use crate::fuzz::generate::below;
use crate::fuzz::methods::{Shortest, WAYS, options, read, shortest};
use crate::fuzz::models::{Around, Between, Bits, ModelText, RandomModel};
use crate::lts::tests::cases;
use crate::network::Granularity;

/// What the assertions of `model` come to, unless its states are many.
fn expected(model: &RandomModel, is_signal: bool, merges: bool) -> Option<Vec<Shortest>> {
    let rules = Rules {
        model,
        is_signal,
        merges,
    };
    let [process, other] = [rules.explore(2)?, rules.explore(3)?];
    let answer = |text: &String| {
        let seen = ["FD", "F", "T"]
            .into_iter()
            .find(|m| text.contains(&format!("[{m}")));
        let forms = ["divergence", "deadlock", "deterministic", "has trace"];
        let form = forms.into_iter().find(|form| text.contains(form));
        let [own, spec] = match text.ends_with("P3") {
            true => [&other, &process],
            false => [&process, &other],
        };
        own.shortest(
            spec,
            form.unwrap_or("refines"),
            seen.unwrap_or("FD"),
            &model.trace,
        )
    };
    Some(model.assertions().iter().map(answer).collect())
}

fn any(process: &ModelText, test: &impl Fn(&ModelText) -> bool) -> bool {
    test(process)
        || match process {
            ModelText::Prefix(_, p) | ModelText::Unary(_, p) => any(p, test),
            ModelText::Binary(_, p, q) => any(p, test) || any(q, test),
            _ => false,
        }
}

/// Whether it was compared, was also lowered, and has equal operands, nested priorities and
/// unguarded recursion; and how many of its assertions hold.
fn compare(model: RandomModel, seed: u64, termination: Termination) -> [usize; 6] {
    let is_signal = termination == Termination::Signal;
    let text = model.to_string();
    let definitions = &text[text.find("P0").unwrap()..];
    let may_merge = !definitions.contains("prioritise") && !definitions.contains("chase");
    let few_states = expected(&model, is_signal, false);
    let merged = || may_merge.then(|| expected(&model, is_signal, true))?;
    let Some(answers) = few_states.clone().or_else(merged) else {
        return [0; 6];
    };
    let (script, assertions) = read(&model).unwrap();
    let mut options = options(if few_states.is_some() { 20_000 } else { 300 }, termination);
    let context = |way: &dyn std::fmt::Debug, text: &str| {
        format!("seed {seed}, {termination:?}, {way:?}\n{model}assert {text}")
    };
    for way @ (method, granularity) in [(Method::Plain, Granularity::Coarse)]
        .into_iter()
        .chain(WAYS)
    {
        let mut checker = Checker::new(&script);
        checker.granularity = granularity;
        for (assertion, answer) in assertions.iter().zip(&answers) {
            match shortest(&mut checker, method, assertion, &options) {
                Err((_, true)) if few_states.is_none() => return [0; 6],
                found => assert_eq!(found, Ok(*answer), "{}", context(&way, &assertion.text)),
            }
        }
    }
    // A lowered recursion can have no end of states, where the operators around it stay.
    options.bounds.max_states = 2000;
    let mut is_lowered = true;
    for (assertion, answer) in assertions.iter().zip(&answers) {
        let decision = check(&script, assertion, &options).decision;
        if let Truth::Unknown(reason) = &decision.truth {
            assert!(
                reason.contains("max_") || reason.contains("too large"),
                "{reason}: {}",
                context(&"lowered", &assertion.text)
            );
            is_lowered = false;
            break;
        }
        let length = decision
            .evidence
            .filter(|_| decision.truth == Truth::False)
            .map(|run| run.trace.len());
        assert_eq!(length, *answer, "{}", context(&"lowered", &assertion.text));
    }
    let somewhere =
        |test: &dyn Fn(&ModelText) -> bool| usize::from(any(&model.definitions[2], &test));
    let is_priority = |p: &ModelText| p.to_string().starts_with("prioritise");
    let unguarded = |p: &ModelText| matches!(p, ModelText::Binary(Between::External, p, q) if [p, q].contains(&&ModelText::Call(2).into()));
    [
        1,
        is_lowered.into(),
        somewhere(&|p| matches!(p, ModelText::Binary(_, p, q) if p == q)),
        usize::from(definitions.matches("prioritise").count() > 1)
            & somewhere(&|p| {
                is_priority(p)
                    && any(p, &|q| {
                        q != p && (is_priority(q) || matches!(q, ModelText::Call(_)))
                    })
            }),
        somewhere(&|p| p == &model.definitions[2] && unguarded(p)),
        answers.iter().filter(|answer| answer.is_none()).count(),
    ]
}

fn agree_with_the_definitions(termination: Termination) {
    let add = |a: [usize; 6], b: [usize; 6]| std::array::from_fn(|place| a[place] + b[place]);
    let counts = cases(600)
        .into_par_iter()
        .map(|seed| compare(RandomModel::new(seed), seed, termination))
        .reduce(|| [0; 6], add);
    let least = [300, 250, 20, 5, 2, 1500];
    assert!(
        counts
            .iter()
            .zip(least)
            .all(|(count, least)| *count >= least),
        "{counts:?}"
    );
    assert!(counts[5] < 11 * counts[0], "{counts:?}");
}

#[test]
fn random_models_agree_with_the_definitions_where_termination_is_an_event() {
    agree_with_the_definitions(Termination::Fdr);
}

#[test]
fn random_models_agree_with_the_definitions_where_termination_is_a_signal() {
    agree_with_the_definitions(Termination::Signal);
}

/// Two chases of the same two menus, with a renaming above their parallel or under it.
fn chases_of_renamings(seed: u64) -> RandomModel {
    use ModelText::*;
    let g = &mut Gen::from_size_and_seed(1, seed);
    let mut menu = |own: usize| {
        let mut branch = || {
            let end = [Stop, Skip, Call(own), Call(own)][below(g, 4)].clone();
            Prefix(below(g, 4), Prefix(below(g, 4), end.into()).into())
        };
        let either = |p: ModelText, q: ModelText| Binary(Between::External, p.into(), q.into());
        either(branch(), either(branch(), branch()))
    };
    let mut definitions = vec![menu(0), menu(1)];
    let mut some = || (1 << below(g, 4) | 1 << below(g, 4)) as Bits;
    let (images, shared, hidden) = ([(); 4].map(|()| some()), some(), some() & some() | 1);
    let renamed = |p: ModelText| Unary(Around::Rename(images), p.into());
    let parallel = |p: ModelText, q| Binary(Between::Parallel(shared), p.into(), Call(q).into());
    for [left, right] in [[0, 1], [1, 0]] {
        let system = match seed % 3 {
            0 => parallel(renamed(Call(left)), right),
            _ => renamed(parallel(Call(left), right)),
        };
        let hiding = Unary(Around::Hide(hidden), system.into());
        definitions.push(Unary(Around::Chase, hiding.into()));
    }
    let trace = (0..3).map(|_| 1 + below(g, 3)).collect();
    RandomModel { definitions, trace }
}

#[test]
fn a_chase_takes_the_same_step_through_a_renaming() {
    let counts: Vec<[usize; 6]> = cases(90)
        .into_par_iter()
        .map(|seed| compare(chases_of_renamings(seed), seed, Termination::Fdr))
        .collect();
    let compared = counts.iter().filter(|count| count[0] == 1);
    let mixed = compared.filter(|count| (2..12).contains(&count[5]));
    assert!(2 * mixed.count() > counts.len(), "{counts:?}");
}
