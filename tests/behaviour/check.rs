use super::{call, call_on_term, call_with};

#[test]
fn every_expected_verdict_is_reproduced() {
    let mut rows = include_str!("../cases/expected.tsv")
        .lines()
        .map(|line| Vec::from_iter(line.split('\t')));
    let header = rows.next().unwrap();
    let mut compared = 0;
    for row in rows {
        let expected: Vec<_> = header
            .iter()
            .zip(&row)
            .skip(3)
            .filter(|(_, verdict)| **verdict != "-")
            .collect();
        let properties: String = expected
            .iter()
            .map(|(name, _)| format!(" --property {name}"))
            .collect();
        let line = format!(
            "check {} --variant {} --coordinator {} --json{properties}",
            row[0], row[1], row[2]
        );
        let reply = call(&line);
        let results = reply.json()["results"].as_array().unwrap().clone();
        for (property, verdict) in &expected {
            let result = results
                .iter()
                .find(|result| result["property"] == **property)
                .unwrap();
            assert_eq!(result["verdict"], **verdict, "{property}: {line}");
            compared += 1;
        }
        assert_eq!(reply.code, i32::from(row.contains(&"refuted")), "{line}");
    }
    assert_eq!(compared, 238);
}

#[test]
fn all_that_is_claimed_holds_of_the_repaired_variant_on_the_finite_cases() {
    let rows = include_str!("../cases/expected.tsv")
        .lines()
        .skip(1)
        .step_by(4);
    for file in rows.filter_map(|row| row.split('\t').next()) {
        let reply = call(&format!("check {file}"));
        assert!(
            reply.code == 0 && reply.out.ends_with("\n25 holds\n"),
            "{file}: {}",
            reply.out
        );
    }
}

#[test]
fn a_partial_commitment_refutes_bisimilarity() {
    let reply = call("check partial-commitment.csp --coordinator decentral --property bisimilar");
    assert_eq!(reply.code, 1);
    assert!(
        reply.out.contains("holds the lock of LEFT, for o\n"),
        "{}",
        reply.out
    );
    assert!(
        reply
            .out
            .contains("can reach o, x, q and z, but not p or y."),
        "{}",
        reply.out
    );
}

#[test]
fn pruning_never_lets_decentral_bisimilarity_hold() {
    let reply = call(
        "check looping-partners.csp --coordinator decentral --property bisimilar --max-states 200",
    );
    assert_eq!(reply.code, 3, "{}", reply.out);
}

#[test]
fn decentral_completeness_holds_up_to_coupled_similarity_but_not_up_to_bisimilarity() {
    let line = "check doomed-attempt.csp --coordinator decentral --property complete --json";
    assert_eq!(call(line).code, 0);
    let reply = call(&format!("{line} --up-to bisimilar"));
    let result = &reply.json()["results"][0];
    assert_eq!(
        (reply.code, result["up_to"].as_str()),
        (1, Some("bisimilar"))
    );
    assert_eq!(result["witness"]["side"], "the source");
    let run = result["witness"]["run"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(run.iter().map(|note| &note["subject"])),
        ["e"]
    );
}

#[test]
fn a_renaming_that_merges_names_can_refute_name_invariance() {
    let line = "check merged-names.csp --property name-invariant";
    let reply = call(&format!("{line} --rename b=a"));
    assert_eq!(reply.code, 1);
    assert_eq!(
        reply
            .out
            .matches("the renamed translation has success")
            .count(),
        2,
        "{}",
        reply.out
    );
    assert_eq!(call(&format!("{line} --rename b=a,a=b")).code, 0);
    assert_eq!(
        call("check choice.csp --property name-invariant --rename b=a").code,
        0
    );
}

#[test]
fn only_the_decentral_coordinator_keeps_steps_independent() {
    let model = "channel a, b\nMAIN = a -> STOP ||| b -> STOP\n";
    let check = |co| {
        call_with(
            "check - --property distributable --coordinator",
            &[co],
            model,
        )
    };
    assert_eq!(check("decentral").code, 0);
    let central = check("central");
    assert_eq!(central.code, 1);
    assert!(
        central.out.contains("a and b independently"),
        "{}",
        central.out
    );
    // Two branches of one sum are in conflict in the source too.
    assert_eq!(call("check choice.csp --property distributable").code, 0);
}

