//! Simulation-based calibration: if the truth is drawn from the prior, then its rank among the
//! sampler's draws is uniform. Latent layouts are left out, since their moves are not exact.

use std::sync::Arc;

use super::evidence::{Evidence, Sources};
use super::field::Field;
use super::model::{AXES, Geometry, Model, distance, remoteness};
use super::sampler::{SIZES, Sampler};
use crate::costs::Part;
use crate::learning::additive::belief::covariates::GuessScale;
use crate::learning::additive::belief::distributions::Message;
use crate::learning::additive::belief::journal::Journal;
use crate::learning::additive::belief::link::Link;
use crate::learning::additive::belief::params::PRIORS;
use crate::learning::additive::belief::{Covariates, Observation};
use crate::{Rng, Watch};

const NODES: u32 = 6;
const NOISE: f64 = 0.02;
const WORLDS: usize = 250;
const DRAWS: usize = 4;
/// Ranks are uniform only among draws that are all but independent.
const THINNING: usize = 200;
/// The 99.9% point of χ² with `DRAWS` degrees of freedom.
const CRITICAL: f64 = 18.47;

fn student(freedom: f64, rng: &mut Rng) -> f64 {
    rng.normal() * (freedom / (2.0 * rng.gamma(freedom / 2.0))).sqrt()
}

fn size(median: f64, rng: &mut Rng) -> f64 {
    let mut draws = std::iter::repeat_with(|| {
        median * (PRIORS.size_doubt * student(PRIORS.freedom, rng)).exp()
    });
    draws.find(|size| SIZES.contains(size)).unwrap()
}

fn process(field: &Field, size: f64, rng: &mut Rng) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::new();
    for site in 0..field.len() {
        let innovation = size * rng.normal() / field.precision(site).sqrt();
        values.push(field.expected(site, |parent| values[parent]) + innovation);
    }
    values
}

fn from_prior(geometry: Geometry, evidence: &Evidence, rng: &mut Rng) -> Model {
    let (mut model, field) = (Model::new(geometry, evidence), evidence.field);
    let [residual, effect] = model.usual_sizes(evidence);
    model.effect_sizes = [(); 2].map(|()| size(effect, rng));
    loop {
        model.softening = size(evidence.softening(), rng);
        let priors = model.coefficient_priors(evidence);
        model.coefficients =
            priors.iter().map(|p| p.mean + p.variance.sqrt() * rng.normal()).collect();
        let steepest = model.steepest_slope(evidence);
        if geometry == Geometry::Absent || (0.0..steepest).contains(&model.slope()) {
            break;
        }
    }
    for kind in 0..2 {
        let values = process(field, model.effect_sizes[kind], rng);
        model.effects.iter_mut().zip(values).for_each(|(both, value)| both[kind] = value);
    }
    let planes = [(); 2].map(|()| size(PRIORS.displacement, rng));
    for axis in 0..AXES {
        let moves = process(field, planes[axis / 2], rng);
        model.positions.iter_mut().zip(moves).for_each(|(at, by)| at[axis] += by);
    }
    model.residual.squared_scale = size(residual, rng).powi(2);
    model.residual.correlation =
        (PRIORS.correlation.atanh() + rng.normal()).tanh().clamp(-0.997, 0.997);
    model
}

/// The data are `excess` times as noisy as the sampler is told.
fn simulate(truth: &Model, evidence: &mut Evidence, excess: f64, rng: &mut Rng) {
    evidence.data.iter_mut().for_each(|datum| datum.levels = [0.0; 2]);
    let (terms, law) = (Sampler::new(truth.clone(), evidence, rng).terms, truth.residual);
    for (datum, term) in evidence.data.iter_mut().zip(terms) {
        let freedom = PRIORS.residual_freedom;
        let scale = (law.squared_scale * freedom / (2.0 * rng.gamma(freedom / 2.0))).sqrt();
        let first = rng.normal();
        let second =
            law.correlation * first + (1.0 - law.correlation.powi(2)).sqrt() * rng.normal();
        for (side, residual) in [first, second].into_iter().enumerate() {
            let noise = excess * NOISE.sqrt() * rng.normal();
            datum.levels[side] = scale * residual + noise - term.misfit[side];
        }
    }
}

