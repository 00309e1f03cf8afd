//! The policy for trials of which only the total is seen.
//!
//! The best solution and some rivals, each the best under one draw from the belief, are compared by
//! the knowledge gradient for correlated beliefs. It is exact for those few solutions, and blind
//! to what a total would teach about any others.

use super::params::PARAMS;
use super::{Policy, Round, Solve, normal_shortfall, priced};
use crate::learning::additive::Choice;
use crate::learning::additive::belief::Comparison;
use crate::{Result, Rng};

pub(crate) struct SolutionGradient;

/// min(means) - E[min(means + slopes · Z)] for a standard normal Z.
pub(super) fn expected_saving(means: &[f64], slopes: &[f64]) -> f64 {
    let by_slope = |&a: &usize, &b: &usize| {
        slopes[a].total_cmp(&slopes[b]).then(means[b].total_cmp(&means[a]))
    };
    let Some(mut line) = (0..means.len()).max_by(by_slope) else { return 0.0 };
    // Walk the lower envelope from left to right; each of its corners adds a term.
    let mut saving = 0.0;
    loop {
        let flatter = (0..means.len()).filter(|&other| slopes[other] < slopes[line]);
        let crossings = flatter
            .map(|other| ((means[other] - means[line]) / (slopes[line] - slopes[other]), other));
        let Some((corner, next)) = crossings.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return saving;
        };
        saving += (slopes[line] - slopes[next]) * normal_shortfall(-corner.abs().min(30.0));
        line = next;
    }
}

/// What trying one solution, as often as pays best, is expected to save for each try.
fn worth(comparison: &Comparison, tried: usize, later: f64) -> f64 {
    let Comparison { means, covariances, noises } = comparison;
    let repeats = std::iter::successors(Some(1.0), |k| Some(k * 3.0));
    let each = repeats.take_while(|&k| k < 1.0 + later).map(|k| {
        let deviation = (covariances[tried][tried].max(0.0) + noises[tried] / k + 1e-300).sqrt();
        let slopes: Vec<f64> = covariances[tried].iter().map(|shared| shared / deviation).collect();
        (1.0 + later - k) / k * expected_saving(means, &slopes)
    });
    each.fold(0.0, f64::max)
}

impl Policy for SolutionGradient {
    fn choose(&mut self, round: &Round, solve: &mut dyn Solve, rng: &mut Rng) -> Result<Choice> {
        // One total moves the means little, so the last trial is a good start.
        solve.hurry(PARAMS.haste);
        let Some(joint) = round.posterior.joint().filter(|_| round.remaining > 1.0) else {
            let means = priced(round.parts, solve, |part| round.posterior.forecast(part).mean)?;
            return solve.trial(&means);
        };
        // The first width is 0, which gives the means.
        let width = |rival| PARAMS.widest_draw * (rival as f64 / PARAMS.rivals as f64).sqrt();
        let widths: Vec<f64> = (0..=PARAMS.rivals).map(width).collect();
        let draws = joint.draws(round.parts, &widths, rng, &mut || solve.heed())?;
        let best = solve.trial(&draws[0])?;
        let shares = best.parts.iter().map(|&part| round.demand.share(part));
        let later = (round.remaining - 1.0) * shares.sum::<f64>() / best.parts.len().max(1) as f64;
        let mut choices = vec![best];
        solve.hurry((PARAMS.rivals as f64).recip());
        for prices in &draws[1..] {
            let choice = solve.trial(prices)?;
            if choices.iter().all(|other| other.parts != choice.parts) {
                choices.push(choice);
            }
        }
        let solutions: Vec<_> = choices.iter().map(|choice| choice.parts.clone()).collect();
        let comparison = joint.compare(&solutions);
        let scores =
            (0..choices.len()).map(|at| (comparison.means[at] - worth(&comparison, at, later), at));
        let chosen = scores.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |score| score.1);
        Ok(choices.swap_remove(chosen))
    }
}
