//! Each kind of mistake is named, at the first step that has one.

use certsat_logic::{Clausal, Grade, grade};

use crate::theory;

fn graded(steps: &str) -> Result<Grade, String> {
    let premises = "1. a | b | c  premise\n2. {~a, ~b} [given]\n3) ~a | from  PREMISE # note\n";
    grade(&Clausal::of(&theory("a | b | c\n~a | ~b\n~a | from\na\nb")), "steps", &format!("{premises}{steps}"))
        .map_err(|error| error.to_string())
}

#[test]
fn mistakes() {
    for (step, kind, words) in [
        ("4. c from 1, 2", "two-pivots", "two pivots at once: a and b"),
        (
            "4. b | from from 1, 3 on a",
            "dropped-literal",
            "c is missing; the resolvent of 1 and 3 on a is b | c | from",
        ),
        ("4. b | ~c | from from 1, 3", "wrong-sign", "~c should be c"),
        ("4. a | b | c | from from 1, 3", "pivot-kept", "the pivot a"),
        ("4. b | c | from | z from 1, 3", "extra-literal", "z is in neither"),
        ("4. a | c | from from 1, 3 on b", "wrong-pivot", "clash on a, not on b"),
        ("4. ~a from 2, 3", "no-pivot", "do not resolve"),
        ("4. ~a | b premise", "no-such-premise", "the closest is"),
        ("4. false from 1, 4", "no-such-step", "no step 4"),
        ("3. a premise", "number-reused", "earlier step"),
    ] {
        let Ok(Grade::Wrong(mistake)) = graded(&format!("{step}\n9. nonsense premise")) else { panic!("{step}") };
        assert!(
            mistake.line == 4 && mistake.kind == kind && mistake.message.contains(words),
            "{step}: {}",
            mistake.message
        );
    }
}

#[test]
fn right_steps() {
    assert!(matches!(graded("4. b | ~b | c from 1, 2 on a"), Ok(Grade::Unfinished)));
    for empty in ["false", "⊥", "{}", "()"] {
        let steps =
            format!("4. a premise\n5. (¬b) (from 4 and 2)\n7. b premise\n8. {empty} from 7, 5 on ~b\ns UNSATISFIABLE");
        assert!(matches!(graded(&steps), Ok(Grade::Refutation { resolutions: 2, .. })));
    }
}

#[test]
fn a_line_that_is_no_step_is_pointed_at() {
    for (step, start) in [
        ("a premise", "steps:4:1: a step starts"),
        ("4. a", "steps:4:5: a step ends"),
        ("4. a & b premise", "steps:4:4: expected a clause"),
    ] {
        assert!(graded(step).err().unwrap().starts_with(start), "{step}");
    }
}
