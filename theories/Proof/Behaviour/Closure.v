(** Closes a source term by filling in its variables from the running recursions
    around it. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists SourceSteps Net.Tokens.

(** The term that a variable stands for. A call that no frame answers does
    nothing. *)
Fixpoint meaning (frames : list frame) (X : variable) : csp :=
  match frames with
  | [] => Stop
  | fr :: outer =>
      if member X (map fst (frame_group fr))
      then replace (meaning outer) (Rec X (frame_group fr))
      else meaning outer X
  end.

(** Fills in the variables of a term that runs inside [frames]. *)
Definition close (frames : list frame) : csp -> csp := replace (meaning frames).

Lemma meaning_inert (frames : list frame) :
  forall X : variable, inert (meaning frames X).
Proof.
  induction frames as [|fr outer IH]; intros X v; [reflexivity|].
  cbn [meaning].
  destruct member.
  - apply replace_twice.
    auto.
  - apply IH.
Qed.

(** A call goes to the frame that gives the variable its meaning, if there is
    one. *)
Lemma call_chan_meaning (frames : list frame) (X : variable) :
  call_chan frames X = Outer (Reserved.x_ X) /\ meaning frames X = Stop \/
  exists j fr outer inner,
    frames = inner ++ fr :: outer /\
    call_chan frames X = NCall j fr outer X /\
    call_chan (fr :: outer) X = NCall j fr outer X /\
    member X (map fst (frame_group fr)) = true /\
    meaning frames X = meaning (fr :: outer) X.
Proof.
  induction frames as [|fr outer IH]; [auto|].
  cbn [call_chan meaning].
  pose proof (last_place_member X (map fst (frame_group fr)) (frame_time fr))
    as Hmember.
  destruct last_place as [j|] eqn:Hplace.
  - right.
    exists j, fr, outer, [].
    rewrite Hplace.
    auto.
  - rewrite Hmember.
    destruct IH as [?|(j & fr' & outer' & inner & -> & ?)]; [auto|].
    right.
    now exists j, fr', outer', (fr :: inner).
Qed.

(** The only transition of a variable's meaning is to unfold. *)
Lemma meaning_transition (fr : frame) (outer : list frame) (X : variable)
    (e : action) (S' : csp) :
  member X (map fst (frame_group fr)) = true ->
  transition (meaning (fr :: outer) X) e S' <->
  e = Tau /\ exists P, In (X, P) (frame_group fr) /\ S' = close (fr :: outer) P.
Proof.
  intros Hmember.
  cbn [meaning].
  rewrite Hmember.
  cbn [replace].
  set (inner := fun Y => if member Y _ then Var Y else meaning outer Y).
  set (group := map _ (frame_group fr)).
  assert (Hunfold : forall P,
            unfold_in group (replace inner P) = close (fr :: outer) P).
  { intros P.
    apply replace_twice.
    intros Y.
    unfold group, inner.
    rewrite map_fst_kept.
    cbn [meaning].
    destruct (member Y _); auto using meaning_inert. }
  split.
  - inversion 1 as [| | | | | | | | |? ? P Hin]; subst.
    apply in_map_iff in Hin as ([Y Q] & [= -> <-] & Hin).
    eauto.
  - intros (-> & P & Hin & ->).
    rewrite <- Hunfold.
    constructor.
    apply in_map_iff.
    now exists (X, P).
Qed.
