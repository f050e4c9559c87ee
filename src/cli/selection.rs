//! Chooses among a file's assertions by where they stand.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::Failure;
use crate::cspm::{Assertion, Position};

/// How many lines an error offers instead.
const MOST_OFFERED: usize = 12;

/// `N`, or `FILE:N` for an included file.
#[derive(Clone)]
pub(super) struct LineNumber {
    file: Option<PathBuf>,
    line: usize,
}

impl FromStr for LineNumber {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (file, line) = match text.rsplit_once(':') {
            Some((file, line)) => (Some(file.into()), line),
            None => (None, text),
        };
        let line = line
            .parse()
            .map_err(|_| "expected a line, as in 12 or included.csp:12")?;
        Ok(Self { file, line })
    }
}

/// The file of `position`, unless that is `model` itself.
pub(super) fn included<'a>(position: &'a Position, model: &Path) -> Option<&'a str> {
    let is_model = match model.to_str() {
        Some("-") => position.file == "<stdin>",
        _ => model.to_string_lossy() == position.file,
    };
    (!is_model).then_some(&position.file)
}

impl LineNumber {
    fn has(&self, assertion: &Assertion, model: &Path) -> bool {
        let is_in_file = |at: &Position| match &self.file {
            Some(file) => Path::new(&at.file).ends_with(file),
            None => included(at, model).is_none(),
        };
        (assertion.position.iter()).any(|at| at.line == self.line && is_in_file(at))
    }

    /// Those of `all` whose `assert` is on this line: one for each instance of its module.
    pub(super) fn choose(
        &self,
        all: &[Assertion],
        model: &Path,
    ) -> Result<Vec<Assertion>, Failure> {
        let chosen = Vec::from_iter(all.iter().filter(|one| self.has(one, model)).cloned());
        if !chosen.is_empty() {
            return Ok(chosen);
        }
        let mut places = Vec::from_iter(all.iter().filter_map(|one| one.position.as_ref()));
        places.sort_by_key(|at| at.line.abs_diff(self.line));
        places.dedup();
        places.truncate(MOST_OFFERED);
        places.sort_by_key(|at| (&at.file, at.line));
        places.dedup();
        let written = places.iter().map(|at| match included(at, model) {
            Some(file) => format!("{file}:{}", at.line),
            None => at.line.to_string(),
        });
        let advice = match Vec::from_iter(written).join(", ") {
            none if none.is_empty() => "the file has none to decide".to_owned(),
            lines => format!("the nearest start at {lines}"),
        };
        Err(Failure::usage(format!(
            "no assertion starts at line {}; {advice}",
            self.line
        )))
    }
}
