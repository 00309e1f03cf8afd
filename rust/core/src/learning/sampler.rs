//! Markov chain Monte Carlo over the model.

use super::evidence::{Datum, Evidence, UNSEEN};
use super::gaussian::Quadratic;
use super::model::{Model, Residual, product};
use crate::chain::{Proposal, accepts};
use crate::{Rng, Watch};

/// The degrees of freedom of the residuals' Student t.
pub(super) const TAILS: f64 = 6.0;

/// The residual variance is seldom believed to be much below this, over the number of data.
const LEAST_DOUBT: f64 = 0.01;

/// A datum under the current model.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub remoteness: f64,
    pub misfit: [f64; 2],
    /// These two are held for a sweep. The precision is lowered for outliers.
    closeness: f64,
    pub precision: [f64; 3],
}

pub(super) struct Sampler<'a> {
    pub model: &'a mut Model,
    pub evidence: &'a Evidence,
    pub terms: Vec<Term>,
    pub scratch: Vec<f64>,
    pub rng: &'a mut Rng,
    /// After a sweep: the energy of the data, plus Laplace's charge for each fitted parameter.
    pub score: f64,
}

fn dimensions(variances: [f64; 2]) -> f64 {
    f64::from(variances[0] < UNSEEN) + f64::from(variances[1] < UNSEEN)
}

impl<'a> Sampler<'a> {
    pub fn new(model: &'a mut Model, evidence: &'a Evidence, rng: &'a mut Rng) -> Self {
        let term =
            |datum: &Datum| Term { remoteness: model.remoteness(datum.nodes), ..Term::default() };
        let terms = evidence.data.iter().map(term).collect();
        let mut sampler = Self { model, evidence, terms, scratch: Vec::new(), rng, score: 0.0 };
        sampler.refresh_misfits();
        sampler
    }

    /// The Metropolis rule, on a change of energy.
    pub fn accepts(&mut self, change: f64) -> bool {
        accepts(Proposal::symmetric(change), 1.0, self.rng)
    }

    pub fn refresh_misfits(&mut self) {
        for (term, datum) in self.terms.iter_mut().zip(&self.evidence.data) {
            let predicted = self.model.predict(datum.nodes, term.remoteness, datum.hints);
            term.misfit = [datum.readings[0] - predicted[0], datum.readings[1] - predicted[1]];
        }
    }

    fn reweigh(&mut self) {
        for (term, datum) in self.terms.iter_mut().zip(&self.evidence.data) {
            term.closeness = self.model.closeness(term.remoteness);
            let precision = self.model.residual.at(term.closeness).precision(datum.variances);
            let weight = (TAILS + dimensions(datum.variances))
                / (TAILS + product(precision, term.misfit, term.misfit));
            term.precision = precision.map(|entry| entry * weight);
        }
    }

    fn draw_coefficients(&mut self) {
        let (slope, trust) = (if self.model.mapped { 1.5 } else { 0.0 }, 0.7);
        // Priors, relative to the current values, since the terms hold misfits.
        let current = self.model.coefficients;
        let means = [-current[0], slope - current[1], trust - current[2]];
        let mut quadratic = Quadratic::prior(means, [0.25, 1.0, 4.0]);
        for (term, datum) in self.terms.iter().zip(&self.evidence.data) {
            let features = [[1.0; 2], [term.remoteness; 2], datum.hints];
            for row in 0..3 {
                quadratic.pull[row] += product(term.precision, features[row], term.misfit);
                for column in 0..=row {
                    quadratic.precision[row][column] +=
                        product(term.precision, features[row], features[column]);
                }
            }
        }
        let mut change = quadratic.solve().draw(self.rng);
        let steepest = self.model.steepest_slope(self.evidence.scale.spread);
        let allowed = (current[1] + change[1]).clamp(0.0, steepest) - current[1];
        if (allowed - change[1]).abs() > 1e-12 {
            quadratic.add([0.0, 1.0, 0.0], allowed, 1e4 * quadratic.precision[1][1]);
            change = quadratic.solve().draw(self.rng);
        }
        self.model.coefficients = std::array::from_fn(|index| current[index] + change[index]);
        self.refresh_misfits();
    }

