//! The scale on which costs are modelled: the standardised log of (cost + shift).
//!
//! The shift is chosen so that noise is about proportional to cost + shift. Multiplicative noise
//! gives a small one, additive noise a large one, and zero or negative costs force one. Everything
//! is taken from the data, so units do not matter.

use crate::costs::Moments;

/// Candidate shifts, as multiples of a typical cost.
const SHIFTS: [f64; 8] = [0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0];
/// How many of a part's own observations the pooled noise is worth.
pub(super) const POOLING: f64 = 15.0;
/// The same where the part looks quieter than the rest. If that is chance, believing it would end
/// the part's trials too soon.
const QUIET_POOLING: f64 = 200.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub shift: f64,
    /// The mean and deviation of the log, over the observed parts.
    pub centre: f64,
    pub spread: f64,
    /// The squared coefficient of variation of one observation, pooled over parts.
    pub noise: f64,
    /// The relative standard error of `noise`.
    pub noise_doubt: f64,
    pub typical: f64,
    pub linear: bool,
}

pub(super) fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The sum of squared relative deviations, and its degrees of freedom.
fn scatter(part: &Moments, shift: f64) -> (f64, f64) {
    ((part.squares.sqrt() / (part.mean + shift)).powi(2), part.count as f64 - 1.0)
}

/// How well "noise is proportional to cost + shift" fits the parts that were seen twice or more.
fn log_likelihood(repeated: &[&Moments], shift: f64, typical: f64) -> f64 {
    let (mut squares, mut freedom, mut logs) = (0.0, 0.0, 0.0);
    for part in repeated {
        // A few much-observed parts must not speak for all.
        let (own, count) = scatter(part, shift);
        let weight = count.min(10.0);
        squares += own * weight / count;
        freedom += weight;
        logs += weight * ((part.mean + shift) / typical).ln();
    }
    if squares > 0.0 { -logs - freedom * (squares / freedom).ln() / 2.0 } else { 0.0 }
}

impl Scale {
    /// `linear` asks for a shift so large that the log is nearly a straight line.
    pub fn new(observed: &[Moments], linear: bool) -> Self {
        let (low, high) =
            observed.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), part| {
                (low.min(part.mean), high.max(part.mean))
            });
        let sizes = observed.iter().map(|part| part.mean.abs()).filter(|&size| size > 0.0);
        let typical = median(sizes.collect()).unwrap_or(1.0);
        let shift = if linear {
            let widest = observed
                .iter()
                .map(|part| (part.squares / part.count as f64).sqrt())
                .fold(high - low, f64::max);
            let width = if widest > 0.0 { widest.max(1e-9 * typical) } else { typical };
            20.0 * width - if low.is_finite() { low } else { 0.0 }
        } else {
            let repeated: Vec<&Moments> = observed.iter().filter(|part| part.count > 1).collect();
            // Negative means tell of additive noise, which a shift near them would blow up.
            let least = if low <= 0.0 { -3.0 * low + 0.03 * typical } else { 0.0 };
            // Each larger shift must fit clearly better than the one before.
            let score = |(rank, share): (usize, &f64)| {
                let shift = least + share * typical;
                (log_likelihood(&repeated, shift, typical) - 2.0 * rank as f64, shift)
            };
            SHIFTS
                .iter()
                .enumerate()
                .map(score)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(least, |best| best.1)
        };
        let logs: Moments = observed.iter().map(|part| (part.mean + shift).ln()).collect();
        let (mut squares, mut freedom, mut fewness) = (0.0, 0.0, 0.0);
        for (own, count) in
            observed.iter().filter(|part| part.count > 1).map(|part| scatter(part, shift))
        {
            let weight = count.min(30.0);
            (squares, freedom) = (squares + own * weight / count, freedom + weight);
            fewness += weight / (count + 1.0);
        }
        // Scatter relative to a part's own sample mean understates large noise when it has few data.
        squares *= 1.0 + squares * fewness / freedom.max(1.0).powi(2);
        let between = if logs.squares > 0.0 {
            logs.variance()
        } else if linear {
            1e-3
        } else {
            0.25
        };
        // Until parts are seen twice, guess that a fair share of what varies is noise.
        let noise = (squares + 2.0 * 0.3 * between) / (freedom + 2.0);
        let spread = (between + noise / observed.len().max(1) as f64).sqrt().max(1e-12);
        Self {
            shift,
            centre: logs.mean,
            spread,
            noise,
            noise_doubt: (2.0 / (freedom + 2.0)).sqrt(),
            typical,
            linear,
        }
    }

    /// A part's own squared coefficient of variation, shrunk towards the pooled one.
    pub fn noise_of(&self, part: &Moments) -> f64 {
        let (squares, freedom) = scatter(part, self.shift);
        let pooling = if squares < freedom * self.noise { QUIET_POOLING } else { POOLING };
        (squares + pooling * self.noise) / (freedom + pooling)
    }

    /// The variance, on this scale, of the mean of `count` observations.
    #[inline]
    pub fn variance(&self, noise: f64, count: f64) -> f64 {
        ((noise / count).ln_1p() / (self.spread * self.spread)).max(1e-12)
    }

    /// An unbiased reading of the log of a part's *mean* cost, from a sample mean of that variance.
    pub fn reading(&self, part: &Moments, variance: f64) -> f64 {
        ((part.mean + self.shift).ln() - self.centre) / self.spread + self.spread * variance / 2.0
    }

    /// Cost + shift, for a value on this scale.
    #[inline]
    pub fn shifted_cost(&self, value: f64) -> f64 {
        (self.centre + (self.spread * value).clamp(-50.0, 50.0)).exp()
    }
}
