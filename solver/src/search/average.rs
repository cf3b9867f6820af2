//! Exponential moving averages, corrected for having started at zero.

#[derive(Clone, Copy)]
pub(crate) struct Average {
    biased: f64,
    /// The weight that the samples so far add up to.
    weight: f64,
    rate: f64,
}

impl Average {
    pub fn over(window: f64) -> Average {
        Average { biased: 0.0, weight: 0.0, rate: 1.0 / window }
    }

    #[inline]
    pub fn add(&mut self, sample: f64) {
        self.biased += self.rate * (sample - self.biased);
        self.weight += self.rate * (1.0 - self.weight);
    }

    #[inline]
    pub fn value(&self) -> f64 {
        self.biased / self.weight.max(self.rate)
    }
}

/// The averages that each mode keeps for itself.
#[derive(Clone, Copy)]
pub(crate) struct Averages {
    pub recent_glue: Average,
    pub long_run_glue: Average,
    pub decisions_per_conflict: Average,
}

impl Default for Averages {
    fn default() -> Averages {
        let long_run = Average::over(100_000.0);
        Averages { recent_glue: Average::over(33.0), long_run_glue: long_run, decisions_per_conflict: long_run }
    }
}