fn statistics(model: &Model) -> Vec<f64> {
    let [u, p] = model.effects[0];
    let mut values = vec![model.coefficients[0], u, p, model.effect_sizes[0]];
    values.extend([model.residual.squared_scale, model.residual.correlation]);
    match model.geometry {
        Geometry::Absent => values.push(model.coefficients[1]),
        _ => values.extend([model.slope(), distance(&model.positions[0], &model.positions[1])]),
    }
    values
}

/// The largest χ² among the statistics' ranks.
fn miscalibration(geometry: Geometry, excess: f64) -> f64 {
    let (mut rng, mut journal) = (Rng::for_tests(), Journal::default());
    let all =
        (0..NODES * NODES).map(|id| Part { id: id as usize, tail: id / NODES, head: id % NODES });
    let parts: Vec<Part> = all.filter(|part| part.tail != part.head && part.id % 7 != 3).collect();
    journal.append(Observation {
        costs: vec![1.0; parts.len()],
        parts,
        total: None,
        is_trial: false,
    });
    let mut covariates = Covariates { directed: true, ..Covariates::default() };
    if geometry == Geometry::Absent {
        covariates.guesses = Arc::new((0..NODES * NODES).map(|_| 0.2 + rng.unit()).collect());
    } else {
        covariates.points = (0..NODES).map(|_| Some([rng.unit(), rng.unit(), 0.0])).collect();
    }
    let mut field = Field::new(&covariates.points);
    (0..NODES).for_each(|node| field.add(node, None));
    let guesses = GuessScale::new(&covariates, &journal, Link::default());
    let sources = Sources { journal: &journal, covariates: &covariates, guesses, curvature: 1.0 };
    let usual = vec![Message { mean: 0.0, precision: NOISE.recip() }; journal.series.len()];
    let mut evidence = Evidence::new(sources, &usual, &field);

    let mut counts = vec![[0.0; DRAWS + 1]; statistics(&Model::new(geometry, &evidence)).len()];
    for _ in 0..WORLDS {
        let truth = from_prior(geometry, &evidence, &mut rng);
        simulate(&truth, &mut evidence, excess, &mut rng);
        let mut sampler = Sampler::new(Model::new(geometry, &evidence), &evidence, &mut rng);
        let mut ranks = vec![0; counts.len()];
        // The first stretch is the burn-in.
        for draw in 0..=DRAWS {
            (0..THINNING).try_for_each(|_| sampler.sweep(&mut Watch::unlimited())).unwrap();
            let both = statistics(&sampler.model).into_iter().zip(statistics(&truth));
            ranks
                .iter_mut()
                .zip(both)
                .for_each(|(rank, (a, b))| *rank += usize::from(draw > 0 && a < b));
        }
        counts.iter_mut().zip(ranks).for_each(|(count, rank)| count[rank] += 1.0);
    }
    let expected = WORLDS as f64 / (DRAWS + 1) as f64;
    let chi_square =
        |count: &[f64; DRAWS + 1]| count.iter().map(|n| (n - expected).powi(2) / expected).sum();
    counts.iter().map(chi_square).fold(0.0, f64::max)
}

#[test]
fn the_sampler_is_calibrated_on_a_guess_and_on_coordinates() {
    for geometry in [Geometry::Absent, Geometry::Anchored] {
        let found = miscalibration(geometry, 1.0);
        assert!(found < CRITICAL, "{geometry:?}: {found}");
    }
}

#[test]
fn a_sampler_that_understates_the_noise_is_not() {
    for geometry in [Geometry::Absent, Geometry::Anchored] {
        assert!(miscalibration(geometry, 1.5) > CRITICAL);
    }
}

#[test]
fn remoteness_is_a_soft_logarithm_to_single_precision() {
    for (step, softening) in (-200..200).zip([0.005f32, 0.1, 3.0].into_iter().cycle()) {
        let apart = (step as f32 / 9.0).exp();
        let found = f64::from(remoteness(apart.into(), softening.into()).to_array()[3]);
        let [apart, softening] = [apart, softening].map(f64::from);
        let exact = (1.0 + softening) * ((softening + apart) / (1.0 + softening)).ln();
        assert!((found - exact).abs() < 2e-6 * (1.0 + exact.abs()), "{apart}: {found}, {exact}");
    }
}
