import Csp2ccs.Proof.Lists

/-! What the encoder computes from events commutes with a renaming that merges none of them. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

/-- `sigma` merges no two events that are `known`. -/
def separates (sigma : Nat → Nat) (known : Nat → Prop) : Prop :=
  ∀ (a b : Nat), known a → known b → sigma a = sigma b → a = b

def rename_action (sigma : Nat → Nat) (e : action) : action :=
  match e with
  | .Tau => .Tau
  | .Visible a => .Visible (sigma a)

def known_action (known : Nat → Prop) (e : action) : Prop :=
  match e with
  | .Tau => True
  | .Visible a => known a

variable {sigma : Nat → Nat} {known : Nat → Prop} {a : Nat} {A : List Nat} {e : action}

/-! ## Lists of events -/

theorem filter_map {X Y : Type} {g : X → Y} {keep : X → Bool} {keep' : Y → Bool} {items : List X}
    (same : every (fun item => keep' (g item) = keep item) items) :
    filter keep' (map g items) = map g (filter keep items) := by
  induction items with
  | nil => rfl
  | cons item rest ih =>
    rw [map, filter, filter, same.1, ih same.2]
    cases keep item <;> rfl

theorem beq_renamed {b : Nat} (apart : separates sigma known) (first : known a) (second : known b) :
    Nat.beq (sigma a) (sigma b) = Nat.beq a b := by
  cases before : Nat.beq a b
  · cases after : Nat.beq (sigma a) (sigma b)
    · rfl
    · exact absurd (apart a b first second (Nat.eq_of_beq_eq_true after))
        (Nat.ne_of_beq_eq_false before)
  · rw [Nat.eq_of_beq_eq_true before, Nat.beq_refl]

theorem member_renamed (apart : separates sigma known) (item : known a) (items : every known A) :
    member (sigma a) (map sigma A) = member a A := by
  induction A with
  | nil => rfl
  | cons b rest ih => rw [map, member, member, beq_renamed apart item items.1, ih items.2]

theorem place_renamed (apart : separates sigma known) (item : known a) (items : every known A)
    (i : Nat) : place i (sigma a) (map sigma A) = place i a A := by
  induction A generalizing i with
  | nil => rfl
  | cons b rest ih => rw [map, place, place, beq_renamed apart item items.1, ih items.2]

theorem distinct_renamed {seen : List Nat} (apart : separates sigma known)
    (earlier : every known seen) (items : every known A) :
    distinct (map sigma seen) (map sigma A) = map sigma (distinct seen A) := by
  induction A generalizing seen with
  | nil => rfl
  | cons b rest ih =>
    rw [map, distinct, distinct, member_renamed apart items.1 earlier]
    cases member b seen
    · exact congrArg (List.cons _) (ih (seen := b :: seen) ⟨items.1, earlier⟩ items.2)
    · exact ih earlier items.2

theorem every_distinct (items : every known A) (seen : List Nat) :
    every known (distinct seen A) := by
  induction A generalizing seen with
  | nil => trivial
  | cons b rest ih =>
    rw [distinct]
    cases member b seen
    · exact ⟨items.1, ih items.2 _⟩
    · exact ih items.2 _

/-! ## Hiding and renaming operators -/

theorem conceal_renamed (apart : separates sigma known) (item : known_action known e)
    (items : every known A) :
    conceal (map sigma A) (rename_action sigma e) = rename_action sigma (conceal A e) := by
  cases e with
  | Tau => rfl
  | Visible a =>
    simp only [conceal, rename_action.eq_2, among, member_renamed apart item items]
    cases member a A <;> rfl

theorem every_key {g : List (Nat × Nat)} (items : every known (flat_map both_sides g)) :
    every known (keys g) ∧ every (fun pair => known pair.1) g := by
  induction g with
  | nil => exact ⟨trivial, trivial⟩
  | cons pair rest ih => exact ⟨⟨items.1, (ih items.2.2).1⟩, items.1, (ih items.2.2).2⟩

theorem images_renamed {g : List (Nat × Nat)} (apart : separates sigma known)
    (item : known_action known e) (items : every (fun pair => known pair.1) g) :
    images (map (rename_pair sigma) g) (rename_action sigma e) =
      map (rename_action sigma) (images g e) := by
  cases e with
  | Tau => rfl
  | Visible a =>
    have chosen := filter_map (g := rename_pair sigma) (keep := fun pair => Nat.beq a pair.1)
      (keep' := fun pair => Nat.beq (sigma a) pair.1)
      (items.imp fun _ old => beq_renamed apart item old)
    simp only [images, rename_action.eq_2, chosen]
    cases filter (fun pair => Nat.beq a pair.1) g with
    | nil => rfl
    | cons first rest => simp only [map, map_map, rename_pair, rename_action]

theorem both_sides_renamed (g : List (Nat × Nat)) :
    flat_map both_sides (map (rename_pair sigma) g) = map sigma (flat_map both_sides g) := by
  induction g with
  | nil => rfl
  | cons pair rest ih => exact congrArg (fun later => sigma pair.1 :: sigma pair.2 :: later) ih

/-! ## Sources -/

theorem keys_renamed (on_key : Nat → Nat) (parts : List (Nat × csp)) :
    keys (rename_all sigma on_key parts) = map on_key (keys parts) := by
  induction parts with
  | nil => rfl
  | cons part rest ih => exact congrArg (List.cons _) ih

theorem variables_renamed (group : List (Nat × csp)) :
    keys (rename_all sigma (fun Y => Y) group) = keys group := by
  induction group with
  | nil => rfl
  | cons part rest ih => exact congrArg (List.cons _) ih

mutual
theorem scoped_renamed (scope : List Nat) (S : csp) :
    «scoped» scope (rename_source sigma S) = «scoped» scope S :=
  match S with
  | .Stop | .Div | .Success | .Var _ => rfl
  | .Sum branches => scoped_all_renamed scope sigma branches
  | .Internal P Q | .Parallel _ P Q => by
    simp only [rename_source, «scoped», scoped_renamed scope P, scoped_renamed scope Q]
  | .Hide _ P | .Rename _ P => scoped_renamed scope P
  | .Rec X group => by
    simp only [rename_source, «scoped», variables_renamed, scoped_all_renamed _ _ group]
termination_by structural S

theorem scoped_all_renamed (scope : List Nat) (on_key : Nat → Nat) (parts : List (Nat × csp)) :
    scoped_all scope (rename_all sigma on_key parts) = scoped_all scope parts :=
  match parts with
  | [] => rfl
  | (_, P) :: rest => by
    simp only [rename_all, scoped_all, scoped_renamed scope P, scoped_all_renamed scope on_key rest]
termination_by structural parts
end

/-- All events written in `S`, hidden or not, are `known`. -/
abbrev written (known : Nat → Prop) (S : csp) : Prop := every known (events false S)

mutual
theorem events_known (only_free : Bool) (S : csp) (items : written known S) :
    every known (events only_free S) :=
  match S with
  | .Stop | .Div | .Success | .Var _ => trivial
  | .Sum parts => events_all_known only_free true parts items
  | .Rec _ parts => events_all_known only_free false parts items
  | .Internal P Q => by
    simp only [written, events, every_append] at items ⊢
    exact ⟨events_known _ P items.1, events_known _ Q items.2⟩
  | .Parallel A P Q => by
    simp only [written, events, every_append] at items ⊢
    exact ⟨items.1, events_known _ P items.2.1, events_known _ Q items.2.2⟩
  | .Hide H P => by
    cases only_free
    · exact items
    · exact every_filter _ (events_known true P (every_append.mp items).2)
  | .Rename g P => by
    simp only [written, events, every_append] at items ⊢
    exact ⟨items.1, events_known _ P items.2⟩
termination_by structural S

theorem events_all_known (only_free with_keys : Bool) (parts : List (Nat × csp))
    (items : every known (events_all false with_keys parts)) :
    every known (events_all only_free with_keys parts) :=
  match parts with
  | [] => trivial
  | (_, P) :: rest => by
    simp only [events_all, every_append] at items ⊢
    exact ⟨items.1, events_known _ P items.2.1, events_all_known _ _ rest items.2.2⟩
termination_by structural parts
end

mutual
theorem events_renamed (apart : separates sigma known) (only_free : Bool) (S : csp)
    (items : written known S) :
    events only_free (rename_source sigma S) = map sigma (events only_free S) :=
  match S with
  | .Stop | .Div | .Success | .Var _ => rfl
  | .Sum parts => events_all_renamed apart only_free true parts items
  | .Rec _ parts => events_all_renamed apart only_free false parts items
  | .Internal P Q => by
    simp only [written, events, every_append] at items
    simp only [rename_source, events, map_append, events_renamed apart _ P items.1,
      events_renamed apart _ Q items.2]
  | .Parallel A P Q => by
    simp only [written, events, every_append] at items
    simp only [rename_source, events, map_append, events_renamed apart _ P items.2.1,
      events_renamed apart _ Q items.2.2]
  | .Hide H P => by
    obtain ⟨hidden, below⟩ := every_append.mp items
    simp only [rename_source, events, events_renamed apart _ P below]
    cases only_free
    · exact (map_append sigma _ _).symm
    · exact filter_map ((events_known true P below).imp fun _ item =>
        congrArg not (member_renamed apart item hidden))
  | .Rename g P => by
    simp only [rename_source, events, map_append, both_sides_renamed,
      events_renamed apart _ P (every_append.mp items).2]
termination_by structural S

theorem events_all_renamed (apart : separates sigma known) (only_free with_keys : Bool)
    (parts : List (Nat × csp)) (items : every known (events_all false with_keys parts)) :
    events_all only_free with_keys (rename_all sigma (cond with_keys sigma fun Y => Y) parts) =
      map sigma (events_all only_free with_keys parts) :=
  match parts with
  | [] => rfl
  | (_, P) :: rest => by
    simp only [events_all, every_append] at items
    simp only [rename_all, events_all, map_append, events_renamed apart _ P items.2.1,
      events_all_renamed apart _ _ rest items.2.2]
    cases with_keys <;> rfl
termination_by structural parts
end

/-! ## What routers pass -/

variable {alphabet mentions : List Nat} {operands : List csp} {P : csp}

theorem free_events_known (items : every (written known) operands) :
    every known (flat_map (events true) operands) := by
  induction operands with
  | nil => trivial
  | cons P rest ih => exact every_append.mpr ⟨events_known true P items.1, ih items.2⟩

theorem free_events_renamed (apart : separates sigma known)
    (items : every (written known) operands) :
    flat_map (events true) (map (rename_source sigma) operands) =
      map sigma (flat_map (events true) operands) := by
  induction operands with
  | nil => rfl
  | cons P rest ih =>
    simp only [map, flat_map, map_append, events_renamed apart true P items.1, ih items.2]

theorem every_visible (items : every known A) :
    every (known_action known) (map action.Visible A) := by
  induction A with
  | nil => trivial
  | cons a rest ih => exact ⟨items.1, ih items.2⟩

theorem passed_renamed (v : variant) (apart : separates sigma known) (whole : every known alphabet)
    (mentioned : every known mentions) (below : every (written known) operands)
    (own : written known P) :
    every (known_action known) (passed v alphabet mentions operands P) ∧
    passed v (map sigma alphabet) (map sigma mentions) (map (rename_source sigma) operands)
        (rename_source sigma P) =
      map (rename_action sigma) (passed v alphabet mentions operands P) := by
  have renamed {A : List Nat} (items : every known A) :
      distinct [] (map sigma A) = map sigma (distinct [] A) :=
    distinct_renamed (seen := []) apart trivial items
  cases v with
  | Printed =>
    have items := every_append.mpr ⟨free_events_known below, mentioned⟩
    refine ⟨every_visible (every_distinct items _), ?_⟩
    simp only [passed, free_events_renamed apart below, ← map_append, renamed items, map_map,
      rename_action]
  | Repaired =>
    simp only [passed, scoped_renamed, events_renamed apart false P own, renamed own]
    have visible (A : List Nat) : map action.Visible (map sigma A) =
        map (rename_action sigma) (map action.Visible A) := by
      simp only [map_map, rename_action]
    cases «scoped» [] P
    · exact ⟨⟨trivial, every_visible whole⟩, congrArg (List.cons _) (visible _)⟩
    · exact ⟨⟨trivial, every_visible (every_distinct own _)⟩, congrArg (List.cons _) (visible _)⟩

end Csp2ccs.Proof
