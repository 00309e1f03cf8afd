//! The sampler's moves on the hidden geometry.

use std::array::from_fn;

use super::gaussian::Quadratic;
use super::model::{AXES, Position, distance, product, remoteness};
use super::sampler::{Sampler, Term};
use crate::Watch;

const BOTH: [f64; 2] = [1.0; 2];
const SOFTENINGS: std::ops::Range<f64> = 0.005..10.0;
/// The share of moves that are jumps.
const JUMPS: f64 = 0.1;

/// What one edge says of where a node is: how remote it should be from `other`.
#[derive(Clone, Copy)]
struct Spring {
    other: Position,
    /// The energy is weight · (target - slope · remoteness)² / 2.
    target: f64,
    weight: f64,
}

impl Term {
    /// The weight and the misfit of a change that moves both directions alike.
    #[inline]
    fn shared(&self) -> (f64, f64) {
        let weight = product(self.precision, BOTH, BOTH);
        (weight, product(self.precision, BOTH, self.misfit) / weight)
    }

    #[inline]
    fn set_remoteness(&mut self, remoteness: f64, slope: f64) {
        let change = slope * (remoteness - self.remoteness);
        (self.remoteness, self.misfit) = (remoteness, self.misfit.map(|misfit| misfit - change));
    }
}

