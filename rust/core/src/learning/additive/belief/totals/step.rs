//! One linearisation of the totals, and what it says of their laws.

use faer::{Col, Mat};

use super::conditioned::Linearised;
use super::design::{Factor, Loaded, Places, SIZES};
use super::{Conditioned, Totals};
use crate::learning::additive::belief::distributions::likeliest_variance;
use crate::learning::additive::belief::link::Link;
use crate::learning::additive::belief::marginal::Marginals;
use crate::learning::additive::belief::params::{EFFORT, PRIORS};
use crate::learning::numerics::{Normal, median, whitener};
use crate::learning::vectors::{add_scaled, dot};

/// The parts that are in some total.
struct Summands {
    ids: Places<usize>,
    parts: Vec<Loaded>,
    /// The levels about which the totals are linearised.
    about: Vec<Normal>,
    /// Before any reading, the intercept's prior is centred on the totals.
    intercept: f64,
}

impl Summands {
    fn new(totals: &Totals, marginals: &Marginals) -> Self {
        let link = marginals.link();
        let all = || totals.rows.iter().flat_map(|row| &row.parts).map(|own| own.0);
        let (ids, mut parts) = (Places::new(all().map(|part| part.id)), Vec::new());
        for part in all() {
            if ids.of(part.id) == parts.len() {
                parts.push(Loaded::new(part, &marginals.of(part), marginals, totals.variances));
            }
        }
        let gaps =
            totals.rows.iter().filter(|_| marginals.journal.readings.is_empty()).map(|row| {
                let length: f64 = row.parts.iter().map(|own| own.1).sum();
                let cost = |id: usize| link.standard_at(parts[ids.of(id)].base.mean);
                let sum: f64 = row.parts.iter().map(|(part, count)| count * cost(part.id)).sum();
                link.level(link.standard(row.value / length)) - link.level(sum / length)
            });
        let intercept = median(gaps).unwrap_or_default();
        parts.iter_mut().for_each(|part| part.base.mean += intercept);
        let first = |part: &Loaded| Normal { variance: 0.0, ..part.base };
        let about = (ids.keys.iter().zip(&parts))
            .map(|(id, part)| totals.levels.get(id).copied().unwrap_or(first(part)))
            .collect();
        Self { ids, parts, about, intercept }
    }

    /// The factors that they depend on, and J.
    fn slopes(&self, gains: &Mat<f64>) -> (Places<Factor>, Mat<f64>) {
        let factors =
            Places::new(self.parts.iter().flat_map(|part| &part.loadings).map(|own| own.0));
        let mut slopes = Mat::<f64>::zeros(gains.nrows(), factors.keys.len());
        for (place, part) in self.parts.iter().enumerate() {
            for &(factor, loading) in &part.loadings {
                add_scaled(
                    slopes.col_as_slice_mut(factors.of(factor)),
                    loading,
                    gains.col_as_slice(place),
                );
            }
        }
        (factors, slopes)
    }

    /// Works out their posterior, and moves the next linearisation towards it.
    fn settle(self, found: &mut Conditioned, link: &Link) {
        let longest = (link.curvature + 1e-60).recip();
        for ((&id, part), old) in self.ids.keys.iter().zip(&self.parts).zip(self.about) {
            let (level, mean) = (found.level(part), link.expected(old));
            let (gain, step) = (link.gain(mean), level.mean - old.mean);
            // On the tangent, so that sums come out as the totals say, but never down to nothing.
            let mean = mean + gain * step.max((PRIORS.least_guess - 1.0) * longest);
            found.parts.insert(id, Linearised { mean, gain, variance: level.variance });
            // Whole steps swing to and fro in the directions that the totals leave open.
            let about = Normal {
                mean: old.mean + EFFORT.damping * step.clamp(-longest, longest),
                variance: old.variance + EFFORT.damping * (level.variance - old.variance),
            };
            found.next.levels.insert(id, about);
        }
    }
}

/// The totals, less their means under the base, as linear in the parts' levels.
struct Linear {
    /// A row for each total, and a column for each part.
    gains: Mat<f64>,
    targets: Col<f64>,
    /// The variance that the readings' noise, and the trials' paces, give each total.
    noises: Vec<f64>,
}

fn linear(totals: &Totals, summands: &Summands, marginals: &Marginals) -> Linear {
    let Summands { ids, parts, about, .. } = summands;
    let (link, [noise, pace], rows) = (marginals.link(), marginals.tracker.noises(), &totals.rows);
    let (mut gains, mut targets) = (Mat::zeros(rows.len(), parts.len()), Col::zeros(rows.len()));
    let means: Vec<f64> = about.iter().map(|&level| link.expected(level)).collect();
    let mut noises = Vec::new();
    for (at, row) in rows.iter().enumerate() {
        // The trend may have moved since.
        let then =
            link.standard_at(marginals.tracker.pace(row.day as usize) - marginals.trend.mean);
        let (mut length, mut sum, mut squares) = (0.0, 0.0, 0.0);
        for &(part, count) in &row.parts {
            let place = ids.of(part.id);
            let mean = means[place] + link.gain(means[place]) * then;
            let gain = link.gain(mean);
            gains[(at, place)] = count * gain;
            targets[at] += count * (gain * (about[place].mean - parts[place].base.mean) - mean);
            (length, sum, squares) =
                (length + count, sum + count * gain, squares + count * gain * gain);
        }
        targets[at] += length * link.standard(row.value / length);
        noises.push(totals.noise * (noise * squares + pace * sum * sum / row.trials) + 1e-300);
    }
    Linear { gains, targets, noises }
}

