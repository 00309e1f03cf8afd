//! The sampler's moves on the law of the residuals.

use super::evidence::{Datum, UNSEEN};
use super::model::{Residual, product};
use super::sampler::{SIZES, Sampler, Term, random_factor, size_energy};
use crate::learning::additive::belief::params::PRIORS;

/// The sum of the logarithms of positive values, with one logarithm for every four.
fn log_sum(values: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut held) = (0.0, 1.0);
    for (index, value) in values.enumerate() {
        held *= value;
        if index % 4 == 3 {
            (sum, held) = (sum + f64::ln(held), 1.0);
        }
    }
    sum + held.ln()
}

/// The determinant of the precision of the sides that were seen.
#[inline]
fn determinant(precision: [f64; 3], datum: &Datum) -> f64 {
    if datum.noises[1] < UNSEEN {
        precision[0] * precision[1] - precision[2] * precision[2]
    } else {
        precision[0]
    }
}

fn sides(datum: &Datum) -> f64 {
    1.0 + f64::from(datum.is_paired())
}

impl Sampler<'_> {
    /// Starts each stretch near where its misfit puts it.
    pub(super) fn guess_stretches(&mut self) {
        let (residual, freedom) = (self.model.residual, PRIORS.residual_freedom);
        for (term, datum) in self.terms.iter_mut().zip(&self.evidence.data) {
            let surprise = product(residual.precision(1.0, datum.noises), term.misfit, term.misfit);
            term.stretch = (freedom + surprise) / (freedom + sides(datum));
            term.precision = residual.precision(term.stretch, datum.noises);
        }
    }

    /// A draw of the squared Mahalanobis length of a datum's residuals, by Matheron's rule.
    fn draw_length(&mut self, term: Term, datum: &Datum) -> f64 {
        let Residual { squared_scale, correlation } = self.model.residual;
        let (variance, [p, q, r]) = (term.stretch * squared_scale, term.precision);
        if !datum.is_paired() {
            let gain = variance * p;
            let drawn = gain * term.misfit[0] + (gain * datum.noises[0]).sqrt() * self.rng.normal();
            return drawn * drawn / squared_scale;
        }
        let (first, rest) = (self.rng.normal(), 1.0 - correlation * correlation);
        let prior = [first, correlation * first + rest.sqrt() * self.rng.normal()];
        let prior = prior.map(|value| value * variance.sqrt());
        let gap =
            [0, 1].map(|k| term.misfit[k] - prior[k] - datum.noises[k].sqrt() * self.rng.normal());
        let pull = [p * gap[0] + r * gap[1], r * gap[0] + q * gap[1]];
        let [a, b] = [0, 1].map(|k| prior[k] + variance * (pull[k] + correlation * pull[1 - k]));
        (a * a - 2.0 * correlation * a * b + b * b) / (rest * squared_scale)
    }

    /// Draws each datum's residuals, and then its stretch.
    pub(super) fn draw_stretches(&mut self) {
        let (residual, freedom) = (self.model.residual, PRIORS.residual_freedom);
        for (at, datum) in self.evidence.data.iter().enumerate() {
            let length = self.draw_length(self.terms[at], datum);
            let term = &mut self.terms[at];
            let shape = (freedom + sides(datum)) / 2.0;
            term.stretch = (freedom + length) / (2.0 * self.rng.gamma(shape));
            term.precision = residual.precision(term.stretch, datum.noises);
        }
    }

    fn residual_energy(&self, residual: Residual) -> f64 {
        let mut misfit = 0.0;
        let determinants = self.terms.iter().zip(&self.evidence.data).map(|(term, datum)| {
            let precision = residual.precision(term.stretch, datum.noises);
            misfit += product(precision, term.misfit, term.misfit);
            determinant(precision, datum)
        });
        let logs = log_sum(determinants);
        let median = self.model.usual_sizes(self.evidence)[0];
        (misfit - logs) / 2.0
            + size_energy(residual.squared_scale.sqrt(), median)
            + (residual.correlation.atanh() - PRIORS.correlation.atanh()).powi(2) / 2.0
    }

    /// A Metropolis step on the scale and, between opposite parts, on the correlation.
    pub(super) fn draw_residual(&mut self) {
        let mut energy = self.residual_energy(self.model.residual);
        for turn in 0..1 + usize::from(self.evidence.directed) {
            let (mut trial, factor) = (self.model.residual, random_factor(self.rng));
            if turn == 0 {
                trial.squared_scale *= factor * factor;
            } else {
                trial.correlation = (trial.correlation.atanh() + factor.ln()).tanh();
            }
            let own_share = 1.0 - trial.correlation.abs();
            if SIZES.contains(&trial.squared_scale.sqrt()) && SIZES.contains(&own_share) {
                let trial_energy = self.residual_energy(trial);
                if self.accepts(trial_energy - energy) {
                    (self.model.residual, energy) = (trial, trial_energy);
                }
            }
        }
        for (term, datum) in self.terms.iter_mut().zip(&self.evidence.data) {
            term.precision = self.model.residual.precision(term.stretch, datum.noises);
        }
    }

    /// About minus the log likelihood of the data, with the stretches integrated out.
    pub(super) fn deviance(&self) -> f64 {
        let (residual, freedom) = (self.model.residual, PRIORS.residual_freedom);
        let each = self.terms.iter().zip(&self.evidence.data).map(|(term, datum)| {
            let precision = residual.precision(1.0, datum.noises);
            let tail = 1.0 + product(precision, term.misfit, term.misfit) / freedom;
            (freedom + sides(datum)) * tail.ln() - determinant(precision, datum).ln()
        });
        each.sum::<f64>() / 2.0
    }
}
