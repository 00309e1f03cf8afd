//! How one outcome of a trial varies over the space, and how that is inferred from its readings.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::descent::minimise;
use super::evidence::Evidence;
use super::kernel::{Columns, Kernel};
use super::langevin::Langevin;
use super::params::{EFFORT, between};
use super::process::Process;
use super::terms::Terms;
use super::trials::Trials;
use super::warp::{BASES, Bases, Warp};
use crate::learning::numerics::Normal;
use crate::{Result, Rng, Watch};

pub fn columns_of(terms: &Terms, trials: &Trials, sites: &[usize]) -> Columns {
    let mut columns = vec![Vec::with_capacity(sites.len()); terms.coordinate_count()];
    for &site in sites {
        let coordinates = terms.coordinates(&trials.points[site]);
        columns.iter_mut().zip(coordinates).for_each(|(column, own)| column.push(own));
    }
    columns
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Law {
    hyperparameters: Vec<f64>,
    pub warp: Warp,
    /// What the other sites forecast of each. Its noise is taken to be that at this level.
    levels: BTreeMap<usize, f64>,
}

impl Law {
    pub fn kernel(&self, terms: &Arc<Terms>) -> Kernel {
        Kernel::new(terms.clone(), &self.hyperparameters)
    }

    pub fn level(&self, site: usize) -> f64 {
        self.levels.get(&site).copied().unwrap_or_default()
    }
}

/// The readings of one outcome, site by site.
pub struct Readings {
    terms: Arc<Terms>,
    sites: Vec<usize>,
    columns: Columns,
    values: Vec<Vec<f64>>,
    bases: Bases,
}

impl Readings {
    pub fn new(
        terms: &Arc<Terms>,
        trials: &Trials,
        sites: &[usize],
        values: Vec<Vec<f64>>,
    ) -> Self {
        let (sites, values): (Vec<usize>, Vec<Vec<f64>>) =
            sites.iter().copied().zip(values).filter(|site| !site.1.is_empty()).unzip();
        let (columns, bases) = (columns_of(terms, trials, &sites), Bases::new(values.concat()));
        Self { terms: terms.clone(), sites, columns, values, bases }
    }

    fn law(&self, hyperparameters: Vec<f64>, levels: BTreeMap<usize, f64>) -> Law {
        let warp = self.bases.warp(&hyperparameters[hyperparameters.len() - BASES..]);
        Law { hyperparameters, warp, levels }
    }

    fn evidence(&self, law: &Law) -> Evidence<'_> {
        let levels = self.sites.iter().map(|&site| law.level(site));
        Evidence::new(self.terms.clone(), &self.columns, &self.values, levels, &self.bases)
    }

    /// That of the energy, roughly, in its stiffest direction.
    fn curvature(&self) -> f64 {
        2.0 + self.values.iter().map(Vec::len).sum::<usize>() as f64 / 5.0
    }

    fn levels(&self, law: &Law) -> BTreeMap<usize, f64> {
        let kernel = law.kernel(&self.terms);
        let target = |own: &Vec<f64>| {
            let count = own.len() as f64;
            let mean = own.iter().map(|&value| law.warp.forward(value)).sum::<f64>() / count;
            Normal { mean, variance: kernel.noise_at(0.0) / count }
        };
        let targets = self.values.iter().map(target).collect();
        let forecasts = Process::new(kernel, self.columns.clone(), targets).leave_one_out();
        self.sites.iter().copied().zip(forecasts.iter().map(|forecast| forecast.mean)).collect()
    }

    /// The most probable law that so many evaluations find, from the one that was fitted last.
    pub fn fitted(&self, last: Option<&Law>, evaluations: usize, watch: &mut Watch) -> Result<Law> {
        let medians = || Evidence::prior(&self.terms).iter().map(|prior| prior.0).collect();
        let start = last.map_or_else(medians, |last| last.hyperparameters.clone());
        let mut law = self.law(start, BTreeMap::new());
        law.levels = self.levels(&law);
        if law.warp.is_flat() || evaluations == 0 {
            return Ok(law);
        }
        let evidence = self.evidence(&law);
        let energy = |at: &[f64]| evidence.energy(at);
        let mode = minimise(&energy, law.hyperparameters, self.curvature(), evaluations, watch)?;
        Ok(self.law(mode, law.levels))
    }

    /// Laws drawn from their posterior, by a chain that starts at the most probable one.
    pub fn plausible(&self, mode: &Law, rng: &mut Rng, watch: &mut Watch) -> Result<Vec<Law>> {
        if mode.warp.is_flat() {
            return Ok(vec![mode.clone()]);
        }
        let evidence = self.evidence(mode);
        let gradient = |at: &[f64]| Some(evidence.energy(at)?.1);
        let widest = Evidence::prior(&self.terms).iter().map(|prior| prior.1).collect();
        let mut chain =
            Langevin::new(gradient, &mode.hyperparameters, widest, self.curvature() / 4.0, rng);
        let steps = between(EFFORT.thinning, self.sites.len() as f64 / EFFORT.capacity as f64);
        chain.draw(steps, rng, watch)?;
        let draw = |_| Ok(self.law(chain.draw(steps, rng, watch)?, mode.levels.clone()));
        (0..EFFORT.draws).map(draw).collect()
    }
}
