//! Gives any bytes to both readers and the type checker. An error must render, and a term must read back.

#![no_main]

use csp2ccs::csp::Term;
use csp2ccs::cspm::{Error, Input, Limits, Options, Script, Wanted, load};

fn read(name: &str, bytes: &[u8], limits: &Limits) -> Vec<Result<Term, Error>> {
    match load(&Input::from_bytes(name, bytes), &[], Wanted::All, limits) {
        Ok(processes) => processes.into_iter().map(|process| process.term).collect(),
        Err(error) => vec![Err(error)],
    }
}

fn read_back(name: &str, text: &str) -> Term {
    let mut results = read(name, text.as_bytes(), &Limits::default());
    results.remove(0).expect("a printed term should read back")
}

fn render(error: Error) {
    assert!(!format!("{:?}", miette::Report::new(error)).is_empty());
}

fn check_types(bytes: &[u8], limits: &Limits) {
    let options = Options::new(limits.clone(), None);
    if let Ok(script) = Script::new(&Input::from_bytes("input.csp", bytes), &options) {
        let errors = script.type_errors(&options).expect("there is no deadline");
        errors.into_iter().take(3).for_each(render);
    }
}

fn examine(bytes: &[u8]) {
    let mut limits = Limits::default();
    limits.max_depth = 200;
    limits.max_evaluation = 20_000;
    limits.max_set_size = 500;
    limits.max_term_size = 2000;
    check_types(bytes, &limits);
    for name in ["input.csp", "input.sexp"] {
        for result in read(name, bytes, &limits) {
            match result {
                Ok(term) => {
                    assert!(term.is_closed());
                    assert_eq!(read_back("again.sexp", &(term.to_sexp() + "\n")), term);
                    assert!(read_back("again.csp", &term.to_cspm()).is_closed());
                }
                Err(error) => render(error),
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| examine(bytes));
