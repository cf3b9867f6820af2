//! The readers of `.nnf` files. A form that passes the structure check has as many models as it counts.
#![no_main]

use certsat_logic::compile::{Circuit, CircuitFile, Gate};

/// Evaluates the gates itself, so that the expected count shares no code with the queries.
fn holds(circuit: &Circuit, assignment: u32) -> bool {
    let mut values: Vec<bool> = Vec::new();
    for gate in circuit.gates() {
        values.push(match gate {
            Gate::Literal(literal) => (assignment >> (literal.variable() - 1) & 1 == 1) != literal.is_negative(),
            Gate::And(children) => children.iter().all(|&child| values[child as usize]),
            Gate::Or(children) => children.iter().any(|&child| values[child as usize]),
        });
    }
    values[circuit.root() as usize]
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(CircuitFile { circuit, .. }) = CircuitFile::read("file", text) else { return };
    if circuit.check_structure().is_ok() && circuit.variable_count() <= 8 {
        let models = (0..1 << circuit.variable_count()).filter(|&assignment| holds(&circuit, assignment)).count();
        assert_eq!(circuit.count(&[]), models.into());
        assert_eq!(circuit.models(&[]).count(), models);
    }
});
