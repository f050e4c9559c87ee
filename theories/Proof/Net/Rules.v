(** The protocol as a Petri net: what each pair of a message and a receiver
    turns into. *)
From Csp2ccs.Spec Require Import Encoding.
From Csp2ccs.Proof Require Import Lists Net.Tokens Net.Countable.

(** Which translation is running. *)
Record setting : Type := Setting {
  variant_of : variant;
  coordinator_of : coordinator;
  alphabet : list event
}.

(** * Starting a term *)

(** How much time the restrictions of a term's unguarded part take. *)
Fixpoint span (S : csp) : nat :=
  match S with
  | Stop | Success | Var _ => 0
  | Div | Internal _ _ => 1
  | Sum bs => 2 + length bs + length bs
  | Parallel A P Q => 3 + 3 * length A + span P + span Q
  | Hide H P => 2 + length H + span P
  | Rename _ P => 2 + span P
  | Rec _ group => length group
  end.

Definition branch_tokens (u : sum) (i : nat) : list token :=
  [Announce (site_of (sum_scope u))
     (resolve (hiding_of (sum_scope u)) (Visible (fst (branch_of u i))))
     (Leaf u i);
   Rearm u i; RearmServer u i].

Definition meeting_tokens (y : meeting) : list token :=
  [NextLink y []; NextServer y].

Definition below (o : operand) (sc : scope) : scope :=
  Scope (o :: site_of sc) (gate_hiding (operand_gate o)) (frames_of sc).

Section Net.
  Variable cfg : setting.

  Definition passing : list event -> list csp -> csp -> list action :=
    passed (variant_of cfg) (alphabet cfg).

  Definition hide_in (n : nat) (H : list event) (h : hiding) : hiding :=
    match variant_of cfg with
    | Printed => (n, H) :: h
    | Repaired => h
    end.

  (** The tokens of the translation of [S], when it is started at time [n] in
      scope [sc]. *)
  Fixpoint spawn (n : nat) (sc : scope) (S : csp) : list token :=
    let p := site_of sc in
    let routed_by :=
      fun o P => spawn (1 + operand_time o) (below o sc) P ++ [Router o p] in
    match S with
    | Stop => []
    | Success => [Done p]
    | Div => [Spin n p; SpinServer n p]
    | Var X => [Call (frames_of sc) X p]
    | Internal P Q =>
        [Option n P Q sc true; Option n P Q sc false; Choose n P Q sc]
    | Sum bs =>
        let u := RunningSum n bs sc in
        Idle (SumNode u) :: flat_map (branch_tokens u) (seq 0 (length bs))
    | Rec X group =>
        let fr := Frame n group p (hiding_of sc) in
        Call (fr :: frames_of sc) X p ::
        flat_map (fun d => [Body fr (frames_of sc) (fst d) (snd d)]) group
    | Hide H P =>
        let g := Gate n (Conceal H) (hide_in (1 + n) H (hiding_of sc)) in
        routed_by (Operand g false (1 + n + length H) (passing H [P] P)) P ++
        [Bridge g p]
    | Rename f P =>
        let g := Gate n (Relabel f) (hiding_of sc) in
        routed_by (Operand g false (1 + n) (passing (map fst f) [P] P)) P ++
        [Bridge g p]
    | Parallel A P Q =>
        let first := 1 + n + length A + length A in
        let second := 1 + first + span P in
        let g := Gate n (Synchronise A (1 + second + span Q)) (hiding_of sc) in
        routed_by (Operand g false first (passing A [P; Q] P)) P ++
        routed_by (Operand g true second (passing A [P; Q] Q)) Q ++
        flat_map (fun i => meeting_tokens (Meeting g p i)) (seq 0 (length A)) ++
        [Bridge g p]
    end.

  (** * Reactions *)

  (** Where a router sends an announcement of [e]. *)
  Definition targets (o : operand) (p : site) (e : action)
      (a : ann) : list token :=
    let g := operand_gate o in
    let lift := fun e => Lifted g p (resolve (gate_hiding g) e) a in
    match gate_operator g with
    | Conceal H => [lift (conceal H e)]
    | Relabel f => map lift (images f e)
    | Synchronise A _ =>
        match match e with Tau => None | Visible x => place 0 x A end with
        | None => [lift e]
        | Some i =>
            let y := Meeting g p (N.to_nat i) in
            [if on_right o then OnSyn y [] a else OnLeft y a]
        end
    end.

  (** What a router makes of an announcement: nothing, unless it passes the
      event. *)
  Definition routed (o : operand) (p : site) (c : ename)
      (a : ann) : list token :=
    flat_map (fun e =>
                if equal c (resolve (gate_hiding (operand_gate o)) e)
                then targets o p e a
                else [])
      (operand_passes o).

  Definition testing (n : nat) (K : tester) : list token :=
    [Test n K; Wait n K true; Wait n K false].

  Definition resume : list token :=
    match coordinator_of cfg with
    | Central => [Ready]
    | Decentral => []
    end.

  (** As printed, a body announces where its binder stands (finding 2). *)
  Definition body_scope (fr : frame) (frames : list frame)
      (caller : site) : scope :=
    Scope (match variant_of cfg with
           | Printed => frame_site fr
           | Repaired => caller
           end)
      (frame_hiding fr) (fr :: frames).

  (** [rule n message receiver result duration], at time [n]. *)
  Inductive rule (n : nat) : token -> token -> list token -> nat -> Prop :=
  | on_route o p c a :
      rule n (Announce (o :: p) c a) (Router o p) (routed o p c a) 0
  | on_bridge g p c a : rule n (Lifted g p c a) (Bridge g p) [Announce p c a] 0
  | on_next y k : rule n (NextLink y k) (NextServer y) [LeftWait y k] 0
  | on_left y a k :
      rule n (OnLeft y a) (LeftWait y k)
        [Pairer y n a k; NextLink y ((n, a) :: k); Forwarder y n a k] 2
  | on_syn y t a k b :
      rule n (OnSyn y k b) (Pairer y t a k)
        [Announce (meeting_site y) (meeting_name y) (Pair n a b); Restart n a b;
         RestartServer n a b; Passed y t a k b] 4
  | on_passed y t a k b :
      rule n (Passed y t a k b) (Forwarder y t a k) [OnSyn y ((t, a) :: k) b] 0
  | on_restart t a b :
      rule n (Restart t a b) (RestartServer t a b) [Idle (SimNode t a b)] 0
  | on_rearm u i :
      rule n (Rearm u i) (RearmServer u i) (testing n (ForVerdict (Leaf u i))) 2
  | on_ready : rule n Ready ReadyServer [Listener] 0
  | on_take c a :
      rule n (Announce [] c a) Listener
        (Req (node_of a) :: testing n (ForTop c a)) 2
  | on_sum_request u :
      rule n (Req (SumNode u)) (Idle (SumNode u)) [LockIs (SumNode u) true] 0
  | on_sim_request t a b :
      rule n (Req (SimNode t a b)) (Idle (SimNode t a b))
        (Req (node_of a) :: testing n (ForLeft t a b)) 2
  | on_spent_request o : rule n (Req o) (Spent o) [LockIs o false] 0
  | on_left_lock j t a b v :
      rule n (Test j (ForLeft t a b)) (LockIs (node_of a) v)
        [Answer j (ForLeft t a b) v] 0
  | on_right_lock j t a b v :
      rule n (Test j (ForRight t a b)) (LockIs (node_of b) v)
        [Answer j (ForRight t a b) v] 0
  | on_top_lock j c a v :
      rule n (Test j (ForTop c a)) (LockIs (node_of a) v)
        [Answer j (ForTop c a) v] 0
  | on_verdict j a v :
      rule n (Test j (ForVerdict a)) (VerdictIs a v) [Answer j (ForVerdict a) v]
        0
  | on_left_yes j t a b :
      rule n (Answer j (ForLeft t a b) true) (Wait j (ForLeft t a b) true)
        (Req (node_of b) :: testing n (ForRight t a b)) 2
  | on_left_no j t a b :
      rule n (Answer j (ForLeft t a b) false) (Wait j (ForLeft t a b) false)
        [LockIs (SimNode t a b) false; Spent (SimNode t a b)] 0
  | on_right_yes j t a b :
      rule n (Answer j (ForRight t a b) true) (Wait j (ForRight t a b) true)
        (LockIs (SimNode t a b) true :: testing n (ForVerdict (Pair t a b))) 2
  | on_right_no j t a b :
      rule n (Answer j (ForRight t a b) false) (Wait j (ForRight t a b) false)
        [LockIs (SimNode t a b) false; VerdictIs a false; Spent (SimNode t a b)]
        0
  | on_top_yes j c a :
      rule n (Answer j (ForTop c a) true) (Wait j (ForTop c a) true)
        (resume ++ [VerdictIs a true]) 0
  | on_top_no j c a :
      rule n (Answer j (ForTop c a) false) (Wait j (ForTop c a) false) resume 0
  | on_sim_commit j t a b :
      rule n (Answer j (ForVerdict (Pair t a b)) true)
        (Wait j (ForVerdict (Pair t a b)) true)
        [VerdictIs a true; VerdictIs b true; Spent (SimNode t a b)] 0
  | on_sim_abort j t a b :
      rule n (Answer j (ForVerdict (Pair t a b)) false)
        (Wait j (ForVerdict (Pair t a b)) false)
        [VerdictIs a false; VerdictIs b false; Restart t a b] 0
  | on_sum_commit j u i :
      rule n (Answer j (ForVerdict (Leaf u i)) true)
        (Wait j (ForVerdict (Leaf u i)) true)
        (Rearm u i :: spawn n (sum_scope u) (snd (branch_of u i)) ++
         [Spent (SumNode u)])
        (span (snd (branch_of u i)))
  | on_sum_abort j u i :
      rule n (Answer j (ForVerdict (Leaf u i)) false)
        (Wait j (ForVerdict (Leaf u i)) false) [Rearm u i; Idle (SumNode u)] 0
  | on_choose t P Q sc first :
      rule n (Choose t P Q sc) (Option t P Q sc first)
        (spawn n sc (if first then P else Q)) (span (if first then P else Q))
  | on_spin t p : rule n (Spin t p) (SpinServer t p) [Spin t p] 0
  | on_call visible X p fr frames Y P :
      call_chan visible X = call_chan (fr :: frames) Y ->
      rule n (Call visible X p) (Body fr frames Y P)
        (spawn n (body_scope fr frames p) P) (span P).

  (** * States *)

  (** The time, which counts the restrictions so far, and the tokens. *)
  Record state : Type := State { clock : nat; soup : list token }.

  (** What is left of a receiver after it has fired. *)
  Definition kept (q : token) : list token :=
    match kind_of (coordinator_of cfg) q with
    | Server => [q]
    | _ => []
    end.

  (** Message [m] meets receiver [q], and they give [out]. *)
  Inductive fires (st : state) (m q : token)
      (out : list token) : state -> Prop :=
  | firing rest d :
      Permutation (soup st) (m :: q :: rest) ->
      rule (clock st) m q out d ->
      fires st m q out (State (clock st + d) (out ++ kept q ++ rest)).

  Definition top_scope : scope := Scope [] [] [].

  Definition coordinator_tokens : list token :=
    match coordinator_of cfg with
    | Central => [Ready; ReadyServer]
    | Decentral => [Listener]
    end.

  (** The state of the whole translation of [S]. The coordinator's names take
      the time up to 4. *)
  Definition start (S : csp) : state :=
    State (4 + span S) (spawn 4 top_scope S ++ coordinator_tokens).

  Definition listens (q : token) : Prop :=
    kind_of (coordinator_of cfg) q = Input \/
    kind_of (coordinator_of cfg) q = Server.

  (** [m] sends on the channel on which [q] listens. *)
  Definition meets (m q : token) : Prop :=
    kind_of (coordinator_of cfg) m = Output /\
    listens q /\
    subject m = subject q.

  Lemma rule_meets (n : nat) (m q : token) (out : list token) (d : nat) :
    rule n m q out d -> meets m q.
  Proof.
    unfold meets, listens.
    destruct 1; cbn [kind_of subject]; destruct (coordinator_of cfg); auto.
  Qed.

  (** The rules are complete: there is one for any message and receiver on the
      same channel. *)
  Lemma meets_rule (n : nat) (m q : token) :
    meets m q -> exists out d, rule n m q out d.
  Proof.
    intros (Hm & Hq & Hsame).
    unfold listens in Hq.
    destruct m;
      try discriminate Hm;
      [..|destruct (coordinator_of cfg); discriminate Hm];
      clear Hm;
      try match goal with K : tester |- _ => destruct K end;
      destruct q;
      try discriminate Hsame;
      try (destruct Hq; discriminate);
      clear Hq;
      cbn [subject tested] in Hsame;
      try solve [eauto using on_call];
      try (match type of Hsame with
           | context [call_chan ?frames ?X] =>
               destruct (call_chan_cases frames X)
                 as [Hcall|(? & ? & ? & Hcall)]
           end;
           rewrite Hcall in Hsame;
           discriminate Hsame);
      try injection Hsame; intros; subst;
      eauto using rule;
      repeat match goal with v : bool |- _ => destruct v end;
      eauto using rule;
      match goal with
      | o : node |- _ => destruct o
      | a : ann |- _ => destruct a
      end;
      eauto using rule.
  Qed.

  (** * What a firing does to the soup *)

  Lemma fires_members (st st' : state) (m q : token) (out : list token) :
    fires st m q out st' -> In m (soup st) /\ In q (soup st).
  Proof.
    intros [rest d -> _].
    cbn; auto.
  Qed.

  Lemma fires_new (st st' : state) (m q : token) (out : list token) :
    fires st m q out st' -> incl out (soup st').
  Proof.
    intros [rest d _ _].
    now apply incl_appl.
  Qed.

  Lemma fires_old (st st' : state) (m q t : token) (out : list token) :
    fires st m q out st' -> In t (soup st') -> In t out \/ In t (soup st).
  Proof.
    intros [rest d -> _].
    cbn.
    rewrite !in_app_iff.
    unfold kept.
    destruct kind_of; cbn; tauto.
  Qed.

  Lemma fires_keeps (st st' : state) (m q t : token) (out : list token) :
    fires st m q out st' ->
    In t (soup st) ->
    In t (soup st') \/ t = m \/ t = q /\ kind_of (coordinator_of cfg) q = Input.
  Proof.
    intros [rest d -> (_ & [Hq|Hq] & _)%rule_meets]; cbn;
      unfold kept;
      rewrite Hq, !in_app_iff; cbn;
      intuition auto.
  Qed.

  Lemma server_stays (st st' : state) (m q t : token) (out : list token) :
    fires st m q out st' ->
    kind_of (coordinator_of cfg) t = Server ->
    In t (soup st) ->
    In t (soup st').
  Proof.
    intros Hfires Hkind [?|[->|[-> ?]]]%(fires_keeps _ _ _ _ _ _ Hfires).
    - assumption.
    - destruct Hfires as [? ? _ [? _]%rule_meets].
      congruence.
    - congruence.
  Qed.

  (** * The pieces that [spawn] is made of *)

  Inductive piece : list token -> Prop :=
  | piece_done p : piece [Done p]
  | piece_div n p : piece [Spin n p; SpinServer n p]
  | piece_call frames X p : piece [Call frames X p]
  | piece_internal n P Q sc :
      piece [Option n P Q sc true; Option n P Q sc false; Choose n P Q sc]
  | piece_offer u : piece [Idle (SumNode u)]
  | piece_branch u i : piece (branch_tokens u i)
  | piece_body fr frames X P : piece [Body fr frames X P]
  | piece_router o p : piece [Router o p]
  | piece_bridge g p : piece [Bridge g p]
  | piece_meeting y : piece (meeting_tokens y).

  (** Induction over the tokens of a started term, without looking at the
      term. *)
  Lemma spawn_by_pieces (claim : list token -> Prop) :
    claim [] ->
    (forall xs ys, claim xs -> claim ys -> claim (xs ++ ys)) ->
    (forall xs, piece xs -> claim xs) ->
    forall S n sc, claim (spawn n sc S).
  Proof.
    intros Hnil Happ Hpiece.
    assert (Hmany : forall X (g : X -> list token) items,
              (forall x, piece (g x)) -> claim (flat_map g items)).
    { induction items; cbn; auto. }
    induction S;
      intros n sc;
      cbn [spawn];
      try apply (Happ [_] (flat_map _ _));
      repeat apply Happ;
      auto using piece.
  Qed.
End Net.

(** A router puts out only announcements, for its bridge or for a Synch. *)
Lemma routed_cases (o : operand) (p : site) (c : ename) (a : ann) (t : token) :
  In t (routed o p c a) ->
  (exists e, t = Lifted (operand_gate o) p e a) \/
  (exists i, t = OnSyn (Meeting (operand_gate o) p i) [] a) \/
  (exists i, t = OnLeft (Meeting (operand_gate o) p i) a).
Proof.
  intros (e & _ & Hin)%in_flat_map.
  destruct equal; [|easy].
  unfold targets in Hin.
  destruct gate_operator.
  - destruct (match e with Tau => _ | _ => _ end).
    + destruct (on_right o).
      * destruct Hin as [<-|[]].
        eauto.
      * destruct Hin as [<-|[]].
        eauto.
    + destruct Hin as [<-|[]].
      eauto.
  - destruct Hin as [<-|[]].
    eauto.
  - apply in_map_iff in Hin as (? & <- & _).
    eauto.
Qed.
