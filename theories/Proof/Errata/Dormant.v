(** Without a coordinator nothing sends a request, so no lock is ever
    instantiated. *)
From Csp2ccs.Spec Require Import Locks.
From Csp2ccs.Proof Require Import Lists Pi.Subst Pi.Congruence Pi.Flat
  Pi.Threads Net.Tokens Net.Countable Net.Rules Net.Realise Net.Yields Net.Spawn
  Net.Simulation Locks.Claims.

(** The tokens that can exist before the first request. *)
Definition dormant (t : token) : Prop :=
  match t with
  | Listener | Ready | Req _ | LockIs _ _ | VerdictIs _ _ | Answer _ _ _ =>
      False
  | _ => True
  end.

Lemma spawn_dormant (cfg : setting) (S : csp) (n : nat) (sc : scope) :
  Forall dormant (spawn cfg n sc S).
Proof.
  apply spawn_by_pieces.
  - constructor.
  - intros.
    now apply Forall_app.
  - destruct 1; repeat constructor.
Qed.

Lemma leads_dormant (cfg : setting) (st st' : state) :
  leads cfg st st' -> Forall dormant (soup st) -> Forall dormant (soup st').
Proof.
  induction 1 as [st st' (m & q & out & Hfires)| |]; auto.
  rewrite !Forall_forall.
  intros Hall t [Hnew|?]%(fires_old _ _ _ _ _ _ _ Hfires); [|auto].
  destruct (fires_members _ _ _ _ _ _ Hfires) as [Hm%Hall Hq%Hall],
    Hfires as [rest d _ Hrule].
  revert t Hnew.
  apply Forall_forall.
  destruct Hrule; try easy; try apply spawn_dormant; repeat constructor.
  apply Forall_forall.
  now intros t [[? ->]|[[? ->]|[? ->]]]%routed_cases.
Qed.

(** The world in which [act] is free, and is the coordinator's channel. *)
Definition with_act : world :=
  World (bind Reserved.act (concrete (NAct [])) outside) [concrete (NAct [])].

Lemma with_act_sound : sound_world with_act 3.
Proof.
  split; cbn [with_act value_of opened].
  - apply bind_injective.
    + now intros a b [=]%concrete_injective.
    + now intros a [=]%concrete_injective.
  - intros a.
    split_name Reserved.act a;
      resolve_binds;
      unfold role_of_name;
      now rewrite ?shift_ident.
  - intros a.
    split_name Reserved.act a; resolve_binds.
    + right.
      now left.
    + now left.
  - intros v [<-|[]].
    rewrite concrete_time.
    cbn; lia.
  - lia.
Qed.

Lemma inner_tracks (v : variant) (all : list event) (S : csp) :
  let cfg := Setting v Central all in
  tracks cfg with_act (inner v all S)
    (State (3 + span S) (spawn cfg 3 top_scope S)).
Proof.
  intros cfg.
  destruct (yields_spawn cfg S 3 top_scope with_act) as (C & HC & ?).
  - facts.
  - exists C.
    split; [|assumption].
    apply (shows_alone _ _ _ _ _ with_act_sound HC).
Qed.

(** No derivative of the inner layer alone has an instantiation of a lock. *)
Theorem inner_is_dormant (v : variant) (all : list event) (S : csp) (T : pi)
    (xs : list ident) (b : bool) (l : name) (rest : pi) :
  steps (inner v all S) T ->
  has_role Lock l ->
  ~ T == restrict xs (Par (value b l) rest).
Proof.
  intros Hsteps Hrole Hcong.
  destruct (steps_leads _ _ _ _ Hsteps _ (inner_tracks v all S))
    as (st & Hdormant%leads_dormant & HT);
    [|apply spawn_dormant].
  destruct (stands_restrict _ _ _ _ _ _ _ HT Hcong)
    as (W & _ & (t & ts & Hperm & Ht & HW%stands_world)%stands_prime);
    [|apply value_prime].
  rewrite subst_value in Ht.
  apply realises_lock in Ht as (o & -> & _).
  - exact (Forall_inv (Permutation_Forall Hperm Hdormant)).
  - now rewrite (world_roles _ _ HW).
Qed.
