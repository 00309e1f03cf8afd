//! All that is believed at one moment, as asks, answers and estimates see it.

use super::pending::Pending;
use super::posterior::{Costs, Posterior};
use super::terms::Terms;
use super::trials::Trials;
use crate::learning::numerics::Normal;

#[derive(Clone, Copy)]
pub struct Beliefs<'a> {
    pub terms: &'a Terms,
    pub trials: &'a Trials,
    pub pending: &'a Pending,
    /// Under the most probable hyperparameters.
    pub posterior: &'a Posterior,
    /// What an estimate averages over. There are none before a reading.
    pub members: &'a [Costs],
}

impl Beliefs<'_> {
    /// The expected cost, and its quantiles at so many deviations either side. Each side's reach joins
    /// the members' own to the scatter of their means, by the law of total variance.
    pub fn estimate(&self, point: &[u32], deviations: f64) -> [f64; 3] {
        let coordinates = self.terms.coordinates(point);
        let own = |member: &Costs| {
            let Normal { mean, variance } = member.reported(&coordinates);
            let quantile =
                |sign: f64| member.mean_cost(mean + sign * deviations * variance.sqrt(), 0.0);
            [member.mean_cost(mean, variance), quantile(-1.0), quantile(1.0)]
        };
        let rows: Vec<[f64; 3]> = self.members.iter().map(own).collect();
        let (count, first) = (rows.len() as f64, rows[0][0]);
        let mean = first + rows.iter().map(|row| (row[0] - first) / count).sum::<f64>();
        let reach = |side: usize| {
            let each =
                rows.iter().map(|row| (row[side] - row[0]).hypot(deviations * (row[0] - mean)));
            each.fold(0.0, f64::hypot) / count.sqrt()
        };
        [mean, mean - reach(1), mean + reach(2)]
    }
}
