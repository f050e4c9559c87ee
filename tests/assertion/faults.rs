//! Models that have been decided wrongly, or not at all. The first line of each says what is right.

use std::fs;

use serde_json::Value;

use crate::command::{call, results};

const MODELS: &str = "tests/assertion/models";

fn verdicts(arguments: &[&str], input: &str) -> Vec<String> {
    let verdict = |result: Value| result["verdict"].as_str().unwrap().to_owned();
    results(arguments, input)
        .1
        .into_iter()
        .map(verdict)
        .collect()
}

/// The verdicts on the core terms, which is what `prove` and `encode` rest on.
fn lowered(text: &str) -> Vec<csp2ccs::assertion::Truth> {
    use csp2ccs::{assertion, cspm};
    let mut options = assertion::Options::default();
    options.bounds.max_states = 2000;
    options.limits.max_control_points = 5000;
    let input = cspm::Input::from_bytes("t.csp", text);
    let mut script = cspm::Script::new(&input, &Default::default()).unwrap();
    let all = script.assertions(&[], &Default::default()).unwrap();
    let truth = |one| assertion::check(&script, one, &options).decision.truth;
    all.iter().map(truth).collect()
}

#[track_caller]
fn all_hold(text: &str) {
    for flags in [&["-"][..], &["-", "--unreduced"]] {
        let (code, out, err) = call(flags, text);
        assert_eq!(code, 0, "{text}{out}{err}");
    }
    assert!(!lowered(text).contains(&false.into()), "{text}");
}

#[test]
fn each_model_does_as_its_first_line_says() {
    let mut count = 0;
    for entry in fs::read_dir(MODELS).unwrap() {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        if text.starts_with("-- Right: every assertion holds or is unknown") {
            let found = verdicts(&["-", "--max-states", "200"], &text);
            assert!(!found.contains(&"refuted".to_owned()), "{text}");
            assert!(!lowered(&text).contains(&false.into()), "{text}");
        } else if text.starts_with("-- Right: every assertion holds") {
            all_hold(&text);
            count += 1;
        }
    }
    assert!(count >= 10, "{count}");
}

#[test]
fn an_unused_timed_section_changes_no_verdict() {
    let model = "channel a, tock\nEITHER = a -> STOP [] SKIP\n\
        assert EITHER ||| STOP :[has trace [F]]: <a>\nassert EITHER [F= SKIP\n\
        assert EITHER ||| SKIP [F= EITHER\n";
    let timed = format!("{model}one(_) = 1\nTimed(one) {{ IDLE = STOP }}\n");
    for (termination, expected) in [
        ("fdr", ["holds", "refuted", "holds"]),
        ("signal", ["refuted", "holds", "holds"]),
    ] {
        for text in [model, &timed] {
            assert_eq!(
                verdicts(&["-", "--termination", termination], text),
                expected
            );
        }
    }
}

#[test]
fn a_deadlock_that_is_only_termination_says_so_and_what_to_ask() {
    let model = "channel a, idle\nassert a -> SKIP :[deadlock free]\n";
    let (code, out, _) = call(&["-"], model);
    assert_eq!(code, 1);
    for part in [
        "<a, _tick>",
        "has terminated",
        "--termination signal",
        "(a -> SKIP) ; RUN({idle})",
    ] {
        assert!(out.contains(part), "{out}");
    }
    assert_eq!(call(&["-", "--termination", "signal"], model).0, 0);
    assert_eq!(
        call(&["-", "(a -> SKIP) ; RUN({idle}) :[deadlock free]"], model).0,
        0
    );
    let (_, out, _) = call(&["-", "a -> STOP :[deadlock free]"], model);
    assert!(!out.contains("terminat"), "{out}");
}

#[test]
fn a_channel_called_tick_is_not_termination() {
    all_hold(
        "channel _tick, a\n\
        assert not SKIP [T= _tick -> STOP\nassert not _tick -> STOP [T= SKIP\n\
        assert _tick -> STOP [FD= (_tick -> STOP) ; a -> STOP\n\
        assert (_tick -> STOP) ||| STOP :[has trace]: <_tick>\n",
    );
}

#[test]
fn chase_meets_the_same_step_first_whatever_was_evaluated_before() {
    all_hold(
        "channel a, b, h\nexternal chase\n\
        module M\nexports\n  channel m\nendmodule\nmodule N\nexports\n  channel n\nendmodule\n\
        A = a -> STOP\nB = b -> STOP\n\
        X = chase(|~| P : {A, B} @ P)\nY = chase(|~| e : {M::m, N::n} @ e -> STOP)\n\
        IDLE = (B [] N::n -> STOP) [| Events |] STOP\n\
        assert X ||| IDLE [T= IDLE ||| X\nassert IDLE ||| X [T= X ||| IDLE\n\
        assert Y ||| IDLE [T= IDLE ||| Y\nassert IDLE ||| Y [T= Y ||| IDLE\n",
    );
}

