import Csp2ccs.Spec.Locks
import Csp2ccs.Proof.Locks.Protocol

/-! A term that obeys the protocol does so after any substitution, congruence or step. -/

set_option autoImplicit false

namespace Csp2ccs.Proof

variable {rho : name → channel} {P Q T T' : pi} {R : tokens}

/-! ## Substitution -/

theorem subst_is_signal {sigma : name → name} {m : name}
    (fixed : ∀ (n : name), sigma n = m ↔ n = m) (P : pi) :
    subst sigma P = pi.Out m [] ↔ P = pi.Out m [] := by
  cases P with
  | Out c values =>
    cases values <;> simp only [subst, map, pi.Out.injEq, fixed, reduceCtorEq]
  | _ => simp only [subst, reduceCtorEq]

theorem may_wait_subst (sigma : name → name) (c : channel) (xs : List ident) :
    may_wait c xs (subst (List.foldl under sigma xs) P) R ↔ may_wait c xs P R := by
  have says_yes :
      answers Reserved.t xs (subst (List.foldl under sigma xs) P) ↔ answers Reserved.t xs P :=
    and_congr_right fun parameters => parameters ▸
      subst_is_signal (under_is_shifted Reserved.f (under_is_bound sigma Reserved.t)) P
  have says_no :
      answers Reserved.f xs (subst (List.foldl under sigma xs) P) ↔ answers Reserved.f xs P :=
    and_congr_right fun parameters => parameters ▸
      subst_is_signal (under_is_bound (under sigma Reserved.t) Reserved.f) P
  simp only [may_wait, says_yes, says_no]

theorem obeys_subst {guarded : Bool} {sigma : name → name}
    (apart : guarded = true ∨ injective sigma) :
    obeys guarded rho (subst sigma T) = obeys guarded (fun n => rho (sigma n)) T := by
  induction T generalizing guarded rho sigma with (funext R)
  | Nil | Tick => rfl
  | Par P Q ihP ihQ => simp only [subst, obeys, ihP apart, ihQ apart]
  | New x P ih => simp only [subst, obeys, ih (apart.imp_right (under_injective x)), extend_under]
  | Out c values => simp only [subst, obeys, map_map]
  | Inp c xs P ih =>
    simp +contextual only [subst, obeys, may_wait_subst, ih (.inl rfl), extend_all_under]
  | Rep c xs P ih => simp +contextual only [subst, obeys, ih (.inl rfl), extend_all_under]
  | Match a b P ih =>
    have same : guarded = true ∨ sigma a = sigma b ↔ guarded = true ∨ a = b :=
      ⟨fun passes => passes.elim .inl fun equal => apart.imp_right fun inj => inj a b equal,
        Or.imp_right (congrArg sigma)⟩
    simp only [subst, obeys, ih apart, same]

theorem obeys_receive {xs : List ident} {values : List name}
    (fine : obeys true (extend_all xs (map rho values) rho) P R) :
    obeys false rho (receive xs values P) R := by
  apply obeys.unguard
  rw [receive, obeys_subst (.inl rfl), apply_bind_all]
  exact fine

/-! ## Structural congruence -/

theorem obeys_swapped : obeys false rho (.Par P Q) R → obeys false rho (.Par Q P) R
  | ⟨A, B, shared, first, second⟩ => ⟨B, A, by tally [shared], second, first⟩

theorem obeys_regrouped :
    obeys false rho (.Par P (.Par Q T)) R → obeys false rho (.Par (.Par P Q) T) R
  | ⟨A, _, shared, first, B, C, shared', second, third⟩ =>
    ⟨A + B, C, by tally [shared, shared'], ⟨A, B, within_self _, first, second⟩, third⟩

theorem obeys_congruent (same : congruent T T') : obeys false rho T R ↔ obeys false rho T' R := by
  induction same generalizing rho R with
  | congruent_refl => exact Iff.rfl
  | congruent_sym _ _ _ ih => exact ih.symm
  | congruent_trans _ _ _ _ _ first second => exact first.trans second
  | congruent_par _ _ _ _ ih => simp only [obeys, ih]
  | congruent_new _ _ _ _ ih => simp only [obeys, ih]
  | par_nil P =>
    exact ⟨fun ⟨A, _, shared, fine, _⟩ => fine.with_more (by tally [shared]),
      fun fine => ⟨R, nothing, by tally [], fine, trivial⟩⟩
  | par_comm P Q => exact ⟨obeys_swapped, obeys_swapped⟩
  | par_assoc P Q T =>
    exact ⟨obeys_regrouped, fun fine =>
      obeys_swapped (obeys_regrouped (obeys_swapped (obeys_regrouped (obeys_swapped fine))))⟩
  | new_nil x => exact ⟨fun _ => trivial, fun _ => ⟨_, usual_fits _, trivial⟩⟩
  | new_extrude x P Q =>
    simp only [obeys, obeys_subst (.inr (shift_injective x)), extend_shifted]
    constructor
    · intro ⟨A, B, shared, first, c, fitting, second⟩
      exact ⟨c, fitting, A, B, shared, first, second⟩
    · intro ⟨c, fitting, A, B, shared, first, second⟩
      exact ⟨A, B, shared, first, c, fitting, second⟩
  | new_exchange x y P =>
    simp only [obeys, obeys_subst (.inr (exchange_injective x y)), extend_exchange]
    constructor <;> exact fun ⟨c, c_fits, d, d_fits, body⟩ => ⟨d, d_fits, c, c_fits, body⟩
  | new_alpha x y P same_role =>
    simp only [obeys, obeys_subst (.inr (alpha_injective x y)), extend_alpha, same_role]
  | match_same a P => exact ⟨fun fine => fine (.inr rfl), fun fine _ => fine⟩
  | match_distinct a b P distinct =>
    exact ⟨fun _ => trivial, fun _ passes => (passes.elim Bool.noConfusion distinct : False).elim⟩

/-! ## Steps -/

theorem affords_allowance {c : channel} {goal : tokens → Prop} (may : may_serve c R)
    (enough : affords (R + allowance c) goal) : affords R goal := by
  cases c with
  | request o => exact affords.announce may enough
  | _ => exact enough

theorem obeys_step (reduces : step T T') (fine : obeys false rho T R) :
    affords R (obeys false rho T') := by
  induction reduces generalizing rho R with
  | step_com c xs values P arity =>
    obtain ⟨M, A, shared, message, _, reacts⟩ := fine
    have body := reacts _ M (arity.trans (length_map rho values).symm) message
    exact (body.imp fun _ => obeys_receive).with_more (by tally [shared])
  | step_rep c xs values P arity =>
    obtain ⟨A, M, shared, server, message⟩ := fine
    have body := server.2 _ M (arity.trans (length_map rho values).symm) message
    have stays : affords A (obeys false rho (.Rep c xs P)) := .now server
    apply affords_allowance (server.1.with_more (by tally [shared]))
    exact (stays.both (body.imp fun _ => obeys_receive)).with_more (by tally [shared])
  | step_par P P' Q _ ih =>
    obtain ⟨A, B, shared, first, second⟩ := fine
    exact ((ih first).both (.now second)).with_more shared
  | step_new x P P' _ ih =>
    obtain ⟨c, fitting, body⟩ := fine
    exact (ih body).imp fun _ later => ⟨c, fitting, later⟩
  | step_congruent P P' Q Q' before _ after ih =>
    exact (ih ((obeys_congruent before).mp fine)).imp fun _ => (obeys_congruent after).mp

theorem obeys_steps (reduces : steps T T') (fine : obeys false rho T R) :
    affords R (obeys false rho T') := by
  induction reduces generalizing R with
  | rt_step _ _ one => exact obeys_step one fine
  | rt_refl => exact .now fine
  | rt_trans _ _ _ _ _ first second => exact (first fine).andThen fun _ => second

end Csp2ccs.Proof
