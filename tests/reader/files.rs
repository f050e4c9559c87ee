//! Files as people save them, and `include`.

use std::fs;

use csp2ccs::csp::Term;
use csp2ccs::cspm::{Limits, Options, Script};

use crate::{assert_mentions, complaint, first, open, read};

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let cspm = "-- café\nchannel a\nMAIN = a ->\n  STOP\n";
    let core = "; café\n(csp 1\n  (sum (a stop)))\n";
    for (name, text) in [("t.csp", cspm), ("t.sexp", core)] {
        let marked = format!("\u{feff}{text}");
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let forms: [Vec<u8>; 12] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace(' ', "\t").into(),
            text.replace(' ', "\u{a0}").into(),
            text.trim_end().into(),
        ];
        for form in forms {
            assert_eq!(
                read(name, &form).unwrap(),
                Term::prefix("a", Term::stop()),
                "{form:?}"
            );
        }
    }
}

#[test]
fn includes_are_relative_to_the_including_file() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("it's *) \"odd\" é");
    fs::create_dir_all(folder.join("lib")).unwrap();
    let load = |text: &str| {
        fs::write(folder.join("main.csp"), text).unwrap();
        first(&open(&folder.join("main.csp")), &[], &Limits::default())
    };
    fs::write(folder.join("lib/events.csp"), "\u{feff}channel a").unwrap();
    fs::write(
        folder.join("lib/p.csp"),
        "include \"events.csp\"\nP = a -> Q",
    )
    .unwrap();
    fs::write(folder.join("lib/bad.csp"), "\nP = )").unwrap();

    let twice = load("include \"lib/p.csp\"\ninclude \"lib/events.csp\"\nQ = DIV\nMAIN = P");
    assert_eq!(twice.unwrap(), Term::prefix("a", Term::div()));
    for (included, message) in [
        ("lib/bad.csp", "bad.csp:2:5: expected an expression"),
        ("missing.csp", "main.csp:1:9: cannot include"),
        ("main.csp", "it includes itself"),
        ("lib", "not a regular file"),
    ] {
        assert_mentions(
            &complaint(load(&format!("include \"{included}\""))),
            &[message],
        );
    }
}

#[test]
fn a_script_lists_each_file_that_it_read() {
    let root = tempfile::tempdir().unwrap();
    let [main, events] = ["main.csp", "events.csp"].map(|name| root.path().join(name));
    fs::write(&events, "channel a\nassert true").unwrap();
    fs::write(
        &main,
        "include \"events.csp\"\ninclude \"events.csp\"\nassert true",
    )
    .unwrap();
    let script = Script::read(&main, &Options::default()).unwrap();
    assert_eq!(script.files(), [main, events]);
    assert_eq!(script.assert_lines(), 2);
}

#[test]
fn no_comment_hides_what_an_editor_shows_on_the_next_line() {
    for end in ["\r", "\u{2028}", "\u{2029}", "\r\n", "\r\r\n", "\n\r"] {
        let mut script = crate::script(&format!("channel a\nP = a -> P -- so{end}assert true\n"));
        let found = script.assertions(&[], &Default::default()).unwrap();
        assert_eq!(found[0].position.as_ref().unwrap().line, 3, "{end:?}");
    }
    let both = "(csp 1 (sum (a stop) ; so\r(\"b\rc\" stop)))\n";
    let branches = ["a", "b\rc"].map(|event| (event.into(), Term::stop()));
    assert_eq!(read("t.sexp", both).unwrap(), Term::sum(branches));
}
