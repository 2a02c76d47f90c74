//! How the data decide a claim.

use std::fmt;

use crate::statistics::{Estimate, Sample};
use crate::sweep::outline::{Claim, Relation, Rival};

/// How far a figure may change from the lowest speed to the highest, and still be called constant.
const STEADY_SHARE: f64 = 0.05;

/// The worst of several is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    DoesNotHold,
    TooClose,
    Holds,
}

/// The comparison that decided a claim.
pub struct Finding {
    pub verdict: Verdict,
    pub ours: f64,
    pub other: f64,
    pub difference: Estimate,
    /// The point at which it was made, if at one.
    pub point: Option<usize>,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::DoesNotHold => "does not hold",
            Self::TooClose => "too close to tell",
        })
    }
}

impl Claim {
    pub fn is_about_a_trend(&self) -> bool {
        !matches!(self.is, Relation::More | Relation::Less)
    }

    /// `curve` gives a sample for each speed. None if runs that the claim needs are missing.
    pub fn decide(&self, curve: impl Fn(&str) -> Vec<Sample>) -> Option<Finding> {
        let ours = curve(&self.of);
        let level = |level: f64| ours.iter().map(|sample| sample.with_each(level)).collect();
        let theirs: Vec<Sample> = match &self.than {
            Some(Rival::Curve(name)) => curve(name),
            Some(Rival::Level(value)) => level(*value),
            None => level(0.0),
        };
        if self.is_about_a_trend() {
            let leads: Vec<Sample> =
                ours.iter().zip(&theirs).map(|(ours, theirs)| ours.minus(theirs)).collect();
            let [slowest, .., fastest] = &leads[..] else { return None };
            self.compare(fastest, slowest, None)
        } else if self.at_each_speed {
            let each = (0..ours.len()).map(|point| self.compare(&ours[point], &theirs[point], Some(point)));
            let margin = |finding: &Finding| {
                finding.difference.mean * if self.is == Relation::Less { -1.0 } else { 1.0 }
            };
            let findings = each.collect::<Option<Vec<_>>>()?;
            findings
                .into_iter()
                .min_by(|a, b| a.verdict.cmp(&b.verdict).then(margin(a).total_cmp(&margin(b))))
        } else {
            self.compare(&Sample::mean_of(&ours), &Sample::mean_of(&theirs), None)
        }
    }

    fn compare(&self, ours: &Sample, other: &Sample, point: Option<usize>) -> Option<Finding> {
        let difference = ours.minus(other).estimate()?;
        let (ours, other) = (ours.estimate()?.mean, other.estimate()?.mean);
        let (least, most) = match self.is {
            Relation::More | Relation::Rising => (0.0, f64::INFINITY),
            Relation::Less | Relation::Falling => (f64::NEG_INFINITY, 0.0),
            Relation::Steady => (-STEADY_SHARE * other.abs(), STEADY_SHARE * other.abs()),
        };
        let verdict = match difference.interval() {
            Some((low, high)) if low > least && high < most => Verdict::Holds,
            Some((low, high)) if high < least || low > most => Verdict::DoesNotHold,
            _ => Verdict::TooClose,
        };
        Some(Finding { verdict, ours, other, difference, point })
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::{DoesNotHold, Holds, TooClose};
    use super::*;

    fn verdict(claim: &str) -> Option<Verdict> {
        let claim: Claim =
            toml::from_str(&format!("text = ''\nmetric = ''\n{}", claim.replace("; ", "\n"))).unwrap();
        let curve = |name: &str| {
            let points: [&[f64]; 2] = match name {
                "base" => [&[10.0, 50.0, 90.0], &[20.0, 60.0, 100.0]],
                "ahead" => [&[11.0, 51.1, 91.0], &[25.0, 65.0, 105.2]],
                "crossing" => [&[9.0, 49.0, 88.9], &[30.0, 70.0, 110.0]],
                "noisy" => [&[15.0, 47.0, 91.0], &[26.0, 55.0, 101.0]],
                "flat" => [&[100.0, 100.0, 100.0], &[101.0, 100.0, 100.5]],
                "one seed" => [&[99.0], &[999.0]],
                _ => [&[], &[]],
            };
            points.map(|values| (1..).zip(values.iter().copied()).collect()).to_vec()
        };
        claim.decide(curve).map(|finding| finding.verdict)
    }

    #[test]
    fn verdicts_follow_the_interval_of_paired_differences() {
        let cases = [
            ("of = 'ahead'; is = 'more'; than = 'base'", Some(Holds)),
            ("of = 'ahead'; is = 'less'; than = 'base'", Some(DoesNotHold)),
            ("of = 'noisy'; is = 'more'; than = 'base'", Some(TooClose)),
            ("of = 'base'; is = 'more'; than = 'base'", Some(TooClose)),
            ("of = 'one seed'; is = 'more'; than = 'base'", Some(TooClose)),
            ("of = 'crossing'; is = 'more'; than = 'base'", Some(Holds)),
            ("of = 'crossing'; is = 'more'; than = 'base'; at_each_speed = true", Some(DoesNotHold)),
            ("of = 'flat'; is = 'more'; than = 90.0; at_each_speed = true", Some(Holds)),
            ("of = 'ahead'; is = 'rising'; than = 'base'", Some(Holds)),
            ("of = 'base'; is = 'falling'", Some(DoesNotHold)),
            ("of = 'flat'; is = 'steady'", Some(Holds)),
            ("of = 'base'; is = 'steady'", Some(DoesNotHold)),
            ("of = 'absent'; is = 'more'; than = 'base'", None),
        ];
        for (claim, expected) in cases {
            assert_eq!(verdict(claim), expected, "{claim}");
        }
    }
}
