//! The sampler's moves on the layout as a whole. Moving one site at a time would take very long
//! to make any of them.

use super::model::{AXES, Geometry, Model, Position, usual_extent};
use super::sampler::{SIZES, Sampler, random_factor, size_energy};
use crate::learning::additive::belief::params::PRIORS;

/// The axes of an anchored layout that share a size: the map's plane, and the rest.
const PLANES: [[usize; 2]; 2] = [[0, 1], [2, 3]];

impl Sampler<'_> {
    pub(super) fn draw_displacement_law(&mut self, innovations: &[Position]) {
        let field = self.evidence.field;
        let located = || (0..field.len()).filter(|&site| field.is_located(site));
        for [a, b] in PLANES {
            let square = |site: usize| innovations[site][a].powi(2) + innovations[site][b].powi(2);
            let squares = located().map(|site| field.precision(site) * square(site)).sum();
            let count = 2 * located().count();
            let size = self.draw_size(self.model.extents[a], squares, count, PRIORS.displacement);
            (self.model.extents[a], self.model.extents[b]) = (size, size);
        }
    }

    /// The first axis sets the unit of length. The others' extents have the prior of any size.
    pub(super) fn draw_latent_extents(&mut self) {
        for axis in 1..AXES {
            let (extent, positions) = (self.model.extents[axis], &self.model.positions);
            let squares = self.model.clusters.square(positions, axis);
            self.model.extents[axis] =
                self.draw_size(extent, squares, positions.len(), usual_extent(axis));
        }
    }

    fn softening_energy(&self, model: &Model) -> f64 {
        let prior = model.coefficient_priors(self.evidence)[self.evidence.width];
        size_energy(model.softening, self.evidence.softening())
            + ((model.slope() - prior.mean).powi(2) / prior.variance + prior.variance.ln()) / 2.0
    }

    /// Scales displacements and their size together. Drawing each given the other would stick
    /// where the size is small (Yu and Meng, "To center or not to center", 2011).
    fn rescale_displacements(&mut self) {
        let (mut trial, factor) = (self.model.clone(), random_factor(self.rng));
        let (field, plane) = (self.evidence.field, self.rng.pick(&PLANES));
        let size = trial.extents[plane[0]];
        for axis in plane {
            trial.extents[axis] *= factor;
            for site in (0..field.len()).filter(|&site| field.is_located(site)) {
                let (at, anchor) = (&mut trial.positions[site][axis], field.anchors[site][axis]);
                *at = anchor + factor * (*at - anchor);
            }
        }
        if SIZES.contains(&(factor * size)) {
            let energy = |size| size_energy(size, PRIORS.displacement);
            self.try_layout(trial, energy(factor * size) - energy(size));
        }
    }

    fn draw_softening(&mut self) {
        let softening = self.model.softening * random_factor(self.rng);
        let trial = Model { softening, ..self.model.clone() };
        if SIZES.contains(&softening)
            && (softening < self.model.softening
                || trial.slope() <= trial.steepest_slope(self.evidence))
        {
            let prior_change = self.softening_energy(&trial) - self.softening_energy(&self.model);
            self.try_layout(trial, prior_change);
        }
    }

    pub(super) fn draw_shape(&mut self) {
        if self.model.geometry == Geometry::Anchored {
            return match self.rng.below(1 + PLANES.len()) {
                0 => self.draw_softening(),
                _ => self.rescale_displacements(),
            };
        }
        self.draw_softening();
        for _ in 0..self.cluster_moves {
            if let Some((trial, prior_change)) = self.move_a_cluster() {
                self.try_layout(trial, prior_change);
            }
        }
    }

    fn try_layout(&mut self, trial: Model, prior_change: f64) {
        let slope = trial.slope();
        trial.measure(self.evidence, &mut self.scratch);
        let changes = self.terms.iter().zip(&self.scratch).map(|(term, remoteness)| {
            let ((weight, misfit), change) =
                (term.shared(), slope * (remoteness - term.remoteness));
            weight * change * (change / 2.0 - misfit)
        });
        if self.accepts(prior_change + changes.sum::<f64>()) {
            self.model = trial;
            for (term, &remoteness) in self.terms.iter_mut().zip(&self.scratch) {
                term.set_remoteness(remoteness, slope);
            }
        }
    }
}
