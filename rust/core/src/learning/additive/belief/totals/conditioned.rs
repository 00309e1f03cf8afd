//! The posterior given the totals.

use faer::{Col, Mat};
use rustc_hash::FxHashMap;

use super::Totals;
use super::design::{Factor, Loaded, Places, SIZES};
use crate::costs::Part;
use crate::learning::additive::belief::link::Link;
use crate::learning::additive::belief::marginal::{Marginal, Marginals};
use crate::learning::additive::belief::{Comparison, PARTS_BETWEEN_CHECKS};
use crate::learning::numerics::Normal;
use crate::learning::vectors::{add_scaled, dot, widest};
use crate::{Result, Rng};

/// A part's mean standard cost, its slope by the level, and the level's variance.
#[derive(Clone, Copy)]
pub(super) struct Linearised {
    pub mean: f64,
    pub gain: f64,
    pub variance: f64,
}

pub(crate) struct Conditioned {
    pub next: Totals,
    /// By id: the parts that are in some total.
    pub(super) parts: FxHashMap<usize, Linearised>,
    /// What this linearisation took the sizes' variances, and the intercept's prior mean, to be.
    pub(super) variances: [f64; SIZES],
    pub(super) intercept: f64,
    /// Those that some total depends on, and their means.
    pub(super) factors: Places<Factor>,
    pub(super) means: Col<f64>,
    /// R, L⁻¹, and the diagonal of N.
    pub(super) reduction: Mat<f64>,
    pub(super) whitener: Mat<f64>,
    pub(super) diagonal: Vec<f64>,
}

/// A sum of standard costs, as linear in the factors.
#[derive(Default)]
struct Sum {
    /// In costs, over the link's size.
    mean: f64,
    slopes: FxHashMap<Factor, f64>,
    reduced: Vec<f64>,
    noise: f64,
}

impl Sum {
    fn prior_covariance(&self, other: &Self) -> f64 {
        self.slopes
            .iter()
            .filter_map(|(factor, slope)| Some(slope * other.slopes.get(factor)?))
            .sum()
    }
}

impl Conditioned {
    fn loaded(&self, part: Part, marginal: &Marginal, marginals: &Marginals) -> Loaded {
        let mut loaded = Loaded::new(part, marginal, marginals, self.variances);
        loaded.base.mean += self.intercept;
        loaded
    }

    /// R times some loadings.
    fn reduced(&self, loadings: impl Iterator<Item = (Factor, f64)>) -> Vec<f64> {
        let mut reduced = vec![0.0; self.diagonal.len()];
        for (place, by) in loadings.filter_map(|own| Some((self.factors.get(own.0)?, own.1))) {
            widest(|| add_scaled(&mut reduced, by, self.reduction.col_as_slice(place)));
        }
        reduced
    }

    pub(super) fn level(&self, part: &Loaded) -> Normal {
        let moved =
            |&(factor, by): &(Factor, f64)| Some(by * self.means[self.factors.get(factor)?]);
        let prior: f64 = part.loadings.iter().map(|own| own.1 * own.1).sum();
        let reduced = self.reduced(part.loadings.iter().copied());
        Normal {
            mean: part.base.mean + part.loadings.iter().filter_map(moved).sum::<f64>(),
            variance: (prior - dot(&reduced, &reduced)).max(1e-9 * prior),
        }
    }

    fn linearised(&self, part: Part, loaded: &Loaded, link: &Link) -> Linearised {
        self.parts.get(&part.id).copied().unwrap_or_else(|| {
            let level = self.level(loaded);
            let mean = link.expected(level);
            Linearised { mean, gain: link.gain(mean), variance: level.variance }
        })
    }

    /// A part's mean standard cost, and the share of its level's variance that is left.
    pub fn mean(&self, part: Part, marginal: &Marginal, marginals: &Marginals) -> (f64, f64) {
        let loaded = self.loaded(part, marginal, marginals);
        let found = self.linearised(part, &loaded, marginals.link());
        (found.mean, found.variance / loaded.base.variance)
    }