impl Sampler<'_> {
    /// An axis that has shrunk to nothing could never grow back, so the spare ones stay open while
    /// data are few.
    fn least_extents(&self) -> Position {
        let each = self.evidence.costs as f64 / self.model.nodes.len() as f64;
        let spare = (1.5 / each).clamp(0.03, 0.15);
        [1.0, 0.5, spare, spare]
    }

    /// The energy of a node at `at`, and its Gauss-Newton expansion there. `known` says that
    /// `scratch` already holds the springs' remoteness; otherwise it is written.
    #[inline]
    fn expand(&mut self, springs: &[Spring], at: Position, known: bool) -> (f64, Quadratic<AXES>) {
        let (slope, softening) = (self.model.coefficients[1], self.model.softening);
        let precisions = self.model.extents.map(|extent| (extent * extent).recip());
        let mut quadratic = Quadratic::prior(at.map(|x| -x), precisions);
        let mut energy: f64 = (0..AXES).map(|axis| at[axis] * at[axis] * precisions[axis]).sum();
        if !known {
            for (spring, value) in springs.iter().zip(&mut self.scratch) {
                *value = remoteness(distance(&at, &spring.other), softening);
            }
        }
        for (spring, value) in springs.iter().zip(&self.scratch) {
            let (length, misfit) = (distance(&at, &spring.other), spring.target - slope * value);
            let gradient = slope * (1.0 + softening) / ((softening + length) * (length + 1e-12));
            quadratic.add(
                from_fn(|axis| gradient * (at[axis] - spring.other[axis])),
                misfit,
                spring.weight,
            );
            energy += spring.weight * misfit * misfit;
        }
        (energy / 2.0, quadratic)
    }

    /// A Langevin step shaped by the local curvature or, now and then, a jump to anywhere.
    fn try_position(&mut self, springs: &[Spring], from: Position) -> Option<Position> {
        let (energy, here) = self.expand(springs, from, true);
        let (here, extents) = (here.solve(), self.model.extents);
        let prior = |at: Position| {
            (0..AXES).map(|axis| (at[axis] / extents[axis]).powi(2)).sum::<f64>() / 2.0
        };
        self.score += prior(from) - AXES as f64 / 2.0
            + (here.root_determinant() * extents.iter().product::<f64>()).ln();
        if self.rng.unit() < JUMPS {
            let to = extents.map(|extent| extent * self.rng.normal());
            let change = self.expand(springs, to, false).0 - prior(to) - (energy - prior(from));
            return self.accepts(change).then_some(to);
        }
        let drift = 0.05 + 0.95 * self.rng.unit().powi(2);
        let spread = (drift * (2.0 - drift)).sqrt();
        let noise = here.noise(self.rng);
        let to = from_fn(|axis| from[axis] + drift * here.mean[axis] + spread * noise[axis]);
        let (new_energy, there) = self.expand(springs, to, false);
        let there = there.solve();
        let back = from_fn(|axis| (from[axis] - to[axis] - drift * there.mean[axis]) / spread);
        self.accepts(new_energy - energy + here.log_density(noise) - there.log_density(back))
            .then_some(to)
    }

    pub(super) fn draw_positions(&mut self, watch: &mut Watch) -> Option<()> {
        let (evidence, slope) = (self.evidence, self.model.coefficients[1]);
        let mut springs = Vec::new();
        for node in 0..self.model.nodes.len() {
            if watch.expired_at(node + 1) {
                return None;
            }
            let data = &evidence.by_node[node as u32];
            springs.clear();
            self.scratch.clear();
            for &datum in data {
                let (term, [a, b]) =
                    (&self.terms[datum as usize], evidence.data[datum as usize].nodes);
                let (weight, misfit) = term.shared();
                let other = self.model.nodes[(a ^ b) as usize ^ node].position;
                springs.push(Spring { other, target: misfit + slope * term.remoteness, weight });
                self.scratch.push(term.remoteness);
            }
            if let Some(position) = self.try_position(&springs, self.model.nodes[node].position) {
                self.model.nodes[node].position = position;
                for (&datum, &remoteness) in data.iter().zip(&self.scratch) {
                    self.terms[datum as usize].set_remoteness(remoteness, slope);
                }
            }
        }
        self.align_axes();
        // The first axis sets the unit of length.
        for (axis, least) in self.least_extents().into_iter().enumerate().skip(1) {
            let squares = self.model.nodes.iter().map(|node| node.position[axis].powi(2)).sum();
            self.model.extents[axis] = self.draw_deviation(squares, 0.0).clamp(least, 1.0);
        }
        Some(())
    }

    /// Turns the map towards its principal axes, so that a spare dimension is one axis and can shrink.
    fn align_axes(&mut self) {
        let first = self.rng.below(AXES - 1);
        let second = first + 1 + self.rng.below(AXES - 1 - first);
        let (mut difference, mut cross) = (0.0, 0.0);
        for position in self.model.nodes.iter().map(|node| node.position) {
            difference += position[first].powi(2) - position[second].powi(2);
            cross += 2.0 * position[first] * position[second];
        }
        let (sine, cosine) = (cross.atan2(difference) / 2.0).sin_cos();
        for node in &mut self.model.nodes {
            let (a, b) = (node.position[first], node.position[second]);
            (node.position[first], node.position[second]) =
                (cosine * a + sine * b, cosine * b - sine * a);
        }
    }

    /// Tries to stretch one axis with all that is on it, or to change the softening. Moving one
    /// node at a time would take very long to do either.
    pub(super) fn draw_shape(&mut self) {
        let (axis, mut trial) = (self.rng.below(AXES), self.model.clone());
        let factor = (self.rng.normal() * 0.5 * self.rng.unit()).exp();
        let allowed = if axis == 0 {
            trial.softening *= factor;
            let steepest = trial.steepest_slope(self.evidence.scale.spread);
            SOFTENINGS.contains(&trial.softening)
                && (factor < 1.0 || trial.coefficients[1] <= steepest)
        } else {
            trial.extents[axis] *= factor;
            trial.nodes.iter_mut().for_each(|node| node.position[axis] *= factor);
            (self.least_extents()[axis]..1.0).contains(&trial.extents[axis])
        };
        if !allowed {
            return;
        }
        let slope = trial.coefficients[1];
        self.scratch.clear();
        self.scratch.extend(self.evidence.data.iter().map(|datum| trial.remoteness(datum.nodes)));
        let changes = self.terms.iter().zip(&self.scratch).map(|(term, remoteness)| {
            let ((weight, misfit), change) =
                (term.shared(), slope * (remoteness - term.remoteness));
            weight * change * (change / 2.0 - misfit)
        });
        if self.accepts(changes.sum()) {
            *self.model = trial;
            self.terms
                .iter_mut()
                .zip(&self.scratch)
                .for_each(|(term, &remoteness)| term.set_remoteness(remoteness, slope));
        }
    }
}
