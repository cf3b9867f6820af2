import Proof

theorem soundness : Soundness := proof

/-- info: 'soundness' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms soundness
