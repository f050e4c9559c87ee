(** Terms with the same threads are congruent. So a step of any term can be read
    off its normal form. *)
From Csp2ccs.Spec Require Import Locks Redex.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads.
From Csp2ccs.Executable Require Import Machine.

(** * Threads under any supply of names *)

(** Going inside restrictions takes their names from the supply [U]. Coming out
    gives them back, also when other names [V] have come into use. *)
Lemma spread_restrict (xs : list ident) :
  forall (W : name -> name) (U : name -> Prop) (B : pi) (C : list pi),
    apart W U ->
    spread U (subst W (restrict xs B)) C ->
    exists W' U',
      apart W' U' /\
      spread U' (subst W' B) C /\
      (forall v, U' v -> U v) /\
      forall (V : name -> Prop) B' C',
        (forall v, V v -> ~ U v) ->
        spread (fun v => V v \/ U' v) (subst W' B') C' ->
        spread (fun v => V v \/ U v) (subst W (restrict xs B')) C'.
Proof.
  induction xs as [|x xs IH]; intros W U B C HW HB.
  { exists W, U.
    auto 6. }
  apply spread_subst_new in HB as (v & Hrole & Hv & HB).
  destruct (IH _ _ _ _ (apart_bind _ _ x v HW Hv) HB)
    as (W' & U' & HW' & HB' & Hfewer & Hclose).
  exists W', U'.
  do 2 (split; [assumption|]).
  split; [now intros w []%Hfewer|].
  intros V B' C' HV Hinside%Hclose; [|firstorder].
  apply spread_subst_new.
  exists v.
  repeat split; auto.
  eapply spread_weaken; [exact Hinside | | auto].
  intros w [Hw|[? ?]]; [|auto].
  split; [auto|].
  intros ->.
  now apply (HV v).
Qed.

Lemma spread_product (U : name -> Prop) (Ps : list pi) :
  Forall prime Ps -> forall C, spread U (product Ps) C <-> Permutation Ps C.
Proof.
  intros HPs.
  assert (Hflat : forall ns Qs, flat (product Ps) ns Qs <-> ns = [] /\ Qs = Ps).
  { induction HPs as [|P Ps HP _ IH]; intros ns Qs; split.
    - now inversion 1.
    - intros [-> ->].
      constructor.
    - inversion 1 as [| |? ? ? ? ? ? Hfirst Hrest| | |]; subst; [easy|].
      apply IH in Hrest as [-> ->].
      now inversion Hfirst; subst.
    - intros [-> ->].
      apply (flat_par _ _ [] [] [P]); [now constructor | now apply IH]. }
  split.
  - now intros (ns & Qs & [_ ->]%Hflat & ? & _).
  - exists [], Ps.
    repeat split; [now apply Hflat | assumption | constructor | easy].
Qed.

Lemma spread_subst_product (U : name -> Prop) (W : name -> name)
    (Ps C : list pi) :
  Forall prime Ps ->
  spread U (subst W (product Ps)) C <-> Permutation (map (subst W) Ps) C.
Proof.
  intros HPs.
  rewrite subst_product.
  now apply spread_product, primes_subst.
Qed.

(** The threads can be written out in any order. *)
Lemma spread_normal (W : name -> name) (U : name -> Prop) (T : pi)
    (C : list pi) :
  apart W U ->
  spread U (subst W T) C ->
  exists xs Ps W' (U' : name -> Prop),
    T == restrict xs (product Ps) /\
    Forall prime Ps /\
    C = map (subst W') Ps /\
    injective W' /\
    (forall v, U' v -> U v) /\
    forall (V : name -> Prop) B' C',
      (forall v, V v -> ~ U v) ->
      spread (fun v => V v \/ U' v) (subst W' B') C' ->
      spread (fun v => V v \/ U v) (subst W (restrict xs B')) C'.
Proof.
  intros HW HT.
  destruct (normal_form T) as (xs & Ps & Hcong & HPs).
  apply (spread_congruent _ _ Hcong _ _ _ HW) in HT.
  destruct (spread_restrict _ _ _ _ _ HW HT)
    as (W' & U' & [Hinj _ _] & HC & Hfewer & Hclose).
  apply spread_subst_product, Permutation_sym, Permutation_map_inv in HC
    as (Qs & -> & Hperm); [|assumption].
  exists xs, Qs, W', U'.
  rewrite <- (product_permutation _ _ Hperm).
  repeat split; try assumption.
  exact (Permutation_Forall Hperm HPs).
Qed.

(** * Same threads, same term *)

Lemma new_unused (x : ident) (P : pi) : P == New x (subst (shift x) P).
Proof.
  rewrite <- (par_nil P) at 1.
  now rewrite <- (new_nil x), new_extrude, par_nil.
Qed.

Lemma subst_bind_shift (W : name -> name) (x : ident) (v : name) (P : pi) :
  subst (bind x v W) (subst (shift x) P) = subst W P.
Proof.
  rewrite subst_compose.
  apply subst_ext, bind_shift.
Qed.

(** Any name of the supply can be made the outermost restriction. *)
Lemma name_to_front (x : ident) (v : name) (Qs C : list pi) (ys : list ident) :
  role_of_name v = role_of x ->
  Forall prime Qs ->
  forall (W : name -> name) (U : name -> Prop),
    spread U (subst W (restrict ys (product Qs))) C ->
    exists Q,
      restrict ys (product Qs) == New x Q /\
      spread (fun w => U w /\ w <> v) (subst (bind x v W) Q) C.
Proof.
  intros Hv HQs.
  induction ys as [|y ys IH]; intros W U HC.
  { eexists.
    split; [apply new_unused|].
    rewrite subst_bind_shift.
    now apply spread_subst_product in HC; [apply spread_subst_product|]. }
  apply spread_subst_new in HC as (w & Hw & HU & HC).
  destruct (name_eq_dec w v) as [->|Hne].
  - eexists.
    split; [apply (new_alpha y x); congruence|].
    erewrite subst_compose, subst_ext; [exact HC|].
    intros n.
    split_name y n; now resolve_binds.
  - apply IH in HC as (Q & HQ & HC).
    eexists.
    split.
    { etransitivity; [apply congruent_new, HQ | apply new_exchange]. }
    apply spread_subst_new.
    exists w.
    repeat split; auto.
    erewrite subst_compose, subst_ext.
    + eapply spread_weaken; [exact HC | cbn; tauto | auto].
    + intros n.
      unfold exchange.
      destruct (bound_or_shifted x n) as [->|[n' ->]].
      * now resolve_binds.
      * split_name y n'; now resolve_binds.
Qed.

Lemma map_subst_injective (W : name -> name) (Ps : list pi) :
  injective W -> forall Qs, map (subst W) Ps = map (subst W) Qs -> Ps = Qs.
Proof.
  intros HW.
  induction Ps as [|P Ps IH]; intros [|Q Qs] [=]; [reflexivity|].
  f_equal; eauto using subst_injective.
Qed.

Lemma same_threads_as_product (Qs C : list pi) (ys : list ident) :
  Forall prime Qs ->
  forall (Ps : list pi) (W : name -> name) (U : name -> Prop),
    apart W U ->
    Permutation (map (subst W) Ps) C ->
    spread U (subst W (restrict ys (product Qs))) C ->
    product Ps == restrict ys (product Qs).
Proof.
  intros HQs.
  induction ys as [|y ys IH]; intros Ps W U HW HPs HC.
  - apply spread_subst_product in HC; [|assumption].
    rewrite <- HC in HPs.
    apply Permutation_map_inv in HPs as (Rs & ->%map_subst_injective & Hperm).
    + now apply product_permutation.
    + apply HW.
  - apply spread_subst_new in HC as (w & _ & Hw & HC).
    rewrite (new_unused y (product Ps)), subst_product.
    eapply congruent_new, IH, HC; [now apply apart_bind|].
    rewrite map_map.
    now rewrite (map_ext _ _ (subst_bind_shift W y w)).
Qed.

(** The converse of [spread_congruent]. *)
Theorem same_threads (P Q : pi) (W : name -> name) (U : name -> Prop)
    (C : list pi) :
  apart W U -> spread U (subst W P) C -> spread U (subst W Q) C -> P == Q.
Proof.
  intros HW HP HQ.
  destruct (normal_form P) as (xs & Ps & Hcong & HPs).
  apply (spread_congruent _ _ Hcong _ _ _ HW) in HP.
  rewrite Hcong.
  clear P Hcong.
  revert Q W U HW HP HQ.
  induction xs as [|x xs IH]; intros Q W U HW HP HQ;
    destruct (normal_form Q) as (ys & Qs & Hcong & HQs);
    apply (spread_congruent _ _ Hcong _ _ _ HW) in HQ;
    rewrite Hcong.
  - apply spread_subst_product in HP; [|assumption].
    eapply same_threads_as_product; eassumption.
  - apply spread_subst_new in HP as (v & Hrole & Hv & HP).
    apply (name_to_front x v) in HQ as (Q' & -> & HQ); [|assumption..].
    exact (congruent_new _ _ _ (IH _ _ _ (apart_bind _ _ x v HW Hv) HP HQ)).
Qed.

(** * Steps, read off the threads *)

(** The redex [r], without its surroundings. *)
Definition received (r : redex) : pi :=
  receive (parameters r) (values r) (continuation r).

Definition left_of (r : redex) : list pi :=
  if replicated r then [input_of r] else [].

Definition in_tune (r : redex) : Prop :=
  length (parameters r) = length (values r).

Definition rename_redex (W : name -> name) (r : redex) : redex :=
  Redex [] (W (channel r)) (map W (values r)) (replicated r) (parameters r)
    (subst (fold_left under (parameters r) W) (continuation r)) Nil.

Lemma rename_redex_parts (W : name -> name) (r : redex) :
  output_of (rename_redex W r) = subst W (output_of r) /\
  input_of (rename_redex W r) = subst W (input_of r) /\
  left_of (rename_redex W r) = map (subst W) (left_of r) /\
  (in_tune (rename_redex W r) <-> in_tune r) /\
  (in_tune r -> received (rename_redex W r) = subst W (received r)).
Proof.
  unfold left_of, input_of, in_tune, received.
  cbn.
  rewrite length_map.
  repeat split; try now destruct (replicated r).
  intros Hlength.
  now rewrite subst_receive.
Qed.

Lemma input_prime (r : redex) : prime (input_of r).
Proof.
  unfold input_of.
  now destruct (replicated r).
Qed.

Lemma left_of_prime (r : redex) : Forall prime (left_of r).
Proof.
  unfold left_of.
  destruct (replicated r); auto using input_prime.
Qed.

Lemma after_parts (r : redex) :
  after r == Par (received r) (Par (product (left_of r)) (others r)).
Proof.
  unfold after, left_of, received.
  destruct (replicated r); cbn; now rewrite ?par_nil, ?nil_par.
Qed.

Lemma spread_beside (U : name -> Prop) (P Q : pi) (C : list pi) :
  prime P ->
  spread U (Par P Q) C ->
  exists D, Permutation C (P :: D) /\ spread U Q D.
Proof.
  intros HP (ms & C1 & D & Hperm & Hms & ->%spread_prime & HQ)%spread_par_inv.
  - exists D.
    split; [now symmetry | eauto using spread_weaken].
  - assumption.
Qed.

(** [T] has the threads of [r]'s result beside [rest], whichever new names [V]
    the continuation takes. *)
Definition results_in (W : name -> name) (U : name -> Prop) (r : redex)
    (rest : list pi) (T : pi) : Prop :=
  forall (V : name -> Prop) (D : list pi),
    (forall v, V v -> ~ U v /\ forall a, W a <> v) ->
    spread V (received r) D ->
    spread (fun v => V v \/ U v) (subst W T) (D ++ left_of r ++ rest).

Lemma apart_more (W : name -> name) (U V : name -> Prop) :
  apart W U ->
  (forall v, V v -> forall a, W a <> v) ->
  apart W (fun v => V v \/ U v).
Proof.
  intros [Hinj Hout Hsupply] HV.
  split; [assumption|..].
  { intros a [Hnew|Hold]; [now apply (HV _ Hnew a) | now apply (Hout a)]. }
  intros role used.
  destruct (Hsupply role used) as (v & ? & ? & ?).
  eauto.
Qed.

Lemma spread_after (W : name -> name) (U V : name -> Prop) (r : redex)
    (D rest : list pi) :
  in_tune r ->
  (forall v, V v -> ~ U v) ->
  spread V (received (rename_redex W r)) D ->
  spread U (subst W (others r)) rest ->
  spread (fun v => V v \/ U v) (subst W (after r))
    (D ++ left_of (rename_redex W r) ++ rest).
Proof.
  intros Htune HV HD Hrest.
  destruct (rename_redex_parts W r) as (_ & _ & -> & _ & Hreceived).
  rewrite Hreceived in HD by assumption.
  apply (spread_par V U); [exact HD | | firstorder | auto].
  unfold left_of.
  destruct (replicated r); [|assumption].
  apply (spread_par (fun _ => False) U _ _ _ [_]); auto; [|easy].
  now apply spread_prime; [apply prime_subst, input_prime|].
Qed.

(** Each step is one thread meeting another. *)
Theorem takes_threads (W : name -> name) (U : name -> Prop) (T T' : pi)
    (r : redex) (C : list pi) :
  apart W U ->
  spread U (subst W T) C ->
  takes T r T' ->
  exists W' rest,
    Permutation C (subst W' (output_of r) :: subst W' (input_of r) :: rest) /\
    results_in W U (rename_redex W' r) rest T'.
Proof.
  intros HW HT (Htune & Hbefore & Hafter).
  apply (spread_congruent _ _ Hbefore _ _ _ HW), spread_restrict in HT
    as (W' & U' & HW' & HC & Hfewer & Hclose); [|assumption].
  apply spread_beside in HC as (C1 & HC & HC1); [|exact I].
  apply spread_beside in HC1 as (rest & HC1 & Hrest).
  2: { apply prime_subst, input_prime. }
  exists W', rest.
  split; [now rewrite HC, HC1|].
  intros V D HV HD.
  apply (spread_congruent _ _ Hafter).
  { apply apart_more; [assumption | apply HV]. }
  apply Hclose; [apply HV|].
  apply spread_after; firstorder.
Qed.

(** A redex among the threads, if it is one under the names [W]. *)
Lemma redex_of_threads (W : name -> name) (xs : list ident) (M Q R : pi)
    (r : redex) :
  injective W ->
  output_of r = subst W M ->
  input_of r = subst W Q ->
  exists r',
    binders r' = xs /\
    output_of r' = M /\
    input_of r' = Q /\
    others r' = R /\
    left_of (rename_redex W r') = left_of r /\
    received (rename_redex W r') = received r /\
    (in_tune r -> in_tune r').
Proof.
  destruct r as [ys c vs again zs K R0].
  unfold input_of at 1, in_tune.
  intros HW HM HQ.
  destruct M as [| | | |c' vs'| | |]; try discriminate HM.
  injection HM as -> ->.
  destruct again, Q as [| | | | |d zs' K'|d zs' K'|];
    try discriminate HQ;
    injection HQ as <-%HW -> ->;
    [ exists (Redex xs c' vs' true zs' K' R)
    | exists (Redex xs c' vs' false zs' K' R) ];
    cbn;
    now rewrite length_map.
Qed.

(** And two threads that meet are a step. *)
Theorem threads_take (W : name -> name) (U : name -> Prop) (T : pi) (r : redex)
    (rest : list pi) :
  apart W U ->
  spread U (subst W T) (output_of r :: input_of r :: rest) ->
  in_tune r ->
  exists T', step T T' /\ results_in W U r rest T'.
Proof.
  intros HW HT Htune.
  destruct (spread_normal _ _ _ _ HW HT)
    as (xs & Ps & W' & U' & Hcong & HPs & HC & Hinj & Hfewer & Hclose).
  destruct Ps as [|M [|Q Rs]]; try discriminate HC.
  injection HC as HM HQ ->.
  destruct (redex_of_threads W' xs M Q (product Rs) r Hinj HM HQ)
    as (r' & <- & <- & <- & Hothers & Hleft & Hreceived & Htune').
  exists (restrict (binders r') (after r')).
  split.
  - apply (takes_step _ r').
    repeat split; [now apply Htune' | | reflexivity].
    unfold before.
    now rewrite Hothers.
  - intros V D HV HD.
    apply Hclose; [apply HV|].
    rewrite <- Hleft.
    apply spread_after; [auto | firstorder | congruence|].
    rewrite Hothers.
    apply spread_subst_product; eauto using Forall_inv_tail.
Qed.

(** * Steps, read off a normal form *)

Theorem step_of_normal_form (xs : list ident) (Ps : list pi) (T' : pi) :
  Forall prime Ps ->
  step (restrict xs (product Ps)) T' ->
  exists r rest,
    Permutation Ps (output_of r :: input_of r :: rest) /\
    in_tune r /\
    T' == restrict xs (Par (received r) (product (left_of r ++ rest))).
Proof.
  intros HPs [r0 Htakes]%step_iff_takes.
  destruct (load_runs (restrict xs (product Ps))) as [Hsound HT].
  set (n := next_name _) in *.
  pose proof (world_apart _ _ Hsound) as HW.
  destruct (spread_restrict _ _ _ _ _ HW HT)
    as (W & U & [Hinj _ _] & HC & Hfewer & Hclose).
  apply spread_subst_product in HC; [|assumption].
  destruct (takes_threads _ _ _ _ _ _ HW HT Htakes)
    as (W0 & rest & Hperm & Hresult).
  rewrite <- HC in Hperm.
  apply Permutation_sym, Permutation_map_inv in Hperm
    as ([|M [|Q Rs]] & [= HM HQ ->] & Hperm).
  destruct (rename_redex_parts W0 r0) as (_ & Hinput & _ & Htune0 & _).
  rewrite <- Hinput in HQ.
  destruct (redex_of_threads W xs M Q (product Rs) (rename_redex W0 r0) Hinj HM
              HQ) as (r & _ & <- & <- & Hothers & Hleft & Hreceived & Htune).
  specialize (Htune (proj2 Htune0 (proj1 Htakes))).
  exists r, Rs.
  do 2 (split; [assumption|]).
  rewrite product_app, <- Hothers, <- after_parts.
  destruct (add_unfolds (received (rename_redex W0 r0)) (fun a => a)
              (Machine n [])) as (D & [_ HD] & _).
  rewrite subst_id in HD by reflexivity.
  cbn [next_name] in HD.
  set (V := fun v => n <= passes v < _) in HD.
  assert (HV : forall v,
            V v -> ~ available free_names n v /\ forall a, free_names a <> v).
  { pose proof (world_clock _ _ Hsound).
    intros v [Hnew _].
    split; [intros [? _]; lia|].
    intros a <-.
    cbn in Hnew.
    lia. }
  eapply (same_threads _ _ free_names _ _
            (apart_more _ _ V HW (fun v Hv => proj2 (HV v Hv))));
    [now apply Hresult, HD|].
  apply Hclose; [apply HV|].
  rewrite <- Hleft.
  apply spread_after; [assumption | | now rewrite Hreceived|].
  - now intros v [Hv _]%HV Hold%Hfewer.
  - rewrite Hothers.
    apply spread_subst_product; [|reflexivity].
    apply (Permutation_Forall Hperm) in HPs.
    eauto using Forall_inv_tail.
Qed.

(** A step of a restricted term is a step of its body. *)
Corollary step_under_restrictions (xs : list ident) (B T' : pi) :
  step (restrict xs B) T' -> exists B', step B B' /\ T' == restrict xs B'.
Proof.
  intros Hstep.
  destruct (normal_form B) as (ys & Ps & HB & HPs).
  destruct (step_of_normal_form (xs ++ ys) Ps T' HPs)
    as (r & rest & Hperm & Htune & HT').
  { eapply step_congruent; [|exact Hstep | reflexivity].
    now rewrite restrict_app, HB. }
  rewrite restrict_app in HT'.
  eexists.
  split; [|exact HT'].
  apply (takes_step _ (Redex ys (channel r) (values r) (replicated r)
                         (parameters r) (continuation r) (product rest))).
  repeat split; [assumption|..].
  - now rewrite HB, (product_permutation _ _ Hperm).
  - now rewrite after_parts, product_app.
Qed.