#[test]
fn a_stray_event_in_a_set_is_a_warning_and_one_in_a_prefix_an_error() {
    let model = "channel c : {0..1}.{0..1}\nP = c.0.0 -> P\n";
    for process in [
        "P \\ {c.2.0}",
        "P [| {c.2.0} |] STOP",
        "P [ {c.0.0, c.0.7} || {} ] STOP",
        "P \\ {| c.2 |}",
        "P [| {c.2.0} |> STOP",
    ] {
        let assertion = format!("P [FD= {process}");
        let (code, out, err) = call(&["-", &assertion], model);
        assert!(code == 0 && err.contains("outside the type"), "{out}{err}");
        assert_eq!(call(&["-", &assertion, "--strict"], model).0, 2);
        assert_eq!(
            lowered(&format!("{model}assert {assertion}")),
            [true.into()]
        );
    }
    assert_eq!(verdicts(&["-", "P [T= c.2.0 -> STOP"], model), ["unknown"]);
}

#[test]
fn only_what_the_search_reaches_is_evaluated() {
    let model = "channel up, down, out : {0..3}\nchannel go\n\
        COUNT(n) = go -> COUNT(n + 1)\n\
        FAULTY = up?n -> down.n -> out.(n + 1) -> FAULTY\n\
        assert go -> go -> STOP [FD= COUNT(0) [| {go} |] go -> go -> STOP\n\
        assert FAULTY [| {| up |} |] RUN({up.0}) :[deadlock free]\n";
    assert_eq!(verdicts(&["-"], model), ["holds", "holds"]);
}

#[test]
fn what_has_no_end_is_named_and_no_larger_limit_is_advised() {
    let model = "channel a, b\nCOUNT(n) = a -> COUNT(n + 1)\n\
        STACK = a -> (STACK ; b -> SKIP)\nSPAWN = a -> (SPAWN ||| b -> STOP)\n";
    for (assertion, cause) in [
        (
            "COUNT(0) :[deadlock free]",
            "2:1: `COUNT` keeps getting new arguments",
        ),
        (
            "COUNT(0) ||| RUN({b}) :[divergence free]",
            "`COUNT` keeps getting",
        ),
        ("COUNT(0) \\ {a} [T= STOP", "`COUNT` keeps getting"),
        (
            "STACK :[deadlock free]",
            "3:1: `STACK` comes back inside the left operand of `;`",
        ),
        (
            "SPAWN :[deadlock free]",
            "`SPAWN` comes back inside a parallel",
        ),
    ] {
        let (code, out, _) = call(&["-", assertion, "--max-states", "3000"], model);
        assert!(
            code == 3 && out.contains(cause) && !out.contains("raises"),
            "{out}"
        );
    }
}

/// The exit code, the output and the most resident megabytes of a shell command.
#[cfg(target_os = "linux")]
fn measured(command: &str) -> (i32, String, i64) {
    let output = tempfile::NamedTempFile::new().unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", command, env!("CARGO_BIN_EXE_csp2ccs")]);
    #[allow(clippy::zombie_processes, reason = "wait4 reaps it")]
    let id = shell.stdout(output.reopen().unwrap()).spawn().unwrap().id();
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers are valid during the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(id.cast_signed(), &mut status, 0, &mut usage);
        usage
    };
    let code = if libc::WIFEXITED(status) {
        libc::WEXITSTATUS(status)
    } else {
        -1
    };
    (
        code,
        fs::read_to_string(output).unwrap(),
        usage.ru_maxrss >> 10,
    )
}

#[cfg(target_os = "linux")]
#[test]
fn evaluation_stays_within_the_memory_and_the_other_assertions_go_on() {
    let file = format!("{MODELS}/unbounded-buffer.csp");
    for (command, most) in [
        (
            format!("exec $0 assert {file} --timeout 300 --max-memory 100"),
            100,
        ),
        (
            format!("ulimit -v 700000; exec $0 assert {file} --timeout 300 --jobs 1"),
            700,
        ),
    ] {
        let (code, out, megabytes) = measured(&command);
        assert!(
            code == 3 && megabytes <= most,
            "{command}: {code}, {megabytes} MB"
        );
        assert!(
            out.contains("ran out of memory") && out.contains("1 holds, 1 unknown"),
            "{out}"
        );
    }
    let (code, _, megabytes) =
        measured(&format!("exec $0 lower {file} -p 'B(<>)' --max-memory 100"));
    assert!(code == 3 && megabytes <= 100, "{code}, {megabytes} MB");
}

