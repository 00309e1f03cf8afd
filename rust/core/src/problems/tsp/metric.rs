//! Known costs between cities: a matrix, or a formula on coordinates.

use crate::costs::{CostSource, Part};

const EARTH_RADIUS_KM: f64 = 6371.0088;
const TSPLIB_EARTH_RADIUS: f64 = 6378.388;
#[expect(clippy::approx_constant, reason = "TSPLIB's published optima use this value")]
const TSPLIB_PI: f64 = 3.141592;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    Euclidean,
    /// Kilometres, from degrees of latitude and longitude.
    GreatCircle,
    /// The rest are TSPLIB's, and give whole numbers.
    Rounded,
    Ceiling,
    Att,
    Geo,
    Manhattan,
    Maximum,
}

#[derive(Clone, Copy, Debug)]
pub enum Metric<'a> {
    /// Row-major; infinity where there is no road.
    Matrix {
        costs: &'a [f64],
        cities: usize,
    },
    Points {
        coordinates: &'a [f64],
        dimensions: usize,
        distance: Distance,
    },
}

/// Rounds a non-negative number down. Baseline x86-64 has no instruction for `floor`.
#[inline]
fn whole(value: f64) -> f64 {
    if value < 1e18 { value as i64 as f64 } else { value }
}

#[inline]
fn ceiling(value: f64) -> f64 {
    whole(value) + f64::from(whole(value) < value)
}

/// TSPLIB writes angles as DDD.MM: degrees, then minutes.
fn geo_radians(angle: f64) -> f64 {
    TSPLIB_PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0
}

impl Distance {
    #[inline(never)]
    pub(super) fn between(self, a: &[f64], b: &[f64]) -> f64 {
        let gaps = || a.iter().zip(b).map(|(a, b)| (a - b).abs());
        let squared = || match (a, b) {
            ([ax, ay], [bx, by]) => (ax - bx) * (ax - bx) + (ay - by) * (ay - by),
            _ => gaps().map(|gap| gap * gap).sum(),
        };
        match self {
            Self::Euclidean => squared().sqrt(),
            Self::Rounded => whole(squared().sqrt() + 0.5),
            Self::Ceiling => ceiling(squared().sqrt()),
            Self::Att => ceiling((squared() / 10.0).sqrt()),
            Self::Manhattan => whole(gaps().sum::<f64>() + 0.5),
            Self::Maximum => whole(gaps().fold(0.0, f64::max) + 0.5),
            Self::GreatCircle | Self::Geo => self.on_sphere(a, b),
        }
    }

    fn on_sphere(self, a: &[f64], b: &[f64]) -> f64 {
        let ([lat_a, lon_a], [lat_b, lon_b]) = (self.radians(a), self.radians(b));
        let (across, along) = ((lon_a - lon_b).abs(), (lat_a - lat_b).abs());
        if self == Self::Geo {
            let cosine = 0.5
                * ((1.0 + across.cos()) * along.cos()
                    - (1.0 - across.cos()) * (lat_a + lat_b).cos());
            return whole(TSPLIB_EARTH_RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0);
        }
        let haversine =
            (along / 2.0).sin().powi(2) + lat_a.cos() * lat_b.cos() * (across / 2.0).sin().powi(2);
        2.0 * EARTH_RADIUS_KM * haversine.clamp(0.0, 1.0).sqrt().asin()
    }

    /// Latitude and longitude, for the two distances on the sphere.
    pub(super) fn radians(self, point: &[f64]) -> [f64; 2] {
        [point[0], point[1]].map(if self == Self::Geo { geo_radians } else { f64::to_radians })
    }
}

impl Metric<'_> {
    pub fn cities(&self) -> usize {
        match *self {
            Self::Matrix { cities, .. } => cities,
            Self::Points { coordinates, dimensions, .. } => coordinates.len() / dimensions,
        }
    }

    #[inline(always)]
    pub fn between(&self, from: u32, to: u32) -> f64 {
        let (from, to) = (from as usize, to as usize);
        match *self {
            Self::Matrix { costs, cities } => costs[from * cities + to],
            // The commonest two, without a call.
            Self::Points {
                coordinates,
                dimensions: 2,
                distance: distance @ (Distance::Euclidean | Distance::Rounded),
            } => {
                let points = coordinates.as_chunks::<2>().0;
                let ([ax, ay], [bx, by]) = (points[from], points[to]);
                let exact = ((ax - bx) * (ax - bx) + (ay - by) * (ay - by)).sqrt();
                if distance == Distance::Rounded { whole(exact + 0.5) } else { exact }
            }
            Self::Points { coordinates, dimensions, distance } => {
                let point = |city: usize| &coordinates[city * dimensions..(city + 1) * dimensions];
                distance.between(point(from), point(to))
            }
        }
    }

    /// Some of the points, in this order, kept in `space`. A matrix stays as it is.
    pub(super) fn of_cities<'s>(&'s self, cities: &[u32], space: &'s mut Vec<f64>) -> Metric<'s> {
        let Self::Points { coordinates, dimensions, distance } = *self else { return *self };
        let point = |&city: &u32| &coordinates[city as usize * dimensions..][..dimensions];
        space.reserve_exact(cities.len() * dimensions);
        if let (pairs, []) = coordinates.as_chunks::<2>()
            && dimensions == 2
        {
            // A loop this tight has many cache misses under way at once.
            space.resize(2 * cities.len(), 0.0);
            let targets = space.as_chunks_mut::<2>().0.iter_mut();
            targets.zip(cities).for_each(|(pair, &city)| *pair = pairs[city as usize]);
        } else {
            cities.iter().for_each(|city| space.extend_from_slice(point(city)));
        }
        Metric::Points { coordinates: space, dimensions, distance }
    }

    /// Row `from` of the cost matrix, with 0 on the diagonal.
    pub fn row(&self, from: u32) -> impl Iterator<Item = f64> {
        (0..self.cities() as u32)
            .map(move |to| if to == from { 0.0 } else { self.between(from, to) })
    }
}

impl CostSource for Metric<'_> {
    #[inline]
    fn cost(&self, part: Part) -> f64 {
        self.between(part.tail, part.head)
    }
}