    /// Draws u (`kind` 0) or p (`kind` 1) for every node, and then how large such effects are.
    fn draw_effects(&mut self, kind: usize) {
        let (data, prior) = (&self.evidence.data, self.model.effect_sizes[kind].powi(-2));
        let mut squares = 0.0;
        for (node, index) in self.model.nodes.iter_mut().zip(0..) {
            let direction = |datum: u32| match (kind, data[datum as usize].nodes[0] == index) {
                (0, _) => [1.0, 1.0],
                (_, true) => [1.0, -1.0],
                (_, false) => [-1.0, 1.0],
            };
            let (mut precision, mut pull) = (prior, -prior * node.effects[kind]);
            for &datum in &self.evidence.by_node[index] {
                let (term, direction) = (&self.terms[datum as usize], direction(datum));
                precision += product(term.precision, direction, direction);
                pull += product(term.precision, direction, term.misfit);
            }
            let change = pull / precision + self.rng.normal() / precision.sqrt();
            node.effects[kind] += change;
            squares += node.effects[kind].powi(2);
            self.score +=
                (node.effects[kind].powi(2) * prior - 1.0 + (precision / prior).ln()) / 2.0;
            for &datum in &self.evidence.by_node[index] {
                let (misfit, direction) =
                    (&mut self.terms[datum as usize].misfit, direction(datum));
                *misfit = [misfit[0] - change * direction[0], misfit[1] - change * direction[1]];
            }
        }
        self.model.effect_sizes[kind] = self.draw_deviation(squares, 0.02).min(1.0);
    }

    /// The deviation of one value for each node, given their sum of squares. The prior is flat in
    /// its logarithm, down to about `least`.
    pub fn draw_deviation(&mut self, squares: f64, least: f64) -> f64 {
        ((squares + 2.0 * least * least)
            / (2.0 * self.rng.gamma(self.model.nodes.len() as f64 / 2.0)))
        .sqrt()
    }

    fn residual_energy(&self, residual: Residual) -> f64 {
        // The doubt about the model must not vanish, and with few data it is taken to be large.
        let mut energy = LEAST_DOUBT / residual.variance + residual.variance / 2.0
            - 0.5 * residual.variance.ln();
        let pairs = self.terms.chunks(4).zip(self.evidence.data.chunks(4));
        for (terms, data) in pairs {
            // One logarithm for four data.
            let mut product_of_squares = 1.0;
            for (term, datum) in terms.iter().zip(data) {
                let precision = residual.at(term.closeness).precision(datum.variances);
                let tail = 1.0 + product(precision, term.misfit, term.misfit) / TAILS;
                let (determinant, power) = match datum.variances.map(|variance| variance < UNSEEN) {
                    [true, true] => (
                        precision[0] * precision[1] - precision[2] * precision[2],
                        tail.powi(TAILS as i32 + 2),
                    ),
                    _ => (precision[0].max(precision[1]), tail.powi(TAILS as i32 + 1)),
                };
                product_of_squares *= power / determinant;
            }
            energy += product_of_squares.ln() / 2.0;
        }
        energy
    }

    fn draw_residual(&mut self) {
        let mut energy = self.residual_energy(self.model.residual);
        for turn in 0..3 {
            let (mut trial, step) = (self.model.residual, self.rng.normal());
            match turn {
                0 => trial.variance *= (step * self.rng.pick(&[0.2, 0.6])).exp(),
                1 if self.model.mapped => trial.blur *= (0.7 * step).exp(),
                2 if self.evidence.directed => trial.correlation += 0.15 * step,
                _ => continue,
            }
            let trial_energy = self.residual_energy(trial);
            let allowed =
                (0.0..0.98).contains(&trial.correlation) && (1e-5..1.0).contains(&trial.blur);
            if allowed && self.accepts(trial_energy - energy) {
                (self.model.residual, energy) = (trial, trial_energy);
            }
        }
        self.score += energy;
    }

    pub fn sweep(&mut self, watch: &mut Watch) -> Option<()> {
        self.score = 0.0;
        self.reweigh();
        self.draw_coefficients();
        if self.model.mapped {
            self.draw_positions(watch)?;
            self.draw_shape();
        }
        if !self.model.nodes.is_empty() {
            for kind in 0..1 + usize::from(self.evidence.directed) {
                self.draw_effects(kind);
            }
        }
        self.draw_residual();
        (!watch.expired()).then_some(())
    }
}