#[test]
fn the_printed_variant_is_refuted_in_the_users_words() {
    for (file, property, words) in [
        (
            "hidden-under-parallel",
            "success-sensitive",
            "Now the source has success. The translation can never",
        ),
        (
            "hidden-under-parallel",
            "complete",
            "can reach SUCCESS, and no state",
        ),
        (
            "recursion-escapes",
            "barbs-respected",
            "The source can never do b.",
        ),
        (
            "recursion-under-parallel",
            "divergence-reflected",
            "It can repeat a for ever.",
        ),
        (
            "recursion-under-parallel",
            "same-traces",
            "has halted. After the same events the translation cannot.",
        ),
        (
            "recursion-under-parallel",
            "coupled-similar",
            "whatever it does, the translation can reach a.",
        ),
    ] {
        let reply = call(&format!(
            "check {file}.csp --variant printed --property {property}"
        ));
        assert_eq!(
            (reply.code, reply.out.matches(words).count()),
            (1, 2),
            "{}",
            reply.out
        );
    }
}

#[test]
fn a_lock_property_holds_only_after_all_interleavings() {
    let locks = "--property lock-unique --property lock-exclusive \
                 --property lock-final --property request-unique";
    let reply = call(&format!("check handshake.csp {locks} --json"));
    assert_eq!(reply.code, 0);
    for result in reply.json()["results"].as_array().unwrap() {
        assert!(result["states"]["target"].as_u64() > Some(350), "{result}");
    }
    // The reduced search needs four states.
    assert_eq!(
        call(&format!("check handshake.csp {locks} --max-states 100")).code,
        3
    );
}

#[test]
fn the_central_translation_of_philosophers_has_as_many_states_as_its_source() {
    let reply = call(
        "check ../../examples/philosophers.csp -p DINNER(5) \
         --coordinator central --property bisimilar --json",
    );
    let states = &reply.json()["results"][0]["states"];
    assert!(
        reply.code == 0 && states["source"].as_u64() > Some(300),
        "{}",
        reply.out
    );
    assert_eq!(states["source"], states["target"]);
}

#[test]
fn what_needs_a_prover_is_refused() {
    let reply = call("check handshake.csp --property encoder-agrees");
    assert!(reply.code == 2 && reply.err.contains("csp2ccs prove"));
}

#[test]
fn a_witness_is_replayed_after_the_start_of_a_chain_has_become_junk() {
    let model = "(csp 1 (int (sum (a stop) (a success))
        (par (b) (rename ((b a)) (rec Z ((Z (sum (a (var Z))))))) (sum (b div)))))";
    let line =
        "check --coordinator central --property name-invariant --rename b=a --without unfolding";
    assert_eq!(call_on_term(line, model).code, 1);
}

#[test]
fn only_the_central_translation_has_the_failures_of_its_source() {
    let model = "channel a, b, c\nP = a -> P [] b -> c -> P\nQ = a -> Q\nMAIN = P [| {a} |] Q\n";
    let check = |claim, co| call_with("check - --property", &[claim, "--coordinator", co], model);
    for (claim, words) in [
        ("same-failures", "is stable. It offers a, and refuses b."),
        ("labelled-bisimilar", "can go on with a, but not with b."),
    ] {
        assert_eq!(check(claim, "central").code, 0);
        let decentral = check(claim, "decentral");
        assert!(
            decentral.code == 1 && decentral.out.contains(words),
            "{}",
            decentral.out
        );
    }
}

#[test]
fn left_announcements_that_no_right_one_can_meet_do_not_pile_up() {
    let model = "channel a, b, c\nP = a -> P [] b -> STOP [] c -> P\n\
                 MAIN = P [| {a} |] (c -> STOP [] b -> STOP)\n";
    let line = "check - --coordinator decentral --property bisimilar --max-states 500";
    let reply = call_with(line, &[], model);
    assert_eq!(reply.code, 0, "{}", reply.out);
}
