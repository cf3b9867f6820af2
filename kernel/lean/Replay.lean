import Code
/-! Repeats the calls of `translator/examples/random_calls.rs` on the translation, which must give the same. -/

structure Objects where
  formula : Formula
  kernel : Kernel
  other : Kernel
  refutations : List Refutation := []
  attested : Option Attested := none

def bit (b : Bool) : UInt32 := if b then 1 else 0

def Objects.changed (o : Objects) (call : Option Kernel) : Option (Objects × List UInt32) := do
  let kernel ← call
  let clauses ← (List.range 9).mapM kernel.clause
  let listed := clauses.flatMap fun | none => [0] | some literals => .ofNat (literals.length + 1) :: literals
  return ({ o with kernel }, .ofNat (← kernel.outcome).ctorIdx :: .ofNat (← kernel.position) :: (← kernel.false_literals) ++ listed)

def Objects.concluded (o : Objects) (call : Option (Option Refutation)) : Option (Objects × List UInt32) := do
  let some refutation ← call | return (o, [0])
  return ({ o with refutations := refutation :: o.refutations }, [1 + bit (← refutation.refutes o.formula)])

def Objects.call (o : Objects) : String → List (List UInt32) → Option (Objects × List UInt32)
  | "formula", [literals, lengths, [spare]] => do
    let made ← Formula.new literals lengths spare
    return ({ o with formula := made.getD o.formula }, [bit made.isSome])
  | "read", pieces => do
    let reader ← pieces.foldlM (fun reader bytes => reader.read (bytes.map UInt32.toUInt8)) (← Reader.start)
    let made ← reader.finish 1
    return ({ o with formula := made.getD o.formula }, [bit made.isSome, bit (← reader.has_refused)])
  | "accepts", [model] => return (o, [bit (← o.formula.accepts model)])
  | "satisfies", [values, row, lengths] => return (o, [bit (← satisfies (values.map (· = 1)) row lengths)])
  | "new", [cube] => o.changed (Kernel.new o.formula cube)
  | "growing", [[direct]] => o.changed (Kernel.growing direct)
  | "add_lemma", [literals, hints] => o.changed (o.kernel.add_lemma literals hints)
  | "delete", [[slot]] => o.changed (o.kernel.delete slot.toNat)
  | "compact", [] => o.changed o.kernel.compact
  | "add_input", [literals] => o.changed (o.kernel.add_input literals)
  | "check_implied", [literals, hints] => o.changed (o.kernel.check_implied literals hints)
  | "found_team", [[first]] => o.changed (o.kernel.found_team first)
  | "attest", [[slot]] => do
    let some attested ← o.kernel.attest slot.toNat | return (o, [0])
    return ({ o with attested }, [.ofNat (← attested.length) + 1])
  | "import", [] => o.changed (o.attested.bind o.kernel.import)
  | "refutation", [[slot]] => o.concluded (o.kernel.refutation slot.toNat)
  | "resolve", _ => do o.concluded ((← o.refutations[0]?).resolve (← o.refutations[1]?))
  | "swap", [] => return ({ o with kernel := o.other, other := o.kernel }, [0])
  | "clone", [] => return ({ o with other := o.kernel }, [0])
  | _, _ => none

def numbers (text : String) : List UInt32 := (text.splitOn " ").filterMap (·.toNat?.map UInt32.ofNat)

def main : IO Unit := do
  let (some (some formula), some kernel) := (Formula.new [] [] 0, Kernel.growing 0) | throw (.userError "no start")
  let lines ← (← IO.getStdin).lines
  let mut objects : Objects := { formula, kernel, other := kernel }
  for line in lines do
    let parts := line.splitOn "|"
    let lists := parts.tail.map numbers
    let outcome := objects.call parts.head! lists.dropLast
    let some (next, _) := outcome.filter (·.2 = lists.getLast!) | throw (.userError s!"{line} gives {outcome.map (·.2)}")
    objects := next
  IO.println s!"the compiled kernel and its translation agree on {lines.size} random calls"
