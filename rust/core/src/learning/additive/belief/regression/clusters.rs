//! The prior of latent positions: in their plane, a mixture of equal normals (Handcock, Raftery
//! and Tantrum, "Model-based clustering for social networks", 2007).
//! One normal would draw towns together, and spread each one out.

use std::array::from_fn;
use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};
use wide::f32x8;

use super::model::{Model, Position, distance};
use super::sampler::Sampler;
use crate::Rng;
use crate::learning::additive::belief::params::{EFFORT, PRIORS};

/// One for each lane of a vector register.
const COUNT: usize = 8;
/// Any tighter, and single precision could not tell their members apart.
const TIGHTEST: f64 = 1e-4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Clusters {
    /// By site.
    pub homes: Vec<u8>,
    /// The share of the positions' variance that lies within clusters.
    pub within: f64,
}

impl Default for Clusters {
    fn default() -> Self {
        Self { homes: Vec::new(), within: 0.99 }
    }
}

/// The clusters' places and shares, which are drawn afresh for each sweep.
#[derive(Default)]
pub(super) struct Centres {
    places: [[f32; COUNT]; 2],
    shares: [f32; COUNT],
}

/// Each cluster's size, and its members' sums along the two axes; and all their squares.
struct Sums {
    sizes: [f64; COUNT],
    sums: [[f64; COUNT]; 2],
    squares: [f64; 2],
}

impl Sums {
    /// The positions' squared Mahalanobis length along an axis of extent 1, whatever the centres.
    fn square(&self, axis: usize, within: f64) -> f64 {
        let between = 1.0 - within;
        let each = self.sizes.iter().zip(self.sums[axis]);
        let explained: f64 = each.map(|(size, sum)| sum * sum / (within + size * between)).sum();
        (self.squares[axis] - between * explained) / within
    }

    fn energy(&self, within: f64, extents: &Position) -> f64 {
        let widening = self.sizes.iter().map(|size| 1.0 + size * (1.0 - within) / within);
        let volume = self.sizes.iter().sum::<f64>() * within.ln() + widening.product::<f64>().ln();
        volume + (0..2).map(|k| self.square(k, within) / extents[k].powi(2)).sum::<f64>() / 2.0
    }
}

impl Clusters {
    /// Around sites that lie far apart, if that shows any. A chain is slow to find them itself.
    pub fn around(positions: &[Position], rng: &mut Rng) -> Self {
        let (mut gaps, mut homes) =
            (vec![f64::INFINITY; positions.len()], vec![0; positions.len()]);
        let mut hub = rng.below(positions.len());
        for home in 0..COUNT as u8 {
            for (site, at) in positions.iter().enumerate() {
                let gap = (0..2).map(|axis| (at[axis] - positions[hub][axis]).powi(2)).sum();
                if gap < gaps[site] {
                    (gaps[site], homes[site]) = (gap, home);
                }
            }
            hub = (0..gaps.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(hub);
        }
        let within = gaps.iter().sum::<f64>() / gaps.len() as f64;
        let within = if within < EFFORT.evident_clusters {
            within.max(TIGHTEST)
        } else {
            Self::default().within
        };
        Self { homes, within }
    }

    fn sums(&self, positions: &[Position]) -> Sums {
        let mut sums = Sums { sizes: [0.0; COUNT], sums: [[0.0; COUNT]; 2], squares: [0.0; 2] };
        for (at, &home) in positions.iter().zip(&self.homes) {
            sums.sizes[usize::from(home)] += 1.0;
            for (axis, place) in at[..2].iter().enumerate() {
                sums.sums[axis][usize::from(home)] += place;
                sums.squares[axis] += place * place;
            }
        }
        sums
    }

    /// Minus the log density of the positions in the plane.
    pub fn energy(&self, positions: &[Position], extents: &Position) -> f64 {
        self.sums(positions).energy(self.within, extents)
    }

    /// The positions' squared length along any axis, as if its extent were 1.
    pub fn square(&self, positions: &[Position], axis: usize) -> f64 {
        match axis {
            0 | 1 => self.sums(positions).square(axis, self.within),
            _ => positions.iter().map(|at| at[axis] * at[axis]).sum(),
        }
    }
}

fn weighted(weights: [f32; COUNT], rng: &mut Rng) -> usize {
    let mut left = rng.unit() as f32 * weights.iter().sum::<f32>();
    let is_reached = |weight: &f32| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(is_reached).unwrap_or(0)
}

impl Sampler<'_> {
    /// Draws the variance within clusters, and then the centres.
    pub(super) fn draw_clusters(&mut self) {
        let (sums, extents) = (self.model.clusters.sums(&self.model.positions), self.model.extents);
        let mut within = self.model.clusters.within;
        let trial =
            within * (2.0 * self.rng.normal() / (self.model.positions.len() as f64).sqrt()).exp();
        if (TIGHTEST..1.0).contains(&trial)
            && self.accepts(
                sums.energy(trial, &extents)
                    - sums.energy(within, &extents)
                    - PRIORS.unclustered * (trial - within),
            )
        {
            (self.model.clusters.within, within) = (trial, trial);
        }
        let between = 1.0 - within;
        for (cluster, size) in sums.sizes.into_iter().enumerate() {
            let variance = within * between / (within + size * between);
            for (axis, extent) in extents[..2].iter().enumerate() {
                let mean = variance * sums.sums[axis][cluster] / within;
                let place = mean + extent * variance.sqrt() * self.rng.normal();
                self.centres.places[axis][cluster] = place as f32;
                if let Some(complexity) = &mut self.complexity {
                    *complexity += ((place / extent).powi(2) / between - 1.0
                        + (between / variance).ln())
                        / 2.0;
                }
            }
        }
        let shares = sums.sizes.map(|size| self.rng.gamma(size + 1.0));
        self.centres.shares = shares.map(|share| (share / shares.iter().sum::<f64>()) as f32);
    }

