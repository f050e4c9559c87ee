(** A search that meets every reachable state, and remembers no moves but the
    silent ones, if even those. It needs a fraction of the memory of a graph. *)
From Coq Require Import BinPos FMapPositive.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Machine Explore.
Import PositiveMap (find, add, empty).

Section Sweep.
  Context {S : Type} (K : keys S).
  Variable expand : S -> option (list (action * S)).
  Variable remembers : bool.

  Definition noted (x : S) (n : positive) (r : row) (G : graph S) : graph S :=
    match (if remembers then filter is_silent r else []) with
    | [] => G
    | silent => add n (x, silent ++ row_at G n) G
    end.

  Definition pass (f : frontier K) (G : graph S) : stage K :=
    match pending K f with
    | [] => Found K G
    | (x, n) :: rest =>
        match expand x with
        | Some moves =>
            let (r, f) :=
              meet_all K moves (Frontier K (met K f) (fresh K f) rest) in
            Searching K f (noted x n r G)
        | None => Failed K
        end
    end.

  Lemma noted_rows (x : S) (n k m : positive) (r : row) (G : graph S) :
    In (Tau, m) (row_at G k) \/ remembers = true /\ k = n /\ In (Tau, m) r ->
    In (Tau, m) (row_at (noted x n r G) k).
  Proof.
    intros Hedge.
    assert (Hin : In (Tau, m) (row_at G k) \/
      k = n /\ In (Tau, m) (if remembers then filter is_silent r else [])).
    { destruct Hedge as [| (-> & -> & Hin)]; [now left | right].
      now rewrite filter_In. }
    unfold noted.
    destruct (if remembers then _ else _) as [| first others];
      [now destruct Hin as [| []] |].
    unfold row_at at 1.
    rewrite PositiveMapAdditionalFacts.gsspec.
    destruct (PositiveMap.E.eq_dec k n) as [-> |]; rewrite ?in_app_iff; tauto.
  Qed.

  (** What [x], whose number is [n], moves to [has] a number too. *)
  Definition passed (has : S -> positive -> Prop) (G : graph S) (x : S)
      (n : positive) : Prop :=
    exists moves,
      expand x = Some moves /\
      forall e y, In (e, y) moves ->
      exists m,
        has y m /\ (remembers = true -> e = Tau -> In (Tau, m) (row_at G n)).

  Definition swept (root : S) (has : S -> positive -> Prop) (G : graph S) :
      Prop :=
    has root xH /\ forall x n, has x n -> passed has G x n.

  Definition sweeping (root : S) (s : stage K) : Prop :=
    match s with
    | Searching _ f G =>
        exists done,
          met_given K done f /\ given K done f root 1 /\
          forall x n, done x n -> passed (given K done f) G x n
    | Found _ G => exists has, swept root has G
    | Failed _ => True
    end.

  Lemma pass_sound (root : S) (f : frontier K) (G : graph S) :
    sweeping root (Searching K f G) -> sweeping root (pass f G).
  Proof.
    intros (done & Hmet & Hroot & Hdone).
    unfold pass.
    destruct (pending K f) as [| [x n] rest] eqn:Hpending.
    { exists (given K done f).
      split; [assumption |].
      intros x n [Hin | Hx]; [now rewrite Hpending in Hin | auto]. }
    destruct (expand x) as [moves |] eqn:Hexpand; [| easy].
    set (f0 := Frontier K _ _ rest).
    set (done' y m := (x, n) = (y, m) \/ done y m).
    destruct (meet_all K moves f0) as [r f'] eqn:Hmeet.
    assert (Hkept : forall y m, given K done f y m -> given K done' f0 y m).
    { unfold given, done'.
      rewrite Hpending.
      simpl.
      tauto. }
    destruct (meet_all_sound K expand done' f0 moves) with (2 := Hmeet)
      as (Hmet' & Hmirrors & Hgrows).
    { intros y m Hknown.
      apply Hkept, Hmet, Hknown. }
    assert (Hkept' : forall y m, given K done f y m -> given K done' f' y m).
    { intros y m [Hin | Hy]%Hkept; [left | right]; auto. }
    exists done'.
    repeat split; auto.
    intros y k [[= <- <-] | (own & Hown & Hnext)%Hdone].
    - exists moves.
      split; [assumption |].
      intros e z Hin.
      enough (exists m, given K done' f' z m /\ In (e, m) r) as (m & ? & ?).
      { exists m.
        split; [assumption |].
        intros Hremembers ->.
        auto 6 using noted_rows. }
      clear -Hmirrors Hin.
      induction Hmirrors as [| [e1 y1] [e2 m] ? ? [Hsame ?] _ IH]; [easy |].
      simpl in *.
      destruct Hin as [[= -> ->] | (? & ? & ?)%IH]; subst; eauto.
    - exists own.
      split; [assumption |].
      intros e z (m & ? & ?)%Hnext.
      eauto 7 using noted_rows.
  Qed.

  Definition sweep (root : S) : option (graph S) := search K pass 40 root.

  Theorem sweep_sound (root : S) (G : graph S) :
    sweep root = Some G -> exists has, swept root has G.
  Proof.
    apply (search_keeps K pass (sweeping root)); [apply pass_sound |].
    exists (fun _ _ => False).
    now split; [| split]; try apply first_frontier.
  Qed.
End Sweep.

(** Unfolded on unknown states, it has [2 ^ 40] parts. *)
Global Opaque sweep.
