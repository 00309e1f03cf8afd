//! Draws from the regression's posterior, eight abreast, and what they predict.

use std::array::from_fn;

use serde::{Deserialize, Serialize};
use wide::f32x8;

use super::Regression;
use super::evidence::Sources;
use super::model::{AXES, Geometry, Model, Residual, remoteness};
use crate::costs::Part;
use crate::learning::additive::belief::distributions::Student;
use crate::learning::additive::belief::params::PRIORS;
use crate::learning::numerics::Normal;

pub(super) const LANES: usize = 8;

type Lanes = [f32; LANES];

#[derive(Clone, Serialize, Deserialize)]
struct SiteLanes {
    position: [Lanes; AXES],
    effects: [Lanes; 2],
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Block {
    geometry: Geometry,
    sites: Vec<SiteLanes>,
    coefficients: Vec<Lanes>,
    softening: Lanes,
    residual: Residual,
}

impl Block {
    /// From one model for each lane, or from one for all.
    pub fn new(models: &[Model]) -> Self {
        let lanes = |of: &dyn Fn(&Model) -> f64| from_fn(|k| of(&models[k % models.len()]) as f32);
        let site = |site: usize| SiteLanes {
            position: from_fn(|axis| lanes(&|model| model.positions[site][axis])),
            effects: from_fn(|kind| lanes(&|model| model.effects[site][kind])),
        };
        let (first, coefficient) = (&models[0], |k: usize| lanes(&|model| model.coefficients[k]));
        Self {
            geometry: first.geometry,
            sites: (0..first.effects.len()).map(site).collect(),
            coefficients: (0..first.coefficients.len()).map(coefficient).collect(),
            softening: lanes(&|model| model.softening),
            residual: Residual::mean(models.iter().map(|model| model.residual)),
        }
    }

    /// An end that is no site stands one unit from the centre, on two axes of its own.
    #[inline]
    fn remoteness(&self, [tail, head]: [Option<&SiteLanes>; 2]) -> f32x8 {
        let mut square =
            f32x8::from(2.0 * f32::from(u8::from(tail.is_none()) + u8::from(head.is_none())));
        for axis in 0..AXES {
            let [a, b] = [tail, head].map(|s| s.map_or(f32x8::ZERO, |s| s.position[axis].into()));
            square += (a - b) * (a - b);
        }
        remoteness(square.sqrt(), self.softening.into())
    }

    #[inline]
    fn levels(
        &self,
        ends: Option<[Option<usize>; 2]>,
        guess: Option<f64>,
        features: &[f64],
    ) -> f32x8 {
        let mut level = f32x8::from(self.coefficients[0]);
        for (&value, &coefficient) in guess.iter().chain(features).zip(&self.coefficients[1..]) {
            level += f32x8::from(coefficient) * value as f32;
        }
        let Some(ends) = ends else { return level };
        let sites = ends.map(|site| self.sites.get(site?));
        for (site, sign) in sites.into_iter().zip([1.0, -1.0]) {
            if let Some(SiteLanes { effects: [u, v], .. }) = site {
                level += f32x8::from(*u) + f32x8::from(*v) * sign;
            }
        }
        if self.geometry.has_length(ends[0].is_some() && ends[0] == ends[1]) {
            let slope = f32x8::from(self.coefficients[self.coefficients.len() - 1]);
            level += slope * self.remoteness(sites);
        }
        level
    }
}

/// What the regression says of a part's usual level.
#[derive(Clone, Copy)]
pub(crate) struct Prediction {
    /// m, over the draws.
    pub shared: Normal,
    /// The law of r, widened by what the draws leave out.
    pub residual: Residual,
}

impl Prediction {
    pub fn prior(&self) -> Student {
        let squared_scale = self.residual.squared_scale + self.shared.variance;
        Student::new(self.shared.mean, squared_scale)
    }
}

/// An unknown that several parts' levels depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shared {
    /// The intercept, the guess's coefficient, or that of remoteness.
    Coefficient(usize),
    Feature(usize),
    /// A node's u or v.
    Effect(u32, usize),
}

pub(crate) struct Predictor<'a> {
    regression: &'a Regression,
    sources: Sources<'a>,
    residual: Residual,
}

impl<'a> Predictor<'a> {
    pub(super) fn new(regression: &'a Regression, sources: Sources<'a>) -> Self {
        let residual = Residual::mean(regression.blocks.iter().map(|block| block.residual));
        Self { regression, sources, residual }
    }

    pub fn draws(&self) -> usize {
        self.regression.blocks.len() * LANES
    }

