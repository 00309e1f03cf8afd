//! What is believed of every setting's cost and of its chance of failing: a fit, and the trials since.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use super::fit::Fit;
use super::law::{Law, columns_of};
use super::optimism::Optimism;
use super::params::EFFORT;
use super::process::{Probe, Process};
use super::terms::Terms;
use super::trials::Trials;
use super::warp::Warp;
use super::wild::{Fences, extra_variance, pooled};
use crate::Result;
use crate::learning::numerics::Normal;
use crate::problems::space::{Constraint, Point};

#[derive(Clone)]
pub struct Costs {
    pub process: Process,
    pub warp: Warp,
    fences: Fences,
    /// The site of each of the process's targets.
    sites: Vec<usize>,
    /// Sites whose only reading is not believed.
    pub doubted: BTreeSet<usize>,
    optimism: OnceLock<Optimism>,
}

impl Costs {
    pub fn new(terms: &Arc<Terms>, trials: &Trials, fit: &Fit, law: &Law, fences: Fences) -> Self {
        let (kernel, warp) = (law.kernel(terms), law.warp.clone());
        let own = |&site: &usize| (site, trials.readings(site, fit.told).collect::<Vec<f64>>());
        let (sites, readings): (Vec<usize>, Vec<Vec<f64>>) =
            fit.window.iter().map(own).filter(|own| !own.1.is_empty()).unzip();
        let columns = columns_of(terms, trials, &sites);

        // Forecasts come from the readings within the fences, so that no wild one masks another.
        let noise = |site: usize| kernel.noise_at(law.level(site));
        let tame = |(own, &site): (&Vec<f64>, &usize)| {
            let held = own.iter().filter(|&&cost| fences.holds(cost));
            let (count, sum) = held
                .fold((0.0, 0.0), |(count, sum), &cost| (count + 1.0, sum + warp.forward(cost)));
            if count > 0.0 {
                Normal { mean: sum / count, variance: noise(site) / count }
            } else {
                Normal { mean: 0.0, variance: 1e4 }
            }
        };
        let first: Vec<Normal> = readings.iter().zip(&sites).map(tame).collect();
        let process = Process::new(kernel.clone(), columns.clone(), first.clone());
        let forecasts = process.leave_one_out();
        let (doubted, optimism) = Default::default();
        let mut costs = Self { process, warp, fences, sites, doubted, optimism };
        let mut targets = Vec::new();
        for (index, (own, forecast)) in readings.iter().zip(forecasts).enumerate() {
            let site = costs.sites[index];
            targets.push(if let [cost] = own[..] {
                let (target, is_doubted) = costs.weighed(cost, forecast, noise(site));
                costs.doubted.extend(is_doubted.then_some(site));
                target
            } else {
                let warped: Vec<f64> =
                    own.iter().map(|&cost| costs.warp.forward(fences.clamp(cost))).collect();
                pooled(&warped, forecast, noise(site))
            });
        }
        if targets
            .iter()
            .zip(&first)
            .any(|(new, old)| (new.variance / old.variance - 1.0).abs() > 1e-9)
        {
            costs.process = Process::new(kernel, columns, targets);
        }
        costs
    }

    /// The target for one reading, and whether that is doubted.
    fn weighed(&self, cost: f64, forecast: Normal, noise: f64) -> (Normal, bool) {
        let z = self.warp.forward(self.fences.clamp(cost));
        let is_suspect = z > forecast.mean || !self.fences.holds(cost);
        let extra = if is_suspect {
            extra_variance(z - forecast.mean, forecast.variance + noise)
        } else {
            0.0
        };
        (Normal { mean: z, variance: noise + extra }, extra > 0.0)
    }

    /// Takes in the readings of the trials after the first `told`.
    pub fn catch_up(&mut self, terms: &Terms, trials: &Trials, told: usize) {
        let news = trials.log.iter().enumerate().skip(told);
        for (number, &(site, cost)) in news.filter(|(_, trial)| !trial.1.is_nan()) {
            let coordinates = terms.coordinates(&trials.points[site]);
            let forecast = self.process.predict(&coordinates);
            let noise = self.process.kernel.noise_at(forecast.mean);
            let (target, is_doubted) = self.weighed(cost, forecast, noise);
            self.process.append(&coordinates, |_| target);
            self.sites.push(site);
            self.optimism.take();
            if is_doubted && trials.readings(site, number).next().is_none() {
                self.doubted.insert(site);
            } else {
                self.doubted.remove(&site);
            }
        }
    }

