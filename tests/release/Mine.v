(** A user's file, written in an export that the release made. It leans on all
    that such an export offers: parts, events, lemmas and the library. *)
From Csp2ccs Require Import Theorems Obligation.
From Model.P_MAIN Require Import Original Obligations.

Lemma source_offers_b : source_barb source e1_b.
Proof.
  unfold source_barb, source, prefixed.
  eexists.
  apply by_right; [apply by_sum; simpl; auto | reflexivity].
Qed.

Lemma translation_offers_b :
  can Central (Target central_translation) (Offers e1_b).
Proof.
  apply central_barbs_respected.
  exists (Source source).
  split; [apply rt_refl | exact source_offers_b].
Qed.

Example a_part : t3 = Out n_k [] := eq_refl.
Check all_obligations.
Check (locks_never_deadlock Decentral source _ source_is_closed).
Check Csp2ccs.Proof.Source.member_spec.
