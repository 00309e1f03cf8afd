//! The whole tour, as cells take it apart and give it back.
//!
//! Cells that change at the same time can split it into subtours. These are patched (Karp 1979)
//! where cities with close numbers, which lie close together, belong to different ones.

use std::collections::BTreeMap;

use crate::NONE;
use crate::disjoint_sets::DisjointSets;
use crate::problems::tsp::Metric;

/// The cities of a cell in tour order.
#[derive(Clone, Default)]
pub(super) struct Visits {
    pub cities: Vec<u32>,
    /// Whether the tour leaves the cell after each. It makes no visit of just one city.
    leaves: Vec<bool>,
}

impl Visits {
    fn after(&self, index: usize) -> usize {
        if index + 1 == self.cities.len() { 0 } else { index + 1 }
    }

    /// The ends of each path outside the cell, as indices into `cities`.
    pub fn ties(&self) -> Vec<[u32; 2]> {
        let exits = (0..self.cities.len()).filter(|&index| self.leaves[index]);
        exits.map(|index| [index as u32, self.after(index) as u32]).collect()
    }

    /// `order` lists indices into `cities`, and keeps the ties.
    pub fn reordered(&self, order: &[u32]) -> Self {
        let is_tie = |a: usize, b: usize| self.leaves[a] && self.after(a) == b;
        let legs = order.iter().zip(order.iter().cycle().skip(1));
        let legs = legs.map(|(&a, &b)| (a as usize, b as usize));
        Self {
            cities: order.iter().map(|&index| self.cities[index as usize]).collect(),
            leaves: legs.map(|(a, b)| is_tie(a, b) || is_tie(b, a)).collect(),
        }
    }

    fn edges(&self) -> impl Iterator<Item = [u32; 2]> {
        let inside = (0..self.cities.len()).filter(|&index| !self.leaves[index]);
        inside.map(|index| [self.cities[index], self.cities[self.after(index)]])
    }

    pub fn length(&self, metric: &Metric) -> f64 {
        self.edges().map(|[a, b]| metric.between(a, b)).sum()
    }
}

#[derive(Clone)]
pub(super) struct Ring<'a> {
    pub metric: Metric<'a>,
    /// Its first and last cities stay where they are, so the edge between them need not be driven.
    pub order: Vec<u32>,
    pub length: f64,
    closed: bool,
}

impl<'a> Ring<'a> {
    pub fn new(metric: Metric<'a>, order: Vec<u32>, closed: bool) -> Self {
        let mut ring = Self { metric, order, length: 0.0, closed };
        ring.length = ring.measure(&ring.order);
        ring
    }

    fn measure(&self, order: &[u32]) -> f64 {
        let home = self.closed.then(|| self.metric.between(order[order.len() - 1], order[0]));
        order.windows(2).map(|leg| self.metric.between(leg[0], leg[1])).chain(home).sum()
    }

    /// The tour's visits to each of `cells`.
    pub fn visits(&self, cells: &[Vec<u32>]) -> Vec<Visits> {
        let mut labels = vec![NONE; self.order.len()];
        for (cell, label) in cells.iter().zip(0..) {
            cell.iter().for_each(|&city| labels[city as usize] = label);
        }
        let mut all = vec![Visits::default(); cells.len()];
        for run in self.order.chunk_by(|&a, &b| labels[a as usize] == labels[b as usize]) {
            if let Some(visits) = all.get_mut(labels[run[0] as usize] as usize)
                && run.len() > 1
            {
                visits.cities.extend(run);
                visits.leaves.resize(visits.cities.len() - 1, false);
                visits.leaves.push(true);
            }
        }
        all
    }

    /// Takes the cells' new orders for their old ones, unless patching them together costs more
    /// than they gain.
    pub fn adopt<'v>(&mut self, changes: impl Iterator<Item = &'v [Visits; 2]>) {
        let (first, last) = (self.order[0], self.order[self.order.len() - 1]);
        let mut links = Links(vec![[NONE; 2]; self.order.len()]);
        links.join([last, first]);
        self.order.windows(2).for_each(|leg| links.join([leg[0], leg[1]]));
        for [old, new] in changes {
            old.edges().for_each(|edge| links.part(edge));
            new.edges().for_each(|edge| links.join(edge));
        }
        let mut order: Vec<u32> = links.walk(first, last).collect();
        if order.len() < self.order.len() {
            while self.patch(&mut links, [first, last]) {}
            order = links.walk(first, last).collect();
        }
        let length = self.measure(&order);
        if length < self.length {
            (self.order, self.length) = (order, length);
        }
        if self.closed {
            // So that another edge is left out next time.
            self.order.rotate_left(links.0.len() / 3);
        }
    }

    /// Joins subtours by exchanges of two edges other than `kept`, cheapest first. Returns whether
    /// some are still apart.
    fn patch(&self, links: &mut Links, kept: [u32; 2]) -> bool {
        let cities = links.0.len() as u32;
        let (mut labels, mut count) = (vec![NONE; cities as usize], 0);
        for city in 0..cities {
            if labels[city as usize] == NONE {
                let subtour = links.walk(city, links.0[city as usize][0]);
                subtour.for_each(|member| labels[member as usize] = count);
                count += 1;
            }
        }
        let cost = |a, b| self.metric.between(a, b);
        let edges = |a: u32| {
            let others = links.0[a as usize].into_iter();
            others.filter(move |b| !(kept.contains(&a) && kept.contains(b)))
        };
        let mut cheapest = BTreeMap::new();
        for (a, c) in (1..cities).map(|city| (city - 1, city)) {
            let pair = [labels[a as usize], labels[c as usize]];
            if pair[0] == pair[1] {
                continue;
            }
            let best = cheapest.entry(pair).or_insert((f64::INFINITY, [NONE; 4]));
            for (b, d) in edges(a).flat_map(|b| edges(c).map(move |d| (b, d))) {
                let price = cost(a, c) + cost(b, d) - cost(a, b) - cost(c, d);
                if price < best.0 || best.1[0] == NONE {
                    *best = (price, [a, b, c, d]);
                }
            }
        }
        let mut patches: Vec<_> = cheapest.into_values().collect();
        patches.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut subtours = DisjointSets::new(count as usize);
        for (_, [a, b, c, d]) in patches {
            if links.0[a as usize].contains(&b)
                && links.0[c as usize].contains(&d)
                && subtours.join(labels[a as usize], labels[c as usize])
            {
                [[a, b], [c, d]].into_iter().for_each(|edge| links.part(edge));
                [[a, c], [b, d]].into_iter().for_each(|edge| links.join(edge));
                count -= 1;
            }
        }
        count > 1
    }
}

/// Each city's two neighbours.
struct Links(Vec<[u32; 2]>);

impl Links {
    fn replace(&mut self, city: u32, old: u32, new: u32) {
        let links = &mut self.0[city as usize];
        links[usize::from(links[0] != old)] = new;
    }

    fn join(&mut self, [a, b]: [u32; 2]) {
        self.replace(a, NONE, b);
        self.replace(b, NONE, a);
    }

    fn part(&mut self, [a, b]: [u32; 2]) {
        self.replace(a, b, NONE);
        self.replace(b, a, NONE);
    }

    /// Once around the subtour of `first`, away from its neighbour `last`.
    fn walk(&self, first: u32, last: u32) -> impl Iterator<Item = u32> {
        let onward = move |&(previous, city): &(u32, u32)| {
            let [a, b] = self.0[city as usize];
            Some((city, a ^ b ^ previous)).filter(|leg| leg.1 != first)
        };
        std::iter::successors(Some((last, first)), onward).map(|leg| leg.1)
    }
}
