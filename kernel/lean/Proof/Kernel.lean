import Proof.Compaction
import Proof.Rules
/-! Each call keeps the invariant. -/
open Std.Do

@[spec] theorem Team.shares_spec {t : Team} : ⦃⌜True⌝⦄ t.shares c ⦃⇓? r => ⌜r ↔ t.Shares (c.toNat / 2)⌝⦄ := by
  mvcgen [Team.shares]
  all_goals try simp +zetaDelta [Team.Shares, UInt32.lt_iff_toNat_lt] at *
  all_goals grind

theorem Refutation.resolve_spec {a b : Refutation} (left : a.Sound) (right : b.Sound) :
    Ensures (a.resolve b) fun r => ∀ parent, r = some parent → parent.Sound := by
  obtain ⟨f, cube⟩ := a
  rcases cube.eq_nil_or_concat with rfl | ⟨parent, l, rfl⟩
  · mvcgen [resolve] with grind
  have := @siblings parent l f
  mvcgen [resolve]
  all_goals try simp +zetaDelta [Sound] at *
  all_goals subst_vars; simp at *; grind

namespace Kernel

def Tidy (s : Store) (v : Values) (n : Counts) : Prop := s.Bounded ∧ v.Listed ∧ n.Bounds s.clauses

abbrev setting (k : Kernel) : Setting := ⟨k.kind, k.store.formula, k.cube, k.team, k.variables⟩

abbrev Sound (k : Kernel) (I : List Clause) : Prop := Tidy k.store k.values k.counts ∧ k.setting.Holds I k.store.clauses

variable {k : Kernel} {I : List Clause} {cube : List UInt32}

@[spec] theorem start_spec {kind} : ⦃⌜True⌝⦄ start kind f cube ⦃⇓? r => ⌜Tidy r.store r.values r.counts ∧ r.kind = kind ∧
    r.store.formula = f ∧ r.cube = cube ∧ r.variables = f.variables ∧ ∀ A, Models A f.clauses → Models A r.store.clauses⌝⦄ := by
  mvcgen [start] with grind [Tidy, Models]

@[spec] theorem is_private_spec : ⦃⌜True⌝⦄ k.is_private c ⦃⇓? r => ⌜r ↔ ¬k.setting.Keeps (c.toNat / 2)⌝⦄ := by
  cases kind : k.kind
  all_goals mvcgen [is_private]
  all_goals simp_all [Setting.Keeps, UInt32.le_iff_toNat_le]
  all_goals grind

@[spec] theorem has_private_spec : ⦃⌜True⌝⦄ k.has_private C ⦃⇓? r => ⌜r = false → ∀ c ∈ C, k.setting.Keeps (c.toNat / 2)⌝⦄ := by
  mvcgen [has_private] invariants
  · Invariant.withEarlyReturnNewDo (onExcept := ExceptConds.true)
      (onContinue := fun at_ _ => ⌜∀ c ∈ at_.prefix, k.setting.Keeps (c.toNat / 2)⌝)
      (onReturn := fun r _ => ⌜r = true⌝)
  all_goals try simp +zetaDelta at *
  all_goals grind

/-- `new` differs from `old` in its variables, values, loaded clause and outcome at most. -/
abbrev Like (new old : Kernel) : Prop :=
  new.kind = old.kind ∧ new.cube = old.cube ∧ new.team = old.team ∧ new.store = old.store ∧ new.counts = old.counts ∧
  new.variables.Extends old.variables ∧ (old.values.Listed → new.values.Listed)

theorem Like.sound {new : Kernel} (like : new.Like k) (h : k.Sound I) : new.Sound I := by
  have := h.2.renamed like.2.2.2.2.2.1
  grind [Tidy]

theorem satisfies_snoc : Satisfies M (C ++ [c]) ↔ Satisfies M C ∨ holds M c := by grind [Satisfies]

@[spec] theorem load_spec : ⦃⌜True⌝⦄ k.load L ⦃⇓? r => ⌜r.1.Like k ∧ (∀ I, k.Sound I → r.1.Sound I) ∧
    ∀ A M, r.1.variables.Fits A M → (Satisfies A r.1.codes ↔ Satisfies M L)⌝⦄ := by
  suffices Ensures (k.load L) fun r => r.1.Like k ∧ ∀ A M, r.1.variables.Fits A M → (Satisfies A r.1.codes ↔ Satisfies M L) from
    Ensures.of_result fun r returns => let ⟨like, means⟩ := this.result returns; ⟨like, fun _ => like.sound, means⟩
  mvcgen [load] invariants
  · ⇓? ⟨at_, now⟩ => ⌜now.Like k ∧ ∀ A M, now.variables.Fits A M → (Satisfies A now.codes ↔ Satisfies M at_.prefix)⌝
  all_goals try simp +zetaDelta [Like, satisfies_snoc, Variables.Extends.refl] at *
  all_goals first | (simp [Satisfies]; done) | grind [→ Variables.Extends.trans, → Variables.Extends.fits]

