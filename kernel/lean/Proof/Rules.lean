import Proof.Model
/-! The kernel's invariant, and why each rule keeps it. No code is run here. -/

/-- The formula has a model in which the cube is true. -/
def Formula.Allows (f : Formula) (cube : List UInt32) : Prop :=
  ∃ M, MakesTrue M cube ∧ ∀ A, f.variables.Fits A M → Models A f.clauses

def Team.Shares (t : Team) (v : Nat) : Prop := ∃ x, t.variables.name v = some x ∧ x < t.first_private.toNat

def Refutation.Sound (r : Refutation) : Prop := ¬r.formula.Allows r.cube

def Attested.Sound (a : Attested) : Prop :=
  ∀ A, Models A a.team.start.clauses → ∃ c ∈ a.codes, holds A c ∧ a.team.Shares (c.toNat / 2)

/-- What a kernel's clauses are measured against. -/
structure Setting where
  kind : Kind
  formula : Formula
  cube : List UInt32
  team : Team
  variables : Variables

namespace Setting

/-- `A` is a model of what the kernel was given, which for a growing formula is the inputs `I`. -/
def Given (σ : Setting) (I : List Clause) (A : Assignment) : Prop := match σ.kind with
  | .Fixed => σ.formula.Allows σ.cube
  | .Growing => ∃ M, σ.variables.Fits A M ∧ Models M I
  | .Member => Models A σ.team.start.clauses

/-- The variable is not private. -/
def Keeps (σ : Setting) (v : Nat) : Prop := match σ.kind with
  | .Fixed => False
  | .Growing => ∀ x, σ.variables.name v = some x → x < FIRST_RESERVED.toNat
  | .Member => σ.team.Shares v

/-- The invariant, for the live clauses `F`. -/
structure Holds (σ : Setting) (I F : List Clause) : Prop where
  repair : ∀ A, σ.Given I A → ∃ N, Models N F ∧ ∀ v, σ.Keeps v → N v = A v
  founded : σ.kind = .Member → σ.formula.Allows σ.cube → ∃ A, Models A σ.team.start.clauses

variable {σ : Setting} {I F G : List Clause} {C : Clause}

/-- Deletion and RUP. -/
theorem Holds.implied (h : σ.Holds I F) (follows : ∀ N, Models N F → Models N G) : σ.Holds I G :=
  ⟨fun A given => let ⟨N, models, same⟩ := h.repair A given; ⟨N, follows N models, same⟩, h.founded⟩

theorem Holds.renamed {vs : Variables} (h : σ.Holds I F) (grown : vs.Extends σ.variables) :
    Holds { σ with variables := vs } I F := by
  refine ⟨fun A given => ?_, h.founded⟩
  obtain ⟨N, models, same⟩ := h.repair A (by grind [Given, → Variables.Extends.fits])
  exact ⟨N, models, fun v keeps => same v (by grind [Keeps, Variables.Extends])⟩

theorem Holds.more_inputs (h : σ.Holds I F) : σ.Holds (I ++ G) F :=
  ⟨fun A given => h.repair A (by grind [Given]), h.founded⟩

/-- RAT: where the lemma is false, making the pivot true harms only clauses that do not need its negation. -/
theorem Holds.rat (h : σ.Holds I F) (has : pivot ∈ C) (isPrivate : ¬σ.Keeps (pivot.toNat / 2))
    (resolves : ∀ N, Models N F → ¬Satisfies N C → ∀ D ∈ F, pivot ^^^ 1 ∈ D → SatisfiesBut N D (pivot ^^^ 1)) :
    σ.Holds I (F ++ [C]) := by
  refine ⟨fun A given => ?_, h.founded⟩
  obtain ⟨N, models, same⟩ := h.repair A given
  by_cases already : Satisfies N C
  · exact ⟨N, by simp [*], same⟩
  let flipped : Assignment := fun v => if v = pivot.toNat / 2 then !Literal.isNegative pivot else N v
  have pivotTrue : holds flipped pivot := by simp [flipped, holds, Literal.var]
  have stays (c) (true : holds N c) (other : c ≠ pivot ^^^ 1) : holds flipped c := by
    by_cases own : c.toNat / 2 = pivot.toNat / 2
    · exact (same_var own).resolve_right other ▸ pivotTrue
    · simpa [flipped, holds, Literal.var, own] using true
  refine ⟨flipped, models_append.2 ⟨fun D live => ?_, by simpa using ⟨pivot, has, pivotTrue⟩⟩, by grind⟩
  by_cases candidate : pivot ^^^ 1 ∈ D
  · obtain ⟨c, member, other, true⟩ := resolves N models already D live candidate
    exact ⟨c, member, stays c true other⟩
  · obtain ⟨c, member, true⟩ := models D live
    exact ⟨c, member, stays c true fun e => candidate (e ▸ member)⟩

