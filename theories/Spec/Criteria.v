(** The paper's quality criteria, each as a property of a source [S] and its translation [T0]. *)
From Csp2ccs.Spec Require Export Behaviour.

Definition success_sensitive (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  can co (Source S) Succeeds <-> can co (Target T0) Succeeds.

Definition barbs_respected (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall a, can co (Source S) (Offers a) <-> can co (Target T0) (Offers a).

Definition divergence_reflected (S : csp) (T0 : pi) : Prop :=
  diverges (Target T0) -> diverges (Source S).

Definition same_traces (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall trace,
    let agree_on (claim : process -> Prop) :=
      (exists S', source_run S trace S' /\ claim (Source S')) <->
      (exists T, target_run co T0 trace T /\ claim (Target T)) in
    agree_on (fun _ => True) /\ agree_on (fun P => observes co P Succeeds) /\ agree_on halted.

(** * Operational correspondence *)

(** Bisimilarity is too much to ask of the decentral coordinator (finding 8). *)
Definition equivalent (co : coordinator) (T T' : pi) : Prop :=
  match co with Central => bisimilar | Decentral => coupled_similar end co (Target T) (Target T').

Definition complete (v : variant) (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall S', reaches (Source S) (Source S') ->
  exists T, steps T0 T /\ equivalent co (encode v co S') T.

Definition sound (v : variant) (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall T, steps T0 T ->
  exists S', reaches (Source S) (Source S') /\ bisimilar co (Target (encode v co S')) (Target T).

Definition weakly_sound (v : variant) (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall T, steps T0 T ->
  exists S' T', reaches (Source S) (Source S') /\ steps T T' /\ equivalent co (encode v co S') T'.

(** * Distributability *)

Inductive cause : Type := BySums (e : action) | ByChoice | ByDivergence | ByRecursion.

(** The way down to an unguarded subterm: [true] goes right at a parallel. *)
Definition occurrence : Type := list bool.

Definition synchronised (A : list event) (why : cause) : bool :=
  match why with BySums e => among A e | _ => false end.

Definition concealed (H : list event) (why : cause) : cause :=
  match why with BySums e => BySums (conceal H e) | _ => why end.

Definition renamed (f : list (event * event)) (why : cause) : list cause :=
  match why with BySums e => map BySums (images f e) | _ => [why] end.

(** The transition rules again, recording what a step uses and not where it leads. *)
Inductive uses : csp -> cause -> list occurrence -> Prop :=
| uses_div : uses Div ByDivergence [[]]
| uses_sum branches a P : In (a, P) branches -> uses (Sum branches) (BySums (Visible a)) [[]]
| uses_internal P Q : uses (Internal P Q) ByChoice [[]]
| uses_rec X group P : In (X, P) group -> uses (Rec X group) ByRecursion [[]]
| uses_left A P Q why os :
    uses P why os -> synchronised A why = false -> uses (Parallel A P Q) why (map (cons false) os)
| uses_right A P Q why os :
    uses Q why os -> synchronised A why = false -> uses (Parallel A P Q) why (map (cons true) os)
| uses_both A P Q why os os' :
    uses P why os -> uses Q why os' -> synchronised A why = true ->
    uses (Parallel A P Q) why (map (cons false) os ++ map (cons true) os')
| uses_hide H P why os : uses P why os -> uses (Hide H P) (concealed H why) os
| uses_rename f P why why' os : uses P why os -> In why' (renamed f why) ->
  uses (Rename f P) why' os.

(** [uses] and [transition] in one. *)
Inductive does : csp -> cause -> list occurrence -> csp -> Prop :=
| does_div : does Div ByDivergence [[]] Div
| does_sum bs a P : In (a, P) bs -> does (Sum bs) (BySums (Visible a)) [[]] P
| does_internal P Q R :
    transition (Internal P Q) Tau R -> does (Internal P Q) ByChoice [[]] R
| does_rec X g P :
    In (X, P) g -> does (Rec X g) ByRecursion [[]] (unfold_in g P)
| does_left A P Q why os P' :
    does P why os P' ->
    synchronised A why = false ->
    does (Parallel A P Q) why (map (cons false) os) (Parallel A P' Q)
| does_right A P Q why os Q' :
    does Q why os Q' ->
    synchronised A why = false ->
    does (Parallel A P Q) why (map (cons true) os) (Parallel A P Q')
| does_both A P Q why os os' P' Q' :
    does P why os P' ->
    does Q why os' Q' ->
    synchronised A why = true ->
    does (Parallel A P Q) why (map (cons false) os ++ map (cons true) os')
      (Parallel A P' Q')
| does_hide H P why os P' :
    does P why os P' -> does (Hide H P) (concealed H why) os (Hide H P')
| does_rename f P why why' os P' :
    does P why os P' ->
    In why' (renamed f why) ->
    does (Rename f P) why' os (Rename f P').

Definition action_of (why : cause) : action :=
  match why with BySums e => e | _ => Tau end.

Definition simulates (co : coordinator) (r : redex) (why : cause) : Prop :=
  match why with
  | BySums e => commits co r e
  | ByChoice => has_role Choice (channel r)
  | ByDivergence => has_role Divergence (channel r)
  | ByRecursion => has_role Recursion (channel r)
  end.

Definition consumed (r : redex) : pi :=
  if replicated r then output_of r else Par (output_of r) (input_of r).

(** Both are steps of [T], and what the one consumes stands beside what the other consumes. *)
Definition independent (T : pi) (r r' : redex) : Prop :=
  (exists U, takes T r U) /\ (exists U, takes T r' U) /\ binders r = binders r' /\
  before r == before r' /\ exists rest, before r == Par (consumed r) (Par (consumed r') rest).

Definition distributable (co : coordinator) (S : csp) (T0 : pi) : Prop :=
  forall trace S' why os why' os',
    source_run S trace S' -> uses S' why os -> uses S' why' os' ->
      (forall o, In o os -> ~ In o os') ->
    exists T r r', target_run co T0 trace T /\ simulates co r why /\ simulates co r' why' /\
      independent T r r'.
