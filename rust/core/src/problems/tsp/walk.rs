//! The paper's chain on tours: reverse a segment or, as an option, insert it elsewhere.

use super::Route;
use crate::chain::{Annealable, Pace, Proposal, Walk, clears};
use crate::costs::{CostSource, Part};
use crate::{NONE, Result, Rng};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moves {
    Reversal,
    Insertion,
    Both,
}

/// Gap `g` is the edge from `stops[g]` to `stops[g + 1]`.
#[derive(Clone, Copy)]
enum Move {
    /// Reverses what lies between two gaps.
    Reverse(usize, usize),
    /// Reverses what lies outside them, which is another tour only on asymmetric costs.
    ReverseOutside(usize, usize),
    /// Swaps the two segments between three gaps.
    Insert(usize, usize, usize),
}

pub struct TourWalk<C> {
    pub costs: C,
    route: Route,
    moves: Moves,
    /// A closed tour with its first city repeated at the end, or an open one between two `NONE`s.
    stops: Vec<u32>,
    /// How many gaps may be cut: those next to a fixed end may not.
    gaps: usize,
    /// Whether this is the paper's own case: reversals on a closed, symmetric tour.
    plain: bool,
    proposed: Move,
    /// The barrier that `proposed` has cleared, if it is still to be priced in full.
    cleared: Option<f64>,
    scratch: Vec<u32>,
    /// How many accepted moves gave the same tour, backwards.
    mirrorings: u64,
}

impl Move {
    /// Calls `change(old, new)` for each edge that the move replaces.
    #[inline(always)]
    fn for_each_change(
        self,
        stops: &[u32],
        symmetric: bool,
        mut change: impl FnMut([u32; 2], [u32; 2]),
    ) {
        let gap = |gap: usize| [stops[gap], stops[gap + 1]];
        let turned = match self {
            Self::Reverse(i, j) => {
                let ([a, b], [c, d]) = (gap(i), gap(j));
                change([a, b], [a, c]);
                change([c, d], [b, d]);
                if symmetric {
                    return;
                }
                [i + 1..j, 0..0]
            }
            Self::ReverseOutside(i, j) => {
                let ([a, b], [c, d]) = (gap(i), gap(j));
                change([a, b], [d, b]);
                change([c, d], [c, a]);
                [0..i, j + 1..stops.len() - 1]
            }
            Self::Insert(i, j, k) => {
                let ([a, b], [c, d], [e, f]) = (gap(i), gap(j), gap(k));
                change([a, b], [a, d]);
                change([c, d], [e, b]);
                change([e, f], [c, f]);
                return;
            }
        };
        for [a, b] in turned.into_iter().flatten().map(gap) {
            change([a, b], [b, a]);
        }
    }
}

#[inline(always)]
fn part(route: &Route, [tail, head]: [u32; 2]) -> Option<Part> {
    (route.closed || (tail != NONE && head != NONE)).then(|| route.part(tail, head))
}

impl<C: CostSource> TourWalk<C> {
    /// `order` must use no missing road; the walk then never does.
    pub fn new(route: Route, moves: Moves, order: &[u32], mut costs: C) -> Self {
        let stops = if route.closed {
            [order, &order[..1]].concat()
        } else {
            [&[NONE], order, &[NONE]].concat()
        };
        let gaps = stops.len() - 1 - route.first.iter().chain(&route.last).count();
        let plain = route.closed && route.symmetric && moves == Moves::Reversal;
        costs.begin(&route.parts(order).collect::<Vec<_>>());
        Self {
            costs,
            route,
            moves,
            stops,
            gaps,
            plain,
            proposed: Move::Reverse(0, 0),
            cleared: None,
            scratch: Vec::new(),
            mirrorings: 0,
        }
    }

