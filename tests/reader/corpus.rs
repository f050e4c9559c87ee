//! Public CSPM files, which are not part of the project. They are looked for in the folder that
//! `CSP2CCS_CORPUS` names, or else in `../shared/corpus`.

use std::fs;
use std::path::{Path, PathBuf};

use csp2ccs::csp::Term;
use csp2ccs::cspm::{Limits, Wanted, load};

use crate::refinement::{Lts, Model};
use crate::{first, open, public_folder, tool};

fn corpus() -> Option<PathBuf> {
    public_folder("CSP2CCS_CORPUS", "corpus")
}

fn rows(table: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(table).unwrap();
    text.lines()
        .skip(1)
        .map(|row| row.split('\t').map(String::from).collect())
        .collect()
}

/// The file, the process, and part of the reason.
const REFUSED: [(&str, &str, &str); 4] = [
    ("cspmf/SimpleGetSet.csp", "MAIN", "infinite set"),
    ("cspmf/phils.fix.csp", "PHILS(100)", "max_term_size"),
    ("cspmf/phils.fix.csp", "PHILS(1000)", "max_term_size"),
    (
        "libcspm/generic_rename.csp",
        "",
        "no process without parameters",
    ),
];

#[test]
fn every_file_parses_and_its_default_processes_lower() {
    let Some(corpus) = corpus() else { return };
    let mut limits = Limits::default();
    limits.max_control_points = 400_000;
    for row in rows(&corpus.join("sources.tsv")) {
        let (file, input) = (&row[0], open(&corpus.join(&row[0])));
        assert_eq!(first(&input, &["STOP"], &limits).unwrap(), Term::stop());
        let outcomes = match load(&input, &[], Wanted::All, &limits) {
            Ok(all) => all
                .into_iter()
                .map(|process| (process.name, process.term))
                .collect(),
            Err(error) => vec![(String::new(), Err(error))],
        };
        for (name, term) in outcomes {
            let expected = REFUSED
                .iter()
                .find(|(f, process, _)| f == file && *process == name);
            match (term, expected) {
                (Ok(term), None) => assert!(term.is_closed()),
                (Err(error), Some((.., reason))) if error.to_string().contains(reason) => {}
                (term, _) => panic!("{file}, {name}: {:?}", term.map(|term| term.size())),
            }
        }
    }
}

#[test]
fn assertions_come_out_as_their_authors_state() {
    let Some(corpus) = corpus() else { return };
    for row in rows(&corpus.join("assertions.tsv")) {
        let lts = |process: &str| {
            let options = ["--side", "source", "--format", "aut", "-p", process];
            let run = tool()
                .arg("lts")
                .arg(corpus.join(&row[0]))
                .args(options)
                .assert()
                .success();
            Lts::from_aut(&String::from_utf8_lossy(&run.get_output().stdout))
        };
        let models = [
            ("[T=", Model::Traces),
            ("[F=", Model::Failures),
            ("[FD=", Model::Divergences),
        ];
        let refinement = models
            .iter()
            .find_map(|(sign, model)| Some((row[1].split_once(sign)?, *model)));
        let passes = match refinement {
            Some(((spec, other), model)) => lts(spec).is_refined_by(&lts(other), model),
            None => lts(row[1].strip_suffix(":[deadlock free [F]]").unwrap()).is_deadlock_free(),
        };
        assert_eq!(if passes { "pass" } else { "fail" }, row[2], "{row:?}");
    }
}