    /// A part's mean standard cost, and its slope by each factor.
    fn linear(&self, part: Part, marginals: &Marginals) -> (f64, Vec<(Factor, f64)>) {
        let mut loaded = self.loaded(part, &marginals.of(part), marginals);
        let Linearised { mean, gain, .. } = self.linearised(part, &loaded, marginals.link());
        loaded.loadings.iter_mut().for_each(|own| own.1 *= gain);
        (mean, loaded.loadings)
    }

    fn sum(&self, parts: &[Part], marginals: &Marginals) -> Sum {
        let (link, [noise, pace]) = (marginals.link(), marginals.tracker.noises());
        let (mut sum, mut gains, mut squares) = (Sum::default(), 0.0, 0.0);
        for &part in parts {
            let (mean, slopes) = self.linear(part, marginals);
            sum.mean += link.cost(mean) / link.size;
            (gains, squares) = (gains + link.gain(mean), squares + link.gain(mean).powi(2));
            slopes
                .into_iter()
                .for_each(|(factor, by)| *sum.slopes.entry(factor).or_default() += by);
        }
        let reduced = self.reduced(sum.slopes.iter().map(|(&factor, &by)| (factor, by)));
        Sum { reduced, noise: self.next.noise * (noise * squares + pace * gains * gains), ..sum }
    }

    /// Of a sum of standard costs: before the totals, and after.
    pub fn variances(&self, parts: &[Part], marginals: &Marginals) -> [f64; 2] {
        let sum = self.sum(parts, marginals);
        let before = sum.prior_covariance(&sum);
        [before, (before - dot(&sum.reduced, &sum.reduced)).max(0.0)]
    }

    pub fn compare(&self, solutions: &[Vec<Part>], marginals: &Marginals) -> Comparison {
        let sums: Vec<Sum> = solutions.iter().map(|parts| self.sum(parts, marginals)).collect();
        let row = |a: &Sum| {
            sums.iter().map(|b| a.prior_covariance(b) - dot(&a.reduced, &b.reduced)).collect()
        };
        Comparison {
            means: sums.iter().map(|sum| sum.mean).collect(),
            covariances: sums.iter().map(row).collect(),
            noises: sums.iter().map(|sum| sum.noise).collect(),
        }
    }

    /// Costs, by Matheron's rule: a draw from the prior, moved by what the totals would have taught
    /// about it. They are linear in the draw, so that sums stay as sure as they are.
    pub fn draws(
        &self,
        parts: &[Part],
        widths: &[f64],
        marginals: &Marginals,
        rng: &mut Rng,
        heed: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Vec<Vec<f64>>> {
        let count = widths.len();
        let prior = Mat::from_fn(self.means.nrows(), count, |_, _| rng.normal());
        let noise = Mat::from_fn(self.diagonal.len(), count, |at, _| {
            self.diagonal[at].sqrt() * rng.normal()
        });
        let seen = &self.reduction * &prior + &self.whitener * noise;
        let errors = prior.transpose() - seen.transpose() * &self.reduction;
        let (mut unseen, mut sums) = (FxHashMap::default(), vec![0.0; count]);
        let mut draws: Vec<_> = widths.iter().map(|_| Vec::with_capacity(parts.len())).collect();
        for (at, &part) in parts.iter().enumerate() {
            if at.is_multiple_of(PARTS_BETWEEN_CHECKS) {
                heed()?;
            }
            let (mean, slopes) = self.linear(part, marginals);
            sums.fill(0.0);
            for (factor, by) in slopes {
                match (self.factors.get(factor), factor) {
                    (Some(place), _) => add_scaled(&mut sums, by, errors.col_as_slice(place)),
                    (None, Factor::Own(_)) => {
                        sums.iter_mut().for_each(|sum| *sum += by * rng.normal())
                    }
                    (None, Factor::Shared(_)) => {
                        let fresh = || (0..count).map(|_| rng.normal()).collect::<Vec<_>>();
                        add_scaled(&mut sums, by, unseen.entry(factor).or_insert_with(fresh));
                    }
                }
            }
            for ((draw, width), sum) in draws.iter_mut().zip(widths).zip(&sums) {
                draw.push(marginals.link().cost(mean + width * sum));
            }
        }
        Ok(draws)
    }
}
