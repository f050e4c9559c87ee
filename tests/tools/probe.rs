//! `probe`, through a pipe and as a library.

use csp2ccs::probe::{Session, Start};

use crate::{Folder, Run, SERVICE, assert_mentions};

fn probe(model: &str, commands: &str, options: &[&str]) -> Run {
    Folder::with(model).run(&[&["probe", "m.csp"], options].concat(), commands)
}

/// What the last command printed.
fn last(model: &str, commands: &str, options: &[&str]) -> String {
    let run = probe(model, commands, options);
    assert_eq!((run.code, &*run.err), (0, ""));
    run.out.rsplit("probe> ").next().unwrap().to_owned()
}

#[test]
fn a_session_reads_well() {
    let commands = "ask\nthink\n1\ngrant.1\n:trace\n:back 2\n2\ndeny\n";
    insta::assert_snapshot!(probe(SERVICE, commands, &[]).out);
}

#[test]
fn it_goes_back_and_forward() {
    assert_mentions(
        &last(SERVICE, "ask\nthink\nback\nback", &[]),
        &["trace: <>", "1  ask"],
    );
    assert_mentions(
        &last(SERVICE, "ask\n:restart\n:forward 9", &[]),
        &["trace: <ask>", "think (hidden)"],
    );
    assert_mentions(
        &last(SERVICE, "ask\n:to grant.1", &[]),
        &["After 2 internal steps", "HOLD(1) (line 4)"],
    );
}

#[test]
fn a_slip_is_told_and_the_session_goes_on() {
    for (slip, advice) in [
        ("aks", "did you mean `ask`?"),
        ("deny", "not on offer"),
        ("7", "there are 1"),
        ("0", "there are 1"),
        (":bakc", "did you mean :back?"),
        (":back", "no step to go back"),
        (":back x", "`:back [N]`"),
        (":eval", "`:eval EXPR`"),
        (":eval head(<>)", "head"),
        (":eval (", "expected"),
        (":to deny", "no internal steps lead"),
        (":process NONE", "`NONE` is not defined"),
        (":assert KIND [T= KIND", "no counterexample"),
        (":assert 3", "no assertion starts at line 3"),
    ] {
        let run = probe(SERVICE, &format!("{slip}\r\n\r\nask\r\n"), &[]);
        assert_eq!(run.code, 0);
        assert_mentions(&run.err, &[advice]);
        assert_mentions(&run.out, &["trace: <ask>"]);
    }
    assert_eq!(probe("P = (", "", &[]).code, 2);
    assert_eq!(Folder::with("").run(&["probe", "-"], SERVICE).code, 2);
}

#[test]
fn a_channel_may_have_the_name_of_a_command() {
    let model = "channel back, quit\nMAIN = back -> quit -> SKIP";
    assert_mentions(
        &last(model, "back\nquit\n_tick", &[]),
        &["<back, quit, _tick>", "has terminated"],
    );
    assert_mentions(&last(model, "back\n:back\n:quit\nback", &[]), &[":quit"]);
}

#[test]
fn it_evaluates_expressions_in_the_files_scope() {
    assert_eq!(
        last(SERVICE, ":eval {| grant |}", &[]),
        ":eval {| grant |}\n{grant.0, grant.1, grant.2}\n"
    );
    assert_mentions(
        &last(SERVICE, ":process HOLD(1 + 1)\nask", &[]),
        &["grant.2"],
    );
}

#[test]
fn steps_with_one_event_are_told_apart() {
    let model = "channel a\nONE = STOP\nTWO = STOP\nMAIN = a -> ONE [] a -> TWO";
    assert_mentions(
        &last(model, "", &[]),
        &["to ONE (line 2)", "to TWO (line 3)"],
    );
    assert_mentions(&last(model, "a", &[]), &["give its number: 2", "* ONE"]);
}

#[test]
fn only_the_states_on_the_way_are_evaluated() {
    let model = "channel up, bad\nC(n) = up -> C(n + 1) [] bad -> F(n)\nF(n) = bad -> (1 / (n - n) == 0 & STOP)\n\
        MAIN = ||| i : {1..100} @ C(i)";
    let run = probe(model, "up\nbad\n:back\n", &[]);
    assert_mentions(&run.out, &["and 84 more", "and 170 more"]);
    assert_mentions(&run.err, &["m.csp:3:"]);
    assert_mentions(
        run.out.rsplit("probe> ").next().unwrap(),
        &["trace: <up>", "* C(2)"],
    );
}

#[test]
fn it_starts_on_a_counterexample() {
    let model = format!(
        "{SERVICE}assert not KIND [T= MAIN\nassert MAIN [T= MAIN\nassert MAIN :[deadlock free]"
    );
    for chosen in [
        &["-c"][..],
        &["-c", "10"],
        &["--counterexample", "MAIN :[deadlock free [F]]"],
    ] {
        assert_mentions(
            &last(&model, "", chosen),
            &["is refuted", "trace: <ask, deny>", "this is a deadlock"],
        );
        assert_mentions(
            &last(&model, ":back 2", chosen),
            &["chooses `deny -> SERVER` (line 5)"],
        );
    }
    assert_mentions(
        &last(&model, ":assert 8", &[]),
        &["holds, by a run", "trace: <ask, deny>"],
    );
    assert_eq!(probe(&model, "", &["-c", "9"]).code, 2);
}

#[test]
fn reloading_repeats_the_steps_and_a_bad_file_loses_nothing() {
    let folder = Folder::with(SERVICE);
    let (mut session, _) = Session::open(
        &folder.path("m.csp"),
        &Start::Process(None),
        Default::default(),
    )
    .unwrap();
    for line in ["ask", "think", "2"] {
        assert!(session.execute(line).error.is_none());
    }
    folder.write("m.csp", format!("-- A line more.\n{SERVICE}"));
    assert_mentions(
        &session.execute(":reload").text,
        &["Reloaded.\n", "`deny -> SERVER` (line 6)"],
    );
    folder.write("m.csp", "MAIN = (");
    assert!(session.execute(":reload").error.is_some());
    assert_mentions(&session.execute("deny").text, &["trace: <ask, deny>"]);
    folder.write("m.csp", SERVICE.replace("|~| deny -> SERVER", "|~| STOP"));
    assert_mentions(
        &session.execute(":reload").text,
        &["Step 4 of 4, deny, is no longer possible", "trace: <ask>"],
    );
}

#[test]
fn a_state_that_lets_time_pass_is_written_briefly() {
    let model = "channel tock, a\nNone(_) = 0\nTimed(None) { MAIN = a -> STOP }";
    assert_mentions(&last(model, "a", &[]), &["* MAIN at `tock -> ...`"]);
}
