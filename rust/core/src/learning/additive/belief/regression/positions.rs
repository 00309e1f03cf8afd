//! The sampler's moves on the sites' positions.

use std::array::from_fn;

use nalgebra::{Matrix4, Vector4};
use wide::f32x8;

use super::model::{AXES, Geometry, Model, Position, product, remoteness};
use super::sampler::{Sampler, Term};
use crate::Watch;

const BOTH: [f64; 2] = [1.0; 2];
const ROUNDING: f64 = 100.0 * f32::EPSILON as f64;

impl Term {
    /// The weight and the misfit of a change that moves both directions alike.
    #[inline]
    pub(super) fn shared(&self) -> (f64, f64) {
        let weight = product(self.precision, BOTH, BOTH);
        (weight, product(self.precision, BOTH, self.misfit) / weight)
    }

    #[inline]
    pub(super) fn set_remoteness(&mut self, remoteness: f64, slope: f64) {
        let change = slope * (remoteness - self.remoteness);
        (self.remoteness, self.misfit) = (remoteness, self.misfit.map(|misfit| misfit - change));
    }
}

/// What eight data say of where a site is. Each has the energy
/// weight · (target - slope · remoteness)² / 2.
#[derive(Clone, Copy, Default)]
struct Lanes {
    /// The other ends, relative to the site.
    others: [[f32; 8]; AXES],
    targets: [f32; 8],
    weights: [f32; 8],
    remotenesses: [f32; 8],
}

/// An energy at one place, and the normal that its Gauss-Newton expansion there gives.
struct Expansion {
    energy: f64,
    mean: Vector4<f64>,
    /// The Cholesky factor of the precision.
    lower: Matrix4<f64>,
}

impl Expansion {
    /// The log density of an offset from the mean, up to a constant.
    fn log_density(&self, offset: Vector4<f64>) -> f64 {
        self.lower.diagonal().product().ln() - self.lower.tr_mul(&offset).norm_squared() / 2.0
    }
}

#[derive(Default)]
pub(super) struct Springs(Vec<Lanes>);

impl Springs {
    /// With the site moved by `by`. `None` if rounding has left the precision indefinite.
    fn expand(&mut self, model: &Model, tether: &Tether, by: Position) -> Option<Expansion> {
        let [slope, softening] = [model.slope(), model.softening].map(|x| f32x8::from(x as f32));
        let step = by.map(|x| f32x8::from(x as f32));
        let (mut energy, mut pull) = (f32x8::ZERO, [f32x8::ZERO; AXES]);
        let mut precision = [[f32x8::ZERO; AXES]; AXES];
        for lanes in &mut self.0 {
            let gaps: [f32x8; AXES] = from_fn(|axis| step[axis] - f32x8::from(lanes.others[axis]));
            let length = gaps.iter().fold(f32x8::from(1e-12), |sum, &gap| sum + gap * gap).sqrt();
            let remoteness = remoteness(length, softening);
            lanes.remotenesses = remoteness.to_array();
            let misfit = f32x8::from(lanes.targets) - slope * remoteness;
            let weight = f32x8::from(lanes.weights);
            let gradient = slope * (1.0 + softening) / ((softening + length) * length);
            energy += weight * misfit * misfit;
            for row in 0..AXES {
                let weighted = weight * gradient * gaps[row];
                pull[row] += weighted * misfit;
                for column in 0..=row {
                    precision[row][column] += weighted * gradient * gaps[column];
                }
            }
        }
        let sum = |lanes: f32x8| f64::from(lanes.reduce_add());
        let slack = Vector4::from(tether.centre) - Vector4::from(by);
        let tension = slack.component_mul(&Vector4::from(tether.precisions));
        let precision =
            Matrix4::from_fn(|row, k| if k <= row { sum(precision[row][k]) } else { 0.0 });
        // In a tight cluster, single precision may leave the springs' own sum indefinite.
        let diagonal = precision.diagonal() * ROUNDING + Vector4::from(tether.precisions);
        let factor = (precision + Matrix4::from_diagonal(&diagonal)).cholesky()?;
        Some(Expansion {
            energy: (sum(energy) + tension.dot(&slack)) / 2.0,
            mean: factor.solve(&(Vector4::from(pull.map(sum)) + tension)),
            lower: factor.unpack(),
        })
    }
}

/// A site's prior given all the others, on each axis, relative to where it is.
#[derive(Clone, Copy)]
struct Tether {
    centre: Position,
    precisions: Position,
}

