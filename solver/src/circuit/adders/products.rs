//! Adders on products. A condition times a sum is the sum of the products, and so is `b ? z + a : z`, with which Lean
//! and Yosys multiply.

use std::rc::Rc;

use super::recognise::{Adder, Adders, addends};
use crate::circuit::clauses::{FALSE, Facts, Goals, TRUE, is_constant};
use crate::circuit::cuts::Cut;
use crate::circuit::signals::{signature, signings};
use crate::literal::{Lit, Var};

/// How many signals of the circuit are tried as one product.
const MAX_PRODUCTS: usize = 4;

/// Each way to read a cut as `condition ? then : otherwise`.
fn multiplexers(cut: &Cut) -> Vec<[Lit; 3]> {
    let [a, b, c] = *cut.signals() else { return Vec::new() };
    let mut found = Vec::new();
    for order in [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]] {
        for signs in 0..8 {
            let literals = [0, 1, 2].map(|index| order[index].with_sign(signs >> index & 1 == 1));
            let [condition, then, otherwise] = literals.map(|literal| cut.table_of(literal));
            found.extend((condition & then | !condition & otherwise == cut.table).then_some(literals));
        }
    }
    found
}

impl Adders<'_, '_, '_> {
    /// A signal that is the conjunction of two, from the circuit if it has one. Its clauses are added to `given`.
    fn product(&mut self, factors @ [first, second]: [Lit; 2], given: &mut Facts) -> Lit {
        let inputs = [first, second, FALSE];
        let alike = self.signals.with_values(&self.signals.majority_words(inputs));
        let is_proper = !is_constant(second) && first.var() != second.var();
        for &known in alike.iter().rev().take(MAX_PRODUCTS).filter(|_| is_proper) {
            if let Some(facts) = self.prove_about(known, &factors, &Goals::majority(known, inputs), false) {
                given.extend(&facts);
                return known;
            }
        }
        let product = self.define_carry(inputs);
        given.extend(&self.signals.above(&[product], &factors));
        product
    }

    /// Records that `sum` is that of `adder` where the `condition` holds. Elsewhere all its inputs but `kept` are
    /// `idle`. `cut` lies between the two sums.
    fn gate(&mut self, sum: Lit, adder: &Adder, (condition, kept, idle): (Lit, Lit, bool), cut: &[Lit]) -> bool {
        let mut given = Facts::clone(&adder.facts);
        let mut gated = |own: Lit| self.product([condition, own.negated_if(idle)], &mut given).negated_if(idle);
        let (inputs, carry) = (adder.inputs.map(|own| if own == kept { own } else { gated(own) }), gated(adder.carry));
        if inputs.iter().any(|input| input.var() == sum.var()) {
            return false;
        }
        given.extend(&self.signals.above(&[sum], cut));
        let goals = Goals::parity(sum, &inputs).and(&Goals::majority(carry, inputs));
        let Ok(facts) = self.signals.prover.prove(&[&given], &goals, 100_000) else { return false };
        self.record(sum, Adder { inputs, carry, facts: Rc::new(facts) });
        true
    }

    pub(super) fn behind_multiplexer(&mut self, signal: Var) -> bool {
        for cut in self.signals[signal].cuts.clone() {
            for literals @ [condition, then, otherwise] in multiplexers(&cut) {
                let known = self.of(then).filter(|adder| adder.inputs.contains(&otherwise));
                let choices = match &known {
                    Some(adder) => vec![adder.inputs],
                    None => self.signals[then.var()].parities().flat_map(|cut| signings(addends(&cut))).collect(),
                };
                let choices = choices
                    .into_iter()
                    .map(|own| own.map(|input| input.negated_if(known.is_none() && then.is_negative())));
                let choices = choices.filter(|inputs| inputs.contains(&otherwise));
                let best =
                    choices.flat_map(|inputs| [(inputs, false), (inputs, true)]).min_by_key(|&(inputs, idle)| {
                        let others = inputs.into_iter().filter(|&input| input != otherwise);
                        -others.map(|input| self.merit_of_product(condition, input.negated_if(idle))).sum::<i32>()
                    });
                let Some((inputs, idle)) = best else { continue };
                let Some(adder) = known.or_else(|| self.with_new_carry(then, inputs)) else { continue };
                if self.gate(signal.positive(), &adder, (condition, otherwise, idle), &literals) {
                    return true;
                }
            }
        }
        false
    }

    /// The right signs are those whose products are known already, as carries or from the other side.
    fn merit_of_product(&self, condition: Lit, factor: Lit) -> i32 {
        match factor {
            FALSE => 1,
            TRUE => -1,
            _ => {
                2 * i32::from(
                    !self.signals.with_values(&self.signals.majority_words([condition, factor, FALSE])).is_empty(),
                )
            }
        }
    }

    fn with_new_carry(&mut self, sum: Lit, inputs: [Lit; 3]) -> Option<Adder> {
        let mut facts = self.prove_about(sum, &inputs, &Goals::parity(sum, &inputs), false)?;
        let carry = self.define_carry(inputs);
        facts.extend(&self.signals.above(&[carry], &inputs));
        Some(Adder { inputs, carry, facts: Rc::new(facts) })
    }

    /// Opens a conjunction: as a sum of two signals that are never both false, or as a condition times a sum.
    pub fn open_conjunction(&mut self, signal: Var, is_carry: impl Fn(Lit) -> bool) -> bool {
        for cut in self.signals[signal].cuts.clone() {
            let [a, b] = *cut.signals() else { continue };
            let product = signal.with_sign(cut.table.count_ones() == 48);
            let table = if product.is_negative() { !cut.table } else { cut.table };
            let mut choices = a.literals().into_iter().flat_map(|own| b.literals().map(|other| [own, other]));
            let Some(mut factors) = choices.find(|&[own, other]| cut.table_of(own) & cut.table_of(other) == table)
            else {
                continue;
            };
            let exclusive = [!factors[0], !factors[1], FALSE];
            if signature(&self.signals.majority_words(exclusive)) == 0 && self.accept(!product, exclusive, FALSE) {
                return true;
            }
            factors.sort_by_key(|factor| self.signals[factor.var()].position);
            for [condition, sum] in [factors, [factors[1], factors[0]]] {
                if self.of(sum).is_none() {
                    self.define_missing_carry(sum.var(), &is_carry);
                }
                if self.of(sum).is_some_and(|adder| self.gate(product, &adder, (condition, Lit::NONE, false), &factors))
                {
                    return true;
                }
            }
        }
        false
    }
}
