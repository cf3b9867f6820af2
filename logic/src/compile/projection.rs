//! The variables that a count or a compiled form leaves out.

/// An assignment to the shown variables counts if some values of the hidden ones make it a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Projection {
    /// By variable, up to the last hidden one.
    is_hidden: Vec<bool>,
}

impl Projection {
    /// Hides those of the first `variables` for which `is_hidden` holds.
    pub fn hiding(variables: u32, is_hidden: impl Fn(u32) -> bool) -> Projection {
        let last = (1..=variables).rfind(|&variable| is_hidden(variable));
        Projection { is_hidden: last.into_iter().flat_map(|last| 0..=last).map(|at| at > 0 && is_hidden(at)).collect() }
    }

    /// Hides all of the first `variables` but the `shown` ones.
    pub fn onto(shown: &[u32], variables: u32) -> Projection {
        let mut sorted = shown.to_vec();
        sorted.sort_unstable();
        Projection::hiding(variables, |variable| sorted.binary_search(&variable).is_err())
    }

    /// Whether `variable` is left out.
    #[inline]
    pub fn hides(&self, variable: u32) -> bool {
        self.is_hidden.get(variable as usize) == Some(&true)
    }

    /// Whether none is.
    pub fn is_whole(&self) -> bool {
        self.is_hidden.is_empty()
    }

    /// The shown ones among the first `variables`, in rising order.
    pub fn shown(&self, variables: u32) -> impl Iterator<Item = u32> {
        (1..=variables).filter(|&variable| !self.hides(variable))
    }
}