@[spec] theorem insert_spec : ⦃⌜True⌝⦄ k.insert ⦃⇓? r => ⌜r.1.setting = k.setting ∧ (Tidy k.store k.values k.counts →
    Tidy r.1.store r.1.values r.1.counts ∧ ∀ N, Models N (k.store.clauses ++ [k.codes]) → Models N r.1.store.clauses)⌝⦄ := by
  mvcgen [Kernel.insert]
  all_goals try simp +zetaDelta [Tidy, Counts.Bounds] at *
  all_goals grind

theorem insert_sound : ⦃⌜True⌝⦄ k.insert ⦃⇓? r => ⌜∀ I, Tidy k.store k.values k.counts →
    k.setting.Holds I (k.store.clauses ++ [k.codes]) → r.1.Sound I⌝⦄ :=
  Ensures.of_result fun _ returns _ tidy holds =>
    let ⟨same, inserted⟩ := Ensures.result insert_spec returns
    ⟨(inserted tidy).1, same ▸ holds.implied (inserted tidy).2⟩

/-- A model of the live clauses that falsifies the loaded one falsifies the trail too. -/
def Propagated (s : Store) (codes trail : List UInt32) : Prop :=
  ∀ N, Models N s.clauses → ¬Satisfies N codes → Falsifies N trail

@[spec] theorem check_rup_spec : ⦃⌜True⌝⦄ k.check_rup hints ⦃⇓? r => ⌜r.1.setting = k.setting ∧ r.1.store = k.store ∧
    r.1.codes = k.codes ∧ (Tidy k.store k.values k.counts → Tidy k.store r.1.values r.1.counts ∧
      Propagated k.store k.codes r.1.values.trail ∧
      (r.1.latest.outcome = .Rup → ∀ N, Models N k.store.clauses → Satisfies N k.codes))⌝⦄ := by
  have empty (M) : Falsifies M [] := by simp [Falsifies]
  have weaker (M) : SatisfiesBut M k.codes NO_CODE → Satisfies M k.codes := by grind [SatisfiesBut, Satisfies]
  mvcgen [check_rup]
  simp +zetaDelta [Tidy, Propagated] at *
  grind

theorem rat_step {σ : Setting} {s : Store} {codes : List UInt32} (h : σ.Holds I s.clauses) (first : codes[0]? = some pivot)
    (isPrivate : ¬σ.Keeps (pivot.toNat / 2)) (propagated : Propagated s codes trail)
    (resolves : ∀ i C, s.get i = some C → pivot ^^^ 1 ∈ C → Values.Resolves s trail (pivot ^^^ 1) i) :
    σ.Holds I (s.clauses ++ [codes]) :=
  h.rat (List.mem_of_getElem? first) isPrivate fun N models false D live candidate =>
    let ⟨i, found⟩ := Store.mem_clauses.1 live
    resolves i D found candidate D N found models (propagated N models false)

@[spec] theorem check_rat_spec : ⦃⌜True⌝⦄ k.check_rat hints ⦃⇓? r => ⌜r.1.setting = k.setting ∧ r.1.store = k.store ∧
    r.1.codes = k.codes ∧ (Tidy k.store k.values k.counts → Tidy k.store r.1.values r.1.counts ∧
      (r.1.latest.outcome = .Rat → Propagated k.store k.codes k.values.trail →
        ∀ I, k.setting.Holds I k.store.clauses → k.setting.Holds I (k.store.clauses ++ [k.codes])))⌝⦄ := by
  mvcgen [check_rat]
  all_goals try simp +zetaDelta [Tidy, setting] at *
  all_goals intro _ _ _
  all_goals first
    | exact ⟨by grind, fun propagated I h => rat_step h ‹_› (by grind) propagated (by grind)⟩
    | grind

/-! ## The public calls -/

