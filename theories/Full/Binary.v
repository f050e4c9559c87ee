(** The binary operators on machines. *)
From Coq Require Import Bool FMapPositive Lia Relations.
From Csp2ccs.Spec Require Import Full.
From Csp2ccs.Assertion Require Import Machine Simulation Operators.
From Csp2ccs.Full Require Import Steps Terms Lockstep.

Section Switch.
  Variables (tick : event) (o : binary).

  (** * Operators that one operand can end *)

  Section Machines.
    Variables M N : machine.

    Definition mode : Type := state M * state N + (state M + state N).

    Definition together (x : state M) (y : state N) : mode := inl (x, y).
    Definition left_alone (x : state M) : mode := inr (inl x).
    Definition right_alone (y : state N) : mode := inr (inr y).

    Definition running (y : state N) : list (action * state N) :=
      if right_runs o then next N y else [].

    Definition switched : machine := {|
      states := sums (pairs (states M) (states N)) (sums (states M) (states N));
      start := together (start M) (start N);
      next now :=
        match now with
        | inl (x, y) =>
            binary_steps tick together left_alone right_alone o x y (next M x)
              (running y)
        | inr (inl x) => retarget left_alone (next M x)
        | inr (inr y) => retarget right_alone (next N y)
        end |}.

    Lemma together_moves (x : state M) (y : state N) (e : action) (z : mode) :
      moves_to switched (together x y) e z <->
      binary_step tick together left_alone right_alone o x y (next M x)
        (running y) e z.
    Proof. apply binary_steps_spec. Qed.

    Lemma in_running (y y' : state N) (e : action) :
      In (e, y') (running y) <-> right_runs o = true /\ moves_to N y e y'.
    Proof.
      unfold running.
      destruct (right_runs o); now simpl.
    Qed.

    Lemma left_silent (x x' : state M) (y : state N) :
      moves_to M x Tau x' ->
      moves_to switched (together x y) Tau (together x' y).
    Proof.
      intros Hmove.
      pose proof (step_left tick together left_alone right_alone o x y
        (next M x) (running y) Tau x' eq_refl Hmove) as Hstep.
      rewrite left_rule_tau in Hstep.
      now apply together_moves.
    Qed.

    Lemma right_silent (x : state M) (y y' : state N) :
      right_runs o = true ->
      moves_to N y Tau y' ->
      moves_to switched (together x y) Tau (together x y').
    Proof.
      intros Hruns Hmove.
      pose proof (step_right tick together left_alone right_alone o x y
        (next M x) (running y) Tau y' eq_refl) as Hstep.
      rewrite right_stays_tau, in_running in Hstep.
      now apply together_moves, Hstep.
    Qed.

    Lemma left_silently (x x' : state M) (y : state N) :
      silently M x x' -> silently switched (together x y) (together x' y).
    Proof.
      apply (silently_map M switched (fun x => together x y)).
      auto using left_silent.
    Qed.

    Lemma both_silently (x x' : state M) (y y' : state N) :
      right_runs o = true ->
      silently M x x' -> silently N y y' ->
      silently switched (together x y) (together x' y').
    Proof.
      intros Hruns Hleft Hright.
      apply (silently_trans switched _ _ _ (left_silently _ _ y Hleft)).
      revert Hright.
      apply (silently_map N switched (together x')).
      auto using right_silent.
    Qed.
  End Machines.
End Switch.

(** * A machine that goes on inside another *)

Definition embeds (M N : machine) (f : state M -> state N) : Prop :=
  forall x, next N (f x) = retarget f (next M x).

Section Embedded.
  Variables (M M' N N' : machine).
  Variables (f : state M -> state N) (f' : state M' -> state N').
  Variable R : nat -> state M -> state M' -> Prop.
  Variable T : nat -> state N -> state N' -> Prop.
  Hypotheses (Hf : embeds M N f) (Hf' : embeds M' N' f').
  Hypothesis HR : simulation M M' R.
  Hypothesis HT : forall n x y, R n x y -> T n (f x) (f' y).

  Lemma embedded_move (y y' : state M') (e : action) :
    moves_to M' y e y' -> moves_to N' (f' y) e (f' y').
  Proof.
    unfold moves_to.
    rewrite Hf', in_retarget.
    eauto.
  Qed.

  Lemma embedded_silently (y y' : state M') :
    silently M' y y' -> silently N' (f' y) (f' y').
  Proof.
    apply silently_map.
    auto using embedded_move.
  Qed.

  Lemma embedded_follows (n : nat) (x : state M) (y : state M') (e : action)
      (z : state N) :
    R n x y -> moves_to N (f x) e z -> answers N N' T n (f' y) e z.
  Proof.
    unfold moves_to.
    rewrite Hf.
    intros Hxy (x' & Hmove & ->)%in_retarget.
    destruct (follows _ _ _ HR _ _ _ _ _ Hxy Hmove)
      as [(m & y1 & y' & Hsilent & Hmove' & Hxy') | (-> & m & Hless & Hxy')].
    - left.
      exists m, (f' y1), (f' y').
      auto using embedded_silently, embedded_move.
    - right.
      eauto.
  Qed.

  Lemma embedded_settles (n : nat) (x : state M) (y : state M') :
    R n x y -> ~ enabled N (f x) Tau ->
    exists m z,
      silently N' (f' y) z /\ T m (f x) z /\
      forall e, enabled N' z e -> enabled N (f x) e.
  Proof.
    assert (Henabled : forall e, enabled M x e -> enabled N (f x) e).
    { intros e [x' Hmove].
      exists (f x').
      unfold moves_to.
      rewrite Hf, in_retarget.
      eauto. }
    intros Hxy Hstable.
    destruct (settles _ _ _ HR _ _ _ Hxy) as (m & y1 & Hsilent & Hxy1 & Hless);
      [auto |].
    exists m, (f' y1).
    repeat split; auto using embedded_silently, embedded_move.
    intros e [z Hmove].
    unfold moves_to in Hmove.
    rewrite Hf' in Hmove.
    apply in_retarget in Hmove as (y' & Hmove & _).
    apply Henabled, Hless.
    now exists y'.
  Qed.
End Embedded.

(** * Congruence *)

Section Congruence.
  Variables (tick : event) (o : binary) (M M' N N' : machine).
  Variable R : nat -> state M -> state M' -> Prop.
  Variable Q : nat -> state N -> state N' -> Prop.
  Hypotheses (HR : simulation M M' R) (HQ : simulation N N' Q).

  Let S : machine := switched tick o M N.
  Let S' : machine := switched tick o M' N'.

  Inductive modes : nat -> mode M N -> mode M' N' -> Prop :=
  | modes_together n k x u y v :
      R n x u -> Q k y v ->
      modes (n + k) (together M N x y) (together M' N' u v)
  | modes_left n x u :
      R n x u -> modes n (left_alone M N x) (left_alone M' N' u)
  | modes_right k y v :
      Q k y v -> modes k (right_alone M N y) (right_alone M' N' v).

  Lemma together_follows (n k : nat) (x : state M) (u : state M') (y : state N)
      (v : state N') (e : action) (z : mode M N) :
    R n x u -> Q k y v -> moves_to S (together M N x y) e z ->
    answers S S' modes (n + k) (together M' N' u v) e z.
  Proof.
    intros Hx Hy Hstep%together_moves.
    destruct Hstep as [e x' y' He Hleft [Hruns Hright]%in_running
                      | e x' He Hleft | e y' He [Hruns Hright]%in_running | Ho].
    - destruct (follows _ _ _ HR _ _ _ _ _ Hx Hleft)
        as [(m & u1 & u' & Hsilent & Hmove & Hx') | [-> _]]; [| easy].
      destruct (follows _ _ _ HQ _ _ _ _ _ Hy Hright)
        as [(j & v1 & v' & Hsilent' & Hmove' & Hy') | [-> _]]; [| easy].
      left.
      exists (m + j), (together M' N' u1 v1), (together M' N' u' v').
      repeat split; [now apply both_silently | | now constructor].
      now apply together_moves, step_together, in_running.
    - destruct (follows _ _ _ HR _ _ _ _ _ Hx Hleft)
        as [(m & u1 & u' & Hsilent & Hmove & Hx') | (-> & m & Hless & Hx')].
      + left.
        exists (match snd (left_rule tick o e) with
                | Stays => m + k | Wins => m | Yields => k end).
        eexists (together M' N' u1 v), _.
        repeat split; [now apply left_silently | |].
        * apply together_moves, step_left; eassumption.
        * destruct (snd _); now constructor.
      + right.
        rewrite left_rule_tau.
        split; [reflexivity |].
        exists (m + k).
        split; [lia | now constructor].
    - destruct (follows _ _ _ HQ _ _ _ _ _ Hy Hright)
        as [(j & v1 & v' & Hsilent & Hmove & Hy') | (-> & j & Hless & Hy')].
      + left.
        exists (if right_stays o e then n + j else j).
        eexists (together M' N' u v1), _.
        repeat split; [apply both_silently; auto using silently_done | |].
        * apply together_moves, step_right, in_running; eauto.
        * destruct (right_stays o e); now constructor.
      + right.
        rewrite right_stays_tau.
        split; [reflexivity |].
        exists (n + j).
        split; [lia | now constructor].
    - left.
      exists k, (together M' N' u v), (right_alone M' N' v).
      repeat split; [apply (silently_done S') | | now constructor].
      now apply together_moves, step_timeout.
  Qed.

  Lemma together_enabled (x : state M) (u : state M') (y : state N)
      (v : state N') :
    (forall e, enabled M' u e -> enabled M x e) ->
    (right_runs o = true -> forall e, enabled N' v e -> enabled N y e) ->
    forall e,
      enabled S' (together M' N' u v) e -> enabled S (together M N x y) e.
  Proof.
    intros Hleft Hright e [z Hstep%together_moves].
    destruct Hstep as [e u' v' He Hu [Hruns Hv]%in_running
                      | e u' He Hu | e v' He [Hruns Hv]%in_running | Ho].
    - destruct (Hleft e) as [x' Hx']; [now exists u' |].
      destruct (Hright Hruns e) as [y' Hy']; [now exists v' |].
      eexists.
      apply together_moves, step_together, in_running; eauto.
    - destruct (Hleft e) as [x' Hx']; [now exists u' |].
      eexists.
      apply together_moves, step_left; eassumption.
    - destruct (Hright Hruns e) as [y' Hy']; [now exists v' |].
      eexists.
      apply together_moves, step_right, in_running; eauto.
    - eexists.
      now apply together_moves, step_timeout.
  Qed.

  Lemma together_settles (n k : nat) (x : state M) (u : state M') (y : state N)
      (v : state N') :
    R n x u -> Q k y v -> ~ enabled S (together M N x y) Tau ->
    exists m z,
      silently S' (together M' N' u v) z /\ modes m (together M N x y) z /\
      forall e, enabled S' z e -> enabled S (together M N x y) e.
  Proof.
    intros Hx Hy Hstable.
    destruct (settles _ _ _ HR _ _ _ Hx) as (m & u1 & Hsilent & Hx1 & Hleft).
    { intros [x' Hmove].
      apply Hstable.
      eexists.
      apply left_silent, Hmove. }
    destruct (bool_dec (right_runs o) true) as [Hruns | Hwaits].
    - destruct (settles _ _ _ HQ _ _ _ Hy)
        as (j & v1 & Hsilent' & Hy1 & Hright).
      { intros [y' Hmove].
        apply Hstable.
        eexists.
        apply right_silent; eassumption. }
      exists (m + j), (together M' N' u1 v1).
      repeat split; [now apply both_silently | now constructor |].
      now apply together_enabled.
    - exists (m + k), (together M' N' u1 v).
      repeat split; [now apply left_silently | now constructor |].
      now apply together_enabled.
  Qed.

  Lemma switched_simulation : simulation S S' modes.
  Proof.
    split.
    - intros n p q e z [m k x u y v | m x u | k y v].
      + now apply together_follows.
      + now apply (embedded_follows M M' S S' (left_alone M N)
                     (left_alone M' N') R); try exact modes_left.
      + now apply (embedded_follows N N' S S' (right_alone M N)
                     (right_alone M' N') Q); try exact modes_right.
    - intros n p q [m k x u y v | m x u | k y v].
      + now apply (together_settles m k).
      + now apply (embedded_settles M M' S S' (left_alone M N)
                     (left_alone M' N') R) with (n := m); try exact modes_left.
      + now apply (embedded_settles N N' S S' (right_alone M N)
                     (right_alone M' N') Q) with (n := k);
          try exact modes_right.
  Qed.
End Congruence.

Lemma switched_simulated (tick : event) (o : binary) (M M' N N' : machine) :
  simulated M M' -> simulated N N' ->
  simulated (switched tick o M N) (switched tick o M' N').
Proof.
  intros (R & n & HR & Hstart) (Q & k & HQ & Hstart').
  exists (modes M M' N N' R Q), (n + k).
  split; [now apply switched_simulation | now constructor].
Qed.

(** * Every binary operator *)

(** A parallel never ends, and has a faster machine. *)
Definition combined (tick : event) (o : binary) :
    machine -> machine -> machine :=
  match o with
  | Sharing A => beside (tick :: A)
  | _ => switched tick o
  end.

Lemma interchangeable_both (f : machine -> machine -> machine)
    (M M' N N' : machine) :
  (forall M M' N N',
     simulated M M' -> simulated N N' -> simulated (f M N) (f M' N')) ->
  interchangeable M M' -> interchangeable N N' ->
  interchangeable (f M N) (f M' N').
Proof.
  intros Hkeeps HM HN.
  apply rst_trans with (f M' N).
  - apply (interchangeable_under (fun M => f M N)); auto using simulated_refl.
  - apply (interchangeable_under (f M')); auto using simulated_refl.
Qed.

Theorem combined_interchangeable (tick : event) (o : binary)
    (M M' N N' : machine) :
  interchangeable M M' -> interchangeable N N' ->
  interchangeable (combined tick o M N) (combined tick o M' N').
Proof.
  apply interchangeable_both.
  destruct o; apply switched_simulated || apply beside_simulated.
Qed.

Lemma beside_steps (tick : event) (A : list event) (M N : machine)
    (x : state M) (y : state N) :
  next (beside (tick :: A) M N) (x, y) =
  binary_steps tick pair (fun x' => (x', y)) (pair x) (Sharing A) x y
    (next M x) (next N y).
Proof.
  unfold binary_steps.
  cbn [next beside shared left_rule right_stays].
  destruct (sort_right_spec (tick :: A) x (next N y)) as [Halone Hpartners].
  destruct (sort_right _ _ _) as [alone partners].
  cbn [fst snd] in *.
  rewrite app_nil_r.
  induction (next M x) as [| [e x'] lefts IH]; cbn [add_left flat_map].
  - rewrite Halone.
    apply map_ext.
    now intros [].
  - rewrite Hpartners, IH, <- app_assoc.
    destruct (among (tick :: A) e); [| reflexivity].
    change (Transitions.same_action e) with (is_action e).
    induction (filter (fun m => is_action e (fst m)) (next N y))
      as [| q qs IHqs]; [reflexivity |].
    cbn [map fold_right app].
    now rewrite IHqs.
Qed.

Theorem combined_lockstep (D : script) (o : binary) (P Q : term)
    (M N : machine) :
  lockstep (walker D P) M ->
  lockstep (walker D Q) N ->
  lockstep (walker D (Binary o P Q)) (combined (termination D) o M N).
Proof.
  intros (RL & HP & HL) (RR & HQ & HR).
  assert (Hswitched : lockstep (walker D (Binary o P Q))
                        (switched (termination D) o M N)).
  { exists (fun S now =>
      match now with
      | inl (x, y) => exists P Q, S = Binary o P Q /\ RL P x /\ RR Q y
      | inr (inl x) => RL S x
      | inr (inr y) => RR S y
      end).
    split; [now exists P, Q |].
    intros S [[x y] | [x | y]].
    - intros (P' & Q' & -> & HP' & HQ').
      apply (binary_in_step _ _ RL RR); simpl; eauto.
      unfold running.
      destruct (right_runs o); [now apply HR | constructor].
    - intros Hstep%HL.
      now apply (in_step_retarget RL).
    - intros Hstep%HR.
      now apply (in_step_retarget RR). }
  destruct o as [| | | | | A]; try exact Hswitched.
  exists (fun S p =>
    exists P Q, S = Binary (Sharing A) P Q /\ RL P (fst p) /\ RR Q (snd p)).
  split; [now exists P, Q |].
  intros S [x y] (P' & Q' & -> & HP' & HQ').
  cbn [combined].
  rewrite beside_steps.
  change (next (walker D _) _) with
    (binary_steps (termination D) (Binary (Sharing A))
       (fun P => Binary (Sharing A) P Q') (Binary (Sharing A) P') (Sharing A)
       P' Q' (steps_of D P') (steps_of D Q')).
  apply (binary_in_step _ _ RL RR); simpl; eauto.
Qed.
