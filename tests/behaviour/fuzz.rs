use super::{call, call_with};

fn operators(sexp: &str) -> usize {
    let words = sexp.split(['(', ')', ' ']);
    let operators = [
        "stop", "div", "success", "var", "sum", "int", "par", "hide", "rename", "rec",
    ];
    words.filter(|word| operators.contains(word)).count()
}

#[test]
fn both_faults_of_the_printed_variant_are_rediscovered_and_shrunk() {
    let (mut lost_hidden_event, mut escaped_recursion) = (0, 0);
    for seed in 1..=10 {
        let reply = call(&format!(
            "fuzz --variant printed --tests 2000 --json --seed {seed}"
        ));
        assert_eq!(reply.code, 1);
        let result = &reply.json()["results"][0];
        let (sexp, cspm) = (
            result["sexp"].as_str().unwrap(),
            result["cspm"].as_str().unwrap(),
        );
        println!(
            "seed {seed}, test {}: {sexp}",
            reply.json()["passed"]["tests"]
        );
        let is_small = operators(sexp) <= 6;
        lost_hidden_event +=
            usize::from(is_small && sexp.contains("hide") && !sexp.contains("rec"));
        escaped_recursion += usize::from(is_small && sexp.contains("rec"));
        assert_ne!(
            call_with("check - --max-states 100", &[], cspm).code,
            1,
            "{cspm}"
        );
    }
    assert!(lost_hidden_event > 0 && escaped_recursion > 0);
}

#[test]
fn a_failure_is_a_model_that_fails_and_names_the_command_that_replays_it() {
    for seed in 1..=4 {
        let reply = call(&format!(
            "fuzz --tests=2000 --variant printed --seed {seed}"
        ));
        assert_eq!(
            call_with(
                "check - --variant printed --max-states 500",
                &[],
                &reply.out
            )
            .code,
            1,
            "{}",
            reply.out
        );
        let (_, replay) = reply.out.split_once("-- Replay: csp2ccs ").unwrap();
        assert!(
            replay.contains("--tests 1 ") && !replay.contains("2000"),
            "{replay}"
        );
        assert_eq!(call(replay).out, reply.out);
    }
}

#[test]
fn the_repaired_variant_passes_with_the_same_result_on_any_number_of_cores() {
    let line = "fuzz --seed 7 --tests 250 --json";
    let reply = call(line);
    let passed = &reply.json()["passed"];
    assert!(reply.code == 0 && passed["tests"] == 250);
    assert!(
        passed["followed"].as_u64() > Some(400) && passed["explored"].as_u64() > Some(350),
        "{passed}"
    );
    let mut alone = assert_cmd::cargo::cargo_bin_cmd!("csp2ccs");
    alone
        .args(line.split(' '))
        .env("RAYON_NUM_THREADS", "1")
        .assert()
        .stdout(reply.out);
}

#[test]
fn a_file_gets_random_schedules() {
    let reply = call("fuzz spawner.csp --seed 1 --tests 10 --steps 500 --json");
    assert_eq!(
        (reply.code, reply.json()["passed"]["reductions"].as_u64()),
        (0, Some(10_000))
    );
    let reply = call("fuzz recursion-escapes.csp --seed 1 --variant printed");
    assert!(
        reply.code == 1 && reply.out.starts_with("-- follows-source is refuted"),
        "{}",
        reply.out
    );
    assert_eq!(call("fuzz spawner.csp --property bisimilar").code, 2);
    assert_eq!(call("fuzz -p MAIN").code, 2);
}

#[test]
fn time_ends_a_run_and_no_test_is_no_pass() {
    assert!(
        call("fuzz --seed 1 --time 0.5")
            .out
            .starts_with("No counterexample in ")
    );
    assert_eq!(call("fuzz --time 0").code, 3);
}
