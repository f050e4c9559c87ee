//! Has Coq check the verdicts on a model's own assertions.

use super::Coq;
use super::decide::{build, closed};
use crate::certificate::Certificate;
use crate::deadline::within;
use crate::encoding::{Coordinator, Variant, admit};
use crate::export::coq::{self, CoreCertificate};
use crate::export::{Goal, Obligation, ProjectFile};
use crate::property::Claim;
use crate::prover::workshop::Workshop;
use crate::prover::{Fault, Listener, Proof, Settings};

/// What became of one certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certified {
    /// Of the assertion if it is true, and else of its negation.
    pub proof: Proof,
    /// For each coordinator: `Ok` if an accepted proof also covers the repaired translation, and
    /// else why it does not.
    pub translations: [(Coordinator, Result<(), String>); 2],
}

fn translations(certificate: &Certificate) -> [(Coordinator, Result<(), String>); 2] {
    let (source, most) = (
        &certificate.question.process.term,
        certificate.max_translation_size,
    );
    Coordinator::ALL.map(|coordinator| {
        let outcome = match certificate.obstacle(coordinator) {
            Some(obstacle) => Err(obstacle.to_owned()),
            None => admit(Variant::Repaired, coordinator, source, most).map_err(|e| e.to_string()),
        };
        (coordinator, outcome)
    })
}

/// A goal for each process, and for each certificate its goal and its place there.
fn goals(certificates: &[Certificate]) -> (Vec<Goal>, Vec<(usize, usize)>) {
    let (mut goals, mut places): (Vec<Goal>, Vec<(usize, usize)>) = (Vec::new(), Vec::new());
    for certificate in certificates {
        let place = Goal::place_for(certificate, &mut goals, |goal| goal.obligations.clear());
        let goal = &mut goals[place];
        for (coordinator, outcome) in translations(certificate) {
            let agrees = Obligation::new(coordinator, Claim::EncoderAgrees);
            if outcome.is_ok() && !goal.obligations.contains(&agrees) {
                goal.obligations.push(agrees);
            }
        }
        places.push((place, goal.assertions.len()));
        goal.assertions.push(certificate.clone());
    }
    (goals, places)
}

fn proofs(
    certificates: &[Certificate],
    settings: &Settings,
    listener: &dyn Listener,
) -> Result<Vec<Result<(), Fault>>, Fault> {
    let coq = Coq::find(settings)?;
    let workshop = Workshop::open(&coq, settings, listener)?;
    let (goals, places) = goals(certificates);
    let dossiers = within(settings.deadline, move || coq::dossiers(&goals));
    let (dossiers, audit) = (
        dossiers.ok_or(Fault::OutOfTime)?,
        coq::audit_of_assertions(),
    );
    let files = dossiers.iter().flat_map(CoreCertificate::files);
    let printed = build(files.chain([&audit]), &workshop);
    let answer = |file: &ProjectFile| closed(printed[&file.path].as_ref().map_err(Fault::clone)?);
    let proof = |(goal, place): (usize, usize)| {
        answer(&dossiers[goal].questions[place]).and(answer(&audit))
    };
    Ok(places.into_iter().map(proof).collect())
}

/// Has Coq prove each assertion that is said to be true, of its process and where a theorem allows
/// of that process's translations, and the negation of each that is said to be false.
///
/// # Errors
///
/// Only if Coq cannot be run at all.
pub fn certify(
    certificates: &[Certificate],
    settings: &Settings,
    listener: &dyn Listener,
) -> Result<Vec<Certified>, Fault> {
    if certificates.is_empty() {
        return Ok(Vec::new());
    }
    let proofs = match proofs(certificates, settings, listener) {
        Err(Fault::OutOfTime) => vec![Err(Fault::OutOfTime); certificates.len()],
        proofs => proofs?,
    };
    let certified = |(certificate, proof): (&Certificate, Result<(), Fault>)| Certified {
        proof: proof.map_or_else(Proof::Failed, |()| Proof::Accepted),
        translations: translations(certificate),
    };
    Ok(certificates.iter().zip(proofs).map(certified).collect())
}