theorem new_sound : Ensures (new f cube) (·.Sound []) := by
  suffices Ensures (new f cube) fun r => Tidy r.store r.values r.counts ∧ r.kind = .Fixed ∧ r.store.formula = f ∧
      r.cube = cube ∧ r.variables.Extends f.variables ∧
      ∀ A M, r.variables.Fits A M → MakesTrue M cube → Models A f.clauses → Models A r.store.clauses by
    refine .of_result fun r returns => ?_
    obtain ⟨tidy, fixed, rfl, rfl, grown, models⟩ := this.result returns
    refine ⟨tidy, fun _ given => ?_, by simp [fixed]⟩
    obtain ⟨M, true, formula⟩ : r.store.formula.Allows r.cube := by simpa [Setting.Given, fixed] using given
    obtain ⟨A, fits⟩ := r.variables.exists_fit M
    exact ⟨A, models A M fits true (formula A (grown.fits fits)), by simp [Setting.Keeps, fixed]⟩
  have unit (M l) : Satisfies M [l] ↔ holds M l := by simp [Satisfies]
  mvcgen [new] invariants
  · ⇓? ⟨_, r⟩ => ⌜Tidy r.store r.values r.counts ∧ r.kind = .Fixed ∧ r.store.formula = f ∧
      r.cube = cube ∧ r.variables.Extends f.variables ∧
      ∀ A M, r.variables.Fits A M → MakesTrue M cube → Models A f.clauses → Models A r.store.clauses⌝
  all_goals try simp +zetaDelta only [Like, setting, Setting.mk.injEq, Tidy, unit, models_append, models_cons] at *
  all_goals grind [Variables.Extends.refl, → Variables.Extends.trans, → Variables.Extends.fits, MakesTrue]

theorem growing_sound : Ensures (growing direct) (·.Sound []) := by
  mvcgen [growing]
  simp +zetaDelta [Formula.clauses, split] at *
  intros
  exact ⟨by grind, fun A _ => ⟨A, by grind⟩, by grind⟩

theorem add_lemma_sound (h : k.Sound I) : Ensures (k.add_lemma L hints) (·.Sound I) := by
  have rup {σ : Setting} {F C} (h : σ.Holds I F) (follows : ∀ N, Models N F → Satisfies N C) : σ.Holds I (F ++ [C]) :=
    h.implied (by grind)
  mvcgen [add_lemma, insert_sound, -insert_spec]
  all_goals try simp +zetaDelta at *
  all_goals grind

theorem delete_sound (h : k.Sound I) : Ensures (k.delete slot) (·.Sound I) := by
  have deleted {C F} {n : Counts} (perm : k.store.clauses.Perm (C :: F)) (counting : n.is_counting = k.counts.is_counting)
      (fewer : k.counts.is_counting → ∀ c, n.get c + C.count c = k.counts.get c) : n.Bounds F ∧ k.setting.Holds I F := by
    refine ⟨fun _ c => ?_, h.2.implied fun N models D live => models D (perm.mem_iff.2 (by simp [live]))⟩
    have := perm.flatten.count_eq c
    have := h.1.2.2 (by grind) c
    grind
  mvcgen [delete]
  all_goals try simp +zetaDelta [Sound, Tidy, setting] at *
  all_goals grind

theorem compact_sound (h : k.Sound I) : Ensures k.compact (·.Sound I) := by
  mvcgen [compact] with grind [Tidy]

theorem refutation_sound (h : k.Sound I) : Ensures (k.refutation slot) fun r => ∀ evidence, r = some evidence → evidence.Sound := by
  have := h.2.refuted
  mvcgen [refutation]
  all_goals try simp +zetaDelta [Store.mem_clauses] at *
  all_goals grind

theorem add_input_sound (h : k.Sound I) : Ensures (k.add_input L) (·.Sound (I ++ [L])) := by
  mvcgen [add_input, insert_sound, -insert_spec]
  all_goals try simp +zetaDelta at *
  all_goals grind [Setting.Holds.more_inputs, Setting.Holds.input]

theorem check_implied_sound (h : k.Sound I) : Ensures (k.check_implied L hints) fun r =>
    r.Sound I ∧ (r.latest.outcome = .Rup → ∀ M, Models M I → Satisfies M L) := by
  mvcgen [check_implied]
  all_goals obtain ⟨_, sound, means⟩ := ‹Like _ k ∧ _›
  all_goals have := fun M growing keeps => (sound I h.1 h.2).2.assumptions (M := M) growing keeps means
  all_goals simp +zetaDelta at *
  all_goals grind

theorem found_team_sound (h : k.Sound I) : Ensures (k.found_team first) (·.Sound I) := by
  mvcgen [found_team]
  exact ⟨h.1, h.2.found (by simp_all +zetaDelta) rfl⟩

theorem attest_sound (h : k.Sound I) : Ensures (k.attest slot) fun r => ∀ attested, r = some attested → attested.Sound := by
  mvcgen [attest]
  all_goals try simp +zetaDelta at *
  exact h.2.attest (by grind) (Store.mem_clauses.2 ⟨_, ‹_›⟩) (by grind)

theorem import_sound (h : k.Sound I) (sound : a.Sound) : Ensures (k.import a) (·.Sound I) := by
  have := fun member same => h.2.import member same sound
  mvcgen [Kernel.import, insert_sound, -insert_spec]
  all_goals try simp +zetaDelta at *
  all_goals grind

end Kernel
