//! All that is believed, put together for one part or for a sum of parts.

use nalgebra::Vector2;
use rustc_hash::FxHashMap;

use super::link::Link;
use super::marginal::{Marginals, Mixture};
use super::params::PRIORS;
use super::record::{self, Record};
use super::totals::Conditioned;
use super::{Comparison, Forecast, Joint, Posterior, Prospect};
use crate::costs::{Moments, Part};
use crate::learning::numerics::Normal;
use crate::{Result, Rng};

pub(super) struct Beliefs<'a> {
    pub marginals: Marginals<'a>,
    pub totals: Option<&'a Conditioned>,
    pub record: &'a Record,
}

impl Beliefs<'_> {
    #[inline]
    fn link(&self) -> &Link {
        self.marginals.link()
    }

    #[inline]
    fn prospect(&self, chance: f64, mean: f64, level_variance: f64, noise_ratio: f64) -> Prospect {
        let (link, deviation) = (self.link(), level_variance.sqrt());
        Prospect {
            chance,
            mean: link.cost(mean),
            skew: link.curvature * deviation,
            spread: link.size * link.gain(mean) * deviation,
            noise_ratio,
        }
    }

    /// The variance of the sum of the parts' standard costs.
    fn summed_variance(&self, parts: &[Part]) -> f64 {
        let Marginals { journal, predictor, tracker, trend, .. } = &self.marginals;
        let mut counts: FxHashMap<usize, f64> = FxHashMap::default();
        parts.iter().for_each(|part| *counts.entry(part.id).or_default() += 1.0);
        let (mut draws, mut terms) = (vec![0.0; predictor.draws()], Vector2::zeros());
        let (mut own, mut aligned, mut gains, mut excess) = (0.0, 0.0, 0.0, 0.0);
        for &part in parts {
            let marginal = self.marginals.of(part);
            let gain = self.link().gain(marginal.whole.mean);
            let pull = gain * marginal.shrinkage;
            // Parts err together through the regression, so that share is taken under each draw.
            predictor.accumulate(part, pull, &mut draws);
            let shared = pull * pull * marginal.shared_variance;
            own += counts[&part.id] * (marginal.whole.variance() - shared).max(0.0);
            aligned += shared.sqrt();
            (gains, excess) = (gains + gain, excess + marginal.excess_share);
            terms += gain * record::terms(&marginal);
        }
        // A regression of the wrong form errs alike on like parts, more than its own draws do.
        let drawn = draws.into_iter().collect::<Moments>().variance();
        let shared = drawn + PRIORS.coherence * (aligned * aligned - drawn).max(0.0);
        let of_levels = own + shared + self.record.squared_discrepancy(terms);
        let common =
            gains * gains * trend.variance + excess * excess * tracker.spikes.pooled_variance;
        match self.totals.map(|totals| totals.variances(parts, &self.marginals)) {
            // The sizes were fitted to these same totals, so the error is a Student t.
            Some([_, after]) if journal.readings.is_empty() => {
                after * (1.0 + PRIORS.weight / journal.totals.len() as f64)
            }
            Some([before, after]) => (of_levels + common).max(before) * after / (before + 1e-300),
            None => of_levels + common,
        }
    }
}

impl Posterior for Beliefs<'_> {
    fn forecast(&self, part: Part) -> Forecast {
        let (link, marginal) = (self.link(), self.marginals.of(part));
        let conditioned = self.totals.map(|totals| totals.mean(part, &marginal, &self.marginals));
        let (mean, left) = conditioned.unwrap_or((marginal.whole.mean, 1.0));
        let likely =
            marginal.regimes.iter().filter(|regime| regime.weight > PRIORS.rare_weight / 2.0);
        let hope = |regime: &Mixture| regime.mean - regime.variance().sqrt();
        let cheaper = likely.min_by(|a, b| hope(a).total_cmp(&hope(b))).unwrap_or(&marginal.whole);
        let variance =
            left * link.level_variance(Normal { mean: cheaper.mean, variance: cheaper.variance() });
        let noise_ratio = (marginal.resolvable.max(1e-12).recip() - 1.0).max(0.0) / (left + 1e-300);
        let moved =
            (mean - marginal.whole.mean) * link.gain(cheaper.mean) / link.gain(marginal.whole.mean);
        let [changes, diffusion] = self.marginals.tracker.rates();
        Forecast {
            mean: link.cost(mean),
            prospect: self.prospect(
                cheaper.weight / marginal.whole.weight,
                cheaper.mean + moved,
                variance,
                noise_ratio,
            ),
            lifetime: (changes + diffusion / (variance + diffusion + 1e-300)).recip(),
        }
    }

    fn total(&self, parts: &[Part]) -> Option<Prospect> {
        // A sum of lognormals is taken to be lognormal, and so is their mean.
        let (link, count) = (self.link(), parts.len().max(1) as f64);
        let mean: f64 = parts.iter().map(|&part| self.forecast(part).mean).sum();
        let each = Normal {
            mean: link.standard(mean / count),
            variance: self.summed_variance(parts) / (count * count),
        };
        let prospect = self.prospect(1.0, each.mean, link.level_variance(each), f64::NAN);
        Some(Prospect { mean, spread: prospect.spread * count, ..prospect })
    }

    fn joint(&self) -> Option<&dyn Joint> {
        self.marginals.journal.ends_in_a_total().then_some(self)
    }
}

impl Joint for Beliefs<'_> {
    fn draws(
        &self,
        parts: &[Part],
        widths: &[f64],
        rng: &mut Rng,
        heed: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Vec<Vec<f64>>> {
        let Some(totals) = self.totals else { return Ok(Vec::new()) };
        totals.draws(parts, widths, &self.marginals, rng, heed)
    }

    fn compare(&self, solutions: &[Vec<Part>]) -> Comparison {
        self.totals.map(|totals| totals.compare(solutions, &self.marginals)).unwrap_or_default()
    }
}
