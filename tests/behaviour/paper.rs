//! The pages on the paper cite theorems that exist.

use std::fs;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn each_statement_of_the_paper_names_a_theorem_of_a_headline_file() {
    let read = |path: &Path| fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
    let files = fs::read_dir(Path::new(ROOT).join("theories")).unwrap();
    let files = files.map(|entry| entry.unwrap().path());
    let files = files.filter(|path| path.extension().is_some_and(|e| e == "v"));
    let headlines: String = files.map(|path| read(&path)).collect();

    let page = read(Path::new("docs/paper.md"));
    let section = page.split("## Statements").nth(1).unwrap();
    let table = section.lines().skip_while(|line| !line.starts_with('|'));
    let rows = Vec::from_iter(table.take_while(|line| line.starts_with('|')).skip(2));
    assert!(rows.len() >= 29);
    for row in rows {
        let cell = row.rsplit(" | ").next().unwrap();
        let names = Vec::from_iter(cell.split('`').skip(1).step_by(2));
        let is_stated = |name: &&str| {
            let states = |kind: &&str| headlines.contains(&format!("{kind} {name} "));
            ["Theorem", "Lemma"].iter().any(states)
        };
        assert!(!names.is_empty() && names.iter().all(is_stated), "{row}");
    }
}
