//! A file that a command writes is whole, and is never the input.

use std::fs;
use std::os::unix::fs::symlink;

use predicates::str::contains;

use crate::support::*;

const MODEL: &str = "channel a\nMAIN = a -> STOP\n";

#[test]
fn a_report_does_not_overwrite_the_model_under_another_name() {
    let scratch = Scratch::new();
    let model = scratch.write("model.csp", MODEL);
    symlink(&model, scratch.path("soft.html")).unwrap();
    fs::hard_link(&model, scratch.path("hard.html")).unwrap();
    for name in ["soft.html", "hard.html"] {
        let mut command = csp2ccs("check", &model);
        command.arg("--report").arg(scratch.path(name));
        command.assert().code(2).stderr(contains("it is the input"));
        assert_eq!(read(&model), MODEL);
    }
}

#[test]
fn a_report_goes_through_a_link_to_another_file() {
    let scratch = Scratch::new();
    let link = scratch.path("link.html");
    symlink("page.html", &link).unwrap();
    let mut command = csp2ccs("check", &scratch.write("model.csp", MODEL));
    command.arg("--report").arg(&link).assert().success();
    assert!(link.is_symlink() && read(scratch.path("page.html")).contains("</html>"));
}

#[test]
fn a_write_that_is_cut_short_leaves_the_old_report_or_none() {
    let scratch = Scratch::new();
    let (model, old) = (
        scratch.write("m.csp", MODEL),
        scratch.write("old.html", "old"),
    );
    for report in [&old, &scratch.path("new.html")] {
        let mut shell = limited("sh");
        shell
            .args([
                "-c",
                r#"ulimit -f 1; exec "$0" check "$1" --report "$2""#,
                BINARY,
            ])
            .args([&model, report])
            .assert()
            .failure();
    }
    assert_eq!(read(old), "old");
    assert!(!scratch.path("new.html").exists());
}
