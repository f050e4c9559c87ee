(** The rules of full CSP, read one step at a time. *)
From Coq Require Import Bool.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Executable Require Import Transitions.

Lemma is_action_spec (e f : action) : reflect (e = f) (is_action e f).
Proof. exact (same_action_spec e f). Qed.

Lemma has_step_spec {L : Type} (ps : list (action * L)) (e : action) :
  has_step ps e = true <-> exists P, In (e, P) ps.
Proof.
  unfold has_step.
  rewrite existsb_exists.
  split.
  - intros ([f P] & Hin & Hsame).
    simpl in Hsame.
    destruct (is_action_spec e f) as [-> |]; [now exists P | easy].
  - intros [P Hin].
    exists (e, P).
    simpl.
    now destruct (is_action_spec e e).
Qed.

Lemma outranked_spec {L : Type} (below : order) (ps : list (action * L))
    (e : action) :
  outranked below ps e = true <->
  exists low high f P,
    In (low, high) below /\ among low e = true /\ In f high /\ In (f, P) ps.
Proof.
  unfold outranked.
  rewrite existsb_exists.
  split.
  - intros ([low high] & Hin & [Hlow Hhigh]%andb_prop).
    apply existsb_exists in Hhigh as (f & Hf & [P HP]%has_step_spec).
    now exists low, high, f, P.
  - intros (low & high & f & P & Hin & Hlow & Hf & HP).
    exists (low, high).
    rewrite Hlow.
    split; [assumption |].
    apply existsb_exists.
    exists f.
    rewrite has_step_spec.
    eauto.
Qed.

Lemma tau_not_outranked {L : Type} (below : order) (ps : list (action * L)) :
  outranked below ps Tau = false.
Proof.
  apply not_true_is_false.
  now intros (? & ? & ? & ? & _ & [=] & _)%outranked_spec.
Qed.

