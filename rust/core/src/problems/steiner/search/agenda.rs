//! What each cycle of annealing does, and for how long. Both walks are tried on equal work, and
//! the one that finds cheaper trees gets most of what follows.

/// Work for each node of the tree in a cycle of level 0, and its growth with each level.
const FIRST_CYCLE: f64 = 1000.0;
const GROWTH: f64 = 1.5;
/// Cycles of paths stop growing here, since each begins with a new bound and a new tree.
const TOP_PATH_LEVEL: usize = 12;
const TOP_LEVEL: usize = 30;
/// The walk that is behind is tried again whenever it is this many levels behind.
const HANDICAP: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Moves {
    Paths,
    Swaps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// A new tree.
    Fresh,
    /// The best tree, among the nodes of the latest good ones.
    Union,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cycle {
    pub moves: Moves,
    pub origin: Origin,
    level: usize,
}

impl Cycle {
    pub const FIRST: Self = Self { moves: Moves::Paths, origin: Origin::Fresh, level: 0 };

    pub fn work(&self, members: usize) -> u64 {
        (FIRST_CYCLE * members as f64 * GROWTH.powi(self.level as i32)) as u64
    }
}

/// For each walk, the level of each fresh cycle and the value that it reached.
#[derive(Clone, Debug, Default)]
pub(super) struct Record([Vec<(usize, f64)>; 2]);

impl Record {
    pub fn note(&mut self, cycle: Cycle, value: f64) {
        let results = &mut self.0[cycle.moves as usize];
        match results.last_mut() {
            _ if cycle.origin != Origin::Fresh => {}
            Some(last) if last.0 >= cycle.level => last.1 = last.1.min(value),
            _ => results.push((cycle.level, value)),
        }
    }

    fn level(&self, moves: Moves) -> Option<usize> {
        self.0[moves as usize].last().map(|result| result.0)
    }

    pub fn leader(&self) -> Moves {
        let common = self.level(Moves::Paths).min(self.level(Moves::Swaps));
        let [paths, swaps] = self.0.each_ref().map(|results| {
            let fair = results.iter().filter(|result| Some(result.0.saturating_sub(1)) <= common);
            fair.map(|result| result.1).fold(f64::INFINITY, f64::min)
        });
        if swaps < paths * (1.0 - 1e-9) { Moves::Swaps } else { Moves::Paths }
    }

    /// The cycle that comes after `count` others.
    pub fn next(&self, count: usize, can_swap: bool) -> Cycle {
        let [paths, swaps] = [Moves::Paths, Moves::Swaps].map(|moves| self.level(moves));
        let (Some(paths), leader) = (paths, self.leader()) else { return Cycle::FIRST };
        let moves = match swaps {
            _ if !can_swap || paths == 0 => Moves::Paths,
            None => Moves::Swaps,
            Some(swaps) if swaps >= paths + HANDICAP && paths < TOP_PATH_LEVEL => Moves::Paths,
            Some(swaps) if paths >= swaps + HANDICAP => Moves::Swaps,
            Some(_) => leader,
        };
        let level = match moves {
            Moves::Paths => (paths + 1).min(TOP_PATH_LEVEL),
            Moves::Swaps => swaps.map_or(paths + 1, |swaps| (swaps + 2).min(TOP_LEVEL)),
        };
        if count.is_multiple_of(3) {
            return self.union();
        }
        Cycle { moves, origin: Origin::Fresh, level }
    }

    pub fn union(&self) -> Cycle {
        let moves = self.leader();
        let level = self.level(moves).unwrap_or(0);
        let level = if moves == Moves::Swaps { level.saturating_sub(3) } else { level };
        Cycle { moves, origin: Origin::Union, level }
    }
}
