(** The transitions of a source term as a list. *)
From Csp2ccs.Spec Require Export Csp.
From Csp2ccs.Proof Require Import Lists.

Definition same_action (e e' : action) : bool :=
  match e, e' with
  | Tau, Tau => true
  | Visible a, Visible b => N.eqb a b
  | _, _ => false
  end.

Fixpoint transitions (S : csp) : list (action * csp) :=
  match S with
  | Stop | Success | Var _ => []
  | Div => [(Tau, Div)]
  | Sum bs => map (fun b => (Visible (fst b), snd b)) bs
  | Internal P Q => [(Tau, P); (Tau, Q)]
  | Parallel A P Q =>
      let rights := transitions Q in
      flat_map (fun '(e, P') =>
                  if among A e
                  then flat_map (fun '(e', Q') =>
                                   if same_action e e'
                                   then [(e, Parallel A P' Q')]
                                   else [])
                         rights
                  else [(e, Parallel A P' Q)])
        (transitions P) ++
      flat_map (fun '(e, Q') =>
                  if among A e then [] else [(e, Parallel A P Q')])
        rights
  | Hide H P => map (fun '(e, P') => (conceal H e, Hide H P')) (transitions P)
  | Rename f P =>
      flat_map (fun '(e, P') => map (fun e' => (e', Rename f P')) (images f e))
        (transitions P)
  | Rec X group =>
      flat_map (fun '(Y, P) =>
                  if N.eqb X Y then [(Tau, unfold_in group P)] else []) group
  end.

Lemma same_action_spec (e e' : action) : reflect (e = e') (same_action e e').
Proof.
  destruct e as [|a], e' as [|b]; cbn;
    try destruct (N.eqb_spec a b);
    constructor;
    congruence.
Qed.

Lemma transitions_complete (S : csp) (e : action) (S' : csp) :
  transition S e S' -> In (e, S') (transitions S).
Proof.
  induction 1
    as [|bs a P| | |A P Q e P' _ IH Hamong|A P Q e Q' _ IH Hamong
       |A P Q e P' Q' _ IHP _ IHQ Hamong|H P e P'|f P e e' P'|X g P];
    cbn; auto;
    rewrite ?in_app_iff, ?in_map_iff, ?in_flat_map.
  - now exists (a, P).
  - left.
    exists (e, P').
    rewrite Hamong.
    cbn; auto.
  - right.
    exists (e, Q').
    rewrite Hamong.
    cbn; auto.
  - left.
    exists (e, P').
    rewrite Hamong, in_flat_map.
    split; [assumption|].
    exists (e, Q').
    destruct (same_action_spec e e); cbn; tauto.
  - now exists (e, P').
  - exists (e, P').
    split; [assumption|].
    now apply (in_map (fun e' => (e', _))).
  - exists (X, P).
    rewrite N.eqb_refl.
    cbn; auto.
Qed.

Lemma transitions_sound (S : csp) :
  forall (e : action) (S' : csp),
    In (e, S') (transitions S) -> transition S e S'.
Proof.
  induction S as [| | |X|bs|P _ Q _|A P IHP Q IHQ|H P IH|f P IH|X g]; cbn;
    intros e S';
    try easy.
  - intros [[= <- <-]|[]].
    constructor.
  - intros ([a P] & [= <- <-] & ?)%in_map_iff.
    now constructor.
  - intros [[= <- <-]|[[= <- <-]|[]]]; constructor.
  - intros [([e1 P'] & ?%IHP & Hin)%in_flat_map
           |([e1 Q'] & ?%IHQ & Hin)%in_flat_map]%in_app_or;
      destruct (among A e1) eqn:Hamong;
      try easy.
    + apply in_flat_map in Hin as ([e2 Q'] & ?%IHQ & Hin).
      destruct (same_action_spec e1 e2) as [<-|]; [|easy].
      destruct Hin as [[= <- <-]|[]].
      now apply by_both.
    + destruct Hin as [[= <- <-]|[]].
      now apply by_left.
    + destruct Hin as [[= <- <-]|[]].
      now apply by_right.
  - intros ([e1 P'] & [= <- <-] & ?%IH)%in_map_iff.
    now constructor.
  - intros ([e1 P'] & ?%IH & (e2 & [= <- <-] & ?)%in_map_iff)%in_flat_map.
    econstructor; eassumption.
  - intros ([Y P] & ? & Hin)%in_flat_map.
    destruct (N.eqb_spec X Y) as [<-|]; [|easy].
    destruct Hin as [[= <- <-]|[]].
    now constructor.
Qed.
