(** The central coordinator has one input, so no two of its commit steps are
    independent. *)
From Csp2ccs.Spec Require Import Criteria.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Pi.Flat Pi.Threads
  Net.Tokens Net.Countable Net.Multisets Net.Rules Net.Realise Net.React
  Net.Simulation Locks.Claims Behaviour.Runs Behaviour.Balances.

Lemma single_announcement_input (cfg : setting) (t : token) (c : name)
    (xs : list ident) (P : pi) :
  realises cfg t (Inp c xs P) -> role_of_name c = Announcement -> t = Listener.
Proof.
  intros Ht%realises_kind Hrole.
  destruct (kind_of _ t) eqn:Hkind;
    try (destruct Ht as (? & ? & Ht));
    try discriminate Ht.
  injection Ht as -> _ _.
  unfold role_of_name in Hrole.
  rewrite concrete_role in Hrole.
  now destruct t.
Qed.

(** Two independent commit steps would need two listeners. *)
Theorem commits_are_serial (v : variant) (S : csp) (T : pi) (r r' : redex)
    (e e' : action) :
  steps (encode v Central S) T ->
  commits Central r e ->
  commits Central r' e' ->
  ~ independent T r r'.
Proof.
  intros (st & seen & Hreach & HT)%(derivative_state _ S _
                                      (encode_tracks v Central S)).
  intros (Hrole & Hsingle & _) (Hrole' & Hsingle' & _)
    ((U & _ & Hcong & _) & _ & _ & _ & R & Hboth).
  unfold consumed in Hboth.
  rewrite Hsingle, Hsingle' in Hboth.
  assert (Hinputs : side_by_side T (input_of r) (input_of r')).
  { exists (binders r), (Par (output_of r) (Par (output_of r') R)).
    rewrite Hcong, Hboth.
    apply restrict_proper.
    rewrite <- !par_assoc, !(par_swap _ (input_of r')).
    now rewrite (par_swap (output_of r)), (par_swap (input_of r')). }
  unfold input_of in Hinputs.
  rewrite Hsingle, Hsingle' in Hinputs.
  destruct (side_by_side_tokens _ _ _ _ _ _ HT Hinputs I I)
    as (W & t & u & rest & HW & Hperm & Ht & Hu).
  apply single_announcement_input in Ht as ->;
    [|now rewrite (world_roles _ _ HW)].
  apply single_announcement_input in Hu as ->.
  - pose proof (one_turn _ _ _ _ Hreach eq_refl) as Hone.
    now rewrite Hperm in Hone.
  - now rewrite (world_roles _ _ HW).
Qed.

(** So two interleaved prefixes, which share nothing, refute
    distributability. *)
Lemma two_sums_not_distributable (v : variant) (a b : event) :
  let S := Parallel [] (Sum [(a, Stop)]) (Sum [(b, Stop)]) in
  ~ distributable Central S (encode v Central S).
Proof.
  intros S Hdistributable.
  destruct (Hdistributable [] S (BySums (Visible a)) [[false]]
              (BySums (Visible b)) [[true]])
    as (T & r & r' & Hsteps%target_run_steps & Hfirst & Hsecond & Hindependent).
  - constructor.
  - apply (uses_left _ _ _ _ [[]]).
    + eapply uses_sum.
      now left.
    + reflexivity.
  - apply (uses_right _ _ _ _ [[]]).
    + eapply uses_sum.
      now left.
    + reflexivity.
  - now intros ? [<-|[]] [[=]|[]].
  - exact (commits_are_serial _ _ _ _ _ _ _ Hsteps Hfirst Hsecond Hindependent).
Qed.
