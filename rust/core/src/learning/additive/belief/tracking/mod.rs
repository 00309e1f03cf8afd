//! From readings to what each part costs now.
//!
//! A filter takes the readings in day by day. Now and then a *review* runs it again from the first
//! day, and refits its laws by empirical Bayes: they are point estimates.

mod change;
mod hindsight;
mod noise;
mod pace;
mod review;
mod spikes;
#[cfg(test)]
mod tests;
mod track;

use serde::{Deserialize, Serialize};

use self::change::{Changes, Gap};
use self::hindsight::{Hindsight, Tally};
use self::pace::{FEWEST_PARTS, Lateness, Paces};
use self::spikes::Spikes;
use self::track::{Conditions, LAG};
pub(super) use self::track::{Hypothesis, Track, disturbed};
use super::distributions::{Message, Student};
use super::journal::Journal;
use super::link::Link;
use crate::NONE;
use crate::learning::numerics::Normal;

/// What the filter made of one reading.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Note {
    /// Of a change just before it.
    prior_odds: f32,
    odds: f32,
    visibility: f32,
    is_disturbed: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Tracker {
    pub link: Link,
    /// σ²
    noise: f64,
    paces: Paces,
    changes: Changes,
    pub spikes: Spikes,
    /// By series.
    pub tracks: Vec<Track>,
    /// By reading.
    notes: Vec<Note>,
}

/// The laws that hold for one part in the next trial.
pub(super) struct Outlook {
    /// What spikes add to the mean, the share of that which rests on other parts, and what they add
    /// to the variance of a reading.
    pub excess: Normal,
    pub pooled_share: f64,
    pub scatter: f64,
    /// Since its last reading: the chance of a change, and the variance that it has gained.
    pub change: f64,
    pub wandering: f64,
}

impl Tracker {
    pub fn new(link: Link) -> Self {
        Self { link, noise: noise::pooled_variance(Vec::new(), 0), ..Self::default() }
    }

    pub fn outlook(&self, track: Option<&Track>, day: u32) -> Outlook {
        let (last_day, tally) =
            track.map_or((0, Tally::default()), |own| (own.last_day, own.tally));
        let (excess, pooled_share) = self.spikes.excess_of(&tally);
        Outlook {
            excess,
            pooled_share,
            scatter: self.spikes.scatter(&tally),
            change: if self.notes.is_empty() { 0.0 } else { self.changes.chance(last_day, day) },
            wandering: self.changes.diffusion * f64::from(day - last_day),
        }
    }

    /// What a series says of its usual level, as of `day`.
    pub fn usual(&self, series: usize, day: usize) -> Message {
        let track = &self.tracks[series];
        track.usual().aged(self.changes.diffusion * f64::from(day as u32 - track.last_day))
    }

    pub fn trend(&self) -> Normal {
        self.paces.trend()
    }

    /// The pace of a past day.
    pub fn pace(&self, day: usize) -> f64 {
        self.paces.days[day].mean
    }

    /// σ² and ω².
    pub fn noises(&self) -> [f64; 2] {
        [self.noise, self.paces.variance]
    }

    /// The chance that an error of this variance is no spike.
    pub fn ordinary_chance(&self, error: f64, variance: f64) -> f64 {
        1.0 - self.spikes.law.responsibility(error, variance)
    }

    pub fn jump(&self) -> Normal {
        self.changes.jump
    }

    /// Changes in a day, and the variance that a level gains in one.
    pub fn rates(&self) -> [f64; 2] {
        [self.changes.rate(), self.changes.diffusion]
    }

    fn level_of(&self, journal: &Journal, reading: usize) -> f64 {
        self.link.level(self.link.standard(journal.readings[reading].cost))
    }

    /// Takes in the journal's last day. Returns the chance that the last few days had a shock that
    /// was not yet known.
    pub fn advance(&mut self, journal: &Journal, prior: impl Fn(usize) -> Student) -> f64 {
        let day = journal.days.len() - 1;
        let known = self.tracks.len()..journal.series.len();
        self.tracks.extend(known.map(|series| Track::new(prior(series))));
        let first = journal.days[day].readings.start;
        let levels: Vec<f64> =
            journal.days[day].readings.clone().map(|at| self.level_of(journal, at)).collect();
        self.filter(journal, day, &levels);
        for (at, level) in (first..).zip(levels) {
            if let Some(reading) = self.hindsight(journal, at, level, None) {
                self.spikes.count(&reading, &mut self.tracks[reading.series].tally);
            }
        }
        self.weigh_shocks(journal, day.saturating_sub(LAG))
    }

