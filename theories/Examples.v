(** The lock invariants are not vacuous: both kinds of instantiation occur, and
    a claim of the same form can be false. Each example holds for both variants
    and both coordinators. At the end, wrong translations show what the labelled
    properties add to the paper's. *)
From Csp2ccs.Spec Require Export Locks.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Net.Tokens Net.Countable
  Net.Rules Net.Realise Net.Simulation Net.Run Locks.Witness.
From Csp2ccs Require Spec.AsPrinted Theorems Proof.Errata.Forever.

Definition a : event := 0%N.
Definition b : event := 1%N.

(** [(a -> STOP) [| {a} |] (a -> STOP [] b -> a -> STOP)] *)
Definition second_try : csp :=
  Parallel [a] (Sum [(a, Stop)]) (Sum [(a, Stop); (b, Sum [(a, Stop)])]).

Example second_try_closed : closed second_try.
Proof. reflexivity. Qed.

(** The run: [b] commits; the attempt on the first [a] takes the left lock,
    finds the right one spent and aborts; the attempt on the second [a]
    commits. *)
Local Definition only_b : policy :=
  fun m _ =>
    match m with
    | Announce [] _ (Pair _ _ _) => false
    | _ => true
    end.

Local Definition stale_until (stop : token -> bool) : policy :=
  fun m q =>
    match m with
    | Announce [] _ (Pair _ _ (Leaf u _)) => length (sum_branches u) =? 2
    | _ => negb (stop q)
    end.

Local Definition until (stop : token -> bool) : policy :=
  fun _ q => negb (stop q).

Local Definition lock_says (answer : bool) (t : token) : bool :=
  match t with
  | LockIs _ said => Bool.eqb said answer
  | _ => false
  end.

Local Definition verdict_says (answer : bool) (t : token) : bool :=
  match t with
  | VerdictIs (Leaf _ _) said => Bool.eqb said answer
  | _ => false
  end.

Local Definition channel_says (c : chan) (answer : bool) (t : token) : bool :=
  match t with
  | LockIs _ said | VerdictIs _ said =>
      Bool.eqb said answer && if equal (subject t) c then true else false
  | _ => false
  end.

Local Lemma found_says (c : chan) (answer : bool) (st : state) :
  existsb (channel_says c answer) (soup st) = true -> says c answer st.
Proof.
  intros (t & Hin & Ht)%existsb_exists.
  exists t.
  destruct t;
    try discriminate Ht;
    apply andb_true_iff in Ht as [->%eqb_prop Ht];
    destruct equal; eauto; easy.
Qed.

(** After [script] the first token that [seen] picks says [answer], and after
    [more] its channel says [later]. *)
Local Lemma by_script (v : variant) (co : coordinator) (r : role)
    (answer later : bool) (seen : bool -> token -> bool)
    (script more : list policy) :
  (let cfg := setting_for v co second_try in
   let st := play cfg script (start cfg second_try) in
   let c := subject (hd Ready (filter (seen answer) (soup st))) in
   role_beq (chan_role c) r &&
   existsb (channel_says c answer) (soup st) &&
   existsb (channel_says c later) (soup (play cfg more st)) =
   true) ->
  exists T l U U',
    steps (encode v co second_try) T /\
    role_of l = r /\
    T == New l U /\
    instantiates U (value answer) l /\
    steps U U' /\
    instantiates U' (value later) l.
Proof.
  intros [[<-%internal_role_dec_bl Hfirst%found_says]%andb_true_iff
            Hlater%found_says]%andb_true_iff.
  exact (says_then _ _ _ _ _ _ _ _ (encode_tracks v co second_try)
           (play_leads _ _ _) (play_leads _ _ _) Hfirst Hlater).
Qed.

Example positive_instantiation_reachable (v : variant) (co : coordinator) :
  exists T l U,
    steps (encode v co second_try) T /\
    role_of l = Lock /\
    T == New l U /\
    instantiates U yes l.
Proof.
  destruct (by_script v co Lock true true lock_says [until (lock_says true)] [])
    as (T & l & U & _ & ? & ? & ? & ? & _).
  - destruct v, co; vm_cast_no_check (eq_refl true).
  - eauto 8.
Qed.

Example negative_instantiation_reachable (v : variant) (co : coordinator) :
  exists T l U,
    steps (encode v co second_try) T /\
    role_of l = Lock /\
    T == New l U /\
    instantiates U no l.
Proof.
  destruct (by_script v co Lock false false lock_says
              [only_b; stale_until (lock_says false)] [])
    as (T & l & U & _ & ? & ? & ? & ? & _).
  - destruct v, co; vm_cast_no_check (eq_refl true).
  - eauto 8.
Qed.

(** A verdict channel says no for an aborted attempt, and yes for a later
    one. *)
Example verdicts_are_not_final (v : variant) (co : coordinator) :
  ~ final_on Verdict (encode v co second_try).
Proof.
  destruct (by_script v co Verdict false true verdict_says
              [only_b; stale_until (verdict_says false)]
              [until (verdict_says true)])
    as (T & l & U & U' & ? & ? & ? & ? & ? & ?).
  - destruct v, co; vm_cast_no_check (eq_refl true).
  - intros Hfinal.
    now apply (Hfinal T l U U').
Qed.

(** * Wrong translations *)

Module WrongTranslations.
  Import Spec.AsPrinted Spec.Labelled Cases Theorems Errata.Forever.

  (** Offered as a translation of [P = a -> P [] b -> P]: that of [Q ||| DIV],
      where [Q = a -> Q |~| b -> Q]. It livelocks, and refuses events. *)
  Definition wrong : pi := encode Repaired Central fickle_forever.

  Example wrong_has_the_invariants :
    lock_unique wrong /\ lock_exclusive wrong /\ lock_final wrong /\
    request_unique wrong.
  Proof.
    assert (Hclosed : closed fickle_forever) by reflexivity.
    unfold wrong.
    auto using encoding_lock_unique, encoding_lock_exclusive,
      encoding_lock_final, encoding_request_unique.
  Qed.

  (** Since this source can reduce for ever, any term reflects divergence. *)
  Example every_term_reflects_divergence (T : pi) :
    divergence_reflected either_forever T.
  Proof.
    intros _.
    exact either_diverges.
  Qed.

  Example wrong_is_bisimilar :
    bisimilar Central (Source either_forever) (Target wrong) /\
    coupled_similar Central (Source either_forever) (Target wrong).
  Proof.
    split.
    - exact (always_both_bisimilar _ _ either_always_both wrong_always_both).
    - exact (always_both_coupled _ _ either_always_both wrong_always_both).
  Qed.

  Example wrong_has_the_same_observations :
    success_sensitive Central either_forever wrong /\
    barbs_respected Central either_forever wrong /\
    same_traces Central either_forever wrong.
  Proof.
    assert (Hsame : forall o,
      can Central (Source either_forever) o <-> can Central (Target wrong) o).
    { intros o.
      rewrite (either_always_both _ o (rt_refl _ _ _)).
      now rewrite (wrong_always_both _ o (rt_refl _ _ _)). }
    split; [apply Hsame | split; [intros e; apply Hsame |]].
    exact wrong_same_traces.
  Qed.

  Example wrong_corresponds :
    complete Repaired Central either_forever wrong /\
    sound Repaired Central either_forever wrong /\
    weakly_sound Repaired Central either_forever wrong.
  Proof.
    split; [| split].
    - intros S HS.
      exists wrong.
      split; [apply rt_refl | apply (wrong_matches_all S _ HS), rt_refl].
    - intros T HT.
      exists either_forever.
      split; [apply rt_refl | apply wrong_matches_all; [apply rt_refl | easy]].
    - intros T HT.
      exists either_forever, T.
      do 2 (split; [apply rt_refl |]).
      apply wrong_matches_all; [apply rt_refl | easy].
  Qed.

  Example wrong_lacks_the_labelled_properties :
    ~ livelock_reflected Central either_forever wrong /\
    ~ labelled_bisimilar Central either_forever wrong /\
    ~ same_failures Central either_forever wrong.
  Proof. exact (conj wrong_livelocks (conj wrong_not_bisimilar wrong_failures)). Qed.

  (** [a -> a -> STOP [] a -> b -> STOP] does not translate
      [a -> (a -> STOP [] b -> STOP)]. *)
  Example choosing_early_is_not_similar (co : coordinator) :
    ~ labelled_similar co choose_late (encode Repaired co choose_early).
  Proof. exact (early_not_similar co). Qed.
End WrongTranslations.
