//! The test files of libcspm, FDR's front end, which are not part of the project. They are looked
//! for in the folder that `CSP2CCS_CONFORMANCE` names, or else in `../shared/conformance`.

use std::fs;
use std::path::{Path, PathBuf};

use csp2ccs::cspm::{Error, Form, Options, Script, Wanted};

use crate::public_folder;

/// The files of `group` for which `is_right` gives a complaint, each with that complaint.
fn misfits(
    group: &str,
    is_right: impl Fn(&Path) -> Result<(), String>,
) -> Option<Vec<(String, String)>> {
    let folder = public_folder("CSP2CCS_CONFORMANCE", "conformance")?.join(group);
    let mut files: Vec<PathBuf> = fs::read_dir(folder)
        .unwrap()
        .map(|f| f.unwrap().path())
        .collect();
    files.sort();
    assert!(!files.is_empty());
    let misfit = |file: &PathBuf| {
        let name = file.file_stem().unwrap().to_string_lossy().into_owned();
        is_right(file).err().map(|why| (name, why))
    };
    Some(files.iter().filter_map(misfit).collect())
}

#[track_caller]
fn all_but(group: &str, known: &[&str], is_right: impl Fn(&Path) -> Result<(), String>) {
    if let Some(found) = misfits(group, is_right) {
        let names = Vec::from_iter(found.iter().map(|(name, _)| name));
        assert_eq!(names, known, "{group}: {found:#?}");
    }
}

fn well_typed(file: &Path) -> Result<Script, Error> {
    let options = Options::default();
    let script = Script::read(file, &options)?;
    script
        .type_errors(&options)?
        .into_iter()
        .next()
        .map_or(Ok(script), Err)
}

fn refused(outcome: Result<impl Sized, impl Sized>) -> Result<(), String> {
    outcome.map_or(Ok(()), |_| Err("it is accepted".into()))
}

/// Each constant named `test...` is true, and each `procTest...` lowers, without a warning.
fn passes(file: &Path) -> Result<(), String> {
    let (options, text) = (Options::default(), fs::read_to_string(file).unwrap());
    let mut script = well_typed(file).map_err(|error| error.to_string())?;
    for name in text
        .lines()
        .filter_map(|line| Some(line.split_once('=')?.0.trim_end()))
    {
        let expression = match name {
            _ if name.contains('(') => continue,
            _ if name.starts_with("test") => format!("if {name} then STOP else DIV"),
            _ if name.starts_with("procTest") => name.into(),
            _ => continue,
        };
        let loaded = script.load(&[expression], Wanted::First, &options);
        if let Some(warning) = loaded.map_err(|error| error.to_string())?.warnings.first() {
            return Err(warning.to_string());
        }
        if name.starts_with("test") {
            let found = script.assertions(&[name.into()], &options).unwrap();
            let Form::Boolean(value) = &found[0].form else {
                panic!("{found:?}")
            };
            if !script.truth(value, &options).unwrap() {
                return Err(format!("{name} is false"));
            }
        }
    }
    Ok(())
}

#[test]
fn valid_files_parse() {
    all_but("parser/should_pass", &[], |file| {
        Script::read(file, &Options::default())
            .map(drop)
            .map_err(|error| error.to_string())
    });
}

#[test]
fn well_typed_files_raise_no_alarm() {
    all_but("typechecker/should_pass", &[], |file| {
        well_typed(file)
            .map(drop)
            .map_err(|error| error.to_string())
    });
}

#[test]
fn faulty_files_are_refused() {
    // An assertion in a module is decided here, so it is no error.
    all_but("parser/should_fail", &["module_assertion"], |file| {
        refused(well_typed(file))
    });
    all_but("desugar/should_fail", &[], |file| refused(well_typed(file)));
    all_but("typechecker/should_fail", &[], |file| {
        refused(well_typed(file))
    });
}

#[test]
fn values_are_true_and_processes_lower() {
    all_but("evaluator/should_pass", &[], passes);
}

#[test]
fn faulty_values_are_refused() {
    all_but("evaluator/should_fail", &[], |file| {
        well_typed(file).map_err(|error| error.to_string())?;
        refused(passes(file))
    });
}