    #[inline]
    fn ends(&self, part: Part) -> Option<[Option<usize>; 2]> {
        // Rounding must not depend on which way an undirected part was first asked about.
        let is_turned = !self.sources.covariates.directed && part.tail > part.head;
        let ends = if is_turned { [part.head, part.tail] } else { [part.tail, part.head] };
        part.has_ends().then(|| ends.map(|end| self.regression.field.site(end)))
    }

    /// Calls `each` on every block's levels.
    #[inline]
    fn visit(&self, part: Part, mut each: impl FnMut(f32x8)) {
        let Sources { covariates, guesses, .. } = self.sources;
        let (ends, features) = (self.ends(part), covariates.features(part));
        let guess = guesses.map(|scale| scale.level(covariates.guess(part)));
        self.regression.blocks.iter().for_each(|block| each(block.levels(ends, guess, features)));
    }

    /// Calls `each` on the unknowns that a part shares, and how far one deviation moves its level.
    pub fn loadings(&self, part: Part, mut each: impl FnMut(Shared, f64)) {
        let (Sources { covariates, guesses, .. }, model) =
            (self.sources, &self.regression.models[0]);
        let (doubts, first) = (&model.coefficient_doubts, 1 + usize::from(guesses.is_some()));
        each(Shared::Coefficient(0), doubts[0]);
        if let Some(scale) = guesses {
            each(Shared::Coefficient(1), doubts[1] * scale.level(covariates.guess(part)));
        }
        for (column, value) in covariates.features(part).iter().enumerate() {
            each(Shared::Feature(column), doubts[first + column] * value);
        }
        let Some(ends) = self.ends(part) else { return };
        if model.geometry == Geometry::Anchored {
            let block = &self.regression.blocks[0];
            let apart = block.remoteness(ends.map(|site| block.sites.get(site?))).to_array()[0];
            each(Shared::Coefficient(2), doubts[doubts.len() - 1] * f64::from(apart));
        }
        for (node, sign) in [(part.tail, 1.0), (part.head, -1.0)] {
            let own =
                self.regression.field.site(node).and_then(|site| model.effect_doubts.get(site));
            let [u, v] = *own.unwrap_or(&model.effect_sizes);
            each(Shared::Effect(node, 0), u);
            if covariates.directed {
                each(Shared::Effect(node, 1), sign * v);
            }
        }
    }

    /// The variance that the draws leave out: of a missing guess, of ends that are no sites and,
    /// before any reading, of all that is shared.
    #[inline]
    fn undrawn(&self, part: Part) -> f64 {
        let (Sources { covariates, guesses, journal, .. }, model) =
            (self.sources, &self.regression.models[0]);
        let unguessed = guesses.filter(|_| covariates.guess(part).is_none());
        let mut variance = unguessed.map_or(0.0, |scale| scale.variance);
        if journal.readings.is_empty() {
            self.loadings(part, |_, loading| variance += loading * loading);
            return variance;
        }
        let is_drawn = |site: &Option<usize>| site.is_some_and(|site| site < model.effects.len());
        for _ in self.ends(part).iter().flatten().filter(|site| !is_drawn(site)) {
            let [u, v] = model.effect_sizes;
            variance += u * u + v * v + (model.slope() * PRIORS.blind_residual).powi(2);
        }
        variance
    }

    /// A part's level over the draws.
    #[inline]
    pub fn shared(&self, part: Part) -> Normal {
        let [mean, variance] = self.regression.memo.get(part.id, || {
            let (mut sum, mut squares) = (f32x8::ZERO, f32x8::ZERO);
            self.visit(part, |levels| {
                sum += levels;
                squares += levels * levels;
            });
            let [mean, square] = [sum, squares].map(|s| s.reduce_add() / self.draws() as f32);
            // Costs that span a hundred orders of magnitude leave the regression nothing to say.
            if square.is_finite() { [mean, (square - mean * mean).max(0.0)] } else { [0.0, 1.0] }
        });
        Normal { mean: mean.into(), variance: variance.into() }
    }

    #[inline]
    pub fn predict(&self, part: Part) -> Prediction {
        let squared_scale = self.residual.squared_scale
            + self.undrawn(part) * (1.0 - 2.0 / PRIORS.residual_freedom);
        Prediction {
            shared: self.shared(part),
            residual: Residual { squared_scale, ..self.residual },
        }
    }

    /// Adds `factor` times the part's level under each draw.
    pub fn accumulate(&self, part: Part, factor: f64, sums: &mut [f64]) {
        let mut rest = sums.iter_mut();
        self.visit(part, |levels| {
            for (level, sum) in levels.to_array().into_iter().zip(&mut rest) {
                *sum += factor * f64::from(level);
            }
        });
    }
}
