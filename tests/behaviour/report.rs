use std::fs;

use super::{AWKWARD, Reply, call, call_on_term};

fn page(check: impl Fn(&str) -> Reply) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.html");
    let reply = check(&format!("--report {}", path.display()));
    assert_ne!(reply.code, 2, "{}", reply.err);
    fs::read_to_string(path).unwrap()
}

#[test]
fn the_papers_example_shows_its_partial_commitments_and_a_chart() {
    let line = "check partial-commitment.csp --coordinator decentral --property bisimilar";
    let page = page(|report| call(&format!("{line} {report}")));
    assert_eq!(page.matches("<svg").count(), 3);
    assert_eq!(page.matches("stroke-dasharray=\"5 3\"").count(), 4);
    assert!(page.contains("lock taken: o") && page.contains("but not p or y"));
    let pictures: Vec<&str> = page.split("<svg").collect();
    let colours: Vec<&str> = pictures[1]
        .split("hsl")
        .skip(1)
        .filter_map(|rest| rest.split('"').next())
        .collect();
    assert_eq!(colours.len(), 6);
    assert!(colours.iter().all(|colour| pictures[2].contains(colour)));
    assert!(
        ["src=", "<link", "<script", "url(", "href=\"http"]
            .iter()
            .all(|needs| !page.contains(needs))
    );
}

#[test]
fn a_large_graph_is_divided_and_an_endless_one_is_left_out() {
    let large = page(|report| {
        call(&format!(
            "check ../../examples/philosophers.csp -p DINNER(4) --property coupled-similar {report}"
        ))
    });
    assert!(large.contains("into 118 classes, of which the first 60 are shown"));
    assert!(large.contains("are coupled similar. ✓") && !large.contains("stroke=\"#cf222e\""));
    let endless = page(|report| call(&format!("check spawner.csp --max-states 50 {report}")));
    assert!(endless.contains("No picture: stopped after") && endless.contains("unknown: "));
}

#[test]
fn names_stay_text() {
    let page = page(|report| call_on_term(&format!("check --variant printed {report}"), AWKWARD));
    assert!(
        page.contains("is refuted")
            && page.contains("&#60;script&#62;")
            && !page.contains("<script")
    );
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
}

#[test]
fn a_report_never_replaces_a_model() {
    let model = tempfile::Builder::new().suffix(".csp").tempfile().unwrap();
    fs::write(&model, "MAIN = STOP\n").unwrap();
    assert_eq!(
        call(&format!(
            "check handshake.csp --report {}",
            model.path().display()
        ))
        .code,
        2
    );
    assert_eq!(fs::read_to_string(&model).unwrap(), "MAIN = STOP\n");
    assert_eq!(
        call("check handshake.csp --report no/such/folder.html").code,
        2
    );
}

#[test]
fn the_page_lists_what_was_skipped() {
    let model = "channel a\nSPEC = a -> STOP\nIMPL = a -> if 1 / 0 == 1 then STOP else SPEC\n\
                 assert SPEC [T= IMPL\n";
    let page = page(|report| super::call_with(&format!("check - {report}"), &[], model));
    assert!(page.contains("Skipped <code>IMPL</code>: "), "{page}");
}

#[test]
fn an_arrow_that_goes_up_says_so() {
    let picture = call_on_term(
        "lts --format svg",
        "(csp 1 (rec X ((X (sum (a (sum (b (var X)))))))))",
    );
    assert!(picture.out.contains(">a<") && picture.out.contains(">↑b<"));
}

#[test]
fn a_recursive_process_keeps_its_events_when_it_is_divided() {
    let model = "channel ask, answer\nchannel inner : {0..40}\n\
                 CLIENT = ask -> inner?x -> inner!x -> answer -> CLIENT\n\
                 SERVER = inner?x -> inner!x -> SERVER\n\
                 MAIN = (CLIENT [| {| inner |} |] SERVER) \\ {| inner |}\n";
    let line = "check - --coordinator central --property bisimilar";
    let page = page(|report| super::call_with(&format!("{line} {report}"), &[], model));
    let pictures: Vec<&str> = page.split("<svg").skip(1).collect();
    assert_eq!(page.matches("bisimilarity into 2 classes").count(), 2);
    assert!(
        pictures[..2]
            .iter()
            .all(|p| p.contains(">ask<") && p.contains(">↑answer<"))
    );
    assert!(
        [">CLIENT<", ">SERVER<", ">inner."]
            .iter()
            .all(|text| pictures[2].contains(text))
    );
    assert!(page.contains("are weakly reduction bisimilar.") && page.contains("<td>barb</td>"));
}
