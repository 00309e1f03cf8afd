//! Every kind of route as one problem: a closed, symmetric tour on whole-number costs.
//!
//! - An open route gains a depot that costs nothing to reach, tied to any fixed end.
//! - An asymmetric city `c` becomes an entrance `2c` tied to an exit `2c + 1` (Jonker and
//!   Volgenant). A move that keeps the ties reverses no segment.
//! - Costs are scaled to integers of up to 52 bits, so that gains are exact and no search can
//!   circle on rounding errors. The reported value is recomputed from the caller's own costs.

use crate::NONE;
use crate::problems::tsp::{Distance, Metric, Route};

/// The cost of a tie: an edge that every tour holds.
pub(super) const TIED: i64 = -(1 << 56);
/// The cost of a missing road: more than any tour without one.
pub(super) const MISSING: i64 = 1 << 54;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    pub cost: i64,
    pub ends: [u32; 2],
}

pub(super) struct Graph<'a> {
    pub route: Route,
    /// Whether all edges cost the same, so that all tours do.
    pub is_flat: bool,
    metric: Metric<'a>,
    /// The caller's number for each city here, and their coordinates in this order. Both are
    /// empty where cities keep their numbers.
    renumbering: Vec<u32>,
    coordinates: Vec<f64>,
    /// For planar distances: the cities in units of cost, and how far a cost can fall short of the
    /// distance between them. Otherwise empty.
    plane: Vec<[f64; 2]>,
    rounding: f64,
    first: Option<u32>,
    last: Option<u32>,
    /// In a cell of a larger tour: the node, or `NONE`, that a path outside the cell leads to.
    partners: Vec<u32>,
    scale: f64,
    /// Finite costs above this count as this.
    ceiling: f64,
    /// Held-Karp penalties, added to each edge at the node. They change no tour's rank.
    pub penalties: Vec<i64>,
}

pub(super) fn is_flat(metric: &Metric) -> bool {
    match *metric {
        Metric::Matrix { costs, cities } => costs[1..]
            .chunks(cities + 1)
            .all(|run| run[..cities].iter().all(|&cost| cost == costs[1])),
        Metric::Points { coordinates, dimensions, .. } => {
            coordinates.chunks(dimensions).all(|point| point == &coordinates[..dimensions])
        }
    }
}

impl<'a> Graph<'a> {
    /// `renumbering` lists the cities in their order here, or is empty.
    pub fn new(route: Route, metric: Metric<'a>, renumbering: Vec<u32>, ceiling: f64) -> Self {
        let ceiling = ceiling.max(1e-280);
        // A power of two, so that whole costs stay whole.
        let scale = ((MISSING / 4) as f64 / route.cities as f64 / ceiling).log2().floor().exp2();
        let mut coordinates = Vec::new();
        metric.of_cities(&renumbering, &mut coordinates);
        let (plane, rounding) = match metric {
            Metric::Points {
                dimensions: 2,
                distance: distance @ (Distance::Euclidean | Distance::Rounded | Distance::Ceiling),
                ..
            } if !coordinates.is_empty() => {
                let scaled =
                    |point: &[f64]| [0, 1].map(|axis| (point[axis] - coordinates[axis]) * scale);
                (
                    coordinates.chunks(2).map(scaled).collect(),
                    if distance == Distance::Rounded { scale / 2.0 } else { 0.0 },
                )
            }
            _ => (Vec::new(), 0.0),
        };
        let renumber = |city: u32| {
            renumbering.iter().position(|&other| other == city).map_or(city, |place| place as u32)
        };
        let (first, last) = (route.first.map(renumber), route.last.map(renumber));
        let nodes =
            (route.cities + usize::from(!route.closed)) * if route.symmetric { 1 } else { 2 };
        Self {
            route,
            is_flat: is_flat(&metric),
            metric,
            renumbering,
            coordinates,
            plane,
            rounding,
            first,
            last,
            partners: Vec::new(),
            scale,
            ceiling,
            penalties: vec![0; nodes],
        }
    }

    /// Ties pairs of cities of a closed, symmetric route. No city is in two pairs.
    pub fn tie(&mut self, pairs: &[[u32; 2]]) {
        if pairs.is_empty() {
            return;
        }
        let places = self.places();
        self.partners = vec![NONE; self.nodes()];
        for [a, b] in pairs.iter().map(|pair| pair.map(|city| places[city as usize])) {
            (self.partners[a as usize], self.partners[b as usize]) = (b, a);
        }
    }

    pub fn nodes(&self) -> usize {
        self.penalties.len()
    }

    /// Whether nodes with close numbers lie close together.
    pub fn is_spatial(&self) -> bool {
        !self.renumbering.is_empty()
    }

    pub fn depot(&self) -> Option<u32> {
        (!self.route.closed).then_some(self.nodes() as u32 - 1)
    }

    /// Whether a tour may hold the edge at all: a road runs from an exit to an entrance.
    #[inline]
    pub fn can_join(&self, a: u32, b: u32) -> bool {
        if self.route.symmetric { a != b } else { (a ^ b) & 1 == 1 }
    }