    /// Takes in one day's `levels`, and returns their log likelihood.
    fn filter(&mut self, journal: &Journal, day: usize, levels: &[f64]) -> f64 {
        let (first, today) = (journal.days[day].readings.start, day as u32);
        let readings = &journal.readings[journal.days[day].readings.clone()];
        if self.paces.days.len() == day {
            let is_paced = journal.days[day].is_trial && readings.len() >= FEWEST_PARTS;
            let evidence = is_paced.then(|| {
                let lateness = readings.iter().zip(levels).map(|(reading, level)| {
                    let track = &self.tracks[reading.series as usize];
                    let expected = track.hypotheses[0].level(track.prior, self.changes.jump);
                    let mean = level + self.link.curvature * self.noise / 2.0 - expected.mean;
                    let by = Normal { mean, variance: expected.variance + self.noise };
                    Lateness { by, is_familiar: track.count > 0 }
                });
                pace::evidence(&lateness.collect::<Vec<_>>(), self.spikes.law)
            });
            self.paces.push(evidence, None, self.link.curvature);
        }
        let (pace, mut log_likelihood) = (self.paces.days[day], 0.0);
        for ((at, reading), level) in (first..).zip(readings).zip(levels) {
            let track = &mut self.tracks[reading.series as usize];
            let now = Conditions {
                day: today,
                noise: self.noise + pace.variance,
                spikes: self.spikes.law_of(&track.tally),
                curvature: self.link.curvature,
                change: self.changes.chance(track.last_day, today),
                wandering: self.changes.diffusion * f64::from(today - track.last_day),
                jump: self.changes.jump,
            };
            let visibility = track.visibility();
            let chance = (now.change * visibility).min(1.0 - 1e-9);
            self.notes.push(Note {
                prior_odds: (chance / (1.0 - chance)) as f32,
                visibility: visibility as f32,
                ..Note::default()
            });
            log_likelihood += track.absorb(level - pace.mean, &now).ln();
            let mut earlier = at as u32;
            for back in 0..LAG {
                let (note, (odds, disturbed)) =
                    (&mut self.notes[earlier as usize], track.verdict(back));
                (note.odds, note.is_disturbed) = (odds as f32, disturbed > 0.5);
                earlier = journal.readings[earlier as usize].previous;
                if earlier == NONE {
                    break;
                }
            }
        }
        log_likelihood
    }

    /// `None` if the reading is of a disturbance that has passed. `usual` saves working out the
    /// part's usual level.
    fn hindsight(
        &self,
        journal: &Journal,
        at: usize,
        level: f64,
        usual: Option<Normal>,
    ) -> Option<Hindsight> {
        let reading = journal.readings[at];
        let (series, track) = (reading.series as usize, &self.tracks[reading.series as usize]);
        let leader = &track.hypotheses[0];
        let expected = if leader.disturbance.is_some() && reading.day >= leader.since {
            leader.level(track.prior, self.changes.jump)
        } else if self.notes[at].is_disturbed {
            return None;
        } else {
            usual.unwrap_or_else(|| track.prior.given(leader.usual))
        };
        let pace = self.paces.days[reading.day as usize];
        let since =
            pace.variance + self.changes.diffusion * f64::from(track.last_day - reading.day);
        let (value, law) = (
            Normal { mean: level - pace.mean, variance: self.noise + since },
            self.spikes.law_of(&track.tally),
        );
        let found = Hindsight::new(series, value, expected, self.noise, law, &self.link);
        Some(Hindsight { weight: f64::from(reading.previous != NONE) * found.weight, ..found })
    }

    /// Weighs a shock on each day from `first` on. Returns the greatest rise in the chance of one.
    fn weigh_shocks(&mut self, journal: &Journal, first: usize) -> f64 {
        let before: Vec<f64> = (first..journal.days.len()).map(|d| self.changes.shock(d)).collect();
        let mut rise: f64 = 0.0;
        for ((day, entry), before) in journal.days.iter().enumerate().skip(first).zip(before) {
            let gaps = entry.readings.clone().filter_map(|at| gap(&self.notes, journal, at));
            rise = rise.max(self.changes.weigh_shock(day as u32, gaps) - before);
        }
        rise
    }
}

fn gap(notes: &[Note], journal: &Journal, at: usize) -> Option<Gap> {
    let (previous, note) =
        (journal.readings.get(journal.readings[at].previous as usize)?, notes[at]);
    (note.prior_odds > 0.0).then(|| Gap {
        from: previous.day,
        ratio: (f64::from(note.odds) / f64::from(note.prior_odds)).min(1e12),
        visibility: f64::from(note.visibility).min(1.0),
    })
}
