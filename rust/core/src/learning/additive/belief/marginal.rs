//! What readings alone say of one part's mean cost: the filter's hypotheses, under the regression's
//! prior, with the trend and the excess of spikes.

use super::Covariates;
use super::distributions::Student;
use super::journal::Journal;
use super::link::{Link, expm1_over};
use super::params::{EFFORT, PRIORS};
use super::regression::{Prediction, Predictor, Residual};
use super::tracking::{Hypothesis, Outlook, Tracker, disturbed};
use crate::costs::Part;
use crate::learning::numerics::Normal;

pub(super) struct Marginals<'a> {
    pub journal: &'a Journal,
    pub covariates: &'a Covariates,
    pub tracker: &'a Tracker,
    pub predictor: Predictor<'a>,
    pub trend: Normal,
    /// Of any part that has no readings.
    unseen: Outlook,
}

/// A mixture of standard costs, by its moments.
#[derive(Clone, Copy, Default)]
pub(super) struct Mixture {
    pub weight: f64,
    pub mean: f64,
    /// Times the weight.
    squares: f64,
}

impl Mixture {
    #[inline]
    fn add(&mut self, weight: f64, mean: f64, variance: f64) {
        if weight > 0.0 {
            let (gap, share) = (mean - self.mean, weight / (self.weight + weight));
            self.squares += weight * variance + self.weight * share * gap * gap;
            self.mean += share * gap;
            self.weight += weight;
        }
    }

    pub fn variance(&self) -> f64 {
        self.squares / self.weight
    }
}

pub(super) struct Marginal {
    /// If the part is at its usual level, if it is disturbed, and in either case.
    pub regimes: [Mixture; 2],
    pub whole: Mixture,
    /// Its level under the likeliest hypothesis, with the trend.
    pub level: Normal,
    pub is_seen: bool,
    /// The variance of m over the regression's draws, and how far the level moves with m.
    pub shared_variance: f64,
    pub shrinkage: f64,
    /// How far the mean moves with the excess that all parts share.
    pub excess_share: f64,
    /// The share of the variance that one more reading would take away.
    pub resolvable: f64,
}

impl<'a> Marginals<'a> {
    pub fn new(
        journal: &'a Journal,
        covariates: &'a Covariates,
        tracker: &'a Tracker,
        predictor: Predictor<'a>,
    ) -> Self {
        let unseen = tracker.outlook(None, journal.days.len() as u32);
        Self { journal, covariates, tracker, predictor, trend: tracker.trend(), unseen }
    }

    #[inline]
    pub fn link(&self) -> &Link {
        &self.tracker.link
    }

    /// The prior of a part's usual level given m and its reverse's readings, and how far its centre
    /// moves with m.
    #[inline]
    fn prior(&self, part: Part, Prediction { shared, residual }: Prediction) -> (Student, f64) {
        let (Residual { squared_scale, correlation }, freedom) =
            (residual, PRIORS.residual_freedom);
        let prior = Student { centre: shared.mean, squared_scale, freedom };
        let reverse = self.covariates.directed.then(|| self.journal.reverse_of(part)).flatten();
        let Some(series) = reverse else { return (prior, 1.0) };
        let message = self.tracker.usual(series, self.journal.days.len());
        let expected = self.predictor.shared(self.journal.series[series].part).mean;
        let variance = Student { centre: expected, ..prior }.variance_given(message);
        let back = message.updating(Normal { mean: expected, variance });
        let resolved = 1.0 - back.variance / variance;
        let freedom = freedom + resolved;
        let left = variance * (1.0 - correlation * correlation * resolved);
        let centre = prior.centre + correlation * (back.mean - expected);
        (
            Student { centre, squared_scale: left * (1.0 - 2.0 / freedom), freedom },
            1.0 - correlation * resolved,
        )
    }

    pub fn of(&self, part: Part) -> Marginal {
        let (link, jump, day) = (self.link(), self.tracker.jump(), self.journal.days.len() as u32);
        let track = self.journal.series_of(part).map(|series| &self.tracker.tracks[series]);
        let own = track.map(|track| self.tracker.outlook(Some(track), day));
        let (outlook, prediction) =
            (own.as_ref().unwrap_or(&self.unseen), self.predictor.predict(part));
        let (prior, reliance) = self.prior(part, prediction);
        let hypotheses = track.map_or(&[Hypothesis::BLANK][..], |track| &track.hypotheses);
        let mut regimes = [Mixture::default(); 2];
        let mut add = |regime: usize, weight: f64, level: Normal| {
            if weight > EFFORT.negligible_chance {
                let mean = link.expected(Normal { mean: level.mean + self.trend.mean, ..level });
                let relative =
                    expm1_over(link.curvature.powi(2), level.variance.min(link.most_variance()));
                regimes[regime].add(weight, mean, link.gain(mean).powi(2) * relative);
            }
        };
        let (mut leader, disturbing) = (None, outlook.change * PRIORS.disturbed_share);
        for one in hypotheses.iter().take_while(|one| one.weight > EFFORT.negligible_chance) {
            let one = one.aged(outlook.wandering);
            let variance = prior.variance_given(one.usual);
            let usual = one.usual.updating(Normal { mean: prior.centre, variance });
            let shrinkage = reliance * usual.variance / variance;
            let usual = usual.widened(shrinkage * shrinkage * prediction.shared.variance);
            let now = one.disturbance.map(|message| disturbed(usual, jump).given(message));
            let (first, ..) = *leader.get_or_insert((usual, now, shrinkage));
            // A remote rival must not drag the mean about.
            let reach =
                if one.weight == hypotheses[0].weight { f64::MAX } else { PRIORS.spike_scale };
            let near = |level: Normal| Normal {
                mean: first.mean + (level.mean - first.mean).clamp(-reach, reach),
                ..level
            };
            if let Some(now) = now {
                add(1, one.weight * (1.0 - outlook.change), near(now));
                add(0, one.weight * (outlook.change - disturbing), near(usual));
            } else {
                add(0, one.weight * (1.0 - disturbing), near(usual));
            }
        }
        let (usual, now, shrinkage) = leader.unwrap_or_default();
        add(1, disturbing, Normal { mean: usual.mean + jump.mean, ..usual.widened(jump.variance) });

        let (mut whole, mut of_level, mut scale) = (Mixture::default(), 1e-300, 0.0);
        for regime in regimes.iter_mut().filter(|regime| regime.weight > 0.0) {
            let own = link.gain(regime.mean);
            // Spikes downwards cannot take away the whole cost.
            regime.mean += own * outlook.excess.mean.max(-(2.0 * link.curvature + 1e-300).recip());
            (of_level, scale) = (of_level + regime.squares, scale + regime.weight * own);
            regime.squares += regime.weight * own * own * outlook.excess.variance;
            whole.add(regime.weight, regime.mean, regime.variance());
        }
        let (of_excess, gain) = (scale * scale * outlook.excess.variance, link.gain(whole.mean));
        let [noise, _] = self.tracker.noises();
        let resolved = of_level * of_level / (of_level + gain * gain * noise)
            + of_excess * outlook.excess.variance
                / (outlook.excess.variance + outlook.scatter + 1e-300);
        let level = now.unwrap_or(usual);
        Marginal {
            regimes,
            whole,
            level: Normal { mean: level.mean + self.trend.mean, ..level },
            is_seen: track.is_some(),
            shared_variance: prediction.shared.variance,
            shrinkage: if now.is_some() { 0.0 } else { shrinkage },
            excess_share: scale * outlook.pooled_share,
            resolvable: resolved / (of_level + of_excess),
        }
    }
}
