//! A formula on its way to a normal form, within a limit on its size.

use crate::{Error, Expr};

/// The most variables, constants and connectives that a converted formula may have, unless its source is as large.
pub const MAX_SIZE: u64 = 100_000;

pub(super) fn too_large() -> Error {
    Error::TooLarge(format!("this form grows past the limit of {MAX_SIZE} symbols; `tseitin` is as long as its source"))
}

/// A formula on its way, with the steps so far.
pub(super) struct Rewriting {
    pub current: Expr,
    pub steps: Vec<(String, Expr)>,
    pub size_limit: u64,
}

impl Rewriting {
    /// Returns whether anything changed.
    pub fn step(&mut self, rule: &str, next: Expr) -> Result<bool, Error> {
        if next.size() > self.size_limit {
            return Err(too_large());
        }
        let is_new = next != self.current;
        self.steps.extend(is_new.then(|| (rule.to_owned(), next.clone())));
        self.current = next;
        Ok(is_new)
    }
}