    #[inline(always)]
    fn draw(&self, route: &Route, moves: Moves, rng: &mut Rng) -> Option<Move> {
        let first_gap = usize::from(route.first.is_some());
        let (first, second, _) = rng.two_below_and_unit(self.gaps);
        let (i, j) = (first_gap + first.min(second), first_gap + first.max(second));
        if moves == Moves::Reversal || (moves == Moves::Both && rng.bits() & 1 == 0) {
            let (inside, outside) = (j - i, self.gaps - (j - i));
            return match (route.closed, route.symmetric) {
                (true, true) => (inside.min(outside) > 1).then_some(Move::Reverse(i, j)),
                (true, false) if first > second => {
                    (outside > 1).then_some(Move::ReverseOutside(i, j))
                }
                _ => (inside > 1).then_some(Move::Reverse(i, j)),
            };
        }
        let third = first_gap + rng.below(self.gaps);
        let (i, j, k) = (i.min(third), third.clamp(i, j), j.max(third));
        (i < j && j < k).then_some(Move::Insert(i, j, k))
    }

    /// Takes the route and the moves, so that the paper's own case compiles with them as constants.
    #[inline(always)]
    fn propose_on(&mut self, route: Route, moves: Moves, rng: &mut Rng) -> Option<Proposal> {
        let proposed = self.draw(&route, moves, rng)?;
        self.proposed = proposed;
        Some(Proposal::symmetric(self.price(route, proposed)))
    }

    #[inline(always)]
    fn price(&mut self, route: Route, proposed: Move) -> f64 {
        // A table of known costs is full, so either id of an edge will do.
        let (ids, costs) =
            (&Route { symmetric: route.symmetric && C::LEARNS, ..route }, &mut self.costs);
        if C::LEARNS && matches!(proposed, Move::Insert(..)) {
            // An insertion can take back an edge that it drops, so settle those before any is read.
            proposed.for_each_change(&self.stops, route.symmetric, |old, _| {
                part(ids, old).map(|part| costs.held_cost(part));
            });
        }
        let (mut dropped, mut taken) = (-0.0, -0.0);
        proposed.for_each_change(
            &self.stops,
            route.symmetric,
            #[inline(always)]
            |old, new| {
                if let Some(part) = part(ids, old) {
                    dropped += costs.held_cost(part);
                }
                if let Some(part) = part(ids, new) {
                    taken += costs.cost(part);
                }
            },
        );
        taken - dropped
    }

    /// Apart from the kernel's loop, so that all it needs stays in registers.
    #[inline(never)]
    fn skip_reversals(&mut self, beta: f64, most: u64, stream: &mut Rng) -> u64 {
        let mut rng = stream.clone();
        let (gaps, costs, mut left) = (self.gaps, &self.costs, most);
        let (tails, heads) = (&self.stops[..gaps], &self.stops[1..=gaps]);
        let ids = Route::closed(gaps, C::LEARNS);
        while left > 0 {
            let (i, j, unit) = rng.two_below_and_unit(gaps);
            let (a, b, c, d) = (tails[i], heads[i], tails[j], heads[j]);
            let taken = costs.cost(ids.part(a, c)) + costs.cost(ids.part(b, d));
            let dropped = costs.most_held(ids.part(a, b)) + costs.most_held(ids.part(c, d));
            let rise = beta * (taken - dropped);
            // A move that cannot be priced yet goes on to the full test.
            if (clears(rise, unit) || rise.is_nan()) && a != c && a != d && b != c {
                self.proposed = Move::Reverse(i.min(j), i.max(j));
                self.cleared = Some(rise.max(0.0));
                break;
            }
            left -= 1;
        }
        *stream = rng;
        self.costs.idle(most - left);
        most - left
    }

    /// Notes a move that turns the whole tour round, which is no change if it has no direction.
    #[cold]
    fn note_turning_round(&mut self) {
        let Route { symmetric, first, last, .. } = self.route;
        self.mirrorings += u64::from(symmetric && first.is_none() && last.is_none());
    }

    #[inline(never)]
    fn propose_any(&mut self, mut rng: Rng) -> (Option<Proposal>, Rng) {
        (self.propose_on(self.route, self.moves, &mut rng), rng)
    }
}

