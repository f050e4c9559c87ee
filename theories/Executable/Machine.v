(** The flat machine: a multiset of threads over numbered names. It runs any pi
    term, and its steps are exactly the paper's reductions. *)
From Csp2ccs.Spec Require Export Redex.
From Csp2ccs.Proof Require Import Lists Picks Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads.

Record machine : Type := Machine { next_name : nat; threads : list pi }.

(** Adds the threads of [P], whose free names have the values [rho]. *)
Fixpoint add (rho : name -> name) (P : pi) (M : machine) : machine :=
  match P with
  | Nil => M
  | Par P Q => add rho Q (add rho P M)
  | New x P =>
      add (bind x (Name (Id (role_of x) 0) (next_name M)) rho) P
        (Machine (S (next_name M)) (threads M))
  | Match a b P => if name_eq_dec (rho a) (rho b) then add rho P M else M
  | _ => Machine (next_name M) (subst rho P :: threads M)
  end.

Fixpoint pack (k : nat) (i : N) : N :=
  match k with O => 2 * i | S k => 2 * pack k i + 1 end.

(** Keeps the term's free names apart from those that the machine makes. *)
Definition free_names : world :=
  World (fun n =>
           Name (Id (role_of_name n) (pack (passes n) (number (ident_of n)))) 0)
    [].

Definition load (T : pi) : machine := add free_names T (Machine 2 []).

Definition is_output (P : pi) : bool :=
  match P with Out _ _ => true | _ => false end.

Definition can_receive (output input : pi) : bool :=
  match output, input with
  | Out c vs, (Inp d xs _ | Rep d xs _) =>
      if name_eq_dec c d then Nat.eqb (length xs) (length vs) else false
  | _, _ => false
  end.

(** Each output with each input that can receive it, and the other threads. *)
Definition enabled (M : machine) : list (pi * (pi * list pi)) :=
  flat_map (fun '(output, rest) =>
              map (pair output) (picks (can_receive output) rest))
    (picks is_output (threads M)).

Definition react (n : nat) (reaction : pi * (pi * list pi)) : machine :=
  match reaction with
  | (Out _ vs, (Inp _ xs P, rest)) =>
      add (fun a => a) (receive xs vs P) (Machine n rest)
  | (Out _ vs, (Rep c xs P, rest)) =>
      add (fun a => a) (receive xs vs P) (Machine n (Rep c xs P :: rest))
  | (_, (_, rest)) => Machine n rest
  end.

Definition machine_steps (M : machine) : list machine :=
  map (react (next_name M)) (enabled M).

Definition runs (T : pi) (M : machine) : Prop :=
  shows free_names (next_name M) T (threads M).

Lemma add_unfolds (P : pi) :
  forall (rho : name -> name) (M : machine),
    exists C,
      unfolds (next_name M) (subst rho P) (next_name (add rho P M)) C /\
      threads (add rho P M) = C ++ threads M.
Proof.
  induction P as [| |P IHP Q IHQ|x P IH| | | |a b P IH];
    intros rho M;
    cbn [add];
    try (eexists [_]; split; [now apply unfolds_prime | reflexivity]).
  - exists [].
    repeat split; [lia | now apply spread_nil].
  - destruct (IHP rho M) as (C & HP & HC),
      (IHQ rho (add rho P M)) as (D & HQ & ->).
    exists (D ++ C).
    rewrite HC, app_assoc.
    destruct (unfolds_par _ _ _ _ _ _ _ HP HQ).
    repeat split; eauto using spread_weaken, Permutation_app_comm.
  - edestruct IH as (C & HP & ->).
    exists C.
    split; [|reflexivity].
    now apply (unfolds_new _ _ _ _ (Name (Id (role_of x) 0) (next_name M))).
  - cbn [subst].
    destruct name_eq_dec as [<-|Hne].
    + destruct (IH rho M) as (C & [? ?] & ?).
      exists C.
      repeat split; auto.
      now apply spread_match.
    + exists [].
      repeat split; [lia | now apply spread_mismatch].
Qed.

(** The loaded machine runs the term. *)
Theorem load_runs (T : pi) : runs T (load T).
Proof.
  destruct (add_unfolds T free_names (Machine 2 [])) as (C & HC & Hthreads).
  unfold runs, load.
  rewrite Hthreads, app_nil_r.
  apply (shows_alone _ 2); [|exact HC].
  split; cbn; auto; try easy.
  intros [[r i] k] [[r' i'] k'] [= Hrole Hpack].
  cbn in Hrole.
  subst r'.
  enough (k = k' /\ i = i') as [-> ->] by reflexivity.
  revert k' Hpack.
  induction k as [|k IH]; intros [|k']; cbn [pack]; intros; try lia.
  destruct (IH k'); lia.
Qed.

Lemma react_after (W : world) (n : nat) (r : redex) (rest : list pi) :
  length (parameters r) = length (values r) ->
  shows W n (others r) rest ->
  let M := react n (subst W (output_of r), (subst W (input_of r), rest)) in
  n <= next_name M /\ shows W (next_name M) (after r) (threads M).
Proof.
  intros Hlength Hrest.
  unfold after, input_of.
  destruct (replicated r);
    cbn [output_of subst react];
    rewrite <- subst_receive by assumption;
    (match goal with
     | |- context [add ?rho ?P ?M] =>
         destruct (add_unfolds P rho M) as (C & HC & ->)
     end);
    rewrite (subst_id _ (fun a => a)) in HC by reflexivity;
    (split; [apply HC | eapply shows_unfolds; [exact HC|]]).
  - now apply (shows_cons W n (Rep _ _ _)).
  - assumption.
Qed.

(** The machine has a step for each reduction of the term. *)
Theorem machine_follows (T T' : pi) (M : machine) :
  runs T M -> step T T' -> exists M', In M' (machine_steps M) /\ runs T' M'.
Proof.
  intros HT [r (Hlength & Hbefore & Hafter)]%step_iff_takes.
  destruct (shows_restrict _ _ _ _ _ (shows_congruent _ _ _ _ _ HT Hbefore))
    as (W & [_ Hclose] & Hopen).
  apply shows_prime in Hopen as (D & HD & (E & HE & Hothers)%shows_prime).
  2: { unfold input_of.
       now destruct (replicated r). }
  2: { exact I. }
  apply (picks_complete is_output) in HD as (D' & Houtput & HD');
    [|reflexivity].
  rewrite <- HD' in HE.
  apply (picks_complete (can_receive (subst W (output_of r)))) in HE
    as (E' & Hinput & HE').
  - eexists.
    split.
    { apply in_map, in_flat_map.
      eexists.
      split; [exact Houtput | apply in_map, Hinput]. }
    eapply shows_congruent.
    + apply Hclose;
        apply react_after;
        eauto using shows_permutation, Permutation_sym.
    + symmetry; exact Hafter.
  - unfold input_of.
    destruct (replicated r); cbn;
      rewrite length_map, Hlength, PeanoNat.Nat.eqb_refl;
      now destruct name_eq_dec.
Qed.

(** And each step of the machine is a reduction. *)
Theorem machine_leads (T : pi) (M M' : machine) :
  runs T M -> In M' (machine_steps M) -> exists T', step T T' /\ runs T' M'.
Proof.
  intros HT (? & <- &
             ([output D] & [_ HD]%picks_sound &
              ([input E] & <- &
               [Hreceives HE]%picks_sound)%in_map_iff)%in_flat_map)%in_map_iff.
  rewrite HE in HD.
  apply (shows_permutation _ _ _ _ _ HT), shows_normal in HD
    as (xs & [|O [|I Ps]] & W & Hcong & Hprime & [_ Hclose] & HW & [=]).
  subst.
  assert (exists r,
            binders r = xs /\
            output_of r = O /\
            input_of r = I /\
            others r = product Ps /\
            length (parameters r) = length (values r))
    as (r & <- & <- & <- & Hothers & Hlength).
  { destruct O as [| | | |c vs| | |], I as [| | | | |d ys P|d ys P|];
      try discriminate Hreceives;
      cbn in Hreceives;
      (destruct name_eq_dec as [<-%(world_injective _ _ HW)|]; [|easy]);
      rewrite length_map in Hreceives;
      apply PeanoNat.Nat.eqb_eq in Hreceives.
    - exists (Redex xs c vs false ys P (product Ps)).
      auto.
    - exists (Redex xs c vs true ys P (product Ps)).
      auto. }
  exists (restrict (binders r) (after r)).
  split.
  - apply (takes_step _ r).
    repeat split.
    + assumption.
    + unfold before.
      now rewrite Hothers.
    + reflexivity.
  - apply Forall_inv_tail, Forall_inv_tail in Hprime.
    apply Hclose; apply react_after; rewrite ?Hothers; auto using shows_product.
Qed.
