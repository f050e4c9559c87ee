(** A model as it is written: checkers for its assertions and for its lowering
    that are sound, and what their verdicts say of the translation. Spec/Full.v
    has the definitions, and Laws.v tries them out. *)
From Csp2ccs Require Export Spec.Full.
From Csp2ccs Require Theorems.
From Csp2ccs.Full Require Terms Transfer.
From Csp2ccs.Assertion Require Export Quotient Compile Witness Refute.
From Csp2ccs.Full Require Export Compile Check Similar Agreement.

(** * The checkers *)

(** Whatever the plans, an assertion that passes is true. *)
Theorem claim_confirmed (D : script) (P : term) (c : claim)
    (p spec_plan : plan) (steps : path) :
  confirmed D P c p spec_plan steps = true -> asserts D P c.
Proof. exact (confirmed_sound D P c p spec_plan steps). Qed.

(** One with a counterexample that passes is false. *)
Theorem claim_contradicted (D : script) (P : term) (c : claim)
    (p spec_plan : plan) (why : counterexample) :
  contradicted D P c p spec_plan why = true -> ~ asserts D P c.
Proof. exact (contradicted_sound D P c p spec_plan why). Qed.

Theorem lowering_compared (D : script) (P : term) (S : csp) (how : comparison) :
  compared D P S how = true -> lowering_agrees D P S.
Proof. exact (compared_sound D P S how). Qed.

(** * From a model to its translation *)

Theorem lowering_keeps_claims (D : script) (P : term) (S : csp) (c : claim) :
  lowering_agrees D P S -> asserts D P c -> meets D (source_meaning S) c.
Proof.
  intros [[Htraces _ _] Hwithin]%Full.Terms.same_behaviour_alike.
  now apply meets_within.
Qed.

(** Where the two cannot be compared, the core term is searched again. *)
Theorem claim_confirmed_of_core (D : script) (S : csp) (c : claim) (h : hint)
    (spec_plan : plan) :
  confirmed_of_core D S c h spec_plan = true -> meets D (source_meaning S) c.
Proof. exact (confirmed_of_core_sound D S c h spec_plan). Qed.

(** The central translation meets every claim that its source does. *)
Theorem central_keeps_claims (D : script) (S : csp) (c : claim) :
  closed S ->
  meets D (source_meaning S) c ->
  meets D (target_meaning Central (encode Repaired Central S)) c.
Proof.
  intros HS.
  pose proof (Theorems.encoding_same_traces Central S HS) as Htraces.
  apply meets_within.
  - apply Full.Transfer.target_meaning_within;
      auto using Theorems.encoding_livelock_reflected,
        Theorems.encoding_same_failures.
  - intros s.
    now apply Full.Transfer.meanings_share_traces.
Qed.

(** The decentral one keeps trace refinement, [has trace] in the traces model,
    and freedom from deadlock and from divergence. *)
Theorem decentral_keeps_claims (D : script) (S : csp) (c : claim) :
  blind_to_refusals c = true ->
  closed S ->
  meets D (source_meaning S) c ->
  meets D (target_meaning Decentral (encode Repaired Decentral S)) c.
Proof.
  intros Hc HS.
  apply Full.Transfer.meets_without_failures;
    auto using Theorems.encoding_same_traces,
      Theorems.encoding_livelock_reflected.
Qed.