/// The tour in its normal form. `route` and `stops` are apart so that `costs` can be borrowed too.
fn write_order(route: &Route, stops: &[u32], order: &mut Vec<u32>) {
    order.clear();
    order.extend(&stops[usize::from(!route.closed)..stops.len() - 1]);
    route.normalise(order);
}

impl<C: CostSource> Walk for TourWalk<C> {
    #[inline(always)]
    fn propose(&mut self, rng: &mut Rng) -> Result<Option<Proposal>> {
        let plain = Route::closed(self.route.cities, true);
        if let (Some(log_hastings), Move::Reverse(i, j)) = (self.cleared.take(), self.proposed) {
            let delta = self.price(plain, Move::Reverse(i, j));
            return Ok(Some(Proposal { delta, log_hastings }));
        }
        if self.plain && !C::CAN_IDLE {
            return Ok(self.propose_on(plain, Moves::Reversal, rng));
        }
        // By value, since lending the generator out would keep it in memory on the path above too.
        let proposal;
        (proposal, *rng) = self.propose_any(rng.clone());
        Ok(proposal)
    }

    #[inline(always)]
    fn skip_rejections(&mut self, beta: f64, most: u64, rng: &mut Rng) -> u64 {
        if self.plain && C::CAN_IDLE { self.skip_reversals(beta, most, rng) } else { 0 }
    }

    #[inline(never)]
    fn accept(&mut self) {
        if C::LEARNS {
            self.proposed.for_each_change(&self.stops, self.route.symmetric, |_, new| {
                if let Some(part) = part(&self.route, new) {
                    self.costs.take(part);
                }
            });
        }
        match self.proposed {
            Move::Reverse(i, j) => {
                if j - i == self.route.cities {
                    self.note_turning_round();
                }
                self.stops[i + 1..=j].reverse();
            }
            Move::ReverseOutside(i, j) => {
                self.stops[i + 1..=j].reverse();
                self.stops.reverse();
            }
            Move::Insert(i, j, k) => {
                if self.route.cities == 2 + usize::from(self.route.closed) {
                    self.note_turning_round();
                }
                self.stops[i + 1..=k].rotate_left(j - i);
            }
        }
    }

    #[inline(always)]
    fn observe(&mut self) -> Result<()> {
        self.costs.observe(|parts| {
            write_order(&self.route, &self.stops, &mut self.scratch);
            parts.extend(self.route.parts(&self.scratch));
        })
    }
}

impl<C: CostSource> Annealable for TourWalk<C> {
    type State = Vec<u32>;
    type Item = u32;

    fn state(&mut self) -> Vec<u32> {
        let mut order = Vec::new();
        write_order(&self.route, &self.stops, &mut order);
        order
    }

    fn value(&mut self) -> f64 {
        let order = self.state();
        self.route.parts(&order).map(|part| self.costs.held_cost(part)).sum()
    }

    /// The cities in order.
    fn sample(&mut self, items: &mut Vec<u32>) -> f64 {
        write_order(&self.route, &self.stops, &mut self.scratch);
        items.extend(&self.scratch);
        self.route.parts(&self.scratch).map(|part| self.costs.held_cost(part)).sum()
    }

    fn restatements(&self) -> u64 {
        self.mirrorings
    }

    fn pace(&self) -> Pace {
        let cities = self.route.cities as u64;
        let neighbours = cities * cities / 2 + 1;
        // However many cities there are, only a few edges from each are worth having.
        let local_share = 1.0 / cities.max(8) as f64;
        Pace {
            steps: if self.gaps < 3 { 100 } else { (800 * neighbours).min(100_000_000) },
            neighbours,
            hot_share: 2.0 * local_share,
            cold_share: if self.plain { 0.05 } else { 0.01 } * local_share,
            batch: self.costs.batch(self.route.cities).min((250_000 / cities).max(1)),
        }
    }
}
