//! `refines`: its formats, flags and exit codes.

use serde_json::{Value, json};

use crate::{BINARY, Folder, Run, SERVICE, assert_mentions};

const ASSERTIONS: &str = "assert MAIN :[divergence free]
print card({| grant |})
assert KIND [T= MAIN
assert not MAIN :[deadlock free [F]]
assert KIND [F= ask -> STOP
assert KIND \\ {| ask, grant |} :[divergence free]
assert STOP [FD= DIV
assert MAIN :[deterministic]
assert MAIN :[has trace]: <ask, ask>
assert ask -> SKIP :[deadlock free]
assert 1 < 2
";

fn refines(model: &str, flags: &[&str]) -> Run {
    Folder::with(model).run(&[&["refines", "m.csp"], flags].concat(), "")
}

fn documents(model: &str, flags: &[&str]) -> Vec<Value> {
    let run = refines(model, &[flags, &["--q"]].concat());
    assert_eq!((run.code, &*run.err), (0, ""));
    run.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn model() -> String {
    format!("{SERVICE}{ASSERTIONS}")
}

/// A list of events, as a caller decodes it.
fn spelled(events: &Value, document: &Value) -> String {
    let name = |number: &Value| document["event_map"][number.to_string()].as_str().unwrap();
    Vec::from_iter(events.as_array().unwrap().iter().map(name)).join(" ")
}

/// A line for `behaviour`, and then for each of its components.
fn outline(behaviour: &Value, document: &Value, depth: usize, length: usize, text: &mut String) {
    assert_eq!(behaviour["trace"].as_array().unwrap().len(), length);
    *text += &format!(
        "{}{} {}:",
        "  ".repeat(depth),
        behaviour["machine_name"],
        behaviour["type"].as_str().unwrap()
    );
    for field in [
        "trace",
        "revealed_trace",
        "acceptance",
        "initials",
        "error_event",
    ] {
        match &behaviour[field] {
            Value::Null => {}
            one @ Value::Number(_) => {
                *text += &format!(" {field} {}", spelled(&json!([one]), document))
            }
            list => *text += &format!(" {field} <{}>", spelled(list, document)),
        }
    }
    for field in ["loop_start", "states"]
        .into_iter()
        .filter(|field| !behaviour[field].is_null())
    {
        *text += &format!(" {field} {}", behaviour[field]);
    }
    assert!(
        behaviour["states"]
            .as_array()
            .is_none_or(|states| states.len() == length + 1)
    );
    text.push('\n');
    for child in behaviour["child_behaviours"]
        .as_array()
        .into_iter()
        .flatten()
    {
        outline(child, document, depth + 1, length, text);
    }
}

#[test]
fn the_json_has_each_kind_of_counterexample() {
    let document = &documents(&model(), &["--format=json", "--divide", "--reveal-taus"])[0];
    let mut text = String::new();
    for result in document["results"].as_array().unwrap() {
        assert!(
            ["visited_states", "visited_transitions", "visited_plys"]
                .iter()
                .all(|count| result[count].is_u64())
        );
        text += &format!(
            "{}\n",
            json!([
                result["assertion_string"],
                result["is_negated"],
                result["result"],
                result["errors"]
            ])
        );
        for shown in result["counterexamples"].as_array().unwrap() {
            text += &format!("  {}\n", shown["type"]);
            let length = shown["implementation_behaviour"]["trace"]
                .as_array()
                .unwrap()
                .len();
            for side in ["specification_behaviour", "implementation_behaviour"] {
                shown
                    .get(side)
                    .into_iter()
                    .for_each(|side| outline(side, document, 2, length, &mut text));
            }
        }
    }
    insta::assert_snapshot!(text);
    assert_eq!(spelled(&json!([0, 1, 2]), document), "0 τ ✓");
    assert_eq!(document["print_statement_results"][0]["result"], "3");
    assert_eq!(
        json!([
            document["file_name"],
            document["warnings"],
            document["errors"]
        ]),
        json!(["m.csp", [], []])
    );
}

#[test]
fn framed_json_has_a_whole_document_for_each_result_in_order() {
    let (frames, whole) = (
        documents(&model(), &["-f", "framed_json"]),
        documents(&model(), &["-f", "json"]),
    );
    assert_eq!(frames.len(), 11);
    assert!(
        frames[1]["results"] == json!([]) && frames[1]["print_statement_results"][0].is_object()
    );
    let results = frames
        .iter()
        .flat_map(|frame| frame["results"].as_array().unwrap());
    assert_eq!(json!(Vec::from_iter(results)), whole[0]["results"]);
    assert_eq!(
        spelled(
            &frames[2]["results"][0]["counterexamples"][0]["implementation_behaviour"]["trace"],
            &frames[2]
        ),
        "ask τ τ"
    );
    assert_eq!(documents(SERVICE, &["-f", "framed_json"]).len(), 1);
    assert_eq!(documents(SERVICE, &["-f", "json", "m.csp"]).len(), 2);
}

#[test]
fn the_text_has_the_layout_that_callers_search() {
    let model = format!("{SERVICE}assert KIND [T= MAIN\nassert MAIN :[deadlock free]\nassert true");
    let run = refines(
        &model,
        &["--format", "plain", "-q", "--divide", "--reveal-taus"],
    );
    let lines = run.out.lines().skip(2).map(|line| {
        line.split_once("Visited")
            .map_or(line.to_owned(), |(indent, rest)| {
                format!(
                    "{indent}Visited{}N",
                    rest.trim_end_matches(|c: char| c.is_ascii_digit())
                )
            })
    });
    assert_eq!(run.code, 0);
    insta::assert_snapshot!(Vec::from_iter(lines).join("\n"));
    let brief = refines(&model, &["--brief", "--quiet"]).out;
    assert_mentions(
        &brief,
        &[
            "\nKIND [T= MAIN: \x1b[31mFailed\x1b[m\n",
            "\ntrue: \x1b[32mPassed\x1b[m\n",
        ],
    );
}

#[test]
fn an_unknown_never_reads_as_a_pass() {
    let endless = "channel a\nC(n) = a -> C(n + 1)\n";
    for assertion in [
        "C(0) :[deadlock free]",
        "not C(0) :[deadlock free]",
        "STOP [R= STOP",
        "head(<>)",
    ] {
        let model = format!("{endless}assert {assertion}");
        for flags in [
            &["-f", "plain"][..],
            &["-b"],
            &["-f", "json"],
            &["-f", "framed_json"],
        ] {
            let run = refines(&model, &[flags, &["--max-states", "50"]].concat());
            assert!(
                run.out.contains("Failed") && !run.out.contains("Passed"),
                "{}",
                run.out
            );
            assert!(!run.out.contains("\"result\"") && !run.out.contains("isited"));
            assert_eq!(run.code, if run.out.starts_with('{') { 0 } else { 3 });
        }
    }
}

#[test]
fn an_error_in_the_script_goes_into_the_document() {
    for model in ["P = (\nassert true", "P = 1 + true\nassert true"] {
        for flags in [&["-f", "json"][..], &["-f", "framed_json", "--typecheck"]] {
            let document = &documents(model, flags)[0];
            assert!(
                document["results"] == json!([])
                    && document["errors"][0]
                        .as_str()
                        .unwrap()
                        .starts_with("m.csp:")
            );
        }
        let text = refines(model, &["-b"]);
        assert!(text.code == 2 && text.out.contains("Failed"));
    }
    let sound = &documents(&model(), &["-t", "-f", "json"])[0];
    assert_eq!(json!([sound["results"], sound["errors"]]), json!([[], []]));
}

#[test]
fn what_is_lacking_is_refused_by_name() {
    for flags in [
        ["--format", "xml"],
        ["-f", "yaml"],
        ["--archive", "out"],
        ["--remote", "elsewhere"],
        ["--gui-option", "1"],
    ] {
        let run = refines(&model(), &flags);
        assert_eq!((run.code, &*run.out), (2, ""));
        assert_mentions(
            &run.err,
            &[if flags[0].contains("-f") {
                flags[1]
            } else {
                flags[0]
            }],
        );
    }
    let harmless = [
        "--compiler-leaf-compression",
        "none",
        "--compiler-reuse-machines=off",
        "--refinement-bfs-workers=1",
    ];
    assert_eq!(
        documents(&model(), &[&harmless[..], &["-f", "json"]].concat()).len(),
        1
    );
}

#[test]
fn under_the_name_refines_it_is_that_command_and_gives_its_own_name() {
    let folder = Folder::with(&model());
    std::os::unix::fs::symlink(BINARY, folder.path("refines")).unwrap();
    for flags in [
        &["--version"][..],
        &["-v"],
        &["-", "-b"],
        &["-f", "json", "-"],
    ] {
        let mut command = assert_cmd::Command::new(folder.path("refines"));
        let output = command
            .args(flags)
            .write_stdin(model())
            .assert()
            .success()
            .get_output()
            .stdout
            .clone();
        let output = String::from_utf8(output).unwrap();
        assert_mentions(&output, &["csp2ccs", env!("CARGO_PKG_VERSION")]);
        assert!(!output.contains("FDR"), "{output}");
    }
}
