(** The operators of a core term that only change actions, and how a hiding
    moves inwards. Lowering hides its own internal event around the whole term,
    where the model has nothing. *)
From Coq Require Import Bool Relations Setoid.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Machine Terms Simulation Operators.

(** What the outermost operator makes of each action, and its operand. *)
Definition core_layer (S : csp) : option ((action -> list action) * csp) :=
  match S with
  | Hide H P => Some (fun e => [conceal H e], P)
  | Rename f P => Some (images f, P)
  | Parallel A P Q =>
      if transitions Q then Some (fun e => if among A e then [] else [e], P)
      else None
  | _ => None
  end.

Lemma core_layer_tau (S P : csp) (g : action -> list action) :
  core_layer S = Some (g, P) -> g Tau = [Tau].
Proof.
  destruct S as [| | | | | | A S Q | | |]; try easy; simpl.
  1: destruct (transitions Q); [| easy].
  all: now intros [= <- _].
Qed.

Lemma core_layer_sound (S P : csp) (g : action -> list action) (M : machine) :
  core_layer S = Some (g, P) ->
  interchangeable (walk P) M -> interchangeable (walk S) (relabelled g M).
Proof.
  destruct S as [| | | | | | A S Q | H S | f S |]; try easy; simpl.
  - destruct (transitions Q) eqn:Hidle; intros [= <- <-].
    apply (relabelled_sound (fun P => Parallel A P Q)); [reflexivity |].
    assert (Hnone : forall e Q', ~ transition Q e Q').
    { intros e Q' Hstep%transitions_complete.
      now rewrite Hidle in Hstep. }
    intros P e T.
    split.
    + inversion 1 as [| | | | ? ? ? ? P' Hstep He | | | | |]; subst;
        [| edestruct Hnone; eassumption ..].
      exists e, P'.
      rewrite He.
      simpl.
      auto.
    + intros (f & P' & Hstep & Hin & ->).
      destruct (among A f) eqn:Hf; [easy |].
      destruct Hin as [<- | []].
      now apply by_left.
  - intros [= <- <-].
    apply (relabelled_sound (Hide H)); [reflexivity |].
    intros P e T.
    split.
    + inversion 1; subst.
      simpl.
      eauto 7.
    + intros (f & P' & Hstep & [<- | []] & ->).
      now apply by_hide.
  - intros [= <- <-].
    apply (relabelled_sound (Rename f)); [reflexivity |].
    intros P e T.
    split.
    + inversion 1; subst.
      eauto.
    + intros (e' & P' & Hstep & Hin & ->).
      eapply by_rename; eassumption.
Qed.

(** * Moving a hiding inwards *)

Definition apart (H A : list event) : bool :=
  forallb (fun a => negb (member a A)) H.

Lemma apart_spec (H A : list event) (e : action) :
  apart H A = true -> among H e = true -> among A e = false.
Proof.
  unfold apart.
  rewrite forallb_forall.
  destruct e as [| a]; [easy | simpl].
  intros Hall Hhidden.
  apply negb_true_iff, Hall.
  now destruct (member_spec a H).
Qed.

Definition pushed (S : csp) : option csp :=
  match S with
  | Hide H (Parallel A P Q) =>
      if apart H A then Some (Parallel A (Hide H P) (Hide H Q)) else None
  | Hide H (Hide A P) => Some (Hide A (Hide H P))
  | Hide H (Rename f P) =>
      if apart H (map fst f) && apart H (map snd f)
      then Some (Rename f (Hide H P))
      else None
  | _ => None
  end.

Lemma hiding_distributes (H A : list event) (P Q : csp) :
  apart H A = true ->
  interchangeable (walk (Hide H (Parallel A P Q)))
    (walk (Parallel A (Hide H P) (Hide H Q))).
Proof.
  intros Hapart.
  assert (Hsame : forall e, among A (conceal H e) = among A e).
  { intros e.
    unfold conceal.
    destruct (among H e) eqn:He; [| reflexivity].
    now rewrite (apart_spec _ _ _ Hapart He). }
  assert (Hkept : forall e, among A e = true -> conceal H e = e).
  { intros e He.
    rewrite <- Hsame in He.
    unfold conceal in *.
    now destruct (among H e). }
  apply (strongly_interchangeable (walk _) (walk _) (fun S T => exists P Q,
    S = Hide H (Parallel A P Q) /\ T = Parallel A (Hide H P) (Hide H Q)));
    [now exists P, Q | |].
  all: intros S T e U (P1 & Q1 & -> & ->) Hstep%walk_moves.
  all: setoid_rewrite walk_moves.
  - inversion_clear Hstep as [| | | | | | | ? ? f ? Hinner | |].
    inversion_clear Hinner; eexists; (split; [| do 2 eexists; eauto]).
    + apply by_left; [now apply by_hide | now rewrite Hsame].
    + apply by_right; [now apply by_hide | now rewrite Hsame].
    + apply by_both; [now apply by_hide .. | now rewrite Hsame].
  - inversion Hstep as [| | | | ? ? ? ? ? HP He | ? ? ? ? ? HQ He
                       | ? ? ? ? ? ? HP HQ He | | |]; subst.
    + inversion HP; subst.
      rewrite Hsame in He.
      eexists.
      split; [apply by_hide, by_left; eassumption | do 2 eexists; eauto].
    + inversion HQ; subst.
      rewrite Hsame in He.
      eexists.
      split; [apply by_hide, by_right; eassumption | do 2 eexists; eauto].
    + inversion HP as [| | | | | | | ? ? e1 P2 HP' | |]; subst.
      inversion HQ as [| | | | | | | ? ? e2 Q2 HQ' | |]; subst.
      assert (e2 = e1) as ->.
      { rewrite <- (Hkept e1), <- (Hkept e2); [assumption | |].
        all: rewrite <- Hsame; congruence. }
      rewrite Hsame in He.
      eexists.
      split; [apply by_hide, by_both; eassumption | do 2 eexists; eauto].
Qed.

Lemma layers_commute (S S1 T T1 P : csp) (g h : action -> list action) :
  core_layer S = Some (g, S1) -> core_layer S1 = Some (h, P) ->
  core_layer T = Some (h, T1) -> core_layer T1 = Some (g, P) ->
  (forall e, flat_map g (h e) = flat_map h (g e)) ->
  interchangeable (walk S) (walk T).
Proof.
  intros HS HS1 HT HT1 Hcommute.
  assert (Htwice : forall g h (x y : csp) f,
    moves_to (relabelled g (relabelled h (walk P))) x f y <->
    exists e, moves_to (walk P) x e y /\ In f (flat_map g (h e))).
  { intros.
    rewrite relabelled_moves.
    setoid_rewrite relabelled_moves.
    setoid_rewrite in_flat_map.
    clear.
    firstorder. }
  apply rst_trans with (relabelled g (relabelled h (walk P))).
  { apply (core_layer_sound _ _ _ _ HS), (core_layer_sound _ _ _ _ HS1).
    apply rst_refl. }
  apply rst_trans with (relabelled h (relabelled g (walk P)));
    [| apply rst_sym].
  2: apply (core_layer_sound _ _ _ _ HT), (core_layer_sound _ _ _ _ HT1).
  2: apply rst_refl.
  apply (strongly_interchangeable (relabelled g (relabelled h (walk P)))
           (relabelled h (relabelled g (walk P))) eq); [reflexivity | |].
  all: intros x ? f y <- (e & Hmove & Hin)%Htwice; exists y.
  all: split; [apply Htwice; exists e | reflexivity].
  - now rewrite <- Hcommute.
  - now rewrite Hcommute.
Qed.

Lemma images_apart (H : list event) (f : list (event * event)) (e : action) :
  apart H (map fst f) = true -> apart H (map snd f) = true ->
  flat_map (fun e => [conceal H e]) (images f e) = images f (conceal H e).
Proof.
  intros Holds Hnews.
  destruct e as [| a]; [reflexivity |].
  assert (Hpairs : forall p, In p (filter (fun p => N.eqb a (fst p)) f) ->
    among H (Visible a) = false /\ among H (Visible (snd p)) = false).
  { intros p [Hin ->%N.eqb_eq]%filter_In.
    split; apply not_true_is_false; intros Hhidden.
    - apply (apart_spec _ _ _ Holds) in Hhidden.
      simpl in Hhidden.
      destruct (member_spec (fst p) (map fst f)); auto using in_map; easy.
    - apply (apart_spec _ _ _ Hnews) in Hhidden.
      simpl in Hhidden.
      destruct (member_spec (snd p) (map snd f)); auto using in_map; easy. }
  unfold conceal at 2.
  cbn [images].
  destruct (filter (fun p => N.eqb a (fst p)) f) as [| p ps] eqn:Hfilter.
  - simpl.
    unfold conceal.
    simpl.
    destruct (member a H); simpl; now rewrite ?Hfilter.
  - rewrite (proj1 (Hpairs p (or_introl eq_refl))).
    cbn [images].
    rewrite Hfilter.
    revert Hpairs.
    generalize (p :: ps) as all.
    induction all as [| q all IH]; intros Hpairs; [reflexivity |].
    cbn [map flat_map app].
    unfold conceal at 1.
    rewrite (proj2 (Hpairs q (or_introl eq_refl))), IH; auto with datatypes.
Qed.

Theorem pushed_sound (S T : csp) :
  pushed S = Some T -> interchangeable (walk S) (walk T).
Proof.
  destruct S as [| | | | | | | H [| | | | | | A P Q | A P | f P |] | |];
    try easy; simpl.
  - destruct (apart H A) eqn:Hapart; intros [= <-].
    now apply hiding_distributes.
  - intros [= <-].
    eapply layers_commute; try reflexivity.
    intros [| a]; [reflexivity |].
    unfold conceal.
    simpl.
    destruct (member a A) eqn:HA, (member a H) eqn:HH; simpl;
      now rewrite ?HA, ?HH.
  - destruct (_ && _) eqn:Hapart; intros [= <-].
    apply andb_prop in Hapart as [].
    eapply layers_commute; try reflexivity.
    intros e.
    cbn [flat_map].
    rewrite app_nil_r.
    now apply images_apart.
Qed.
