//! One part's readings, under a few hypotheses about what has happened to it.
//!
//! A part is at its *usual* level, which the regression predicts, or *disturbed* to another one.
//! This is Bayesian online changepoint detection (Adams and MacKay, arXiv 0710.3742), pruned to the likeliest
//! hypotheses. Within one, spikes are weighed softly, as in assumed density filtering.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use super::hindsight::Tally;
use super::spikes::SpikeLaw;
use crate::learning::additive::belief::distributions::{Message, Student};
use crate::learning::additive::belief::params::PRIORS;
use crate::learning::numerics::Normal;

const HYPOTHESES: usize = 4;
/// For how many more readings the verdict on one is revised.
pub(super) const LAG: usize = 4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Hypothesis {
    pub weight: f64,
    pub usual: Message,
    /// The readings since the part was disturbed, if it still is.
    pub disturbance: Option<Message>,
    /// The day of the last change.
    pub since: u32,
    /// Bit k is about the reading k back: whether a change came just before it, and whether the
    /// part was disturbed.
    changes: u8,
    disturbances: u8,
}

/// Each with the precision that the new reading has under it. Few are kept, so it waits till then.
type Successors = ArrayVec<(Hypothesis, f64), { 2 * HYPOTHESES + 2 }>;

/// What a reading is weighed against.
pub(super) struct Conditions {
    pub day: u32,
    pub noise: f64,
    pub spikes: SpikeLaw,
    /// Since the last reading: the chance that the state was drawn anew, and how far it wandered.
    pub change: f64,
    pub wandering: f64,
    /// The size of a disturbance.
    pub jump: Normal,
    /// The link's.
    pub curvature: f64,
}

impl Conditions {
    /// A level is that of a mean cost, which noise puts above the mean of the readings' levels.
    fn centred(&self, reading: f64) -> f64 {
        reading + self.curvature * self.noise / 2.0
    }
}

/// The prior of a disturbed level.
pub(crate) fn disturbed(usual: Normal, jump: Normal) -> Student {
    Student::new(usual.mean + jump.mean, usual.variance + jump.variance)
}

impl Hypothesis {
    /// Before any reading.
    pub const BLANK: Self = Self {
        weight: 1.0,
        usual: Message { mean: 0.0, precision: 0.0 },
        disturbance: None,
        since: 0,
        changes: 0,
        disturbances: 0,
    };

    pub fn level(&self, prior: Student, jump: Normal) -> Normal {
        let usual = prior.given(self.usual);
        self.disturbance.map_or(usual, |message| disturbed(usual, jump).given(message))
    }

    pub fn aged(self, variance: f64) -> Self {
        if variance == 0.0 {
            return self;
        }
        let disturbance = self.disturbance.map(|message| message.aged(variance));
        Self { usual: self.usual.aged(variance), disturbance, ..self }
    }

    /// The share of changes that show: one may leave a usual part as it was.
    fn visibility(&self) -> f64 {
        if self.disturbance.is_some() { 1.0 } else { PRIORS.disturbed_share }
    }

    fn weighted(self, likelihood: f64) -> Self {
        Self { weight: self.weight * likelihood.max(1e-280), ..self }
    }

    fn reading(mut self, level: f64, precision: f64, now: &Conditions) -> Self {
        let message = self.disturbance.as_mut().unwrap_or(&mut self.usual);
        if precision > 0.0 {
            *message = message.averaging(level, precision, now.curvature);
        }
        self
    }

