//! Literals, clause ids and hints, in the user's numbering.

use std::fmt;
use std::ops::Not;

/// A variable with a sign.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::NoUninit)]
#[repr(transparent)]
pub struct Lit(u32);

impl Lit {
    /// The largest variable number.
    pub const MAX_VARIABLE: u32 = i32::MAX as u32;

    /// The literal of `variable`, negated if `negative`.
    ///
    /// # Panics
    /// If `variable` is 0 or above [`Lit::MAX_VARIABLE`].
    #[inline]
    pub fn new(variable: u32, negative: bool) -> Lit {
        assert!((1..=Lit::MAX_VARIABLE).contains(&variable), "{variable} is no variable number");
        Lit(variable << 1 | u32::from(negative))
    }

    /// The literal that DIMACS writes as `number`; none for 0 and `i32::MIN`.
    #[inline]
    pub fn from_dimacs(number: i32) -> Option<Lit> {
        (number != 0 && number != i32::MIN).then(|| Lit::new(number.unsigned_abs(), number < 0))
    }

    /// The literal with this [`code`](Lit::code); none for 0 and 1.
    #[inline]
    pub fn from_code(code: u32) -> Option<Lit> {
        (code > 1).then_some(Lit(code))
    }

    /// `code` must be above 1.
    #[inline]
    pub(crate) fn with_code(code: u32) -> Lit {
        debug_assert!(code > 1);
        Lit(code)
    }

    /// The signed number that DIMACS writes.
    #[inline]
    pub fn to_dimacs(self) -> i32 {
        let variable = self.variable() as i32;
        if self.is_negative() { -variable } else { variable }
    }

    /// Twice the variable, plus one if negative, as in binary proofs.
    #[inline]
    pub fn code(self) -> u32 {
        self.0
    }

    /// The [code](Lit::code) of each literal, without a copy.
    #[inline]
    pub fn codes(literals: &[Lit]) -> &[u32] {
        bytemuck::cast_slice(literals)
    }

    /// The variable, counted from 1.
    #[inline]
    pub fn variable(self) -> u32 {
        self.0 >> 1
    }

    /// Whether the literal is the negation of its variable.
    #[inline]
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

impl fmt::Display for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(f)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A clause as messages show it, `(1 -2 3)`, with a long one cut short.
pub fn display_clause(literals: &[Lit]) -> String {
    const SHOWN: usize = 24;
    let mut words: Vec<String> = literals.iter().take(SHOWN).map(Lit::to_string).collect();
    if literals.len() > SHOWN {
        words.push(format!("and {} more", literals.len() - SHOWN));
    }
    format!("({})", words.join(" "))
}

/// The number by which an LRAT proof names a clause. The formula's clauses are 1, 2, ... in file order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId(pub u64);

impl ClauseId {
    /// The largest id.
    pub const MAX: ClauseId = ClauseId(i64::MAX as u64);
}

impl fmt::Display for ClauseId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// One hint of an LRAT step: a clause to propagate, or (written negative) the RAT candidate that opens a group.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hint(pub(crate) u64);

impl Hint {
    /// A hint of the same kind that names the clause `id`.
    #[inline]
    #[must_use]
    pub fn citing(self, id: ClauseId) -> Hint {
        if self.is_candidate() { Hint::candidate(id) } else { Hint::propagate(id) }
    }

    /// A clause that is unit or false at this point of the chain.
    #[inline]
    pub fn propagate(clause: ClauseId) -> Hint {
        Hint(clause.0 << 1)
    }

    /// A clause that holds the negated pivot; the hints after it refute the resolvent.
    #[inline]
    pub fn candidate(clause: ClauseId) -> Hint {
        Hint(clause.0 << 1 | 1)
    }

    /// The clause that the hint names.
    #[inline]
    pub fn clause(self) -> ClauseId {
        ClauseId(self.0 >> 1)
    }

    /// Whether the hint opens a RAT group.
    #[inline]
    pub fn is_candidate(self) -> bool {
        self.0 & 1 == 1
    }
}

impl fmt::Debug for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_candidate() { "-" } else { "" }, self.clause())
    }
}

/// Whether a clause has a literal and its negation.
pub fn is_tautology(clause: &[Lit]) -> bool {
    let mut sorted = clause.to_vec();
    sorted.sort_unstable_by_key(|literal| literal.variable());
    sorted.windows(2).any(|pair| pair[0] == !pair[1])
}