theorem holds_kept {c : UInt32} (same : ∀ v, σ.Keeps v → N v = A v) (keeps : σ.Keeps (c.toNat / 2)) : holds N c = holds A c := by
  simp [holds, Literal.var, same _ keeps]

/-- A clause may join if what was given satisfies it without private variables. -/
theorem Holds.shared (h : σ.Holds I F) (true : ∀ A, σ.Given I A → ∃ c ∈ C, holds A c ∧ σ.Keeps (c.toNat / 2)) :
    σ.Holds I (F ++ [C]) := by
  refine ⟨fun A given => ?_, h.founded⟩
  obtain ⟨N, models, same⟩ := h.repair A given
  obtain ⟨c, member, true, keeps⟩ := true A given
  exact ⟨N, by simpa [models] using ⟨c, member, (holds_kept same keeps).trans true⟩, same⟩

/-- Conversely, a consequence without private variables follows from what was given. -/
theorem Holds.consequence (h : σ.Holds I F) (follows : ∀ N, Models N F → Satisfies N C)
    (keeps : ∀ c ∈ C, σ.Keeps (c.toNat / 2)) (given : σ.Given I A) : Satisfies A C := by
  obtain ⟨N, models, same⟩ := h.repair A given
  obtain ⟨c, member, true⟩ := follows N models
  exact ⟨c, member, (holds_kept same (keeps c member)).symm.trans true⟩

theorem Holds.input (h : σ.Holds I F) (growing : σ.kind = .Growing) (keeps : ∀ c ∈ C, σ.Keeps (c.toNat / 2))
    (means : ∀ A M, σ.variables.Fits A M → (Satisfies A C ↔ Satisfies M L)) : σ.Holds (I ++ [L]) (F ++ [C]) :=
  h.more_inputs.shared fun A given => by
    have : Satisfies A C := by grind [Given]
    grind [Satisfies]

theorem Holds.assumptions (h : σ.Holds I F) (growing : σ.kind = .Growing) (keeps : ∀ c ∈ C, σ.Keeps (c.toNat / 2))
    (means : ∀ A M, σ.variables.Fits A M → (Satisfies A C ↔ Satisfies M L)) (follows : ∀ N, Models N F → Satisfies N C)
    (inputs : Models M I) : Satisfies M L := by
  obtain ⟨A, fits⟩ := σ.variables.exists_fit M
  exact (means A M fits).1 (h.consequence follows keeps (by simpa [Given, growing] using ⟨M, fits, inputs⟩))

theorem Holds.attest (h : σ.Holds I F) (member : σ.kind = .Member) (live : C ∈ F) (keeps : ∀ c ∈ C, σ.Keeps (c.toNat / 2)) :
    Attested.Sound ⟨σ.team, C⟩ := fun A start => by
  obtain ⟨c, has, true⟩ := h.consequence (A := A) (fun _ models => models C live) keeps (by simpa [Given, member])
  exact ⟨c, has, true, by simpa [Keeps, member] using keeps c has⟩

theorem Holds.import {a : Attested} (h : σ.Holds I F) (member : σ.kind = .Member) (same : σ.team = a.team) (sound : a.Sound) :
    σ.Holds I (F ++ [a.codes]) :=
  h.shared (by simpa [Given, Keeps, Attested.Sound, member, same] using sound)

theorem Holds.satisfiable (h : σ.Holds I F) (fixed : σ.kind ≠ .Growing) (allows : σ.formula.Allows σ.cube) : ∃ N, Models N F := by
  obtain ⟨A, given⟩ : ∃ A, σ.Given I A := by
    cases kind : σ.kind <;> simp_all [Given, h.founded]
  obtain ⟨N, models, _⟩ := h.repair A given
  exact ⟨N, models⟩

theorem Holds.refuted (h : σ.Holds I F) (fixed : σ.kind ≠ .Growing) (empty : [] ∈ F) : Refutation.Sound ⟨σ.formula, σ.cube⟩ :=
  fun allows => let ⟨_, models⟩ := h.satisfiable fixed allows; by simpa [Satisfies] using models [] empty

theorem Holds.found {t : Team} (h : σ.Holds I F) (fixed : σ.kind = .Fixed) (start : t.start.clauses = F) :
    Holds { σ with kind := .Member, team := t } I F :=
  ⟨fun A given => ⟨A, start ▸ given, fun _ _ => rfl⟩, fun _ allows => start ▸ h.satisfiable (by simp [fixed]) allows⟩

end Setting

/-- Every assignment makes one of two siblings true. -/
theorem siblings {f : Formula} (allows : f.Allows parent) : f.Allows (parent ++ [l]) ∨ f.Allows (parent ++ [l ^^^ 1]) := by
  obtain ⟨M, true, models⟩ := allows
  cases value : holds M l
  · exact .inr ⟨M, by grind [MakesTrue], models⟩
  · exact .inl ⟨M, by grind [MakesTrue], models⟩
