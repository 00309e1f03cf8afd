//! Running the filter again from the first day, and refitting its laws in hindsight.

use super::change::likeliest_diffusion;
use super::hindsight::Hindsight;
use super::noise::pooled_variance;
use super::pace::{self, FEWEST_PARTS, Lateness};
use super::{Track, Tracker, gap};
use crate::Watch;
use crate::learning::additive::belief::distributions::{Message, Student};
use crate::learning::additive::belief::journal::Journal;
use crate::learning::numerics::Normal;

/// What stays the same between the passes of one review.
struct Pass<'a> {
    journal: &'a Journal,
    /// By reading.
    levels: Vec<f64>,
    /// By series.
    priors: &'a [Student],
}

impl Tracker {
    /// The tracker after one more review. `None` if the watch expired. Trying other rates of
    /// diffusion takes a pass for each, so it is only done `with_diffusion`.
    pub fn reviewed(
        &self,
        journal: &Journal,
        priors: &[Student],
        with_diffusion: bool,
        watch: &mut Watch,
    ) -> Option<Self> {
        let levels = (0..journal.readings.len()).map(|at| self.level_of(journal, at)).collect();
        let pass = Pass { journal, levels, priors };
        let (squares, ties) = self.differences(&pass);
        let noise = pooled_variance(squares, ties).min(self.link.most_variance());
        let mut tracker = Self { noise, ..self.restarted(&pass) };
        if with_diffusion {
            let (present, days) = (self.changes.diffusion, journal.days.len());
            tracker.changes.diffusion =
                likeliest_diffusion(present, tracker.noise, days, |rate| {
                    let mut trial = tracker.clone();
                    // The regression has seen these readings, so beside its prior they would seem stale.
                    trial.tracks.iter_mut().for_each(|track| track.prior = Student::vague());
                    trial.changes.diffusion = rate;
                    trial.run(&pass, watch)
                })?;
        }
        tracker.run(&pass, watch)?;
        tracker.refit_spikes_and_paces(&pass, watch)?;
        tracker.refit_changes(journal);
        Some(tracker)
    }

    /// Filters every day, and returns the log likelihood.
    fn run(&mut self, pass: &Pass, watch: &mut Watch) -> Option<f64> {
        let mut log_likelihood = 0.0;
        for (day, entry) in pass.journal.days.iter().enumerate() {
            log_likelihood += self.filter(pass.journal, day, &pass.levels[entry.readings.clone()]);
            if watch.expired_at(day) {
                return None;
            }
        }
        Some(log_likelihood)
    }

    /// The squared differences between successive readings' levels, and how many more were ties.
    fn differences(&self, pass: &Pass) -> (Vec<f64>, usize) {
        let (readings, mut ties) = (&pass.journal.readings, 0);
        let trend = self.trend().mean;
        let paced = |at: usize| {
            let pace = self.paces.days.get(readings[at].day as usize);
            pass.levels[at] - pace.map_or(trend, |pace| pace.mean)
        };
        let mut squares = Vec::with_capacity(readings.len());
        for [earlier, later] in pass.journal.repeats() {
            if readings[earlier].cost == readings[later].cost {
                ties += 1;
            } else {
                squares.push((paced(later) - paced(earlier)).powi(2));
            }
        }
        (squares, ties)
    }

    /// The same laws, before any reading.
    fn restarted(&self, pass: &Pass) -> Self {
        let track = |(series, &prior): (usize, &Student)| {
            let tally = self.tracks.get(series).map(|old| old.tally).unwrap_or_default();
            Track { tally, ..Track::new(prior) }
        };
        Self {
            tracks: pass.priors.iter().enumerate().map(track).collect(),
            notes: Vec::with_capacity(pass.levels.len()),
            paces: self.paces.clone(),
            changes: self.changes.clone(),
            ..*self
        }
    }

    fn refit_spikes_and_paces(&mut self, pass: &Pass, watch: &mut Watch) -> Option<()> {
        let usual: Vec<Normal> =
            self.tracks.iter().map(|track| track.prior.given(track.hypotheses[0].usual)).collect();
        let mut readings: Vec<Hindsight> = Vec::with_capacity(pass.levels.len());
        let mut paces: Vec<Option<Message>> = Vec::new();
        for (entry, pace) in pass.journal.days.iter().zip(&self.paces.days) {
            let first = readings.len();
            for at in entry.readings.clone() {
                let usual = usual[pass.journal.readings[at].series as usize];
                readings.extend(self.hindsight(pass.journal, at, pass.levels[at], Some(usual)));
                if watch.expired_at(at) {
                    return None;
                }
            }
            let lateness = readings[first..].iter().map(|reading| Lateness {
                by: Normal { mean: pace.mean + reading.left_out.mean, ..reading.left_out },
                is_familiar: reading.weight > 0.0,
            });
            paces.push(
                (entry.is_trial && entry.readings.len() >= FEWEST_PARTS)
                    .then(|| pace::evidence(&lateness.collect::<Vec<_>>(), self.spikes.law)),
            );
        }
        readings.retain(|reading| reading.weight > 0.0);
        let tallies = self.spikes.refit(&readings, self.tracks.len(), self.noise);
        self.tracks.iter_mut().zip(tallies).for_each(|(track, tally)| track.tally = tally);
        self.paces.refit(&paces, &self.link);
        Some(())
    }

    fn refit_changes(&mut self, journal: &Journal) {
        self.weigh_shocks(journal, 0);
        let readings = journal.readings.iter().enumerate();
        let gaps = readings.filter_map(|(at, r)| Some((gap(&self.notes, journal, at)?, r.day)));
        self.changes.refit_rates(gaps);
        let leaders = self.tracks.iter().map(|track| track.hypotheses[0]);
        let jumps: Vec<(f64, f64)> = leaders
            .filter(|leader| leader.usual.precision > 0.0)
            .filter_map(|one| Some((one.weight, one.disturbance?.mean - one.usual.mean)))
            .collect();
        self.changes.refit_jump(&jumps);
    }
}
