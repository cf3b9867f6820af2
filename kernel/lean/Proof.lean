import Proof.Kernel
import Proof.Reader
/-! Whatever the public calls make keeps its invariant. A new call needs a new case here. -/

def Object.Sound (history : List Call) : Object → Prop
  | .Reader reader => reader.HasRead (bytesRead history)
  | .Formula formula => ∃ F, WasGiven history F ∧ formula.Denotes F
  | .Kernel kernel => kernel.Sound (inputs history)
  | .Refutation refutation => refutation.Sound
  | .Attested attested => attested.Sound
  | _ => True

theorem WasGiven.read (h : IsDimacs (bytesRead history) F) : WasGiven (history ++ [.Reader_finish reader spare]) F := by
  unfold WasGiven
  split
  next same => simpa using congrArg List.getLast? same
  next => simpa [bytesRead] using h

theorem WasGiven.unique (a : WasGiven history F) (b : WasGiven history G) : F = G := by
  unfold WasGiven at a b
  split at a
  · simp_all
  · exact IsDimacs.unique a (by simpa using b)

theorem Made.sound (made : Made history object) : object.Sound history := by
  induction made
  case Formula_new returns => exact ⟨_, rfl, Ensures.result Formula.new_spec returns _ rfl⟩
  case Reader_start returns => exact Reader.start_sound.result returns
  case Reader_read returns before => simpa [Object.Sound, bytesRead] using (Reader.read_sound before).result returns
  case Reader_finish returns before =>
    obtain ⟨F, grammar, denotes⟩ := (Reader.finish_sound before).result returns _ rfl
    exact ⟨F, .read grammar, denotes⟩
  case Refutation_resolve returns left right => exact (Refutation.resolve_spec left right).result returns _ rfl
  case Kernel_refutation returns before => exact (Kernel.refutation_sound before).result returns _ rfl
  case Kernel_attest returns before => exact (Kernel.attest_sound before).result returns _ rfl
  all_goals simp only [Object.Sound, inputs, List.flatMap_append, List.flatMap_cons, List.flatMap_nil, List.append_nil] at *
  case Kernel_new returns _ => exact Kernel.new_sound.result returns
  case Kernel_growing returns => exact Kernel.growing_sound.result returns
  case Kernel_add_lemma returns before => exact (Kernel.add_lemma_sound before).result returns
  case Kernel_delete returns before => exact (Kernel.delete_sound before).result returns
  case Kernel_compact returns before => exact (Kernel.compact_sound before).result returns
  case Kernel_add_input returns before => exact (Kernel.add_input_sound before).result returns
  case Kernel_check_implied returns before => exact ((Kernel.check_implied_sound before).result returns).1
  case Kernel_found_team returns before => exact (Kernel.found_team_sound before).result returns
  case Kernel_import returns before attested => exact (Kernel.import_sound before attested).result returns

theorem Made.denotes (made : Made history (.Formula formula)) (given : WasGiven history F) : formula.Denotes F :=
  let ⟨_, also, denotes⟩ := made.sound; also.unique given ▸ denotes

theorem proof : Soundness where
  reading _ _ made := let ⟨F, given, _⟩ := made.sound; ⟨F, given⟩
  refutation _ formula _ made given _ evidence evident refutes M models := by
    obtain ⟨cube, same⟩ : evidence.cube = [] ∧ evidence.formula = formula := by simpa [Refutation.refutes] using refutes
    exact evident.sound ⟨M, by simp [cube, MakesTrue], same ▸ fun A fits => (made.denotes given A M fits).2 models⟩
  model _ _ _ made given _ accepts := by
    obtain ⟨consistent, satisfies⟩ := Formula.accepts_spec.result accepts rfl
    exact ⟨consistent, fun M true => let ⟨A, fits, models⟩ := satisfies M true; (made.denotes given A M fits).1 models⟩
  values _ _ _ returns := satisfies_spec.result returns rfl
  assumptions _ _ _ _ _ made returns outcome :=
    ((Kernel.check_implied_sound made.sound).result returns).2 (by simpa [Kernel.outcome] using outcome)
