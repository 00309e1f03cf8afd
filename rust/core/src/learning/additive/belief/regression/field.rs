//! The nodes that the regression knows, its *sites*, and how alike near ones are taken to be.
//!
//! A quantity on the sites is a nearest-neighbour Gaussian process (Vecchia, 1988): given a few
//! near sites that came before, each is normal. The kernel is exponential. So a new site starts from its neighbours, and
//! changes nothing for the others. Sites without coordinates are independent.

use arrayvec::ArrayVec;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::model::{Position, distance};
use crate::NONE;
use crate::learning::additive::belief::Point;
use crate::learning::additive::belief::params::PRIORS;
use crate::learning::numerics::median;

const NEIGHBOURS: usize = 5;
/// A site's law given its parents, for a process of unit size.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Conditional {
    weights: [f64; NEIGHBOURS],
    precision: f64,
}

#[derive(Clone, Serialize, Deserialize)]
struct Site {
    is_located: bool,
    parents: ArrayVec<u32, NEIGHBOURS>,
    /// Each with this site's place among its parents.
    children: Vec<(u32, u8)>,
    conditional: Conditional,
}

/// Turns coordinates into positions, in which a site's nearest neighbour is about 1/2 away.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Frame {
    centre: Point,
    unit: f64,
    /// The kernel's range, in those units.
    range: f64,
    /// How many points it was fitted to.
    points: usize,
}

fn position(point: Point) -> Position {
    [point[0], point[1], point[2], 0.0]
}

impl Frame {
    fn new(points: &[Point]) -> Self {
        let count = points.len().max(1) as f64;
        let centre = [0, 1, 2].map(|axis| points.iter().map(|p| p[axis] / count).sum::<f64>());
        let gap = |a: &Point, b: &Point| distance(&position(*a), &position(*b));
        let nearest = points.iter().step_by(1 + points.len() / 200).filter_map(|a| {
            points.iter().map(|b| gap(a, b)).filter(|&gap| gap > 0.0).min_by(f64::total_cmp)
        });
        let radius = points.iter().map(|point| gap(point, &centre)).sum::<f64>() / count;
        // Twin stops must not make the unit tiny.
        let unit =
            median(nearest).map_or(1.0, |nearest| (2.0 * nearest).max(radius / count.sqrt()));
        Self { centre, unit, range: (2.0 * radius / unit).max(1.0), points: points.len() }
    }

