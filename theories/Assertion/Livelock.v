(** Which states of a graph can livelock. A search that nothing rests on gives
    each a height, and the heights are then checked edge by edge. *)
From Coq Require Import Bool BinPos FMapPositive Lia Wf_nat.
From Csp2ccs.Spec Require Import Assertions.
From Csp2ccs.Assertion Require Import Machine Explore.
Import PositiveMap (find, add, empty, mem).

Section Heights.
  Context {S : Type} (G : graph S).

  Definition silent_targets (n : positive) : list positive :=
    map snd (filter is_silent (row_at G n)).

  Lemma silent_targets_spec (n n' : positive) :
    In n' (silent_targets n) <-> moves_to (tabled G 1) n Tau n'.
  Proof.
    unfold silent_targets.
    rewrite in_map_iff.
    setoid_rewrite filter_In.
    split.
    - now intros ([[| a] m] & <- & Hin & Hsilent).
    - intros Hin.
      now exists (Tau, n').
  Qed.

  (** The length of the longest silent run; [None] if there is no longest. A
      state that is not listed has height 0. *)
  Definition heights : Type := PositiveMap.t (option N).

  Definition height (known : heights) (n : positive) : option N :=
    match find n known with Some h => h | None => Some 0%N end.

  Definition above (h lower : option N) : option N :=
    match h, lower with
    | Some h, Some lower => Some (N.max h (N.succ lower))
    | _, _ => None
    end.

  (** A state has no height while it is being measured, so a cycle gets none. *)
  Fixpoint measure (fuel : nat) (known : heights) (n : positive) : heights :=
    match fuel, mem n known with
    | Datatypes.S fuel, false =>
        match silent_targets n with
        | [] => known
        | targets =>
            let known := fold_left (measure fuel) targets (add n None known) in
            add n (fold_left above (map (height known) targets) (Some 0%N))
              known
        end
    | _, _ => known
    end.

  Definition measured : heights :=
    let fuel := PositiveMap.cardinal G in
    PositiveMap.fold (fun n _ known => measure fuel known n) G (empty _).

  (** * No state can livelock *)

  Definition descends (known : heights) (n n' : positive) : bool :=
    match height known n, height known n' with
    | Some h, Some h' => N.ltb h' h
    | _, _ => false
    end.

  Definition none_spins : bool :=
    let known := measured in
    all_entries (fun n _ => forallb (descends known n) (silent_targets n)) G.

  Theorem none_spins_sound (n : positive) :
    none_spins = true -> ~ spins (tabled G 1) n.
  Proof.
    intros Hall.
    set (size n :=
      match height measured n with Some h => N.to_nat h | _ => 0 end).
    induction n as [n IH] using (induction_ltof1 _ size).
    intros (n' & Hmove & Hspins)%spins_on.
    refine (IH n' _ Hspins).
    destruct (find n G) eqn:Hfind.
    - apply (all_entries_sound _ _ _ _ Hall) in Hfind.
      rewrite forallb_forall in Hfind.
      apply silent_targets_spec, Hfind in Hmove.
      revert Hmove.
      unfold descends, ltof, size.
      destruct (height measured n), (height measured n'); try easy.
      rewrite N.ltb_lt.
      lia.
    - unfold moves_to in Hmove.
      simpl in Hmove.
      unfold row_at in Hmove.
      now rewrite Hfind in Hmove.
  Qed.

  (** * Some states can *)

  Definition endless_at (known : heights) (n : positive) : bool :=
    if height known n then false else true.

  Definition spinning : positive -> bool :=
    let known := measured in
    let goes_on n (h : option N) :=
      if h then true else existsb (endless_at known) (silent_targets n) in
    if all_entries goes_on known then endless_at known else fun _ => false.

  Theorem spinning_sound (n : positive) :
    spinning n = true -> spins (tabled G 1) n.
  Proof.
    unfold spinning.
    destruct (all_entries _ _) eqn:Hall; [| easy].
    intros Hn.
    exists (fun n => endless_at measured n = true).
    split; [assumption |].
    intros m.
    unfold endless_at at 1, height.
    destruct (find m measured) as [[h |] |] eqn:Hfind; try easy.
    intros _.
    apply (all_entries_sound _ _ _ _ Hall), existsb_exists in Hfind
      as (m' & Hmove%silent_targets_spec & Hm').
    now exists m'.
  Qed.
End Heights.
