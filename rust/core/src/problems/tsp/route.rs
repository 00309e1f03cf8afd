//! What counts as a tour, apart from its costs.

use super::Metric;
use crate::Rng;
use crate::costs::Part;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub cities: usize,
    pub symmetric: bool,
    /// Whether it returns to its first stop. Only open routes have fixed ends.
    pub closed: bool,
    pub first: Option<u32>,
    pub last: Option<u32>,
}

impl Route {
    #[inline]
    pub fn closed(cities: usize, symmetric: bool) -> Self {
        Self { cities, symmetric, closed: true, first: None, last: None }
    }

    /// Ids index an n × n table, of which a symmetric problem uses the upper triangle.
    #[inline]
    pub fn part(&self, tail: u32, head: u32) -> Part {
        let (row, column) =
            if self.symmetric { (tail.min(head), tail.max(head)) } else { (tail, head) };
        Part { id: row as usize * self.cities + column as usize, tail, head }
    }

    /// The edges of `order`, in travel order.
    pub fn parts(&self, order: &[u32]) -> impl Iterator<Item = Part> {
        let home =
            (self.closed && order.len() > 1).then(|| self.part(order[order.len() - 1], order[0]));
        order.windows(2).map(|pair| self.part(pair[0], pair[1])).chain(home)
    }

    pub fn cost(&self, metric: &Metric, order: &[u32]) -> f64 {
        self.parts(order).map(|part| metric.between(part.tail, part.head)).sum()
    }

    /// `order` with the fixed ends moved into place.
    pub(super) fn with_ends(&self, order: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let free =
            order.into_iter().filter(|&city| Some(city) != self.first && Some(city) != self.last);
        self.first.into_iter().chain(free).chain(self.last).collect()
    }

    pub fn random_order(&self, rng: &mut Rng) -> Vec<u32> {
        let mut order: Vec<u32> = (0..self.cities as u32).collect();
        rng.shuffle(&mut order);
        self.with_ends(order)
    }

    /// Picks one of the orders that describe the same tour: from city 0, the lower neighbour first.
    pub fn normalise(&self, order: &mut [u32]) {
        let mut free = order;
        if self.closed {
            let home = free.iter().position(|&city| city == 0).unwrap_or(0);
            free.rotate_left(home);
            free = &mut free[1..];
        }
        if self.symmetric
            && self.first.is_none()
            && self.last.is_none()
            && free.first() > free.last()
        {
            free.reverse();
        }
    }
}
