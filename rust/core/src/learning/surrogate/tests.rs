//! The surrogate's algebra against textbook formulas. Its statistics are tested through Python.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::evidence::Evidence;
use super::kernel::{Columns, Kernel, Row};
use super::langevin::Langevin;
use super::params::EFFORT;
use super::process::{Process, covariance_matrix};
use super::terms::Terms;
use super::warp::Bases;
use super::wild::Fences;
use super::{Surrogate, Wish};
use crate::learning::numerics::Normal;
use crate::problems::space::{Space, Variable};
use crate::{Rng, Watch};

fn terms() -> Arc<Terms> {
    Arc::new(Terms::new(Space::new(vec![
        Variable::Choice(3),
        Variable::Level(7),
        Variable::Level(1),
        Variable::Level(1_000_000),
        Variable::Order(6),
        Variable::Subset { items: 5, chosen: 2 },
    ])))
}

fn hyperparameters(terms: &Terms, rng: &mut Rng) -> Vec<f64> {
    Evidence::prior(terms).iter().map(|(mean, doubt)| mean + 0.5 * doubt * rng.normal()).collect()
}

fn settings(terms: &Terms, count: usize, rng: &mut Rng) -> Vec<Vec<u32>> {
    (0..count).map(|_| terms.coordinates(&terms.space.draw(rng))).collect()
}

fn columns(terms: &Terms, settings: &[Vec<u32>]) -> Columns {
    (0..terms.coordinate_count()).map(|k| settings.iter().map(|own| own[k]).collect()).collect()
}

fn covariances(kernel: &Kernel, settings: &[Vec<u32>]) -> DMatrix<f64> {
    let count = settings.len();
    let columns = columns(&kernel.terms, settings);
    let upper = covariance_matrix(kernel, &columns, (0..count).map(|_| 0.0), |_, _| {});
    DMatrix::from_fn(count, count, |i, j| upper[(i.min(j), i.max(j))])
}

#[test]
fn every_term_is_positive_semidefinite() {
    let (terms, mut rng) = (terms(), Rng::new(0));
    let columns = columns(&terms, &settings(&terms, 60, &mut rng));
    for term in &terms.list {
        let (column, mut matrix) = (&columns[term.coordinate], DMatrix::zeros(60, 60));
        for (&value, mut entries) in column.iter().zip(matrix.column_iter_mut()) {
            term.metric.distances(value, column, entries.iter_mut(), |d, out| *out = 1.0 - d);
        }
        assert_eq!(matrix, matrix.transpose(), "{term:?}");
        assert!(matrix.symmetric_eigenvalues().min() > -1e-10, "{term:?}");
    }
}

#[test]
fn a_row_that_follows_moves_is_the_one_measured_afresh() {
    let (terms, mut rng) = (terms(), Rng::new(1));
    let kernel = Kernel::new(terms.clone(), &hyperparameters(&terms, &mut rng));
    let mut point = terms.space.draw(&mut rng);
    let sites = [settings(&terms, 20, &mut rng), vec![terms.coordinates(&point)]].concat();
    let (columns, start) = (columns(&terms, &sites), point.clone());
    let (mut followed, mut fresh) = (Row::default(), Row::default());
    kernel.measure(&terms.coordinates(&point), &columns, sites.len(), &mut followed);
    for step in 1..=400 {
        let old = terms.coordinates(&point);
        terms.space.perturb(&mut point, &mut rng);
        // Coming back to a site, it must find the nugget again.
        if step % 50 == 0 {
            point.clone_from(&start);
        }
        kernel.shift(&old, &terms.coordinates(&point), &columns, &mut followed);
        kernel.measure(&terms.coordinates(&point), &columns, sites.len(), &mut fresh);
        let [one, other] = [&followed, &fresh].map(|row| {
            let mut out = DVector::zeros(sites.len());
            kernel.covariances(row, out.as_mut_slice());
            out
        });
        assert!((one - other).amax() < 1e-10, "{step}");
    }
}

