//! Runs each `$ csp2ccs` line in the `console` blocks of the docs, and follows their links.

use std::collections::BTreeSet;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::support::*;

fn pages() -> Vec<PathBuf> {
    [
        vec![root().join("README.md")],
        files(&root().join("docs"), ".md"),
    ]
    .concat()
}

/// A line `...` stands for any lines.
fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => {
            printed
                .first()
                .is_some_and(|first| first.trim_end() == line.trim_end())
                && matches(rest, &printed[1..])
        }
    }
}

fn run_page(page: &Path) -> usize {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("tests")).unwrap();
    for folder in ["examples", "tests/cases"] {
        symlink(root().join(folder), scratch.path(folder)).unwrap();
    }
    let folder = Path::new(BINARY).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let (text, mut count) = (read(page), 0);
    for block in text.split("```").skip(1).step_by(2) {
        if let Some(model) = block.strip_prefix("csp\n-- ") {
            scratch.write(model.lines().next().unwrap(), &block["csp\n".len()..]);
        }
        let Some(block) = block.strip_prefix("console") else {
            continue;
        };
        for session in block.split("\n$ ").skip(1) {
            let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
            let mut shell = limited("sh");
            shell
                .args(["-c", &format!("exec 2>&1; {command}")])
                .env("PATH", &path);
            let output = shell.current_dir(scratch.path("")).output().unwrap();
            let printed = without_signs_of_life(&output.stdout);
            // The first use of a part of the library reports progress.
            let is_progress = |line: &&str| {
                line.starts_with("Compiling the Coq") || line.starts_with("  theories/")
            };
            let lines =
                Vec::from_iter(printed.trim_end().lines().filter(|line| !is_progress(line)));
            let agrees = match Vec::from_iter(shown.trim_end().lines()).as_slice() {
                [] => output.status.success(),
                shown => matches(shown, &lines),
            };
            assert!(agrees, "{page:?}: `{command}` printed\n{printed}");
            count += 1;
        }
    }
    count
}

#[test]
fn the_commands_in_the_docs_print_what_the_docs_show() {
    assert!(pages().iter().map(|page| run_page(page)).sum::<usize>() > 5);
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let readme = read(root().join("README.md"));
    for page in pages() {
        let name = page.strip_prefix(root()).unwrap().to_str().unwrap();
        assert!(
            name == "README.md" || readme.contains(name),
            "{name} is not listed"
        );
        let text = read(&page);
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            let exists = page.parent().unwrap().join(target).exists();
            assert!(exists || target.starts_with("http"), "{name}: {target}");
        }
    }
}

#[test]
fn the_table_of_shared_options_names_the_commands_that_have_each() {
    let helps = Vec::from_iter(commands().into_iter().map(|name| {
        let help = limited(BINARY).args([&name, "--help"]).output().unwrap();
        (name, String::from_utf8(help.stdout).unwrap())
    }));
    let page = read(root().join("docs/commands.md"));
    let table = page.split("## Shared options").nth(1).unwrap();
    let rows = Vec::from_iter(table.lines().skip(4).take_while(|line| !line.is_empty()));
    assert!(rows.len() >= 10);
    for row in rows {
        let cells = Vec::from_iter(row.split(" | "));
        let mut words = cells[0].split([' ', '`']);
        let option = words.find(|word| word.starts_with("--")).unwrap();
        let declares = |line: &str| {
            let is_alias = line.contains("[alias") && line.contains(&format!("{option}]"));
            is_alias || line.split_whitespace().take(2).any(|word| word == option)
        };
        let having = helps.iter().filter(|(_, help)| help.lines().any(declares));
        let having = BTreeSet::from_iter(having.map(|(name, _)| name.as_str()));
        let listed = BTreeSet::from_iter(cells[1].split('`').skip(1).step_by(2));
        assert_eq!(listed, having, "{option}");
    }
}
