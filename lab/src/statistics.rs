//! Means over seeds, with 95% intervals.

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;

/// A value for each seed.
#[derive(Clone, Debug, Default)]
pub struct Sample(BTreeMap<u64, f64>);

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    /// Half of the interval, by Student's t. One value has none.
    pub margin: Option<f64>,
}

impl FromIterator<(u64, f64)> for Sample {
    fn from_iter<I: IntoIterator<Item = (u64, f64)>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl Sample {
    /// For the seeds that all of them have.
    pub fn mean_of(samples: &[Self]) -> Self {
        let seeds = samples.iter().take(1).flat_map(|first| first.0.keys());
        let sum = |seed| samples.iter().map(|sample| sample.0.get(seed)).sum::<Option<f64>>();
        seeds.filter_map(|seed| Some((*seed, sum(seed)? / samples.len() as f64))).collect()
    }

    /// For the seeds that both have.
    pub fn minus(&self, other: &Self) -> Self {
        self.0.iter().filter_map(|(&seed, value)| Some((seed, value - other.0.get(&seed)?))).collect()
    }

    pub fn with_each(&self, value: f64) -> Self {
        self.0.keys().map(|&seed| (seed, value)).collect()
    }

    pub fn estimate(&self) -> Option<Estimate> {
        let count = self.0.len() as f64;
        let spread = |t: StudentsT| t.inverse_cdf(0.975) * self.0.values().std_dev() / count.sqrt();
        let margin = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(spread);
        (count > 0.0).then(|| Estimate { mean: self.0.values().mean(), margin })
    }
}

impl Estimate {
    pub fn interval(self) -> Option<(f64, f64)> {
        self.margin.map(|margin| (self.mean - margin, self.mean + margin))
    }

    pub fn text(self, decimals: usize) -> String {
        let margin = self.margin.map(|margin| format!(" ± {margin:.decimals$}"));
        format!("{:.decimals$}{}", self.mean, margin.unwrap_or_default())
    }

    pub fn signed_text(self, decimals: usize) -> String {
        format!("{}{}", if self.mean > 0.0 { "+" } else { "" }, self.text(decimals))
    }
}

#[cfg(test)]
mod tests {
    use super::Sample;

    #[test]
    fn the_interval_is_students() {
        let text = |values: &[f64]| {
            (1..).zip(values.iter().copied()).collect::<Sample>().estimate().map(|found| found.text(3))
        };
        // t(0.975, 4) = 2.776, and the standard error is the root of 1/2.
        assert_eq!(text(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap(), "3.000 ± 1.963");
        assert_eq!(text(&[7.0]).unwrap(), "7.000");
        assert_eq!(text(&[]), None);
    }
}
