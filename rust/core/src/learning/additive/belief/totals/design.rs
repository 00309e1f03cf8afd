//! A part's level as a sum of independent standard normal *factors*.
//!
//! The factors are the regression's own unknowns, at the doubt that readings have left in them. The
//! part's residual takes up the rest, so its variance is the one that readings alone give.

use rustc_hash::FxHashMap;

use crate::costs::Part;
use crate::learning::additive::belief::marginal::{Marginal, Marginals};
use crate::learning::additive::belief::regression::Shared;
use crate::learning::numerics::Normal;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    Shared(Shared),
    Own(usize),
}

/// The sizes that totals may revise: of residuals, of node effects and of features.
pub(super) const SIZES: usize = 3;

impl Factor {
    pub fn size(self) -> Option<usize> {
        match self {
            Self::Own(_) => Some(0),
            Self::Shared(Shared::Effect(..)) => Some(1),
            Self::Shared(Shared::Feature(_)) => Some(2),
            Self::Shared(Shared::Coefficient(_)) => None,
        }
    }
}

pub(super) struct Loaded {
    /// The level, from readings alone.
    pub base: Normal,
    pub loadings: Vec<(Factor, f64)>,
}

impl Loaded {
    /// `variances` are what totals have multiplied each size's variance by.
    pub fn new(
        part: Part,
        marginal: &Marginal,
        marginals: &Marginals,
        variances: [f64; SIZES],
    ) -> Self {
        let (link, whole) = (marginals.link(), marginal.whole);
        let variance =
            link.level_variance(Normal { mean: whole.mean, variance: whole.variance() }).max(1e-30);
        let mean =
            link.level(whole.mean) - link.curvature * variance.min(link.most_variance()) / 2.0;
        let mut loadings = Vec::with_capacity(8 + marginals.covariates.columns);
        marginals.predictor.loadings(part, |shared, by| {
            loadings.push((Factor::Shared(shared), by * marginal.shrinkage))
        });
        let shared: f64 = loadings.iter().map(|own| own.1 * own.1).sum();
        let scale = (variance / (shared + 1e-300)).min(1.0).sqrt();
        loadings.iter_mut().for_each(|own| own.1 *= scale);
        loadings.push((Factor::Own(part.id), (variance - shared).max(1e-6 * variance).sqrt()));
        for (factor, loading) in &mut loadings {
            *loading *= factor.size().map_or(1.0, |size| variances[size].sqrt());
        }
        Self { base: Normal { mean, variance }, loadings }
    }
}

/// Numbers things as they are met.
pub(super) struct Places<K> {
    pub keys: Vec<K>,
    places: FxHashMap<K, usize>,
}

impl<K: Copy + Eq + std::hash::Hash> Places<K> {
    pub fn new(keys: impl Iterator<Item = K>) -> Self {
        let mut places = FxHashMap::default();
        let is_new = |key: &K| {
            let next = places.len();
            *places.entry(*key).or_insert(next) == next
        };
        Self { keys: keys.filter(is_new).collect(), places }
    }

    pub fn get(&self, key: K) -> Option<usize> {
        self.places.get(&key).copied()
    }

    /// It must have been met.
    pub fn of(&self, key: K) -> usize {
        self.places[&key]
    }
}
