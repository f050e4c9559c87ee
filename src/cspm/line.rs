//! Chooses among a file's assertions by where they stand.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::{Assertion, Error, Options, Position, Script};

/// How many lines an error offers instead.
const MOST_OFFERED: usize = 12;

/// A line of a model, written `N`, or `FILE:N` for an included file.
#[derive(Clone, Debug)]
pub struct LineNumber {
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

impl Script {
    /// The file of `position`, unless that is the model itself.
    pub(crate) fn included_file<'a>(&self, position: &'a Position) -> Option<&'a str> {
        (position.file != self.name).then_some(&position.file)
    }

    /// The assertion whose `assert` is on `line`, once for each instance of its module.
    ///
    /// # Errors
    ///
    /// If there is none. The error lists the nearest lines that have one.
    pub fn assertions_at(
        &mut self,
        line: &LineNumber,
        options: &Options,
    ) -> Result<Vec<Assertion>, Error> {
        let all = self.assertions(&[], options)?;
        let is_there = |at: &Position| {
            at.line == line.line
                && match &line.file {
                    Some(file) => Path::new(&at.file).ends_with(file),
                    None => self.included_file(at).is_none(),
                }
        };
        let chosen = Vec::from_iter(
            all.iter()
                .filter(|one| one.position.iter().any(is_there))
                .cloned(),
        );
        if !chosen.is_empty() {
            return Ok(chosen);
        }
        let mut places = Vec::from_iter(all.iter().filter_map(|one| one.position.as_ref()));
        places.sort_by_key(|at| (at.line.abs_diff(line.line), at.line, &at.file));
        places.dedup();
        places.truncate(MOST_OFFERED);
        places.sort_by_key(|at| (&at.file, at.line));
        let written = places.iter().map(|at| match self.included_file(at) {
            Some(file) => format!("{file}:{}", at.line),
            None => at.line.to_string(),
        });
        let advice = match Vec::from_iter(written).join(", ") {
            none if none.is_empty() => "the file has none to decide".to_owned(),
            lines => format!("the nearest start at {lines}"),
        };
        Err(Error::new(format!(
            "no assertion starts at line {}; {advice}",
            line.line
        )))
    }
}