#[test]
fn a_variable_of_many_values_costs_its_steps() {
    let assertions = [
        "VARIABLE(300) :[deadlock free]",
        "GOSSIP(40) :[deadlock free]",
    ];
    let (code, results) = results(
        &[&["benches/models/shapes.csp"], &assertions[..]].concat(),
        "",
    );
    assert_eq!(
        (code, &results[0]["states"], &results[1]["states"]),
        (0, &300.into(), &41.into())
    );
}

#[test]
fn under_a_chase_a_parallel_meets_the_images_of_a_renaming_in_their_order() {
    all_hold(
        "channel a, b, c, x, y\nexternal chase\n\
        BOTH = (a -> STOP) [[ a <- b, a <- c ]]\n\
        P = chase((BOTH [| {b, c} |] (c -> x -> STOP [] b -> y -> STOP)) \\ {b, c})\n\
        assert y -> STOP [FD= P\nassert P [FD= y -> STOP\n",
    );
}

#[test]
fn a_chased_renaming_of_many_parts_needs_few_control_points() {
    let model = "channel hear, infer, signal : {0..11}\nexternal chase\n\
        FACT(i) = hear.i -> infer.i -> RUN({hear.i})\n\
        P = chase((||| i : {0..11} @ FACT(i)) [[ infer.0 <- signal.0 ]] \\ {| infer |})";
    let arguments = ["-", "P :[deadlock free]", "--max-control-points", "2000"];
    assert_eq!(verdicts(&arguments, model), ["holds"]);
}

#[test]
fn a_small_chased_renaming_is_not_taken_apart() {
    let model = "channel a, b, c, up, down\nexternal chase\n\
        COUNT(n) = up -> COUNT(n + 1) [] n > 0 & down -> COUNT(n - 1)\n\
        TURNS = up -> down -> TURNS\n\
        HELD = chase(((COUNT(0) [| {up, down} |] TURNS) [[ up <- a ]]) \\ {down})\n\
        FORKED(n) = if n == 0 then a -> STOP\n\
          else (FORKED(n - 1) [[ a <- b, a <- c ]]) [[ b <- a, c <- a ]]\n\
        assert HELD :[deadlock free]\nassert a -> STOP [T= chase(FORKED(22))";
    let arguments = ["-", "--max-control-points", "2000", "--max-states", "256"];
    assert_eq!(verdicts(&arguments, model), ["holds", "holds"]);
}

#[test]
fn a_chased_watchdog_does_not_depend_on_earlier_assertions() {
    let model = "channel a, b, bark\nexternal chase, failure_watchdog\n\
        W = chase(failure_watchdog(a -> STOP [] b -> STOP, {a, b}, bark))\n";
    for earlier in ["a", "b"] {
        let text = format!(
            "{model}assert {earlier} -> STOP :[divergence free]\n\
            assert a -> STOP [T= W [| Events |] (a -> STOP [] b -> STOP)"
        );
        assert_eq!(verdicts(&["-"], &text), ["holds", "holds"]);
    }
}

#[test]
fn a_trace_that_may_not_be_the_shortest_is_said_to_be_so() {
    let text = "channel bad, a\nF(n) = if 1 / n == 1 then STOP else STOP\n\
        assert a -> STOP [F= bad -> STOP [> (F(0) |~| STOP)";
    let (code, out, _) = call(&["-"], text);
    assert!(code == 1 && out.contains("one event fewer"), "{out}");
}

#[test]
fn the_recursion_is_named_and_not_a_call_beside_it() {
    let text = "channel a, b\nW = b -> STOP\nS(n) = a -> (S(n + 1) /\\ W)\n\
        assert RUN(Events) [T= S(0)";
    let (_, out, _) = call(&["-", "--max-states", "200"], text);
    assert!(out.contains("`S(") && !out.contains("`W`"), "{out}");
}

#[test]
fn the_last_of_many_normal_forms_can_settle_a_refusal() {
    let text = "channel a, b : {0..24}\ntransparent normal\nP(i) = a.i -> P(i) |~| b.i -> P(i)\n\
        assert CHAOS(diff(Events, {a.24, b.24})) ||| P(24) [F= ||| i : {0..24} @ normal(P(i))";
    assert_eq!(verdicts(&["-"], text), ["holds"]);
}

#[test]
fn a_bounded_queue_is_not_said_to_have_no_end() {
    let text = "channel put : {0..3}\nQ(s) = #s < 9 & put?x -> Q(s ^ <x>)\n\
        assert Q(<>) :[divergence free]";
    let (code, out, _) = call(&["-", "--max-states", "20000"], text);
    assert!(code == 3 && !out.contains("no end"), "{out}");
}