    /// Shifts, turns or mirrors the sites around one, which hold each other too tightly to do so
    /// one by one. Returns the trial and the change in the prior's energy.
    pub(super) fn move_a_cluster(&mut self) -> Option<(Model, f64)> {
        let before = &self.model.positions;
        let (hub, radius) =
            (self.rng.below(before.len()), PRIORS.displacement.powf(self.rng.unit()));
        let cluster = |all: &[Position]| -> Vec<usize> {
            (0..all.len()).filter(|&site| distance(&all[site], &all[hub]) < radius).collect()
        };
        let members = cluster(before);
        let spread =
            members.iter().map(|&site| distance(&before[site], &before[hub])).fold(0.0, f64::max);
        if members.len() < 2 {
            return None;
        }
        let centre = [0, 1].map(|axis| {
            members.iter().map(|&site| before[site][axis]).sum::<f64>() / members.len() as f64
        });
        let (kind, step) = (self.rng.below(4), self.rng.unit());
        let angle = [0.0, 0.0, step * self.rng.normal(), TAU * step][kind];
        let shift =
            [(); 2].map(|()| if kind < 2 { spread * step * self.rng.normal() } else { 0.0 });
        let (mirror, (sine, cosine)) =
            (if kind == 3 { self.rng.pick(&[1.0, -1.0]) } else { 1.0 }, angle.sin_cos());
        let mut after = before.clone();
        for &site in &members {
            let (x, y) = (before[site][0] - centre[0], mirror * (before[site][1] - centre[1]));
            for (axis, turned) in
                [cosine * x - sine * y, sine * x + cosine * y].into_iter().enumerate()
            {
                after[site][axis] = centre[axis] + shift[axis] + turned;
            }
        }
        // The way back must pick the same sites.
        let energy = |positions| self.model.clusters.energy(positions, &self.model.extents);
        let change = (cluster(&after) == members).then(|| energy(&after) - energy(before))?;
        Some((Model { positions: after, ..self.model.clone() }, change))
    }

    fn centre(&self, cluster: usize) -> Position {
        from_fn(|axis| self.centres.places.get(axis).map_or(0.0, |all| all[cluster].into()))
    }

    /// The centre and the precisions of a site's prior.
    pub(super) fn home(&self, site: usize) -> (Position, Position) {
        let Clusters { homes, within } = &self.model.clusters;
        let share = |axis: usize| if axis < 2 { *within } else { 1.0 };
        (self.centre(homes[site].into()), from_fn(|k| self.model.extents[k].powi(-2) / share(k)))
    }

    pub(super) fn draw_home(&mut self, site: usize) {
        let (at, (_, precisions)) = (self.model.positions[site], self.home(site));
        let mut energies = f32x8::ZERO;
        for axis in 0..2 {
            let gaps = f32x8::from(self.centres.places[axis]) - at[axis] as f32;
            energies += gaps * gaps * (precisions[axis] / 2.0) as f32;
        }
        let least = energies.to_array().into_iter().fold(f32::INFINITY, f32::min);
        let densities = (least - energies).max((-60.0).into()).exp();
        let weights = densities * f32x8::from(self.centres.shares);
        let home = weighted(weights.to_array(), self.rng);
        self.model.clusters.homes[site] = home as u8;
        if let Some(complexity) = &mut self.complexity {
            *complexity += f64::from(densities.to_array()[home] / weights.reduce_add()).ln();
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn the_energy_is_that_of_a_normal_with_the_clusters_covariance() {
        let (mut rng, extents) = (Rng::new(0), [1.0, 0.6, 0.1, 0.1]);
        let positions: Vec<Position> = (0..9).map(|_| from_fn(|_| rng.normal())).collect();
        let homes: Vec<u8> = (0..9).map(|_| rng.below(4) as u8).collect();
        for within in [0.01, 0.3, 0.99] {
            let shared = |a: usize, b: usize| (1.0 - within) * f64::from(homes[a] == homes[b]);
            let covariance =
                DMatrix::from_fn(9, 9, |a, b| shared(a, b) + within * f64::from(a == b));
            let factor = covariance.cholesky().unwrap();
            let along = |axis: usize| {
                let values = DVector::from_fn(9, |site, _| positions[site][axis] / extents[axis]);
                (values.dot(&factor.solve(&values)) + factor.ln_determinant()) / 2.0
            };
            let found = Clusters { homes: homes.clone(), within }.energy(&positions, &extents);
            assert!((found - along(0) - along(1)).abs() < 1e-8);
        }
    }
}