    fn changed(self, weight: f64, day: u32, disturbance: Option<Message>) -> Self {
        Self { weight, since: day, disturbance, changes: self.changes | 1, ..self }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Track {
    /// The regression's prediction of the usual level, when it was last consulted.
    pub prior: Student,
    /// The likeliest first. Their weights sum to 1.
    pub hypotheses: ArrayVec<Hypothesis, HYPOTHESES>,
    pub last_day: u32,
    pub count: u32,
    pub tally: Tally,
}

impl Track {
    pub(super) fn new(prior: Student) -> Self {
        let hypotheses = [Hypothesis::BLANK].into_iter().collect();
        Self { prior, hypotheses, last_day: 0, count: 0, tally: Tally::default() }
    }

    pub(super) fn visibility(&self) -> f64 {
        self.hypotheses.iter().map(|one| one.weight * one.visibility()).sum()
    }

    /// The odds of a change just before the reading `back` readings ago, and the chance that the
    /// part was disturbed then.
    pub(super) fn verdict(&self, back: usize) -> (f64, f64) {
        let (mut changed, mut disturbed) = ([0.0; 2], 0.0);
        for one in &self.hypotheses {
            changed[usize::from(one.changes >> back & 1)] += one.weight;
            disturbed += one.weight * f64::from(one.disturbances >> back & 1);
        }
        (changed[1] / changed[0].max(1e-20), disturbed)
    }

    /// Takes in a reading's level, and returns its likelihood.
    pub(super) fn absorb(&mut self, level: f64, now: &Conditions) -> f64 {
        let (ordinary_share, precision) = (1.0 - now.spikes.rate, now.noise.recip());
        let centred = now.centred(level);
        for one in &mut self.hypotheses {
            *one = Hypothesis {
                changes: one.changes << 1,
                disturbances: one.disturbances << 1,
                ..one.aged(now.wandering)
            };
        }
        let (mut next, mut is_surprise) =
            (Successors::new(), now.spikes.rate < PRIORS.calm_spike_rate);
        for one in &self.hypotheses {
            let same = one.weighted(1.0 - now.change * one.visibility());
            let expected = one.level(self.prior, now.jump);
            let spike = now.spikes.density(centred - expected.mean);
            if one.usual.precision == 0.0 && one.disturbance.is_none() {
                // With nothing to compare it to, a first reading may be either. Keep both.
                let ordinary = ordinary_share * self.prior.density(centred, now.noise);
                next.extend([(same.weighted(spike), 0.0), (same.weighted(ordinary), precision)]);
                is_surprise = false;
            } else {
                let predictive = expected.widened(now.noise);
                let ordinary = ordinary_share * predictive.density(centred);
                // The precision that moves the mean as far as the two cases do on average.
                let softened =
                    ordinary / (ordinary * now.noise + spike * predictive.variance + 1e-300);
                next.push((same.weighted(ordinary + spike), softened));
                is_surprise &= spike > ordinary;
            }
        }
        let mut onset = None;
        if now.change > 0.0 {
            let first = next.len();
            self.add_changes(level, now, &mut next);
            onset = Some(next[first]).filter(|_| is_surprise);
        }
        next.sort_unstable_by(|a, b| b.0.weight.total_cmp(&a.0.weight));
        let likelihood: f64 = next.iter().map(|one| one.0.weight).sum();
        if !likelihood.is_normal() {
            // A reading that overflows every hypothesis is passed over.
            return f64::MIN_POSITIVE;
        }
        next.truncate(HYPOTHESES);
        // After a long calm, a large change starts less likely than several small ones. Only the
        // next reading can tell it from a spike, so it must be kept till then.
        if let (Some(onset), Some(last)) = (onset, next.last_mut())
            && onset.0.weight < last.0.weight
        {
            *last = onset;
        }
        let kept: f64 = next.iter().map(|one| one.0.weight).sum();
        self.hypotheses.clear();
        for &(one, precision) in next.iter().filter(|one| one.0.weight > 0.0) {
            self.hypotheses.push(Hypothesis {
                weight: one.weight / kept,
                disturbances: one.disturbances | u8::from(one.disturbance.is_some()),
                ..one.reading(level, precision, now)
            });
        }
        (self.last_day, self.count) = (now.day, self.count + 1);
        likelihood
    }

    /// Adds "newly disturbed" and then "back to usual", each as a child of its likeliest parent.
    fn add_changes(&self, level: f64, now: &Conditions, next: &mut Successors) {
        let (chance, precision) = (now.change * (1.0 - now.spikes.rate), now.noise.recip());
        let centred = now.centred(level);
        let leader = self.hypotheses[0];
        let density =
            disturbed(self.prior.given(leader.usual), now.jump).density(centred, now.noise);
        let weight = chance * PRIORS.disturbed_share * density;
        next.push((leader.changed(weight, now.day, Some(Message::default())), precision));

        let disturbed = || self.hypotheses.iter().filter(|one| one.disturbance.is_some());
        if let Some(leader) = disturbed().next() {
            let density = self.prior.given(leader.usual).widened(now.noise).density(centred);
            let parents: f64 = disturbed().map(|one| one.weight).sum();
            let weight = parents * chance * (1.0 - PRIORS.disturbed_share) * density;
            next.push((leader.changed(weight, now.day, None), precision));
        }
    }

    /// What the readings say of the usual level, allowing for doubt that they say anything.
    pub fn usual(&self) -> Message {
        let leader = self.hypotheses[0].usual;
        if leader.precision == 0.0 {
            return leader;
        }
        let centre = self.prior.given(leader).mean;
        let disagreement = self.hypotheses[1..].iter().map(|one| {
            let gap = self.prior.given(one.usual).mean - centre;
            one.weight * gap.abs().min(PRIORS.spike_scale).powi(2)
        });
        leader.aged(disagreement.sum())
    }
}
