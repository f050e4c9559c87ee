(** A whole attempt, from the announcement to the last verdict, needs only the
    tokens of its own sums and Sims, and the decentral coordinator. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Rules Net.Multisets
  Net.Weights Behaviour.Holdings Behaviour.Climb Errata.Scripts.

(** The token is no part of an attempt. *)
Definition calm (t : token) : Prop :=
  match t with
  | Req _ | LockIs _ _ | Answer _ _ _ | VerdictIs _ _
  | Test _ (ForLeft _ _ _ | ForRight _ _ _ | ForTop _ _) => False
  | _ => True
  end.

Definition awaiting (j : nat) (a : ann) : list token :=
  [Test j (ForVerdict a); Wait j (ForVerdict a) true].

(** The tests for the verdicts of the branches in an announcement. If [sims] is
    set, also those of its Sims. *)
Inductive verdict_tests (sims : bool) : ann -> list token -> Prop :=
| tests_leaf j u i : verdict_tests sims (Leaf u i) (awaiting j (Leaf u i))
| tests_pair j t a b xs ys :
    verdict_tests sims a xs ->
    verdict_tests sims b ys ->
    verdict_tests sims (Pair t a b)
      ((if sims then awaiting j (Pair t a b) else []) ++ xs ++ ys).

Lemma alike_permutation (xs : list token) :
  forall ys, xs =~ ys -> Permutation xs ys.
Proof.
  intros ys Halike.
  destruct (has_rest (State 0 xs) ys) as [rest Hperm].
  { intros w.
    now rewrite <- Halike. }
  cbn [soup] in Hperm.
  rewrite (alike_nil rest), app_nil_r in Hperm; [assumption|].
  intros w.
  specialize (Halike w).
  rewrite Hperm, total_app in Halike.
  cbn; lia.
Qed.

Section Attempt.
  Variable cfg : setting.

  Definition undeciding (m q : token) : Prop :=
    sort_of m q = Plain \/ sort_of m q = Taking.

  (** The state is these tokens, and calm ones. *)
  Definition consists (st : state) (ts : list token) : Prop :=
    exists junk, soup st =~ ts ++ junk /\ Forall calm junk.

  Definition comes_to (st : state) (ts : list token) : Prop :=
    exists st', leads_by cfg undeciding st st' /\ consists st' ts.

  Lemma consists_fire (st : state) (m q : token) (ts frame : list token)
      (out : nat -> list token) (d : nat) :
    (forall n, rule cfg n m q (out n) d) ->
    consists st ts ->
    ts =~ m :: q :: frame ->
    exists st',
      fires cfg st m q (out (clock st)) st' /\
      consists st' (out (clock st) ++ frame).
  Proof.
    intros Hrule (junk & Hsoup & Hjunk) Hts.
    eexists.
    split.
    - apply (firing _ _ _ _ _ (frame ++ junk)); [|apply Hrule].
      apply alike_permutation.
      by_weights.
    - exists (kept cfg q ++ junk).
      split; [cbn [soup]; by_weights|].
      apply Forall_app.
      split; [|assumption].
      unfold kept.
      destruct q; cbn; try destruct coordinator_of; now repeat constructor.
  Qed.

  Lemma comes_fire (st : state) (m q : token) (ts frame : list token)
      (out : nat -> list token) (d : nat) :
    (forall n, rule cfg n m q (out n) d) ->
    comes_to st ts ->
    ts =~ m :: q :: frame ->
    undeciding m q ->
    exists n, comes_to st (out n ++ frame).
  Proof.
    intros Hrule (st1 & Hleads & Hconsists) Hts Hsort.
    destruct (consists_fire _ _ _ _ _ _ _ Hrule Hconsists Hts) as (st2 & ? & ?).
    exists (clock st1), st2.
    split; [|assumption].
    eapply rt_trans, rt_step; eauto.
  Qed.

  Lemma comes_less (st : state) (ts us spare : list token) :
    comes_to st ts -> ts =~ us ++ spare -> Forall calm spare -> comes_to st us.
  Proof.
    intros (st' & ? & junk & ? & ?) ? ?.
    exists st'.
    split; [assumption|].
    exists (spare ++ junk).
    split; [by_weights | now apply Forall_app].
  Qed.

  Ltac rearranged := unfold testing, awaiting; cbn [idles node_of]; by_weights.

  (** Fires a rule on the tokens of [H], beside [frame]. *)
  Ltac fire H by_rule frame n :=
    let Hnext := fresh in
    destruct (comes_fire _ _ _ _ frame _ _ by_rule H) as [n Hnext];
    [rearranged | now (left + right) | clear H; rename Hnext into H].

  (** Keeps [us] of the tokens of [H], and drops the calm ones [spare]. *)
  Ltac keep H us spare :=
    apply (fun H => comes_less _ _ us spare H) in H;
    [|rearranged | now repeat constructor].

  (** A request comes back as a yes, and each Sim then awaits its verdict. *)
  Lemma request_climbs (st : state) (a : ann) (ts : list token) :
    verdict_tests false a ts ->
    forall frame,
      comes_to st (Req (node_of a) :: idles a ++ ts ++ frame) ->
      exists us,
        verdict_tests true a us /\
        comes_to st (LockIs (node_of a) true :: us ++ frame).
  Proof.
    induction 1 as [j u i|_ t a b xs ys _ IHa _ IHb]; intros frame H.
    { fire H (fun n => on_sum_request cfg n u)
        (awaiting j (Leaf u i) ++ frame) n.
      eexists.
      split; [constructor | exact H]. }
    fire H (fun n => on_sim_request cfg n t a b)
      (idles a ++ idles b ++ xs ++ ys ++ frame) j.
    set (K := ForLeft t a b) in *.
    keep H (Req (node_of a) :: idles a ++ xs ++
            Test j K :: Wait j K true :: idles b ++ ys ++ frame)
      [Wait j K false].
    apply IHa in H as (us & Hus & H).
    subst K.
    fire H (fun n => on_left_lock cfg n j t a b true)
      (Wait j (ForLeft t a b) true :: us ++ idles b ++ ys ++ frame) n1.
    fire H (fun n => on_left_yes cfg n j t a b)
      (us ++ idles b ++ ys ++ frame) k.
    set (K := ForRight t a b) in *.
    keep H (Req (node_of b) :: idles b ++ ys ++
            Test k K :: Wait k K true :: us ++ frame)
      [Wait k K false].
    apply IHb in H as (vs & Hvs & H).
    subst K.
    fire H (fun n => on_right_lock cfg n k t a b true)
      (Wait k (ForRight t a b) true :: us ++ vs ++ frame) n2.
    fire H (fun n => on_right_yes cfg n k t a b) (us ++ vs ++ frame) l.
    eexists.
    split; [exact (tests_pair true l t _ _ _ _ Hus Hvs)|].
    apply (comes_less _ _ _ [Wait l (ForVerdict (Pair t a b)) false] H);
      [rearranged | now repeat constructor].
  Qed.

  Lemma spawn_calm (S : csp) (n : nat) (sc : scope) :
    Forall calm (spawn cfg n sc S).
  Proof.
    apply spawn_by_pieces.
    - constructor.
    - intros.
      now apply Forall_app.
    - destruct 1; repeat constructor.
  Qed.

  (** The verdict goes down, and starts the continuations. *)
  Lemma verdict_descends (st : state) (a : ann) (ts : list token) :
    verdict_tests true a ts ->
    forall frame,
      comes_to st (VerdictIs a true :: ts ++ frame) -> comes_to st frame.
  Proof.
    induction 1 as [j u i|j t a b xs ys _ IHa _ IHb]; intros frame H.
    - fire H (fun n => on_verdict cfg n j (Leaf u i) true)
        (Wait j (ForVerdict (Leaf u i)) true :: frame) n1.
      fire H (fun n => on_sum_commit cfg n j u i) frame n.
      eapply (comes_less _ _ _ _ H).
      + intros w.
        now rewrite Permutation_app_comm.
      + constructor; [exact I|].
        apply Forall_app.
        split; [apply spawn_calm | now constructor].
    - fire H (fun n => on_verdict cfg n j (Pair t a b) true)
        (Wait j (ForVerdict (Pair t a b)) true :: xs ++ ys ++ frame) n1.
      fire H (fun n => on_sim_commit cfg n j t a b) (xs ++ ys ++ frame) n2.
      apply IHb, IHa, (comes_less _ _ _ [Spent (SimNode t a b)] H);
        [rearranged | now repeat constructor].
  Qed.

  (** The whole attempt. It has one firing that decides, and leaves only calm
      tokens. *)
  Theorem whole_attempt (st : state) (c : ename) (a : ann) (ts : list token) :
    coordinator_of cfg = Decentral ->
    verdict_tests false a ts ->
    consists st (Announce [] c a :: Listener :: idles a ++ ts) ->
    exists j st1 out st2 st3,
      leads_by cfg undeciding st st1 /\
      fires cfg st1 (Test j (ForTop c a)) (LockIs (node_of a) true) out st2 /\
      leads_by cfg undeciding st2 st3 /\
      Forall calm (soup st3).
  Proof.
    intros Hco Hts Hconsists.
    assert (H : comes_to st (Announce [] c a :: Listener :: idles a ++ ts)).
    { exists st.
      split; [apply rt_refl | assumption]. }
    fire H (fun n => on_take cfg n c a) (idles a ++ ts) j.
    set (K := ForTop c a) in *.
    keep H (Req (node_of a) :: idles a ++ ts ++ [Test j K; Wait j K true])
      [Wait j K false].
    apply (request_climbs _ _ _ Hts) in H as (us & Hus & st1 & Hfirst & H).
    subst K.
    destruct (consists_fire _ _ _ _ (Wait j (ForTop c a) true :: us) _ _
                (fun n => on_top_lock cfg n j c a true) H)
      as (st2 & Hgrant & Hnext); [rearranged|].
    assert (Hdown : comes_to st2 []).
    { clear H.
      assert (H : comes_to st2 _)
        by (eexists; split; [apply rt_refl | exact Hnext]).
      fire H (fun n => on_top_yes cfg n j c a) us n.
      apply (verdict_descends _ _ _ Hus).
      unfold resume in H.
      now rewrite Hco, app_nil_r in *. }
    destruct Hdown as (st3 & ? & junk & Hsoup%alike_permutation & ?).
    exists j, st1, [Answer j (ForTop c a) true], st2, st3.
    now rewrite Hsoup.
  Qed.
End Attempt.