    fn place(&self, point: Point) -> Position {
        position(
            [0, 1, 2].map(|axis| ((point[axis] - self.centre[axis]) / self.unit).clamp(-1e9, 1e9)),
        )
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Field {
    /// By node; `NONE` where it is no site.
    places: Vec<u32>,
    sites: Vec<Site>,
    /// By site: its coordinates, or the origin.
    pub anchors: Vec<Position>,
    frame: Frame,
}

impl Field {
    pub fn new(points: &[Option<Point>]) -> Self {
        let located: Vec<Point> = points.iter().flatten().copied().collect();
        let mut field = Self { frame: Frame::new(&located), ..Self::default() };
        field.locate(points);
        field
    }

    /// Whether `points` only adds sites, and not so many that the frame no longer suits.
    pub fn can_take(&self, points: &[Option<Point>]) -> bool {
        let located = || (0..).zip(points).filter(|(_, point)| point.is_some()).map(|pair| pair.0);
        let is_kept = |node| self.site(node).is_none_or(|site| self.sites[site].is_located);
        located().count() <= 2 * self.frame.points && located().all(is_kept)
    }

    pub fn locate(&mut self, points: &[Option<Point>]) {
        for (node, &point) in (0..).zip(points).filter(|(_, point)| point.is_some()) {
            self.add(node, point);
        }
    }

    pub fn len(&self) -> usize {
        self.sites.len()
    }

    pub fn is_anchored(&self) -> bool {
        self.frame.points > 1
    }

    pub fn is_located(&self, site: usize) -> bool {
        self.sites[site].is_located
    }

    /// How far a site without coordinates may be from the centre.
    pub fn radius(&self) -> f64 {
        self.frame.range / 2.0
    }

    #[inline]
    pub fn site(&self, node: u32) -> Option<usize> {
        self.places.get(node as usize).filter(|&&site| site != NONE).map(|&site| site as usize)
    }

    /// Makes a node a site, unless it is one.
    pub fn add(&mut self, node: u32, point: Option<Point>) {
        if node == NONE || self.site(node).is_some() {
            return;
        }
        let site = self.len() as u32;
        self.places.resize(self.places.len().max(node as usize + 1), NONE);
        self.places[node as usize] = site;
        let anchor = point.map(|point| self.frame.place(point));
        let parents = anchor.map(|anchor| self.nearest(&anchor)).unwrap_or_default();
        for (&parent, place) in parents.iter().zip(0..) {
            self.sites[parent as usize].children.push((site, place));
        }
        let alone = Conditional { weights: [0.0; NEIGHBOURS], precision: 1.0 };
        let conditional = anchor.map_or(alone, |at| self.kriging(&at, &parents));
        let (is_located, children) = (point.is_some(), Vec::new());
        self.sites.push(Site { is_located, parents, children, conditional });
        self.anchors.push(anchor.unwrap_or_default());
    }

    fn nearest(&self, to: &Position) -> ArrayVec<u32, NEIGHBOURS> {
        let located = (0..self.len()).filter(|&site| self.is_located(site));
        let mut gaps: Vec<(f64, u32)> =
            located.map(|site| (distance(to, &self.anchors[site]), site as u32)).collect();
        if gaps.len() > NEIGHBOURS {
            gaps.select_nth_unstable_by(NEIGHBOURS, |a, b| a.0.total_cmp(&b.0));
        }
        gaps.iter().take(NEIGHBOURS).map(|gap| gap.1).collect()
    }

    fn kriging(&self, at: &Position, parents: &[u32]) -> Conditional {
        let (range, nugget) = (self.frame.range, PRIORS.nugget);
        let sill = (1.0 - nugget) / (1.0 - (-0.5 / range).exp());
        let covariance = |a: &Position, b: &Position| sill * (-distance(a, b) / range).exp();
        let (count, anchor) =
            (parents.len(), |place: usize| &self.anchors[parents[place] as usize]);
        let among = DMatrix::from_fn(count, count, |a, b| {
            covariance(anchor(a), anchor(b)) + nugget * f64::from(a == b)
        });
        let towards = DVector::from_fn(count, |place, _| covariance(at, anchor(place)));
        let solved =
            among.cholesky().map_or(DVector::zeros(count), |factor| factor.solve(&towards));
        Conditional {
            weights: std::array::from_fn(|place| solved.get(place).copied().unwrap_or(0.0)),
            precision: (sill + nugget - solved.dot(&towards)).max(nugget).recip(),
        }
    }

    /// A site's mean given its parents' values.
    #[inline]
    pub fn expected(&self, site: usize, value: impl Fn(usize) -> f64) -> f64 {
        let Site { parents, conditional, .. } = &self.sites[site];
        let weighted = parents.iter().zip(conditional.weights);
        weighted.map(|(&parent, weight)| weight * value(parent as usize)).sum()
    }

    #[inline]
    pub fn precision(&self, site: usize) -> f64 {
        self.sites[site].conditional.precision
    }

    /// The sites whose innovation depends on this one's value, and by what factor. An innovation
    /// is a value less what its parents lead one to expect.
    #[inline]
    pub fn dependants(&self, site: usize) -> impl Iterator<Item = (usize, f64)> {
        let children = self.sites[site].children.iter().map(move |&(child, place)| {
            let child = child as usize;
            (child, -self.sites[child].conditional.weights[place as usize])
        });
        std::iter::once((site, 1.0)).chain(children)
    }
}
