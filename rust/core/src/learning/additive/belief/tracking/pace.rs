//! The pace of a trial: what slows all its parts together, as rush hour does.
//!
//! It is added to every level of that day: w_t = trend_t + ω · (a Student t). The trend changes as
//! a part's level does, so it is followed by a [`Track`] of its own.

use serde::{Deserialize, Serialize};

use super::spikes::SpikeLaw;
use super::track::{Conditions, Track};
use crate::learning::additive::belief::distributions::{Message, Student, likeliest_variance};
use crate::learning::additive::belief::link::Link;
use crate::learning::additive::belief::params::{EFFORT, PRIORS, flukes_among};
use crate::learning::numerics::{Normal, median, ranked};

/// With fewer parts than this, a pace cannot be told from their own noise.
pub(super) const FEWEST_PARTS: usize = 3;

/// A reading less its part's expected level.
#[derive(Clone, Copy)]
pub(super) struct Lateness {
    pub by: Normal,
    /// Whether the level rests on the part's own readings, and not on the regression alone.
    pub is_familiar: bool,
}

/// What one day's readings say of its pace.
pub(super) fn evidence(day: &[Lateness], law: SpikeLaw) -> Message {
    let mean = median(day.iter().map(|late| late.by.mean)).unwrap_or_default();
    let mut message = Message { mean, precision: 0.0 };
    for _ in 0..2 {
        let (mut groups, mut strangers) = ([Message::default(); 2], 0.0);
        for Lateness { by, is_familiar } in day {
            let ordinary = 1.0 - law.responsibility(by.mean - message.mean, by.variance);
            let group = &mut groups[usize::from(*is_familiar)];
            *group = group.with(by.mean, ordinary / by.variance);
            strangers += ordinary * f64::from(!is_familiar);
        }
        // The regression errs alike on the new parts of one trial, which was chosen by it.
        let [new, familiar] = groups;
        let new = new.aged(strangers / PRIORS.weight / (new.precision + 1e-300));
        message = familiar.with(new.mean, new.precision);
    }
    message
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Paces {
    /// By day.
    pub days: Vec<Normal>,
    /// ω²
    pub variance: f64,
    trend: Track,
}

impl Default for Paces {
    fn default() -> Self {
        Self::about(0.0, PRIORS.pace.powi(2))
    }
}

impl Paces {
    /// Before any day.
    fn about(centre: f64, variance: f64) -> Self {
        let trend = Track::new(Student::new(centre, variance));
        Self { days: Vec::new(), variance, trend }
    }

    fn jump() -> Normal {
        Normal { mean: 0.0, variance: PRIORS.jump.powi(2) }
    }

    /// The level that a day of mean cost adds. Until a day has had a pace, the parts' levels hold it.
    pub fn trend(&self) -> Normal {
        let likely =
            self.trend.hypotheses.iter().filter(|one| one.weight > EFFORT.negligible_chance);
        let levels =
            || likely.clone().map(|one| (one.weight, one.level(self.trend.prior, Self::jump())));
        let all: f64 = levels().map(|one| one.0).sum();
        let mean = levels().map(|(weight, level)| weight * level.mean).sum::<f64>() / all;
        let square = |(weight, level): (f64, Normal)| {
            weight * (level.variance + (level.mean - mean).powi(2))
        };
        Normal {
            mean,
            variance: f64::from(self.trend.count > 0) * levels().map(square).sum::<f64>() / all,
        }
    }

    /// Adds a day, whose pace was thought to be `old`. A day without evidence, such as a log, has
    /// no pace of its own. Returns the trend before that day.
    pub fn push(&mut self, evidence: Option<Message>, old: Option<f64>, curvature: f64) -> f64 {
        let trend = self.trend.hypotheses[0].level(self.trend.prior, Self::jump());
        let Some(message) = evidence else {
            self.days.push(Normal { mean: trend.mean, variance: 0.0 });
            return trend.mean;
        };
        let centre = trend.mean - curvature * self.variance / 2.0;
        let mut pace = Student::new(centre, self.variance).given(message);
        // Half a step, since two days on the same parts would each take the whole blame.
        pace.mean = (old.unwrap_or(pace.mean) + pace.mean) / 2.0;
        self.days.push(pace);
        let now = Conditions {
            day: self.days.len() as u32,
            noise: self.variance.max(pace.variance),
            spikes: SpikeLaw::default(),
            change: PRIORS.shock_days.recip(),
            wandering: 0.0,
            jump: Self::jump(),
            curvature,
        };
        self.trend.absorb(pace.mean, &now);
        trend.mean
    }

    /// Revises every day's pace, and their law, on evidence from levels in hindsight.
    pub fn refit(&mut self, evidence: &[Option<Message>], link: &Link) {
        // The first days say little of their pace, so the trend starts from what the rest showed.
        let centre = self.trend.prior.given(self.trend.hypotheses[0].usual).mean;
        let replayed = |variance: f64| {
            let (mut paces, mut departures) = (Self::about(centre, variance), Vec::new());
            for (old, &message) in self.days.iter().zip(evidence) {
                let trend = paces.push(message, Some(old.mean), link.curvature);
                departures.extend(message.map(|own| Message { mean: own.mean - trend, ..own }));
            }
            (paces, departures)
        };
        let variance = likeliest_size(replayed(self.variance).1, self.variance);
        *self = replayed(variance.min(link.most_variance())).0;
    }
}

/// ω², by MacKay's fixed point, from noisy departures from the trend. Flukes are drawn in.
fn likeliest_size(departures: Vec<Message>, mut variance: f64) -> f64 {
    let mut sizes: Vec<f64> = departures.iter().map(|day| -day.mean.abs()).chain([0.0]).collect();
    let recurring = -ranked(&mut sizes, flukes_among(departures.len()));
    for _ in 0..8 {
        let (mut squares, mut count) = (0.0, 0.0);
        for day in departures.iter().filter(|day| day.precision > 0.0) {
            let spread = variance + day.precision.recip();
            let square =
                day.mean.powi(2).min(recurring.powi(2).max(PRIORS.surprise.powi(2) * spread));
            squares += square * (variance / spread).powi(2);
            count += variance / spread;
        }
        variance = likeliest_variance(squares, count, PRIORS.pace.powi(2), 0.0);
    }
    variance
}
