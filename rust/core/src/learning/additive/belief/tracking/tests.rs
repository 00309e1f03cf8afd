//! Each law of the filter, against data that were made with a known one.

use super::change::likeliest_diffusion;
use super::noise::pooled_variance;
use super::*;
use crate::costs::Part;
use crate::learning::additive::belief::Observation;
use crate::learning::additive::belief::distributions::likeliest_variance;
use crate::learning::additive::belief::params::PRIORS;
use crate::{Rng, Watch};

const PARTS: usize = 10;

/// After reviews of so many days, on each of which every part has 10% noise about `mean(day, part)`.
fn tracked(days: usize, mut mean: impl FnMut(usize, usize, &mut Rng) -> f64) -> Tracker {
    let (mut journal, mut rng) = (Journal::default(), Rng::for_tests());
    for day in 0..days {
        let cost = |part| mean(day, part, &mut rng) * rng.gamma(100.0) / 100.0;
        let (parts, costs) =
            ((0..PARTS).map(Part::without_ends).collect(), (0..PARTS).map(cost).collect());
        journal.append(Observation { parts, costs, total: None, is_trial: true });
    }
    let review = |tracker: Tracker, _| {
        tracker
            .reviewed(&journal, &[Student::vague(); PARTS], true, &mut Watch::unlimited())
            .unwrap()
    };
    (0..5).fold(Tracker::new(Link::default()), review)
}

/// What a part is believed to cost, spikes included.
fn mean(tracker: &Tracker, series: usize) -> f64 {
    let track = &tracker.tracks[series];
    let level = track.hypotheses[0].level(track.prior, tracker.jump()).mean + tracker.trend().mean;
    let excess = tracker.spikes.excess_of(&track.tally).0.mean;
    level.exp() * (1.0 + excess)
}

#[test]
fn averaging_levels_gives_the_level_of_the_average_cost() {
    let costs = [1.0, 15.0, 1.0, 3.0];
    let message =
        costs.iter().fold(Message::default(), |sum, cost: &f64| sum.averaging(cost.ln(), 2.0, 1.0));
    assert!((message.mean - (5f64.ln() + 1.0 / 16.0)).abs() < 1e-12);
}

#[test]
fn the_likeliest_variance_beats_its_neighbours() {
    for (squares, count) in [(0.0, 3.0), (1e-6, 50.0), (7.0, 2.0), (1e9, 1.0), (0.0, 0.0)] {
        let energy = |variance: f64| {
            let prior = ((variance / 0.2).ln() / (2.0 * PRIORS.size_doubt)).powi(2);
            squares / variance + count * variance.ln() + prior
        };
        let found = likeliest_variance(squares, count, 0.2, 0.0);
        assert!(energy(found) < energy(1.02 * found).min(energy(found / 1.02)), "{squares}");
    }
}

#[test]
fn noise_is_measured_through_wild_differences() {
    let mut rng = Rng::for_tests();
    let squares = (0..4000).map(|at| if at % 20 == 0 { 1e6 } else { 0.08 * rng.normal().powi(2) });
    assert!((pooled_variance(squares.collect(), 0) / 0.04 - 1.0).abs() < 0.1);
    assert!(pooled_variance(vec![1e6; 2], 40) < 1e-9);
}

#[test]
fn noise_and_pace_are_told_apart() {
    let mut pace = 1.0;
    let tracker = tracked(300, |_, part, rng| {
        pace = if part == 0 { (0.2 * rng.normal()).exp() } else { pace };
        pace
    });
    let [noise, pace] = tracker.noises().map(f64::sqrt);
    assert!((noise - 0.1).abs() < 0.015 && (pace - 0.2).abs() < 0.035, "{noise}, {pace}");
}

#[test]
fn spikes_count_where_they_recur_and_a_fluke_nowhere() {
    let tracker = tracked(400, |day, part, _| match part {
        0 if day % 10 == 5 => 11.0,
        1 if day == 200 => 1e9,
        _ => 1.0,
    });
    assert!((mean(&tracker, 0) - 2.0).abs() < 0.15, "{}", mean(&tracker, 0));
    assert!((1..PARTS).all(|series| (mean(&tracker, series) - 1.0).abs() < 0.06));
}

#[test]
fn a_change_of_one_part_or_of_all_is_followed() {
    for changed in [1, PARTS] {
        let tracker =
            tracked(105, |day, part, _| if day >= 100 && part < changed { 2.0 } else { 1.0 });
        let truth = |series| if series < changed { 2.0 } else { 1.0 };
        assert!(
            (0..PARTS).all(|series| (mean(&tracker, series) / truth(series) - 1.0).abs() < 0.15)
        );
    }
}

#[test]
fn diffusion_is_found_only_where_levels_wander() {
    assert_eq!(tracked(200, |_, _, _| 1.0).rates()[1], 0.0);
    let mut levels = [0.0; PARTS];
    let wandering = tracked(200, |_, part, rng| {
        levels[part] += 0.02 * rng.normal();
        f64::exp(levels[part])
    });
    assert!((1e-4..1.6e-3).contains(&wandering.rates()[1]));
    assert_eq!(likeliest_diffusion(0.0, 1.0, 100, |_| None), None);
}
