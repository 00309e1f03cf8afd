//! Choosing the next trial.

use std::borrow::Cow;

use super::acquisition::Acquisition;
use super::beliefs::Beliefs;
use super::params::{EFFORT, PARAMS};
use super::posterior::Failures;
use super::process::Probe;
use super::search::{Goal, Search, any_feasible};
use crate::learning::numerics::Normal;
use crate::problems::space::{Constraint, Point};
use crate::{Result, Rng, Watch};

/// Noise below this share of the readings' variance is not worth a second trial.
const NEGLIGIBLE_NOISE: f64 = 1e-3;

/// A bound on what a trial may be believed to cost, and a feasible setting within it.
pub struct Cap {
    pub most: f64,
    pub fallback: Point,
}

/// `horizon` is how many trials there will be in all, if what they cost matters too.
pub fn propose(
    beliefs: Beliefs,
    horizon: Option<u64>,
    cap: Option<Cap>,
    is_feasible: Constraint,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Result<Point> {
    let Beliefs { terms, trials, pending, posterior, .. } = beliefs;
    let is_new = |point: &[u32]| trials.site(point).is_none() && !pending.contains(point);
    let has_a_say = trials.log.len() >= PARAMS.opening || cap.is_some();
    let Some(costs) = posterior.costs.as_ref().filter(|_| has_a_say) else {
        return any_feasible(&terms.space, is_new, is_feasible, rng);
    };
    for point in costs.unconfirmed(trials).map(|site| &trials.points[site]) {
        if !pending.contains(point) && is_feasible(point)? {
            return Ok(point.clone());
        }
    }
    let leaders = costs.leaders(trials, is_feasible)?;
    let Some(&(leader, mut incumbent)) = leaders.first() else {
        return any_feasible(&terms.space, is_new, is_feasible, rng);
    };

    // Pending trials are taken to read as forecast, which leaves less to learn near them
    // (the kriging believer of Ginsbourger, Le Riche and Carraro, 2010).
    let mut process = Cow::Borrowed(&costs.process);
    let noise = process.kernel.noise_at(incumbent);
    for point in pending.latest() {
        process.to_mut().append(&terms.coordinates(point), |forecast| {
            incumbent = incumbent.min(forecast.mean);
            Normal { variance: noise, ..forecast }
        });
    }
    let made = (trials.log.len() + pending.len() + 1) as u64;
    let trials_left = horizon.map(|all| all.saturating_sub(made));
    let chance = |own: &Failures| own.chance(&own.process.probe(&terms.coordinates(leader)));
    let usual_risk = posterior.failures.as_ref().map_or(0.0, chance);
    let acquisition = Acquisition { incumbent, noise, usual_risk, trials_left };
    let energy = |probe: &Probe, risk: f64, ceiling: f64| {
        let mean = process.mean(probe);
        let energy = |variance| -acquisition.worth(Normal { mean, variance }, risk);
        energy(process.variance_unless(probe, |most| energy(most) > ceiling))
    };
    let is_open = |point: &[u32]| {
        let is_spent = trials.site(point).is_some_and(|site| {
            let is_known = (noise < NEGLIGIBLE_NOISE || trials.is_exact(site))
                && !costs.doubted.contains(&site);
            trials.has_only_failed(site) || (is_known && horizon.is_none())
        });
        !is_spent
            && !pending.contains(point)
            && cap.as_ref().is_none_or(|cap| beliefs.estimate(point, 0.0)[0] <= cap.most)
    };

    let goal = Goal { energy: &energy, is_open: &is_open };
    let mut search = Search::new(terms, &process, posterior.failures.as_ref(), goal, is_feasible);
    let (runner_up, stranger) = (rng.pick(&leaders).0, terms.space.draw(rng));
    let fallback = cap.as_ref().map(|cap| &cap.fallback);
    for start in [leader, runner_up, &stranger].into_iter().chain(fallback) {
        search.anneal(start, EFFORT.betas, rng, watch)?;
    }
    match search.best().or(fallback.cloned()) {
        Some(point) => Ok(point),
        None => any_feasible(&terms.space, is_new, is_feasible, rng),
    }
}
