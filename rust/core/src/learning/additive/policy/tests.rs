//! The contract of a policy, and its formulae against quadrature.

use super::index::{Table, bonus};
use super::solution_gradient::expected_saving;
use super::{PartIndices, Policy, Round, SolutionGradient, Solve};
use crate::costs::Part;
use crate::learning::additive::belief::{Comparison, Forecast, Joint, Posterior, Prospect};
use crate::learning::additive::{Choice, Demand, Pending};
use crate::{Error, Result, Rng};

/// Independent normal parts, by mean and deviation, under unit noise.
struct Arms(Vec<(f64, f64)>);

impl Posterior for Arms {
    fn forecast(&self, part: Part) -> Forecast {
        let (mean, spread) = self.0[part.id];
        let prospect =
            Prospect { chance: 1.0, mean, skew: 0.0, spread, noise_ratio: spread.powi(-2) };
        Forecast { mean, prospect, lifetime: f64::INFINITY }
    }

    fn total(&self, _parts: &[Part]) -> Option<Prospect> {
        None
    }

    fn joint(&self) -> Option<&dyn Joint> {
        Some(self)
    }
}

impl Joint for Arms {
    fn draws(
        &self,
        parts: &[Part],
        widths: &[f64],
        rng: &mut Rng,
        heed: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Vec<Vec<f64>>> {
        heed()?;
        let arms = || parts.iter().map(|part| self.0[part.id]);
        let draw =
            |width| arms().map(|(mean, spread)| mean + width * spread * rng.normal()).collect();
        Ok(widths.iter().map(draw).collect())
    }

    fn compare(&self, solutions: &[Vec<Part>]) -> Comparison {
        let ids = || solutions.iter().map(|parts| parts[0].id);
        let row = |a: usize| ids().map(|b| f64::from(a == b) * self.0[a].1.powi(2)).collect();
        let means = ids().map(|id| self.0[id].0).collect();
        Comparison {
            means,
            covariances: ids().map(row).collect(),
            noises: vec![1.0; solutions.len()],
        }
    }
}

struct Cheapest;

impl Solve for Cheapest {
    fn trial(&mut self, prices: &[f64]) -> Result<Choice> {
        assert!(prices.iter().all(|price| price.is_finite()));
        let id = (0..prices.len()).min_by(|&a, &b| prices[a].total_cmp(&prices[b])).unwrap();
        Ok(Choice { solution: vec![Part::without_ends(id)], parts: vec![Part::without_ends(id)] })
    }

    fn heed(&mut self) -> Result<()> {
        Ok(())
    }
}

struct Stopped;

impl Solve for Stopped {
    fn trial(&mut self, prices: &[f64]) -> Result<Choice> {
        Cheapest.trial(prices)
    }

    fn heed(&mut self) -> Result<()> {
        Err(Error::Invalid("stopped".into()))
    }
}

fn choice(
    policy: &mut dyn Policy,
    solve: &mut dyn Solve,
    arms: &[(f64, f64)],
    remaining: f64,
) -> Result<Choice> {
    let parts: Vec<Part> = (0..arms.len()).map(Part::without_ends).collect();
    let (posterior, demand, pending) =
        (&Arms(arms.to_vec()), &Demand::default(), &Pending::default());
    let round = Round { posterior, parts: &parts, remaining, demand, pending };
    policy.choose(&round, solve, &mut Rng::new(0))
}

fn chosen(policy: &mut dyn Policy, arms: &[(f64, f64)], remaining: f64) -> usize {
    choice(policy, &mut Cheapest, arms, remaining).unwrap().parts[0].id
}

#[test]
fn every_policy_can_be_stopped_while_it_prices_the_parts() {
    let policies: [&mut dyn Policy; 2] = [&mut PartIndices::default(), &mut SolutionGradient];
    for policy in policies {
        for remaining in [1.0, 10.0] {
            assert!(choice(policy, &mut Stopped, &[(10.0, 1.0), (11.0, 1.0)], remaining).is_err());
        }
    }
}

#[test]
fn every_policy_explores_as_far_as_it_will_be_repaid() {
    let policies: [&mut dyn Policy; 2] = [&mut PartIndices::default(), &mut SolutionGradient];
    for policy in policies {
        let arms = [(10.0, 0.01), (10.5, 1.0), (30.0, 2.0)];
        // Trying the second costs 0.5, and saves 0.1 in each later trial.
        assert_eq!([1.0, 3.0, 12.0, 1e4].map(|left| chosen(policy, &arms, left)), [0, 0, 1, 1]);
        assert_eq!(chosen(policy, &[(10.0, 0.01), (10.5, 0.01)], 1e4), 0);
    }
}

fn expectation(of: impl Fn(f64) -> f64) -> f64 {
    let each =
        (-8000..8000).map(|step| f64::from(step) / 1000.0).map(|z| of(z) * (-z * z / 2.0).exp());
    each.sum::<f64>() / 1000.0 / std::f64::consts::TAU.sqrt()
}

#[test]
fn at_the_index_the_best_number_of_tries_just_breaks_even() {
    for (skew, noise_ratio, horizon) in [(0.0, 1.0, 50.0), (0.6, 0.2, 400.0), (0.15, 12.0, 90.0)] {
        let prospect = Prospect { chance: 1.0, mean: 0.0, skew, spread: 1.0, noise_ratio };
        let index = -bonus(skew, noise_ratio, horizon);
        let gains = (1..40).map(f64::from).map(|k| {
            let width = (k / (k + noise_ratio)).sqrt();
            let later = Prospect { skew: skew * width, spread: width, ..prospect };
            index + (horizon - k) / k * expectation(|z| (index - later.quantile(z)).max(0.0))
        });
        assert!(gains.fold(f64::MIN, f64::max).abs() < 0.03 * -index);
        assert!((Table::default().index(&prospect, horizon) / index - 1.0).abs() < 0.02);
    }
}

#[test]
fn the_expected_saving_is_that_of_the_lower_envelope() {
    let mut rng = Rng::new(1);
    for count in 1..8 {
        let [means, slopes] =
            [(); 2].map(|()| (0..count).map(|_| rng.normal()).collect::<Vec<_>>());
        let least =
            |z: f64| means.iter().zip(&slopes).map(|(a, b)| a + b * z).fold(f64::MAX, f64::min);
        assert!((expected_saving(&means, &slopes) - least(0.0) + expectation(least)).abs() < 1e-5);
    }
}
