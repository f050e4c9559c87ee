(** Induction over source terms, and the list functions that the encoder
    uses. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists.

Section Induction.
  Variable claim : csp -> Prop.
  Hypothesis on_stop : claim Stop.
  Hypothesis on_div : claim Div.
  Hypothesis on_success : claim Success.
  Hypothesis on_var : forall X, claim (Var X).
  Hypothesis on_sum :
    forall bs, (forall b, In b bs -> claim (snd b)) -> claim (Sum bs).
  Hypothesis on_internal :
    forall P Q, claim P -> claim Q -> claim (Internal P Q).
  Hypothesis on_parallel :
    forall A P Q, claim P -> claim Q -> claim (Parallel A P Q).
  Hypothesis on_hide : forall H P, claim P -> claim (Hide H P).
  Hypothesis on_rename : forall f P, claim P -> claim (Rename f P).
  Hypothesis on_rec :
    forall X g, (forall d, In d g -> claim (snd d)) -> claim (Rec X g).

  (** Induction that also reaches the terms in the lists of [Sum] and [Rec]. *)
  Lemma csp_induction : forall S : csp, claim S.
  Proof.
    fix IH 1.
    intros [| | |X|bs|P Q|A P Q|H P|f P|X bs];
      [ apply on_stop
      | apply on_div
      | apply on_success
      | apply on_var
      | apply on_sum
      | apply on_internal
      | apply on_parallel
      | apply on_hide
      | apply on_rename
      | apply on_rec ];
      try apply IH;
      (induction bs as [|[a P] bs IHbs];
       intros b;
       [intros [] | intros [<-|Hin]];
       [apply IH | now apply IHbs]).
  Qed.
End Induction.

Lemma member_spec (a : N) (A : list N) : reflect (In a A) (member a A).
Proof.
  apply iff_reflect.
  unfold member.
  rewrite existsb_exists.
  setoid_rewrite N.eqb_eq.
  split; [eauto | now intros (b & Hb & ->)].
Qed.

Lemma member_app (a : N) (A B : list N) :
  member a (A ++ B) = member a A || member a B.
Proof. apply existsb_app. Qed.

Lemma map_from_seq {A B : Type} (g : N -> A -> B) (d : A) (items : list A) :
  map_from g 0 items =
  map (fun i => g (N.of_nat i) (nth i items d)) (seq 0 (length items)).
Proof.
  enough (Hfrom : forall n,
            map_from g (N.of_nat n) items =
            map (fun i => g (N.of_nat (n + i)) (nth i items d))
              (seq 0 (length items)))
    by apply (Hfrom 0).
  induction items as [|a items IH]; intros n; [reflexivity|].
  cbn [map_from length seq map nth].
  rewrite Nat.add_0_r, <- seq_shift, map_map.
  f_equal.
  replace (N.succ (N.of_nat n)) with (N.of_nat (S n)) by lia.
  rewrite IH.
  apply map_ext.
  intros i.
  now rewrite Nat.add_succ_r.
Qed.

(** [place] finds an event exactly if it is a member, and then gives its
    index. *)
Lemma place_spec (a : event) (A : list event) :
  forall n : N,
    match place n a A with
    | Some j =>
        member a A = true /\
        exists i, j = (n + N.of_nat i)%N /\ i < length A /\ nth i A 0%N = a
    | None => member a A = false
    end.
Proof.
  induction A as [|b A IH]; intros n; cbn; [reflexivity|].
  destruct (N.eqb_spec a b) as [->|_].
  - split; [reflexivity|].
    exists 0.
    repeat split; lia.
  - specialize (IH (N.succ n)).
    destruct (place (N.succ n) a A); [|assumption].
    destruct IH as (? & i & ? & ? & ?).
    split; [assumption|].
    exists (S i).
    repeat split; auto; lia.
Qed.

Lemma distinct_spec (a : event) (items : list event) :
  forall seen : list event,
    In a (distinct seen items) <-> In a items /\ ~ In a seen.
Proof.
  induction items as [|b items IH]; intros seen; cbn; [tauto|].
  destruct (member_spec b seen); cbn;
    rewrite IH; cbn;
    destruct (N.eq_dec b a) as [->|]; tauto.
Qed.

Lemma free_events_written (S : csp) : incl (events true S) (events false S).
Proof.
  induction S as [| | | |bs IH| | |H P IH| |X g IH] using csp_induction; cbn;
    auto using incl_refl, incl_app_app.
  - intros a (b & Hb & [<-|Ha%(IH _ Hb)])%in_flat_map;
      apply in_flat_map;
      exists b; cbn; auto.
  - eapply incl_appr, incl_tran, IH.
    apply incl_filter.
  - intros a (d & Hd & Ha%(IH _ Hd))%in_flat_map.
    apply in_flat_map.
    eauto.
Qed.
