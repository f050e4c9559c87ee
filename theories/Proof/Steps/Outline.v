(** The outline of a state: its tokens, less the order in which each Synch has
    received its left announcements, and less the times of its tests.

    An outline also lists the times that are in use. So a move can take any
    others, and two moves commute to the letter. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable Net.Multisets
  Net.Rules Net.Weights Net.Run Locks.Ownership Behaviour.Balances.

Inductive item : Type :=
| Core (t : token)
| Linked (y : meeting) (a : ann) (* a left announcement that [y] has received *)
| Arrived (y : meeting) (b : ann) (* a right announcement *)
| Paired (y : meeting) (a b : ann) (* the two have met *)
| Used (time : nat).

#[export, refine] Instance item_countable : Countable item := {
  code x :=
    match x with
    | Core t => tagged 0 t
    | Linked y a => tagged 1 (y, a)
    | Arrived y b => tagged 2 (y, b)
    | Paired y a b => tagged 3 (y, a, b)
    | Used n => tagged 4 n
    end
}.
Proof. by_tags. Defined.

Definition outline : Type := list item.

Definition count (x : item) (A : outline) : nat := total (only x) A.

Definition travelled (y : meeting) (k : chain) (b : ann) : outline :=
  Arrived y b :: map (fun link => Paired y (snd link) b) k.

(** A no that no test has consumed counts as the request that caused it. *)
Definition view (t : token) : outline :=
  match t with
  | Pairer y _ a _ => [Linked y a]
  | OnSyn y k b => travelled y k b
  | Passed y t a k b => travelled y ((t, a) :: k) b
  | NextLink _ _ | LeftWait _ _ | Forwarder _ _ _ _ => []
  | LockIs o false => [Core (Req o)]
  | Test _ K => [Core (Test 0 K)]
  | Answer _ K v => [Core (Answer 0 K v)]
  | Wait _ K v => [Core (Wait 0 K v)]
  | _ => [Core t]
  end.

Definition views : list token -> outline := flat_map view.

Lemma total_views (w : item -> nat) (ts : list token) :
  total w (views ts) = total (fun t => total w (view t)) ts.
Proof. apply total_flat_map. Qed.

Definition block (n d : nat) : outline := map Used (seq n d).

Lemma count_block (x : item) (d : nat) :
  forall n,
    count x (block n d) =
    match x with
    | Used i => if (n <=? i) && (i <? n + d) then 1 else 0
    | _ => 0
    end.
Proof.
  unfold count, block.
  induction d as [|d IH]; intros n; cbn [seq map total]; rewrite ?IH;
    destruct x as [| | | |i];
    rewrite ?only_other by discriminate;
    try reflexivity.
  - destruct (Nat.leb_spec n i), (Nat.ltb_spec i (n + 0)); cbn; lia.
  - rewrite (only_image Used) by congruence.
    destruct (only_cases i n) as [[? ->]|[? ->]],
      (Nat.leb_spec n i), (Nat.leb_spec (S n) i),
      (Nat.ltb_spec i (S n + d)), (Nat.ltb_spec i (n + S d));
      cbn; lia.
Qed.

Lemma count_block_cases (i n d : nat) :
  n <= i < n + d /\ count (Used i) (block n d) = 1 \/
  ~ n <= i < n + d /\ count (Used i) (block n d) = 0.
Proof.
  rewrite count_block.
  destruct (Nat.leb_spec n i), (Nat.ltb_spec i (n + d)); cbn; lia.
Qed.

Lemma views_lack (z : item) (ts : list token) :
  (exists i, z = Used i) \/ (exists o, z = Core (LockIs o false)) ->
  count z (views ts) = 0.
Proof.
  intros [[i ->]|[o ->]];
    apply total_zero; intros x (t & _ & Hx)%in_flat_map;
    apply only_other; intros <-;
    destruct t; answers; cbn in Hx; rewrite ?in_map_iff in Hx;
    firstorder discriminate.
Qed.

(** A weight on tokens, as one on items. *)
Definition core (w : token -> nat) (x : item) : nat :=
  match x with Core t => w t | _ => 0 end.

Lemma core_block (w : token -> nat) (n d : nat) :
  total (core w) (block n d) = 0.
Proof.
  apply total_zero.
  now intros x (i & <- & _)%in_map_iff.
Qed.

(** * Moves *)

Inductive move : Type :=
| Fire (m q : token)
| Refuse (K : tester) (o : node) (* a request, its no, and the test of that *)
| Link (y : meeting) (a : ann)
| Combine (y : meeting) (a b : ann).

Definition move_eq_dec (x y : move) : {x = y} + {x <> y}.
Proof. decide equality; apply equal. Qed.

