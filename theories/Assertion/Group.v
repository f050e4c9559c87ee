(** A sequential recursion as a machine whose states leave its variables as they
    are. Unfolding would copy the whole group into each branch. *)
From Coq Require Import Bool Relations.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Proof Require Import Source.
From Csp2ccs.Executable Require Import Transitions.
From Csp2ccs.Assertion Require Import Machine Terms Simulation.

Section Group.
  Variable group : list (variable * csp).

  Fixpoint sequential (P : csp) : bool :=
    match P with
    | Stop | Div | Success | Var _ => true
    | Sum branches => forallb (fun b => sequential (snd b)) branches
    | Internal P Q => sequential P && sequential Q
    | _ => false
    end.

  Definition open_moves (P : csp) : list (action * csp) :=
    match P with
    | Var X =>
        flat_map (fun '(Y, Q) => if N.eqb X Y then [(Tau, Q)] else []) group
    | _ => transitions P
    end.

  Definition opened (X : variable) : machine := {|
    states := states (walk Stop);
    start := Var X;
    next := open_moves |}.

  Lemma unfolded_moves (P : csp) :
    sequential P = true ->
    transitions (unfold_in group P) =
    map (fun m => (fst m, unfold_in group (snd m))) (open_moves P).
  Proof.
    destruct P as [| | | X | branches | | | | |]; try easy; intros _.
    - unfold unfold_in at 1.
      cbn [replace open_moves].
      destruct (member X (map fst group)) eqn:Hmember; cbn [transitions].
      + clear Hmember.
        generalize (unfold_in group) as unfolding.
        intros unfolding.
        induction group as [| [Y Q] rest IH]; simpl; [reflexivity |].
        destruct (N.eqb X Y); simpl; now rewrite IH.
      + generalize (unfold_in group) as unfolding.
        intros unfolding.
        induction group as [| [Y Q] rest IH]; simpl in *; [reflexivity |].
        destruct (N.eqb X Y); [easy | auto].
    - simpl.
      now rewrite !map_map.
  Qed.

  Hypothesis Hgroup : forallb (fun d => sequential (snd d)) group = true.

  Lemma stays_sequential (P Q : csp) (e : action) :
    sequential P = true -> In (e, Q) (open_moves P) -> sequential Q = true.
  Proof.
    rewrite forallb_forall in Hgroup.
    destruct P as [| | | X | branches | P1 P2 | | | |]; try easy; simpl.
    - now intros _ [[= _ <-] | []].
    - intros _ ([Y Q'] & Hin%Hgroup & Hmove)%in_flat_map.
      destruct (N.eqb X Y); [| easy].
      now destruct Hmove as [[= _ <-] | []].
    - rewrite forallb_forall.
      now intros Hall (b & [= _ <-] & Hin%Hall)%in_map_iff.
    - now intros []%andb_prop [[= _ <-] | [[= _ <-] | []]].
  Qed.

  Lemma opened_sound (X : variable) :
    member X (map fst group) = true ->
    interchangeable (walk (Rec X group)) (opened X).
  Proof.
    intros Hmember.
    apply (strongly_interchangeable (walk _) (opened X)
             (fun S P => S = unfold_in group P /\ sequential P = true)).
    { unfold unfold_in.
      simpl.
      now rewrite Hmember. }
    all: intros S P e next [-> HP]; unfold moves_to; simpl.
    all: rewrite (unfolded_moves P HP).
    - intros ([e' Q] & [= -> <-] & Hin)%in_map_iff.
      eauto using stays_sequential.
    - intros Hin.
      exists (unfold_in group next).
      split; [| eauto using stays_sequential].
      apply in_map_iff.
      now exists (e, next).
  Qed.
End Group.

(** It meets the states of [walk P], in the same order. *)
Definition walk_quickly (P : csp) : machine :=
  match P with
  | Rec X group =>
      if member X (map fst group) && forallb (fun d => sequential (snd d)) group
      then opened group X
      else walk P
  | _ => walk P
  end.

Lemma walk_quickly_sound (P : csp) : interchangeable (walk P) (walk_quickly P).
Proof.
  destruct P; try apply rst_refl.
  simpl.
  destruct (_ && _) eqn:Hchecks; [| apply rst_refl].
  apply andb_prop in Hchecks as [].
  now apply opened_sound.
Qed.
