//! A k-d tree that finds the nearest cities in each orthant around a city.
//!
//! Nearest neighbours alone never leave a cluster. The k-d tree crates have no orthant search, and
//! building theirs cannot be interrupted, hence this one.

use super::space::{self, Bounds, Point};
use crate::Watch;
use crate::problems::tsp::Metric;

const LEAF: usize = 8;
/// How many neighbours in any direction a city gets.
const NEAREST: usize = 8;
/// A leaf's cities look for their neighbours together, in a ball meant to hold this many, unless
/// that means looking through more than `MOST_AROUND`.
const BALL: f64 = 20.0;
const MOST_AROUND: usize = 400;

/// Cities are numbered by their place in the tree, which keeps neighbours close in memory.
pub(super) struct KdTree {
    points: Vec<Point>,
    /// Lower and upper corners; the halves of cell `c` are `2c` and `2c + 1`.
    cells: Vec<Bounds>,
    axes: usize,
}

/// The closest few places met so far, nearest first.
struct Closest {
    found: Vec<(f64, u32)>,
    wanted: usize,
    reach: f64,
}

impl Closest {
    #[inline]
    fn offer(&mut self, squared: f64, place: u32) {
        if squared < self.reach {
            self.found.truncate(self.wanted - 1);
            let rank = self.found.iter().take_while(|other| other.0 <= squared).count();
            self.found.insert(rank, (squared, place));
            self.reach = self.found.get(self.wanted - 1).map_or(f64::INFINITY, |last| last.0);
        }
    }
}

/// Reusable space for searches.
struct Query {
    /// One for each orthant, then one for any direction.
    lists: Vec<Closest>,
    /// The points around the leaf in hand, numbered by their places.
    around: Vec<Point>,
    /// Those within reach of one point: the squared distance's high bits, then the index.
    within: Vec<u64>,
    found: Vec<u32>,
}

#[inline]
fn gap(a: &Bounds, b: &Bounds) -> f64 {
    let along = |axis: usize| {
        let (below, above) = (a[0][axis] - b[1][axis], b[0][axis] - a[1][axis]);
        let gap = if below > above { below } else { above };
        if gap > 0.0 { gap * gap } else { 0.0 }
    };
    along(0) + along(1) + along(2)
}

#[inline]
fn orthant(centre: &Point, other: &Point) -> usize {
    (0..3).map(|axis| usize::from(other.at[axis] > centre.at[axis]) << axis).sum()
}

