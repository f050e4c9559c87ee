(** The paper's classes of steps, and what its lemmas on them claim. *)
From Csp2ccs.Spec Require Export AsPrinted.

(** The inner layer of [encode], without a coordinator. *)
Definition inner_layer (v : variant) (S : csp) : pi := inner v (distinct [] (events false S)) S.

(** * Guarded and unguarded *)

Inductive guarding : Type := Unguarded | Guarded.

(** [P] stands in the term directly, as an operand of parallel, hiding or renaming. *)
Definition operand_of (P S : csp) : Prop :=
  match S with
  | Parallel _ Q R => P = Q \/ P = R
  | Hide _ Q | Rename _ Q => P = Q
  | _ => False
  end.

Definition behind_prefix (P S : csp) : Prop :=
  match S with Sum branches => In P (map snd branches) | _ => False end.

(** [P] starts with a step: behind a prefix, in an internal choice, or as the body of a [Rec]. *)
Definition behind_step (P S : csp) : Prop :=
  match S with
  | Internal Q R => P = Q \/ P = R
  | Rec _ group => In P (map snd group)
  | _ => behind_prefix P S
  end.

(** [P] occurs in a source. The occurrence is guarded if it lies [behind_step] on the way down. *)
Inductive subterm (P : csp) : guarding -> csp -> Prop :=
| subterm_here : subterm P Unguarded P
| subterm_operand g Q S : subterm P g Q -> operand_of Q S -> subterm P g S
| subterm_behind g Q S : subterm P g Q -> behind_step Q S -> subterm P Guarded S.

(** [P] occurs in a target. The occurrence is guarded if it lies under an input. *)
Inductive part (P : pi) : guarding -> pi -> Prop :=
| part_here : part P Unguarded P
| part_left g Q R : part P g Q -> part P g (Par Q R)
| part_right g Q R : part P g R -> part P g (Par Q R)
| part_new g x Q : part P g Q -> part P g (New x Q)
| part_input g c xs Q : part P g Q -> part P Guarded (Inp c xs Q)
| part_replicated g c xs Q : part P g Q -> part P Guarded (Rep c xs Q).

(** * Auxiliary and simulation steps *)

(** A step on a variant of m, rep or x. *)
Definition simulates_internal_step (r : redex) : Prop :=
  In (role_of (ident_of (channel r))) [Choice; Divergence; Recursion].

Definition consumes_yes (r : redex) : Prop :=
  has_role Lock (channel r) /\ input_of r = yes (channel r).

(** def:auxStepsCentral and def:auxStepsDecentral *)
Definition simulation_step (co : coordinator) (r : redex) : Prop :=
  simulates_internal_step r \/
  match co with Central => exists e, commits Central r e | Decentral => consumes_yes r end.

Definition auxiliary_step (co : coordinator) (T T' : pi) : Prop :=
  exists r, takes T r T' /\ ~ simulation_step co r.

(** A step that reduces an output on phi(c).2, for some event c. *)
Definition takes_left_announcement (T T' : pi) : Prop :=
  exists r, takes T r T' /\ has_role Left (channel r).

(** Every sequence of [next] steps from [T] is finite. *)
Definition ends (next : pi -> pi -> Prop) : pi -> Prop := Acc (fun T' T => next T T').

(** * Conflicts *)

(** [r] again, inside further restrictions [ys]. *)
Definition output_under (ys : list ident) (r : redex) : pi := subst (shift_all ys) (output_of r).
Definition input_under (ys : list ident) (r : redex) : pi := subst (shift_all ys) (input_of r).

(** Inside the binders of [r], some derivative has the two halves of [r] and, beside them and
    inside further restrictions [ys], the thread [P]. *)
Definition comes_beside (r : redex) (ys : list ident) (P : pi) : Prop :=
  exists U rest, steps (before r) U /\
    U == restrict ys (Par (output_under ys r) (Par (input_under ys r) (Par P rest))).

(** No alternative step, now or in a derivative, is in conflict with [r]: none gives its output to a
    different input, and none gives different values to its input. As in the paper's proofs, steps
    that share only a replicated input are not in conflict. *)
Definition conflict_free (r : redex) : Prop :=
  forall ys P, comes_beside r ys P ->
    let c := shift_all ys (channel r) in
    (forall xs Q, P = Inp c xs Q \/ P = Rep c xs Q -> length xs = length (values r) ->
       P = input_under ys r) /\
    (forall vs, P = Out c vs -> length vs = length (values r) -> replicated r = false ->
       P = output_under ys r).

(** No derivative has two inputs on the channel of [r], replicated or not. *)
Definition sole_input (r : redex) : Prop :=
  forall U ys P Q rest, steps (before r) U -> U == restrict ys (Par P (Par Q rest)) ->
    input_on (shift_all ys (channel r)) P -> ~ input_on (shift_all ys (channel r)) Q.

(** The channel of [r] is none of the term's free names. *)
Definition unobservable (r : redex) : Prop := forall c, channel r <> shift_all (binders r) c.

(** The three lemmas on steps without conflicts all have this form. *)
Definition keep_the_state (barb : pi -> event -> Prop) (kind : redex -> Prop) (T : pi) : Prop :=
  forall r T', takes T r T' -> kind r -> printed_bisimilar barb (Target T) (Target T').

(** The steps of lem:noConflicts, prop:auxStepsForward and prop:auxStepsReq. *)
Definition unopposed (r : redex) : Prop := unobservable r /\ conflict_free r.
Definition forwarding (r : redex) : Prop := unobservable r /\ replicated r = true /\ sole_input r.
Definition signalling (r : redex) : Prop := unobservable r /\ values r = [] /\ sole_input r.

(** The only barbs that an arbitrary target term has: the paper defines none for it. *)
Definition no_barbs (T : pi) (a : event) : Prop := False.

(** * Distributability of whole simulations, under the decentral coordinator *)

Definition listens_on (r : role) (T : pi) : Prop :=
  exists xs c P rest, has_role r c /\ input_on c P /\ T == restrict xs (Par P rest).

(** No attempt is under way: there is no request, no test of a lock, no answer and no verdict. *)
Definition no_attempt (T : pi) : Prop :=
  ~ sends_on Request T /\ ~ test_pending T /\ ~ listens_on Verdict T.

Definition trace_for (why : cause) : list event :=
  match why with BySums (Visible a) => [a] | _ => [] end.

(** The part [P] of a term simulates a source step to [S'] from start to end, while the [rest]
    stands still. At the end the continuations are unguarded, so success shows at once. *)
Definition simulates_alone (xs : list ident) (P rest : pi) (why : cause) (S' : csp) : Prop :=
  exists U, steps P U /\
    let T' := restrict xs (Par U rest) in
    target_run Decentral (restrict xs (Par P rest)) (trace_for why) T' /\ no_attempt T' /\
    equivalent Decentral (encode Repaired Decentral S') T' /\
    (source_success S' -> target_success T').

Definition replicated_input (P : pi) : Prop := exists c xs Q, P = Rep c xs Q.

(** Any two steps of [S] that use no common occurrence are simulated by separate parts of [T], which
    share only replicated inputs. So no step of the one is in conflict with a step of the other. *)
Definition distributes_simulations (S : csp) (T : pi) : Prop :=
  forall why os S1 why' os' S2,
    does S why os S1 -> does S why' os' S2 -> (forall o, In o os -> ~ In o os') ->
  exists xs P1 P2 shared rest,
    T == restrict xs (product (P1 ++ P2 ++ shared ++ rest)) /\ Forall replicated_input shared /\
    simulates_alone xs (product (P1 ++ shared)) (product (P2 ++ rest)) why S1 /\
    simulates_alone xs (product (P2 ++ shared)) (product (P1 ++ rest)) why' S2.

(** That holds after each run of the source, in a term in which no attempt has begun. *)
Definition simulations_distributable (S : csp) (T0 : pi) : Prop :=
  forall trace S', source_run S trace S' ->
  exists T, target_run Decentral T0 trace T /\ no_attempt T /\
    equivalent Decentral (encode Repaired Decentral S') T /\ distributes_simulations S' T.

Module StepCases.
  Import Cases.

  (** [(a -> SUCCESS ||| a -> SUCCESS) [| {a} |] (a -> STOP ||| a -> STOP)] *)
  Definition two_handshakes : csp :=
    Parallel [a] (Parallel [] (prefix a Success) (prefix a Success))
      (Parallel [] (prefix a Stop) (prefix a Stop)).

  (** [P [| {a} |] P], where [P = a -> P] *)
  Definition endless_handshake : csp :=
    let P := Rec X [(X, prefix a (Var X))] in Parallel [a] P P.
End StepCases.

(** * Cost *)

(** A run of [n] reductions, which commits the visible events of the trace. *)
Inductive counted_run (co : coordinator) (T0 : pi) : nat -> list event -> pi -> Prop :=
| counted_start : counted_run co T0 0 [] T0
| counted_silent n trace T r T' :
    counted_run co T0 n trace T -> takes T r T' -> (forall a, ~ commits co r (Visible a)) ->
    counted_run co T0 (1 + n) trace T'
| counted_visible n trace T r a T' :
    counted_run co T0 n trace T -> takes T r T' -> commits co r (Visible a) ->
    counted_run co T0 (1 + n) (trace ++ [a]) T'.