impl Sampler<'_> {
    /// A Langevin step, shaped by the local curvature.
    fn try_step(&mut self, site: usize, tether: &Tether, own: (f64, Position)) -> Option<Position> {
        self.attach_springs(site);
        let here = self.springs.expand(&self.model, tether, [0.0; AXES])?;
        if let Some(complexity) = &mut self.complexity {
            let (square, precisions) = own;
            let volume =
                here.lower.diagonal().product() / precisions.iter().product::<f64>().sqrt();
            *complexity += (square - AXES as f64) / 2.0 + volume.ln();
        }
        let drift = 1.0 - self.rng.unit().sqrt();
        let spread = (drift * (2.0 - drift)).sqrt();
        let noise =
            here.lower.tr_solve_lower_triangular(&Vector4::from_fn(|_, _| self.rng.normal()))?;
        let to = drift * here.mean + spread * noise;
        let there = self.springs.expand(&self.model, tether, to.into())?;
        let back = (-to - drift * there.mean) / spread;
        self.accepts(there.energy - here.energy + here.log_density(noise) - there.log_density(back))
            .then_some(to.into())
    }

    fn attach_springs(&mut self, site: usize) {
        let (at, slope) = (self.model.positions[site], self.model.slope());
        self.springs.0.clear();
        for chunk in self.evidence.incidences[site as u32].chunks(8) {
            let mut lanes = Lanes::default();
            for (lane, incidence) in chunk.iter().enumerate() {
                let (term, other) =
                    (&self.terms[incidence.datum as usize], incidence.other as usize);
                let (weight, misfit) = term.shared();
                for (axis, others) in lanes.others.iter_mut().enumerate() {
                    others[lane] = (self.model.positions[other][axis] - at[axis]) as f32;
                }
                lanes.targets[lane] = (misfit + slope * term.remoteness) as f32;
                lanes.weights[lane] = if other == site { 0.0 } else { weight as f32 };
            }
            self.springs.0.push(lanes);
        }
    }

    fn take_step(&mut self, site: usize, step: Position) {
        let (slope, at) = (self.model.slope(), self.model.positions[site]);
        self.model.positions[site] = from_fn(|axis| at[axis] + step[axis]);
        let remotenesses = self.springs.0.iter().flat_map(|lanes| lanes.remotenesses);
        for (incidence, remoteness) in
            self.evidence.incidences[site as u32].iter().zip(remotenesses)
        {
            if incidence.other as usize != site {
                self.terms[incidence.datum as usize].set_remoteness(remoteness.into(), slope);
            }
        }
    }

    /// Each site's position less its anchor.
    fn displacements(&self) -> Vec<Position> {
        let both = self.model.positions.iter().zip(&self.evidence.field.anchors);
        both.map(|(at, anchor)| from_fn(|axis| at[axis] - anchor[axis])).collect()
    }

    pub(super) fn draw_positions(&mut self, watch: &mut Watch) -> Option<()> {
        let field = self.evidence.field;
        let is_anchored = self.model.geometry == Geometry::Anchored;
        let strengths = self.model.extents.map(|extent| extent.powi(-2));
        let moved = if is_anchored { self.displacements() } else { Vec::new() };
        let mut innovations: Vec<Position> = (0..moved.len())
            .map(|site| from_fn(|k| moved[site][k] - field.expected(site, |s| moved[s][k])))
            .collect();
        if !is_anchored {
            self.draw_clusters();
        }
        for site in 0..field.len() {
            if watch.expired_at(site + 1) {
                return None;
            }
            let at = self.model.positions[site];
            let follows_field = is_anchored && field.is_located(site);
            let (tether, innovation, own) = if follows_field {
                let (mut precision, mut pull) = (0.0, [0.0; AXES]);
                for (other, factor) in field.dependants(site) {
                    let weight = field.precision(other) * factor;
                    precision += weight * factor;
                    pull = from_fn(|axis| pull[axis] - weight * innovations[other][axis]);
                }
                let centre = pull.map(|pull| pull / precision);
                let tether = Tether { centre, precisions: strengths.map(|s| s * precision) };
                (tether, innovations[site], strengths.map(|s| s * field.precision(site)))
            } else if is_anchored {
                let precisions = from_fn(|k| if k < 2 { field.radius().powi(-2) } else { 1.0 });
                (Tether { centre: at.map(|x| -x), precisions }, at, precisions)
            } else {
                let (centre, precisions) = self.home(site);
                let away: Position = from_fn(|axis| at[axis] - centre[axis]);
                (Tether { centre: away.map(|x| -x), precisions }, away, precisions)
            };
            let square = (0..AXES).map(|axis| own[axis] * innovation[axis].powi(2)).sum();
            if let Some(step) = self.try_step(site, &tether, (square, own)) {
                self.take_step(site, step);
                for (other, factor) in field.dependants(site).filter(|_| follows_field) {
                    innovations[other] = from_fn(|k| innovations[other][k] + factor * step[k]);
                }
            }
            if !is_anchored {
                self.draw_home(site);
            }
        }
        if is_anchored {
            self.draw_displacement_law(&innovations);
        } else {
            self.draw_latent_extents();
        }
        Some(())
    }
}