Section Moves.
  Variable cfg : setting.

  Definition takes_of (x : move) : outline :=
    match x with
    | Fire m q => Core m :: if kept cfg q then [Core q] else []
    | Refuse K o => [Core (Test 0 K); Core (Req o)]
    | Link y a => [Core (OnLeft y a)]
    | Combine _ _ _ => []
    end.

  (** What must be there, whether it is taken or not. *)
  Definition needs (x : move) : outline :=
    match x with
    | Fire m q => [Core m; Core q]
    | Refuse K o => [Core (Test 0 K); Core (Req o); Core (Spent o)]
    | Link y a => [Core (OnLeft y a); Core (NextServer y)]
    | Combine _ _ _ => []
    end.

  Definition makes (n : nat) (x : move) : outline :=
    match x with
    | Fire m q => views (fst (outcome cfg n m q))
    | Refuse K _ => [Core (Answer 0 K false)]
    | Link y a => [Linked y a]
    | Combine y a b =>
        [Core (Announce (meeting_site y) (meeting_name y) (Pair n a b));
         Core (Restart n a b); Core (RestartServer n a b); Paired y a b]
    end.

  Definition duration (n : nat) (x : move) : nat :=
    match x with
    | Fire m q => snd (outcome cfg n m q)
    | Refuse _ _ => 0
    | Link _ _ => 2
    | Combine _ _ _ => 4
    end.

  (** The firings that an outline shows as they are. *)
  Definition as_it_is (m q : token) : bool :=
    match m, q with
    | (OnLeft _ _ | OnSyn _ _ _ | Passed _ _ _ _ _ | NextLink _ _), _
    | _, (LockIs _ false | Spent _) => false
    | _, _ => true
    end.

  Definition legal (A : outline) (x : move) : Prop :=
    match x with
    | Fire m q =>
        meets cfg m q /\ as_it_is m q = true /\ view m = [Core m]
    | Refuse K o => tested K = NLock o
    | Link _ _ => True
    | Combine y a b =>
        count (Paired y a b) A < count (Linked y a) A * count (Arrived y b) A
    end.

  Definition enabled (A : outline) (x : move) : Prop :=
    legal A x /\ incl (needs x) A.

  Definition unused (A : outline) (n d : nat) : Prop :=
    forall i, n <= i < n + d -> count (Used i) A = 0.

  (** The move [x], at time [n], turns [A] into [B]. *)
  Record makes_move (A : outline) (x : move) (n : nat) (B : outline) : Prop := {
    move_enabled : enabled A x;
    move_unused : unused A n (duration n x);
    move_balance :
      B ++ takes_of x =~ A ++ makes n x ++ block n (duration n x)
  }.

  (** The firings that decide nothing. Under the decentral coordinator they are
      the auxiliary steps. *)
  Definition quiet_firing (m q : token) : bool :=
    match m, q with
    | (Choose _ _ _ _ | Spin _ _ | Call _ _ _), _ | _, LockIs _ true => false
    | Announce [] _ _, _ =>
        match coordinator_of cfg with Central => false | Decentral => true end
    | _, _ => true
    end.

  Definition quiet (x : move) : bool :=
    match x with Fire m q => quiet_firing m q | _ => true end.

  Lemma fire_rule (n : nat) (m q : token) :
    meets cfg m q ->
    rule cfg n m q (fst (outcome cfg n m q)) (snd (outcome cfg n m q)).
  Proof.
    intros (out & d & Hrule)%(meets_rule cfg n).
    now rewrite (rule_outcome _ _ _ _ _ _ Hrule).
  Qed.

  Lemma takes_needed (x : move) : incl (takes_of x) (needs x).
  Proof.
    intros z.
    destruct x; cbn [takes_of]; try destruct (kept cfg q); cbn; tauto.
  Qed.

  Lemma takes_core (x : move) (z : item) :
    (forall t, z <> Core t) -> count z (takes_of x) = 0.
  Proof.
    intros Hz.
    destruct x; cbn [takes_of]; try destruct (kept cfg q); cbn;
      now rewrite ?only_other by auto.
  Qed.

  Lemma makes_no_time (i n : nat) (x : move) : count (Used i) (makes n x) = 0.
  Proof.
    destruct x; [apply views_lack; eauto|..]; cbn;
      now rewrite !only_other by discriminate.
  Qed.

  Lemma move_total (w : item -> nat) (A B : outline) (x : move) (n : nat) :
    makes_move A x n B ->
    total w B + total w (takes_of x) =
    total w A + total w (makes n x) + total w (block n (duration n x)).
  Proof.
    intros [_ _ Hbalance].
    specialize (Hbalance w).
    rewrite !total_app in Hbalance.
    lia.
  Qed.

  Lemma move_count (z : item) (A B : outline) (x : move) (n : nat) :
    makes_move A x n B ->
    count z B + count z (takes_of x) =
    count z A + count z (makes n x) + count z (block n (duration n x)).
  Proof. apply move_total. Qed.

  Lemma move_times (i : nat) (A B : outline) (x : move) (n : nat) :
    makes_move A x n B ->
    count (Used i) B =
    count (Used i) A + count (Used i) (block n (duration n x)).
  Proof.
    intros Hcount%(move_count (Used i)).
    rewrite takes_core, makes_no_time in Hcount by discriminate.
    lia.
  Qed.

  (** * What every outline of a run satisfies *)

  Record sound_outline (A : outline) : Prop := {
    times_once : forall i, count (Used i) A <= 1;
    nodes_dated : forall o,
      total (core (claims (only o))) A <= count (Used (node_time o)) A;
    synchs_dated : forall y,
      total (core (only (NextServer y))) A <=
      count (Used (chan_time (NNext y))) A;
    no_is_asked : forall o, count (Core (LockIs o false)) A = 0;
    tests_served : forall w,
      total (core (asks w)) A <= total (core (serves w)) A
  }.

  (** [w] weighs a token as it does the token's view. *)
  Definition overlooks (w : token -> nat) : Prop :=
    forall t, total (core w) (view t) = w t.

  Lemma overlooked (w : token -> nat) (ts : list token) :
    overlooks w -> total (core w) (views ts) = total w ts.
  Proof.
    intros Hw.
    rewrite total_views.
    apply Nat.le_antisymm; apply total_le; intros; now rewrite Hw.
  Qed.

  Lemma core_travelled (w : token -> nat) (y : meeting) (k : chain) (b : ann) :
    total (core w) (travelled y k b) = 0.
  Proof. now induction k. Qed.

  Ltac overlook :=
    intros [];
    cbn [view];
    rewrite ?core_travelled;
    answers;
    cbn [total core];
    rewrite ?Nat.add_0_r;
    try reflexivity.

  Lemma claims_overlooks (w : node -> nat) : overlooks (claims w).
  Proof. overlook. Qed.

  Lemma asks_overlooks (w : node -> nat) : overlooks (asks w).
  Proof. overlook. Qed.

  Lemma serves_overlooks (w : node -> nat) : overlooks (serves w).
  Proof. overlook. Qed.

  Lemma synch_overlooks (y : meeting) : overlooks (only (NextServer y)).
  Proof. overlook; now rewrite !only_other by discriminate. Qed.

  Lemma spawn_dated (w : token -> nat) (time n : nat) (sc : scope) (S : csp) :
    (forall xs, piece xs -> total w xs <= total (stamped time) xs) ->
    total w (spawn cfg n sc S) <= count (Used time) (block n (span S)).
  Proof.
    intros Hpieces.
    pose proof (spawn_le cfg _ _ Hpieces S n sc).
    destruct (spawn_stamps cfg time S n sc),
      (count_block_cases time n (span S));
      lia.
  Qed.

  Lemma spawn_nodes (o : node) (S : csp) (n : nat) (sc : scope) :
    total (claims (only o)) (spawn cfg n sc S) <=
    count (Used (node_time o)) (block n (span S)).
  Proof.
    apply spawn_dated.
    destruct 1; cbn; try lia.
    destruct (only_cases o (SumNode u)) as [[-> ->]|[_ ->]]; cbn;
      rewrite ?only_same; lia.
  Qed.

  Lemma spawn_synchs (y : meeting) (S : csp) (n : nat) (sc : scope) :
    total (only (NextServer y)) (spawn cfg n sc S) <=
    count (Used (chan_time (NNext y))) (block n (span S)).
  Proof.
    apply spawn_dated.
    destruct 1 as [| | | | | | | | |y'];
      cbn [total stamped branch_tokens meeting_tokens];
      rewrite ?(only_other (NextServer y)) by discriminate;
      try lia.
    destruct (only_cases (NextServer y) (NextServer y'))
      as [[[= ->] ->]|[_ ->]];
      rewrite ?only_same; lia.
  Qed.

  Lemma spawn_asks_nothing (w : node -> nat) (S : csp) (n : nat) (sc : scope) :
    total (asks w) (spawn cfg n sc S) = 0.
  Proof.
    apply spawn_weightless.
    now destruct 1.
  Qed.

  Lemma fire_weighs (w : token -> nat) (n : nat) (m q : token) :
    overlooks w ->
    total (core w) (makes n (Fire m q)) = total w (fst (outcome cfg n m q)) /\
    total (core w) (takes_of (Fire m q)) + total w (kept cfg q) = w m + w q.
  Proof.
    intros Hw.
    split; [now apply overlooked|].
    unfold takes_of, kept.
    destruct kind_of; cbn; lia.
  Qed.

  Lemma move_nodes (A : outline) (x : move) (n : nat) (o : node) :
    legal A x ->
    total (core (claims (only o))) (makes n x) <=
    total (core (claims (only o))) (takes_of x) +
    count (Used (node_time o)) (block n (duration n x)).
  Proof.
    destruct x as [m q|K o'|y a|y a b]; cbn [legal duration].
    - intros (Hrule%(fire_rule n) & Hplain & _).
      destruct (fire_weighs _ n m q (claims_overlooks (only o))) as [-> Htakes].
      revert Htakes.
      generalize (total (core (claims (only o))) (takes_of (Fire m q))).
      destruct Hrule; try discriminate Hplain; weigh cfg;
        spawned (spawn_nodes o); answers; split_verdict;
        unfold claims in *; count_claims; lia.
    - destruct K; try discriminate; intros _; cbn; unfold claims; cbn; lia.
    - cbn; lia.
    - intros _.
      destruct (count_block_cases (node_time o) n 4) as [[_ ->]|[Hout ->]];
        cbn; unfold claims; cbn;
        destruct (only_cases o (SimNode n a b)) as [[-> ->]|[_ ->]];
        cbn in *; lia.
  Qed.

  Lemma move_synchs (A : outline) (x : move) (n : nat) (y : meeting) :
    legal A x ->
    total (core (only (NextServer y))) (makes n x) <=
    count (Used (chan_time (NNext y))) (block n (duration n x)).
  Proof.
    destruct x as [m q| | |]; cbn [legal duration makes total core];
      rewrite ?(only_other (NextServer y)) by discriminate;
      try lia.
    intros (Hrule%(fire_rule n) & _).
    rewrite overlooked by apply synch_overlooks.
    destruct Hrule; unfold resume, testing; destruct (coordinator_of cfg);
      repeat (progress cbn [total app] || rewrite total_app);
      rewrite ?routed_weightless by (intros; now apply only_other);
      spawned (spawn_synchs y);
      rewrite ?(only_other (NextServer y)) by discriminate;
      lia.
  Qed.

  Lemma move_serves (A : outline) (x : move) (n : nat) (w : node -> nat) :
    legal A x ->
    total (core (asks w)) (makes n x) + total (core (serves w)) (takes_of x) <=
    total (core (serves w)) (makes n x) + total (core (asks w)) (takes_of x).
  Proof.
    destruct x as [m q|K o|y a|y a b]; cbn [legal]; try (cbn; lia).
    - intros (Hrule%(fire_rule n) & _).
      destruct (fire_weighs _ n m q (asks_overlooks w)) as [-> Hasks],
        (fire_weighs _ n m q (serves_overlooks w)) as [-> Hserves].
      revert Hasks Hserves.
      generalize (takes_of (Fire m q)).
      intros taken.
      destruct Hrule; weigh cfg; rewrite ?spawn_asks_nothing; answers;
        cbn [asks serves]; lia.
    - destruct K; intros [= <-]; cbn; lia.
  Qed.

  (** Each move keeps an outline sound. *)
  Theorem move_sound (A B : outline) (x : move) (n : nat) :
    makes_move A x n B -> sound_outline A -> sound_outline B.
  Proof.
    intros Hmove [Htimes Hnodes Hsynchs Hnone Htests].
    pose proof Hmove as [[Hlegal _] Hunused _].
    assert (Hcore := fun w => move_total (core w) _ _ _ _ Hmove).
    setoid_rewrite core_block in Hcore.
    split; intros z; rewrite ?(move_times _ _ _ _ _ Hmove).
    - specialize (Htimes z).
      destruct (count_block_cases z n (duration n x)) as [[?%Hunused ?]|?]; lia.
    - specialize (Hnodes z).
      specialize (Hcore (claims (only z))).
      pose proof (move_nodes _ _ n z Hlegal).
      lia.
    - specialize (Hsynchs z).
      specialize (Hcore (only (NextServer z))).
      pose proof (move_synchs _ _ n z Hlegal).
      lia.
    - specialize (Hnone z).
      pose proof (move_count (Core (LockIs z false)) _ _ _ _ Hmove) as Hcount.
      rewrite count_block in Hcount.
      enough (count (Core (LockIs z false)) (makes n x) = 0) by lia.
      destruct x; [apply views_lack; eauto|..]; cbn;
        now rewrite !only_other by discriminate.
    - specialize (Htests z).
      pose proof (Hcore (asks z)).
      pose proof (Hcore (serves z)).
      pose proof (move_serves _ _ n z Hlegal).
      lia.
  Qed.
End Moves.