#[test]
fn a_process_that_grew_agrees_with_the_closed_form() {
    let (terms, mut rng) = (terms(), Rng::new(2));
    let kernel = Kernel::new(terms.clone(), &hyperparameters(&terms, &mut rng));
    let (count, mut sites) = (70, settings(&terms, 71, &mut rng));
    sites[60] = sites[3].clone();
    let targets: Vec<Normal> =
        (0..count).map(|_| Normal { mean: rng.normal(), variance: 0.05 + rng.unit() }).collect();
    let mut process =
        Process::new(kernel.clone(), columns(&terms, &sites[..40]), targets[..40].to_vec());
    (40..count).for_each(|site| process.append(&sites[site], |_| targets[site]));

    let all = covariances(&kernel, &sites);
    let exact = |site: usize| {
        let others: Vec<usize> = (0..count).filter(|&other| other != site).collect();
        let gather = |of: &dyn Fn(usize) -> f64| {
            DVector::from_iterator(others.len(), others.iter().map(|&other| of(other)))
        };
        let noises = DMatrix::from_diagonal(&gather(&|other| targets[other].variance));
        let matrix = all.select_rows(&others).select_columns(&others) + noises;
        let across = gather(&|other| all[(other, site)]);
        let solved = matrix.lu().solve(&across).unwrap();
        (solved.dot(&gather(&|other| targets[other].mean)), all[(site, site)] - solved.dot(&across))
    };
    let mut found = process.leave_one_out();
    found.push(process.predict(&sites[count]));
    for site in [0, 3, 39, 40, 60, count] {
        let (mean, variance) = exact(site);
        assert!((found[site].mean - mean).abs() < 1e-8, "{site}");
        assert!((found[site].variance - variance).abs() < 1e-8, "{site}");
    }
    let (probe, variance) = (process.probe(&sites[count]), exact(count).1);
    assert!((process.variance_unless(&probe, |_| false) - variance).abs() < 1e-5);
    assert!(process.variance_unless(&probe, |_| true) > variance + 1e-4);
}

#[test]
fn the_evidences_gradient_agrees_with_finite_differences() {
    let (terms, mut rng) = (terms(), Rng::new(3));
    let columns = columns(&terms, &settings(&terms, 25, &mut rng));
    let mut readings: Vec<Vec<f64>> =
        (0..25).map(|site| (0..=site % 3).map(|_| rng.normal().exp()).collect()).collect();
    (readings[0], readings[1]) = (vec![1.0], vec![1.0, 1.0]);
    let (bases, at) = (Bases::new(readings.concat()), hyperparameters(&terms, &mut rng));
    let levels = (0..25).map(|_| rng.normal());
    let evidence = Evidence::new(terms.clone(), &columns, &readings, levels, &bases);
    for (k, slope) in evidence.energy(&at).unwrap().1.into_iter().enumerate() {
        let [below, above] = [-1e-5, 1e-5].map(|step| {
            let mut moved = at.clone();
            moved[k] += step;
            evidence.energy(&moved).unwrap().0
        });
        assert!(((above - below) / 2e-5 - slope).abs() < 1e-5, "{k}");
    }
}

/// Whether draws from normals of very different widths have about their variances, if the sampler
/// is handed the energy times `beta`. Its steps adapt and are not corrected, so it is not exact.
fn langevin_finds_the_variances(beta: f64, seed: u64) -> bool {
    let (deviations, mut rng) = ([0.05, 0.3, 1.5], Rng::new(seed));
    let gradient =
        |at: &[f64]| Some(at.iter().zip(deviations).map(|(x, sd)| beta * x / (sd * sd)).collect());
    let mut chain = Langevin::new(gradient, &[0.0; 3], vec![2.0; 3], 20.0, &mut rng);
    let draws: Vec<Vec<f64>> =
        (0..4000).map(|_| chain.draw(10, &mut rng, &mut Watch::unlimited()).unwrap()).collect();
    deviations.iter().enumerate().all(|(k, sd)| {
        let ratio = draws.iter().map(|draw| (draw[k] / sd).powi(2)).sum::<f64>() / 4000.0;
        (0.8..1.25).contains(&ratio)
    })
}

#[test]
fn langevin_dynamics_draw_from_a_normal() {
    assert!((0..20).all(|seed| langevin_finds_the_variances(1.0, seed)));
    assert!(!langevin_finds_the_variances(2.0, 0));
}

#[test]
fn a_wild_reading_is_fenced_out_until_it_is_borne_out() {
    let mut sites: Vec<Vec<f64>> = (0..20).map(|step| vec![1.5f64.powi(step)]).collect();
    sites.extend([vec![1e9], vec![-1e9]]);
    let fences = Fences::new(&sites);
    assert!(sites[..20].iter().all(|own| fences.holds(own[0])));
    assert!(!fences.holds(1e9) && fences.is_too_good(-1e9));
    sites[21].push(-1.1e9);
    assert!(Fences::new(&sites).holds(-1e9));
}

#[test]
fn the_best_of_more_trials_than_are_modelled_is_not_forgotten() {
    let (space, mut rng) = (Space::new(vec![Variable::Choice(10); 5]), Rng::new(4));
    let (mut surrogate, mut watch) = (Surrogate::new(space.clone(), 0), Watch::unlimited());
    let needle = space.draw(&mut rng);
    (0..3).for_each(|_| surrogate.observe(needle.clone(), -4.0));
    for _ in 0..2 {
        (0..EFFORT.capacity).for_each(|_| surrogate.observe(space.draw(&mut rng), rng.unit()));
        let asked = surrogate.propose(Wish::default(), &mut |_| Ok(true), &mut watch).unwrap();
        surrogate.record_ask(asked);
    }
    surrogate.settle(&mut watch).unwrap();
    assert_eq!(surrogate.fit.window.len(), EFFORT.capacity);
    assert!(surrogate.fit.window.contains(&0));
}