/// The variance that makes an error plausible, and the error's sign.
fn outlier(error: f64, variance: f64) -> (f64, bool) {
    (((error / PRIORS.surprise).powi(2) - variance).max(0.0), error > 0.0)
}

/// Levels are those of today. At each change since a total, its parts and their trend have jumped.
fn add_changes(totals: &Totals, gains: &Mat<f64>, covariances: &mut Mat<f64>) {
    let overlaps = gains * gains.transpose();
    let sums: Vec<f64> = gains.row_iter().map(|row| row.sum()).collect();
    for &change in &totals.changes {
        let earlier = || (0..sums.len()).filter(|&at| totals.rows[at].day < change);
        for (a, b) in earlier().flat_map(|a| earlier().map(move |b| (a, b))) {
            covariances[(a, b)] += PRIORS.jump.powi(2) * (overlaps[(a, b)] + sums[a] * sums[b]);
        }
    }
}

/// MacKay's updates of the sizes and the noise, on which readings have already had their say.
/// `pulls` is K⁻¹ totals.
fn revise_laws(found: &mut Conditioned, pulls: &Col<f64>, noises: &[f64], marginals: &Marginals) {
    let Conditioned { next, factors, means, reduction, whitener, diagonal, .. } = found;
    let (known, readings) = (marginals.journal.series.len(), marginals.journal.readings.len());
    let mut sums = [[0.0; 2]; SIZES];
    for (at, factor) in factors.keys.iter().enumerate() {
        if let Some(size) = factor.size() {
            sums[size][0] += means[at].powi(2);
            sums[size][1] += reduction.col(at).squared_norm_l2();
        }
    }
    for (variance, [squares, count]) in next.variances.iter_mut().zip(sums) {
        *variance =
            likeliest_variance(*variance * squares, count, 1.0, known as f64 + 1.0).min(1e3);
    }
    let (mut squares, mut determined) = (0.0, 0.0);
    for (at, row) in next.rows.iter_mut().enumerate() {
        let precision = dot(whitener.col_as_slice(at), whitener.col_as_slice(at)) + 1e-300;
        squares += noises[at] * pulls[at].powi(2);
        determined += noises[at] * precision;
        // Each is judged by its forecast from all the others.
        let variance = (precision.recip() - diagonal[at]).max(0.0) + noises[at];
        row.outlier = Some(outlier(pulls[at] / precision, variance));
    }
    let repeats = (readings - known) as f64;
    next.noise =
        likeliest_variance(next.noise * squares, determined, 1.0, repeats).clamp(1e-8, 1e3);
}

pub(super) fn linearised(totals: &Totals, marginals: &Marginals) -> Conditioned {
    let (summands, mut next) = (Summands::new(totals, marginals), totals.clone());
    let Linear { gains, targets, noises } = linear(totals, &summands, marginals);
    let (factors, slopes) = summands.slopes(&gains);
    let (mut covariances, mut diagonal) = (&slopes * slopes.transpose(), Vec::new());
    for (at, row) in next.rows.iter_mut().enumerate() {
        let own = &mut covariances[(at, at)];
        let judged = row.outlier.get_or_insert(outlier(targets[at], *own + noises[at]));
        diagonal.push(noises[at] + judged.0 + 1e-12 * *own);
        *own += diagonal[at];
    }
    if !totals.changes.is_empty() {
        add_changes(totals, &gains, &mut covariances);
    }
    // If rounding has left K indefinite, the totals are taken to be less exact. Only costs that
    // overflow get past that, and they teach nothing.
    let whitener = (-12..0).find_map(|power| {
        whitener(&covariances).or_else(|| {
            (0..diagonal.len()).for_each(|at| covariances[(at, at)] *= 1.0 + 10f64.powi(power));
            None
        })
    });
    let whitener = whitener
        .map_or(Mat::zeros(diagonal.len(), diagonal.len()), |upper| upper.transpose().to_owned());
    let (reduction, white) = (&whitener * &slopes, &whitener * &targets);
    let (means, pulls) = (reduction.transpose() * &white, whitener.transpose() * &white);
    let (variances, intercept, parts) = (totals.variances, summands.intercept, Default::default());
    let mut found = Conditioned {
        next,
        parts,
        variances,
        intercept,
        factors,
        means,
        reduction,
        whitener,
        diagonal,
    };
    revise_laws(&mut found, &pulls, &noises, marginals);
    summands.settle(&mut found, marginals.link());
    found
}