    #[inline]
    pub fn cost(&self, a: u32, b: u32) -> i64 {
        let (from, to) = if self.partners.get(a as usize) == Some(&b) {
            return TIED;
        } else if self.route.symmetric {
            (a, b)
        } else if a ^ b == 1 {
            return TIED;
        } else if a & 1 == 1 {
            (a / 2, b / 2)
        } else {
            (b / 2, a / 2)
        };
        let cost = if from.max(to) as usize == self.route.cities {
            self.depot_cost(from, to)
        } else {
            let cost = match self.metric {
                Metric::Points { dimensions, distance, .. } if self.is_spatial() => {
                    Metric::Points { coordinates: &self.coordinates, dimensions, distance }
                        .between(from, to)
                }
                metric => metric.between(from, to),
            };
            if cost <= self.ceiling {
                (cost * self.scale) as i64
            } else {
                self.excessive_cost(cost)
            }
        };
        if cost == TIED {
            TIED
        } else {
            cost + self.penalties[a as usize] + self.penalties[b as usize]
        }
    }

    /// Whether the edge is no tie and costs less than `limit`. Most edges that a search asks about
    /// are far too long, and in the plane that shows without a square root.
    #[inline(always)]
    pub fn is_cheaper(&self, a: u32, b: u32, limit: i64) -> bool {
        if let (Some(from), Some(to)) = (self.plane.get(a as usize), self.plane.get(b as usize)) {
            let reach = (limit - self.penalties[a as usize] - self.penalties[b as usize]) as f64
                + self.rounding;
            if (from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2) > reach * reach.abs() {
                return false;
            }
        }
        (TIED + 1..limit).contains(&self.cost(a, b))
    }

    #[cold]
    fn excessive_cost(&self, cost: f64) -> i64 {
        if cost.is_finite() { (self.ceiling * self.scale) as i64 } else { MISSING }
    }

    #[cold]
    fn depot_cost(&self, from: u32, to: u32) -> i64 {
        let city = Some(from.min(to));
        if self.route.symmetric {
            return if city == self.first || city == self.last { TIED } else { 0 };
        }
        let end = if from > to { self.first } else { self.last };
        if end.is_none() {
            0
        } else if end == city {
            TIED
        } else {
            MISSING
        }
    }

    pub fn edge(&self, a: u32, b: u32) -> Edge {
        Edge { cost: self.cost(a, b), ends: [a.min(b), a.max(b)] }
    }

    /// The edges that every tour holds.
    pub fn ties(&self) -> Vec<Edge> {
        let cities = (0..self.nodes() as u32).step_by(2).filter(|_| !self.route.symmetric);
        let mut ties: Vec<Edge> =
            cities.map(|entrance| self.edge(entrance, entrance + 1)).collect();
        let pairs = (0..).zip(&self.partners).filter(|&(node, &partner)| partner < node);
        ties.extend(pairs.map(|(node, &partner)| self.edge(node, partner)));
        if let Some(depot) = self.depot() {
            let (width, exit) = if self.route.symmetric { (1, 0) } else { (2, 1) };
            ties.extend(self.first.map(|first| self.edge(depot, width * first)));
            ties.extend(self.last.map(|last| self.edge(depot - exit, width * last + exit)));
        }
        ties
    }

    /// A difference of costs, in the caller's units.
    pub fn unscaled(&self, cost: f64) -> f64 {
        cost / self.scale
    }

    /// A tour's length in the caller's units.
    pub fn value(&self, length: i128) -> f64 {
        if length > i128::from(MISSING / 2) { f64::INFINITY } else { self.unscaled(length as f64) }
    }

    /// The nodes between which a tour goes from one city, or from the depot, to another.
    pub fn ends(&self, [from, to]: [u32; 2]) -> [u32; 2] {
        if self.route.symmetric { [from, to] } else { [2 * from + 1, 2 * to] }
    }

    pub fn metric(&self) -> &Metric<'a> {
        &self.metric
    }

    fn places(&self) -> Vec<u32> {
        let mut places: Vec<u32> = (0..self.route.cities as u32).collect();
        self.renumbering.iter().zip(0..).for_each(|(&city, place)| places[city as usize] = place);
        places
    }

    pub fn nodes_of(&self, order: &[u32]) -> Vec<u32> {
        let places = self.places();
        let depot = (!self.route.closed).then_some(self.route.cities as u32);
        let cities = order.iter().map(|&city| places[city as usize]).chain(depot);
        if self.route.symmetric {
            cities.collect()
        } else {
            cities.flat_map(|city| [2 * city, 2 * city + 1]).collect()
        }
    }

    pub fn cities_of(&self, cycle: &[u32]) -> Vec<u32> {
        let mut order = cycle.to_vec();
        if !self.route.symmetric {
            if (order[0] ^ order[1] == 1) == (order[0] & 1 == 1) {
                order.reverse();
            }
            order = order.into_iter().filter(|node| node & 1 == 0).map(|node| node / 2).collect();
        }
        if let Some(depot) = order.iter().position(|&city| city as usize == self.route.cities) {
            order.rotate_left(depot + 1);
            order.pop();
            if order.last().copied() == self.first || order.first().copied() == self.last {
                order.reverse();
            }
        }
        order
            .into_iter()
            .map(|place| self.renumbering.get(place as usize).copied().unwrap_or(place))
            .collect()
    }
}