impl KdTree {
    /// `None` for a matrix or for more than three dimensions.
    pub fn new(metric: &Metric, watch: &mut Watch) -> Option<Self> {
        let (points, axes) = space::embed(metric)?;
        let cells = vec![[[0.0; 3]; 2]; 2 * points.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { points, cells, axes };
        tree.split(1, 0, tree.points.len(), watch);
        Some(tree)
    }

    fn split(&mut self, cell: usize, from: usize, to: usize, watch: &mut Watch) {
        if to - from > 512 && watch.expired() {
            return;
        }
        let points = &mut self.points[from..to];
        self.cells[cell] = space::bounds(points);
        if points.len() > LEAF {
            let half = points.len() / 2;
            space::divide(points, half, self.cells[cell]);
            self.split(2 * cell, from, from + half, watch);
            self.split(2 * cell + 1, from + half, to, watch);
        }
    }

    /// The city at each place.
    pub fn order(&self) -> Vec<u32> {
        self.points.iter().map(|point| point.city).collect()
    }

    /// Shows `take` each place in turn, with the places near it, some more than once. Those that
    /// coincide with it belong to no orthant. `None` if the watch expired.
    pub fn each_neighbourhood(
        &self,
        watch: &mut Watch,
        mut take: impl FnMut(&[u32]),
    ) -> Option<()> {
        let each = if self.axes == 3 { 1 } else { 2 };
        let wanted = std::iter::repeat_n(each, 1 << self.axes).chain([NEAREST]);
        let lists =
            wanted.map(|wanted| Closest { found: Vec::new(), wanted, reach: 0.0 }).collect();
        let query = &mut Query { lists, around: Vec::new(), within: Vec::new(), found: Vec::new() };
        let mut stack = vec![(1, 0, self.points.len(), 0.0)];
        while let Some((cell, from, to, mut reach)) = stack.pop() {
            if to - from > LEAF {
                let [low, high] = self.cells[cell];
                // The ball's squared radius, if the cell is about square and evenly filled.
                reach = gap(&[low; 2], &[high; 2]) * BALL / (5.0 * (to - from) as f64);
                let middle = from + (to - from) / 2;
                stack.extend([(2 * cell + 1, middle, to, reach), (2 * cell, from, middle, reach)]);
                continue;
            }
            if from % 64 < LEAF && watch.expired() {
                return None;
            }
            query.around.clear();
            self.gather(1, 0, self.points.len(), &self.cells[cell], reach, &mut query.around);
            for place in from..to {
                if query.around.len() > MOST_AROUND || !self.pick_within(place, reach, query) {
                    self.search(place, query);
                }
                take(&query.found);
            }
        }
        Some(())
    }

    fn gather(
        &self,
        cell: usize,
        from: usize,
        to: usize,
        near: &Bounds,
        reach: f64,
        around: &mut Vec<Point>,
    ) {
        if around.len() > MOST_AROUND || gap(&self.cells[cell], near) >= reach {
            return;
        }
        if to - from <= LEAF {
            let places = self.points[from..to].iter().zip(from as u32..);
            return around.extend(places.map(|(point, city)| Point { city, ..*point }));
        }
        let middle = from + (to - from) / 2;
        self.gather(2 * cell, from, middle, near, reach, around);
        self.gather(2 * cell + 1, middle, to, near, reach, around);
    }

    /// False if the ball holds too few places, or none in some orthant.
    fn pick_within(&self, place: usize, reach: f64, query: &mut Query) -> bool {
        let (centre, Query { lists, around, within, found }) = (&self.points[place], query);
        within.resize(around.len(), 0);
        let mut count = 0;
        for (other, index) in around.iter().zip(0..) {
            let squared = centre.squared_distance(other);
            within[count] = squared.to_bits() >> 16 << 16 | index;
            count += usize::from((squared < reach) & (other.city as usize != place));
        }
        within[..count].sort_unstable();
        found.clear();
        let (mut taken, each) = ([0; 8], lists[0].wanted);
        for (rank, &key) in within[..count].iter().enumerate() {
            let other = &around[key as u16 as usize];
            let taken = &mut taken[orthant(centre, other)];
            if rank < NEAREST || *taken < each {
                found.push(other.city);
            }
            *taken += usize::from(key >> 16 > 0);
        }
        count >= NEAREST && !taken[..1 << self.axes].contains(&0)
    }

    fn search(&self, place: usize, Query { lists, found, .. }: &mut Query) {
        for closest in lists.iter_mut() {
            closest.found.clear();
            closest.reach = f64::INFINITY;
        }
        self.visit(1, 0, self.points.len(), place, lists);
        found.clear();
        found.extend(lists.iter().flat_map(|closest| &closest.found).map(|found| found.1));
    }

    fn visit(&self, cell: usize, from: usize, to: usize, place: usize, lists: &mut [Closest]) {
        let (centre, [low, high], any) = (self.points[place].at, self.cells[cell], lists.len() - 1);
        if !(from..to).contains(&place) || low == high {
            let (mut squared, mut must, mut may) = (0.0, 0, 0);
            for axis in 0..3 {
                let (below, above) = (low[axis] - centre[axis], centre[axis] - high[axis]);
                squared += if below > 0.0 {
                    below * below
                } else if above > 0.0 {
                    above * above
                } else {
                    0.0
                };
                must |= usize::from(below > 0.0) << axis;
                may |= usize::from(above < 0.0) << axis;
            }
            let wants = |orthant: usize| {
                orthant & must == must && orthant & !may == 0 && squared < lists[orthant].reach
            };
            if squared >= lists[any].reach
                && ((squared == 0.0 && low == high) || !(0..any).any(wants))
            {
                return;
            }
        }
        if to - from <= LEAF {
            for other in (from..to).filter(|&other| other != place) {
                let (centre, point) = (&self.points[place], &self.points[other]);
                let squared = centre.squared_distance(point);
                lists[any].offer(squared, other as u32);
                if squared > 0.0 {
                    lists[orthant(centre, point)].offer(squared, other as u32);
                }
            }
            return;
        }
        let middle = from + (to - from) / 2;
        let mut halves = [(2 * cell, from, middle), (2 * cell + 1, middle, to)];
        let gap = |cell: usize| gap(&self.cells[cell], &[centre; 2]);
        if (middle..to).contains(&place)
            || (!(from..middle).contains(&place) && gap(2 * cell + 1) < gap(2 * cell))
        {
            halves.reverse();
        }
        for (cell, from, to) in halves {
            self.visit(cell, from, to, place, lists);
        }
    }
}