Section Rules.
  Variable tick : event.

  (** * Unary operators *)

  (** What an operator makes of each action, if that is all that it does. *)
  Definition relabelling (o : unary) : option (action -> list action) :=
    match o with
    | Hiding H => Some (fun e => [conceal H e])
    | Renaming f => Some (images f)
    | Restriction A =>
        Some (fun e => if is_tau e || among (tick :: A) e then [e] else [])
    | Priority _ | Chase => None
    end.

  Lemma relabelling_tau (o : unary) (g : action -> list action) :
    relabelling o = Some g -> g Tau = [Tau].
  Proof. now destruct o; intros [= <-]. Qed.

  Lemma relabelling_steps {L : Type} (o : unary) (g : action -> list action)
      (ps : list (action * L)) :
    relabelling o = Some g ->
    unary_steps tick o ps =
    flat_map (fun p => map (fun e => (e, snd p)) (g (fst p))) ps.
  Proof.
    destruct o; intros [= <-]; cbn [unary_steps].
    - now induction ps as [| p ps IH]; simpl; rewrite ?IH.
    - reflexivity.
    - induction ps as [| [e P] ps IH]; [reflexivity |].
      cbn [filter flat_map fst snd].
      rewrite IH.
      now destruct (_ || _).
  Qed.

  Lemma relabelled_step {L : Type} (o : unary) (g : action -> list action)
      (ps : list (action * L)) (f : action) (P : L) :
    relabelling o = Some g ->
    In (f, P) (unary_steps tick o ps) <->
    exists e, In (e, P) ps /\ In f (g e).
  Proof.
    intros Hg.
    rewrite (relabelling_steps _ _ _ Hg), in_flat_map.
    split.
    - intros ([e Q] & Hstep & (f' & [= -> <-] & Hin)%in_map_iff).
      now exists e.
    - intros (e & Hstep & Hin).
      exists (e, P).
      split; [assumption |].
      now apply (in_map (fun e => (e, P))).
  Qed.

  Lemma priority_step {L : Type} (below : order) (ps : list (action * L))
      (e : action) (P : L) :
    In (e, P) (unary_steps tick (Priority below) ps) <->
    In (e, P) ps /\ outranked below ps e = false.
  Proof.
    simpl.
    now rewrite filter_In, negb_true_iff.
  Qed.

  (** * Binary operators *)

  Lemma left_rule_tau (o : binary) : left_rule tick o Tau = (Tau, Stays).
  Proof. now destruct o. Qed.

  Lemma right_stays_tau (o : binary) : right_stays o Tau = true.
  Proof. now destruct o. Qed.

  Section Binary.
    Context {L R W : Type}.
    Variables (both : L -> R -> W) (only_left : L -> W) (only_right : R -> W).
    Variables (o : binary) (P : L) (Q : R).
    Variables (ps : list (action * L)) (qs : list (action * R)).

    Definition after_left (how : effect) (P' : L) : W :=
      match how with
      | Stays => both P' Q
      | Wins => only_left P'
      | Yields => only_right Q
      end.

    Definition after_right (stays : bool) (Q' : R) : W :=
      if stays then both P Q' else only_right Q'.

    Inductive binary_step : action -> W -> Prop :=
    | step_together e P' Q' :
        among (shared tick o) e = true -> In (e, P') ps -> In (e, Q') qs ->
        binary_step e (both P' Q')
    | step_left e P' :
        among (shared tick o) e = false -> In (e, P') ps ->
        binary_step (fst (left_rule tick o e))
          (after_left (snd (left_rule tick o e)) P')
    | step_right e Q' :
        among (shared tick o) e = false -> In (e, Q') qs ->
        binary_step e (after_right (right_stays o e) Q')
    | step_timeout : o = Timeout -> binary_step Tau (only_right Q).

    Lemma binary_steps_spec (e : action) (S : W) :
      In (e, S) (binary_steps tick both only_left only_right o P Q ps qs) <->
      binary_step e S.
    Proof.
      unfold binary_steps.
      rewrite !in_app_iff, in_flat_map, in_map_iff.
      split.
      - intros [([f P'] & HP & Hin) | [([f Q'] & [= <- <-] & HQ) | Hlast]].
        + destruct (among _ f) eqn:Hshared.
          * apply in_map_iff in Hin
              as ([f' Q'] & [= <- <-] & [HQ Hsame]%filter_In).
            simpl in *.
            destruct (is_action_spec f f') as [<- |]; [now constructor | easy].
          * pose proof (step_left f P' Hshared HP) as Hstep.
            now destruct (left_rule tick o f) as [f' []],
              Hin as [[= <- <-] | []].
        + apply filter_In in HQ as [HQ Hshared%negb_true_iff].
          now apply step_right.
        + destruct o eqn:Ho; try easy.
          destruct Hlast as [[= <- <-] | []].
          now apply step_timeout.
      - intros [f P' Q' Hshared HP HQ | f P' Hshared HP | f Q' Hshared HQ | ->].
        + left.
          exists (f, P').
          rewrite Hshared, in_map_iff.
          split; [assumption |].
          exists (f, Q').
          rewrite filter_In.
          simpl.
          now destruct (is_action_spec f f).
        + left.
          exists (f, P').
          rewrite Hshared.
          destruct (left_rule tick o f) as [f' []]; simpl; auto.
        + right; left.
          exists (f, Q').
          rewrite filter_In.
          simpl.
          now rewrite Hshared.
        + simpl.
          auto.
    Qed.
  End Binary.
End Rules.

(** * Calls *)

Fixpoint running_calls (test : N -> bool) (P : term) : bool :=
  match P with
  | Call X => test X
  | Unary _ P => running_calls test P
  | Binary o P Q =>
      running_calls test P &&
      if right_runs o then running_calls test Q else true
  | _ => true
  end.

(** [n] unfoldings leave no call that runs. *)
Fixpoint guarded (D : script) (n : nat) (X : N) : bool :=
  match n with
  | O => false
  | S n => running_calls (guarded D n) (body D X)
  end.

Lemma guarded_unfolded (D : script) (n : nat) : forall X,
  guarded D n X = true -> unfolded D n X = unfolded D (S n) X.
Proof.
  induction n as [| n IH]; [easy |].
  intros X.
  change (running_calls (guarded D n) (body D X) = true ->
    steps_with (termination D) (unfolded D n) (body D X) =
    steps_with (termination D) (unfolded D (S n)) (body D X)).
  induction (body D X) as [| | | Y | | | o P IHP | o P IHP Q IHQ];
    cbn [running_calls steps_with]; auto.
  - now intros ->%IHP.
  - intros [->%IHP HQ]%andb_prop.
    destruct (right_runs o); [now rewrite IHQ | reflexivity].
Qed.

Theorem call_steps (D : script) (X : N) :
  guarded D (depth D) X = true -> steps_of D (Call X) = steps_of D (body D X).
Proof. apply guarded_unfolded. Qed.

(** * Terms *)

Lemma unary_becomes (D : script) (o : unary) (P S : term) (e : action) :
  becomes D (Unary o P) e S <->
  exists P',
    In (e, P') (unary_steps (termination D) o (steps_of D P)) /\
    S = Unary o P'.
Proof.
  unfold becomes, steps_of.
  cbn [steps_with].
  rewrite in_map_iff.
  split.
  - intros ([f P'] & [= <- <-] & Hin).
    now exists P'.
  - intros (P' & Hin & ->).
    now exists (e, P').
Qed.

Lemma binary_becomes (D : script) (o : binary) (P Q S : term) (e : action) :
  becomes D (Binary o P Q) e S <->
  binary_step (termination D) (Binary o) id id o P Q (steps_of D P)
    (if right_runs o then steps_of D Q else []) e S.
Proof. apply binary_steps_spec. Qed.