    /// The warped cost, as an estimate has it.
    pub fn reported(&self, coordinates: &[u32]) -> Normal {
        let optimism = self.optimism.get_or_init(|| Optimism::of(&self.process));
        optimism.corrected(self.process.predict(coordinates))
    }

    /// The sites whose only reading is too good to be believed.
    pub fn unconfirmed(&self, trials: &Trials) -> impl Iterator<Item = usize> {
        let is_too_good = |&site: &usize| {
            trials.outcomes(site, usize::MAX).all(|cost| self.fences.is_too_good(cost))
        };
        self.doubted.iter().copied().filter(is_too_good)
    }

    /// The sites with their posterior means, from the lowest up.
    pub fn ranking(&self) -> Vec<(usize, f64)> {
        let mut ranking: Vec<_> = self.sites.iter().copied().zip(self.process.fitted()).collect();
        ranking.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranking
    }

    /// The first few of them that are feasible, and not doubted.
    pub fn leaders<'t>(
        &self,
        trials: &'t Trials,
        is_feasible: Constraint,
    ) -> Result<Vec<(&'t Point, f64)>> {
        let mut leaders = Vec::new();
        for (site, mean) in self.ranking() {
            let point = &trials.points[site];
            if leaders.len() < EFFORT.leaders
                && !self.doubted.contains(&site)
                && is_feasible(point)?
            {
                leaders.push((point, mean));
            }
        }
        Ok(leaders)
    }

    /// The mean of a reading in the costs' own units, where the warped cost has these moments.
    pub fn mean_cost(&self, mean: f64, variance: f64) -> f64 {
        let variance = variance + self.process.kernel.noise_at(mean);
        self.warp.mean_cost(Normal { mean, variance })
    }
}

/// The same model, of 1 for a failure and 0 for a reading. Failures so leave the costs unbiased.
#[derive(Clone)]
pub struct Failures {
    pub process: Process,
    warp: Warp,
}

impl Failures {
    fn new(terms: &Arc<Terms>, trials: &Trials, fit: &Fit, law: &Law) -> Self {
        let (kernel, warp) = (law.kernel(terms), law.warp.clone());
        let target = |&site: &usize| {
            let own = trials.failures(site, fit.told);
            let count = own.len() as f64;
            Normal {
                mean: warp.forward(own.iter().sum::<f64>() / count),
                variance: kernel.noise_at(law.level(site)) / count,
            }
        };
        let targets = fit.window.iter().map(target).collect();
        Self {
            process: Process::new(kernel, columns_of(terms, trials, &fit.window), targets),
            warp,
        }
    }

    fn observe(&mut self, coordinates: &[u32], has_failed: bool) {
        let variance = self.process.kernel.noise_at(self.process.predict(coordinates).mean);
        let target = Normal { mean: self.warp.forward(f64::from(has_failed)), variance };
        self.process.append(coordinates, |_| target);
    }

    pub fn chance(&self, probe: &Probe) -> f64 {
        self.warp
            .mean_cost(Normal { mean: self.process.mean(probe), variance: 0.0 })
            .clamp(0.0, 1.0)
    }
}

#[derive(Clone)]
pub struct Posterior {
    pub fit: Fit,
    /// How many trials it has taken in.
    pub told: usize,
    pub costs: Option<Costs>,
    pub failures: Option<Failures>,
}

impl Posterior {
    pub fn new(terms: &Arc<Terms>, trials: &Trials, fit: Fit) -> Self {
        Self {
            told: fit.told,
            costs: fit
                .cost
                .as_ref()
                .map(|own| Costs::new(terms, trials, &fit, &own.law, own.fences)),
            failures: fit.failure.as_ref().map(|law| Failures::new(terms, trials, &fit, law)),
            fit,
        }
    }

    /// Takes in the trials that it has not seen, which must be too few to make its fit stale.
    pub fn catch_up(&mut self, terms: &Terms, trials: &Trials) {
        if let Some(costs) = &mut self.costs {
            costs.catch_up(terms, trials, self.told);
        }
        if let Some(failures) = &mut self.failures {
            for &(site, cost) in &trials.log[self.told..] {
                failures.observe(&terms.coordinates(&trials.points[site]), cost.is_nan());
            }
        }
        self.told = trials.log.len();
    }
}
