(** The printed translation of [P = a -> (P [| {a} |] STOP)] runs for ever. Each
    lap answers a call, commits [a] and leaves a new call. *)
From Csp2ccs.Spec Require Import AsPrinted.
From Csp2ccs.Proof Require Import Lists Pi.Congruence Pi.Threads Net.Tokens
  Net.Rules Net.Weights Net.Simulation Errata.Search Errata.Replay.
From Csp2ccs.Executable Require Import Transitions.
Import Cases.

Local Definition cfg (co : coordinator) : setting :=
  setting_for Printed co recursion_under_parallel.

Local Definition body : csp := prefix a (Parallel [a] (Var X) Stop).

Local Definition binder : frame := Frame 4 [(X, body)] [] [].

(** The tokens with which a lap begins, when the call comes from site [p]. *)
Local Definition lap_start (co : coordinator) (p : site) : list token :=
  Call [binder] X p :: Body binder [] X body :: coordinator_tokens (cfg co).

Local Definition starts_lap (m : token) : bool :=
  match m with
  | Call _ _ _ | Ready => true
  | _ => false
  end.

Local Definition find_lap (co : coordinator) : plan :=
  find_plan (cfg co) 40
    [fun m _ => starts_lap m; fun m _ => negb (starts_lap m)]
    (State 10 (lap_start co [])).

Local Definition lap (co : coordinator) : plan :=
  match co with
  | Central => ltac:(let found := eval vm_compute in (find_lap Central) in exact found)
  | Decentral => ltac:(let found := eval vm_compute in (find_lap Decentral) in exact found)
  end.

Local Definition callers (ts : list token) : list site :=
  flat_map (fun t => match t with Call _ _ p => [p] | _ => [] end) ts.

Local Lemma lap_repeats (co : coordinator) (times : nat -> nat) (p : site) :
  let result := replay (cfg co) times (lap co) (lap_start co p) in
  fst result <> [] /\ incl (lap_start co (hd [] (callers (snd result)))) (snd result).
Proof.
  split; [now destruct co|].
  apply incl_Forall_in_iff.
  destruct co; vm_compute; repeat apply Forall_cons; auto 30.
Qed.

Local Lemma lap_moves (co : coordinator) (st : state) (p : site) :
  incl (lap_start co p) (soup st) ->
  exists st1 st' p',
    moves (cfg co) st st1 /\
    leads (cfg co) st1 st' /\
    incl (lap_start co p') (soup st').
Proof.
  intros Hstart.
  destruct (replay_leads (cfg co) (lap co) (lap_start co p) st)
    as (times & st' & _ & Hend%has_in & Hmoved).
  - intros times.
    destruct co; vm_compute; reflexivity.
  - apply has_distinct; [|assumption].
    destruct co; repeat constructor; cbn; intuition discriminate.
  - destruct (lap_repeats co times p) as [(st1 & Hmoves & Hleads)%Hmoved Hagain].
    eexists st1, st', _.
    exact (conj Hmoves (conj Hleads (incl_tran Hagain Hend))).
Qed.

Theorem escape_diverges (co : coordinator) :
  diverges (Target (encode Printed co recursion_under_parallel)).
Proof.
  exists (fun P =>
            exists T st st' p,
              P = Target T /\
              tracks (cfg co) outside T st /\
              leads (cfg co) st st' /\
              incl (lap_start co p) (soup st')).
  split.
  { eexists _, _, _, [].
    split; [reflexivity|].
    split; [apply encode_tracks|].
    split; [apply rt_refl | apply incl_refl]. }
  intros P (T & st & st' & p & -> & HT & Hleads%clos_rt_rt1n & Hstart).
  assert (exists st1 st2 p',
            moves (cfg co) st st1 /\
            leads (cfg co) st1 st2 /\
            incl (lap_start co p') (soup st2))
    as (st1 & st2 & p' & (m & q & out & Hfires) & Hlater).
  { destruct Hleads as [|st1 st' Hmoves Hrest%clos_rt1n_rt].
    - now apply (lap_moves co st p).
    - now exists st1, st', p. }
  destruct (fires_takes _ _ _ _ _ _ _ _ HT Hfires)
    as (r & T' & _ & Hstep%takes_step & HT').
  exists (Target T').
  split; [now constructor|].
  now exists T', st1, st2, p'.
Qed.

(** A source whose every path ends within the fuel does not diverge. *)
Lemma source_ends (fuel : nat) :
  forall S,
    never derivatives (fun _ => false) fuel S = true -> ~ diverges (Source S).
Proof.
  induction fuel as [|fuel IH]; [easy|].
  intros S Hends (forever & Hnow & Hnext).
  destruct (Hnext _ Hnow) as (P & Hstep & Hlater).
  inversion Hstep as [? S' [e Hin%transitions_complete]|]; subst.
  apply (IH S'); [|now exists forever].
  exact (proj1 (forallb_forall _ _) Hends _ (in_map snd _ _ Hin)).
Qed.
