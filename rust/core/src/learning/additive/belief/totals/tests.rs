//! Totals, against closed forms.

use super::rows::{Row, make_room};
use crate::costs::{Moments, Part};
use crate::learning::additive::belief::journal::Total;
use crate::learning::additive::belief::params::EFFORT;
use crate::learning::additive::belief::{Belief, Care, Covariates, Observation};
use crate::{Error, Rng, Watch};

fn parts(ids: &[usize]) -> Vec<Part> {
    ids.iter().map(|&id| Part::without_ends(id)).collect()
}

fn told(totals: impl Iterator<Item = (Vec<usize>, f64)>) -> Belief {
    let mut belief = Belief::new(Covariates::default(), 0);
    for (ids, total) in totals {
        let costs = vec![f64::NAN; ids.len()];
        belief.observe(Observation {
            parts: parts(&ids),
            costs,
            total: Some(total),
            is_trial: true,
        });
    }
    belief
}

/// The mean and the deviation of a sum.
fn believed(belief: &mut Belief, ids: &[usize]) -> (f64, f64) {
    let posterior = belief.posterior(Care::Thorough, &mut Watch::unlimited()).unwrap();
    posterior.total(&parts(ids)).map(|sum| (sum.mean, sum.spread)).unwrap()
}

#[test]
fn one_solutions_totals_give_their_mean_and_its_standard_error() {
    let mut rng = Rng::for_tests();
    let totals: Vec<f64> = (0..400).map(|_| 10.0 + 12f64.sqrt() * (rng.unit() - 0.5)).collect();
    let average = totals.iter().sum::<f64>() / 400.0;
    let mut belief = told(totals.into_iter().map(|total| (vec![0, 1, 2], total)));
    let (mean, deviation) = believed(&mut belief, &[0, 1, 2]);
    assert!(
        (mean - average).abs() < 0.02 && (deviation / 0.05 - 1.0).abs() < 0.35,
        "{mean}, {deviation}"
    );
    assert!(believed(&mut belief, &[0]).1 > 10.0 * deviation);
}

#[test]
fn sums_of_pairs_are_solved_for_their_parts_despite_a_wild_one() {
    let pair = |day: usize| {
        (vec![day % 3, (day + 1) % 3], if day == 20 { 1e9 } else { [3.0, 6.0, 5.0][day % 3] })
    };
    let mut belief = told((0..40).map(pair));
    for (id, cost) in [1.0, 2.0, 4.0].into_iter().enumerate() {
        assert!((believed(&mut belief, &[id]).0 - cost).abs() < 0.02, "{id}");
    }
}

#[test]
fn totals_that_double_are_followed() {
    let day = |day: usize| (vec![0, 1], if day < 200 { 10.0 } else { 20.0 } + [-0.5, 0.5][day % 2]);
    assert!((believed(&mut told((0..206).map(day)), &[0, 1]).0 - 20.0).abs() < 1.0);
}

#[test]
fn pooling_loses_no_cost_and_no_part() {
    let (mut rows, mut rng) = (Vec::new(), Rng::new(0));
    for day in 0..1000 {
        make_room(&mut rows, 0.0);
        let ids = [rng.below(30), rng.below(30)];
        rows.push(Row::new(&Total { parts: parts(&ids), value: (ids[0] + ids[1]) as f64, day }));
    }
    assert_eq!((rows.len(), rows.iter().map(|row| row.trials).sum()), (EFFORT.most_totals, 1000.0));
    let sum = |row: &Row| row.parts.iter().map(|(part, count)| part.id as f64 * count).sum::<f64>();
    assert!(rows.iter().all(|row| sum(row) == row.value));
}

#[test]
fn draws_have_the_means_and_the_variances_of_sums() {
    let mut rng = Rng::for_tests();
    let total = |day: usize| (vec![day % 3, day % 3 + 1], 10.0 + (day % 3) as f64 + rng.unit());
    let mut belief = told((0..12).map(total));
    let posterior = belief.posterior(Care::Thorough, &mut Watch::unlimited()).unwrap();
    let (joint, all) = (posterior.joint().unwrap(), parts(&[0, 1, 2, 3, 4]));
    let widths = [vec![0.0], vec![1.0; 4000]].concat();
    let draws = joint.draws(&all, &widths, &mut rng, &mut || Ok(())).unwrap();
    for (&part, mean) in all.iter().zip(&draws[0]) {
        assert!((mean - posterior.forecast(part).mean).abs() < 1e-9);
    }
    // A sum that was told, one that was not, and a part that is in no total.
    let sums = [vec![0, 1], vec![0, 2], vec![4]];
    let covariances = joint.compare(&sums.clone().map(|ids| parts(&ids))).covariances;
    let units = [0, 1, 2].map(|at| {
        let sum = |draw: &Vec<f64>| sums[at].iter().map(|&id| draw[id]).sum::<f64>();
        draws[1..].iter().map(sum).collect::<Moments>().variance() / covariances[at][at]
    });
    // Four standard errors of such a ratio.
    assert!(units.iter().all(|unit| (unit / units[0] - 1.0).abs() < 0.13), "{units:?}");
}

#[test]
fn draws_of_many_parts_can_be_stopped_on_the_way() {
    let mut belief = told([(vec![0, 1], 10.0)].into_iter());
    let posterior = belief.posterior(Care::Quick, &mut Watch::unlimited()).unwrap();
    let all: Vec<Part> = (0..50_000).map(Part::without_ends).collect();
    let mut checks = 0;
    let mut heed = || {
        checks += 1;
        if checks < 3 { Ok(()) } else { Err(Error::Invalid("stopped".into())) }
    };
    assert!(posterior.joint().unwrap().draws(&all, &[1.0], &mut Rng::new(0), &mut heed).is_err());
    assert_eq!(checks, 3);
}
