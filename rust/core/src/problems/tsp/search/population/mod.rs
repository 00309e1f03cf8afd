//! Annealing a population of tours. Each takes edges from another if that lowers the free energy
//! of them all, so that good edges spread, and rare ones last until the temperature has fallen.

mod assembly;
mod census;
mod cycles;
mod member;

use self::assembly::Assembler;
use self::census::Census;
use self::member::Member;
use super::candidates::Candidates;
use super::descent::Descent;
use super::graph::Graph;
use super::merge;
use super::tour::Tour;
use crate::search::Run;
use crate::{Rng, Watch};

/// The share of a population's effort that goes into making its members.
const FOUNDING: f64 = 0.45;
/// A chain of kicks does better with the effort of a smaller population than this.
const FEWEST_MEMBERS: f64 = 8.0;
/// The most nodes in all members together, at 20 bytes each.
const MOST_NODES: usize = 10_000_000;
/// How far a new member's greedy choices are blurred, in units of the candidates' regret.
const NOISE: f64 = 1.0;
/// The first temperature, in the same units.
const TEMPERATURE: f64 = 0.2;
/// So that a step takes about as long as a kick: nodes of a new member, and AB-cycles.
const NODES_PER_STEP: usize = 20;
const CYCLES_PER_STEP: u64 = 16;

/// Whether a population is the best use of an effort that would make this many members.
pub(super) fn affords(effort: f64) -> bool {
    FOUNDING * effort >= FEWEST_MEMBERS
}

/// The effort that one population may take: all that is left, or what its size calls for.
struct Span {
    steps: [f64; 2],
    time: Option<f64>,
}

impl Span {
    fn new(most_steps: f64, run: &Run) -> Self {
        let steps = [run.progress.steps as f64, most_steps.min(run.progress.steps_left() as f64)];
        Self { steps, time: run.watch.share_used() }
    }

    fn spent(&self, run: &Run) -> f64 {
        let time = self.time.zip(run.watch.share_used());
        let by_clock = time.map_or(0.0, |(start, now)| ((now - start) / (1.0 - start)).min(1.0));
        by_clock.max((run.progress.steps as f64 - self.steps[0]) / self.steps[1])
    }
}

struct Founder<'a> {
    descent: Descent<'a>,
    rng: Rng,
    members: Vec<Member>,
}

pub(super) struct Population<'a> {
    graph: &'a Graph<'a>,
    candidates: &'a Candidates,
    members: Vec<Member>,
    span: Span,
}

impl<'a> Population<'a> {
    /// Of `best` and about `size` others, or as many as the run can afford. `None` if that is too few.
    pub fn found(
        graph: &'a Graph,
        candidates: &'a Candidates,
        best: &Tour,
        size: usize,
        run: &mut Run,
    ) -> Option<Self> {
        let size = size.min(MOST_NODES / graph.nodes());
        let steps_each = graph.nodes().div_ceil(NODES_PER_STEP);
        let span = Span::new((size * steps_each) as f64 / FOUNDING, run);
        if !affords(span.steps[1] / steps_each as f64) || span.spent(run) >= FOUNDING {
            return None;
        }
        let founder = |_| Founder {
            descent: Descent::shallow(graph, candidates),
            rng: run.rng.fork(),
            members: Vec::new(),
        };
        let mut founders: Vec<_> = (0..run.team.size().min(size / 2)).map(founder).collect();
        let mut members = vec![Member::new(best.clone())];
        let mut batch = 1;
        while span.spent(run) < FOUNDING {
            run.team.each(&mut founders, run.watch, |founder, watch| {
                (0..batch).for_each(|_| _ = founder.add(graph, candidates, watch));
            });
            founders.iter_mut().for_each(|founder| members.append(&mut founder.members));
            run.progress.add_steps((batch * founders.len() * steps_each) as u64);
            let effort = (members.len() - 1) as f64 / span.spent(run);
            if run.watch.is_due() || !affords(2.0 * effort) {
                return None;
            }
            batch = ((FOUNDING * effort / 10.0) as usize / founders.len()).max(1);
        }
        Some(Self { graph, candidates, members, span })
    }

    /// Cools to the end of the span, and lets `best` take what is better in the fittest member.
    pub fn anneal(mut self, best: &mut Tour, run: &mut Run) {
        let (graph, start) = (self.graph, self.span.spent(run));
        let census = Census::new(graph, self.members.iter());
        let assembler = |_| Assembler::new(graph, self.candidates, census.clone(), run.rng.fork());
        let teams = run.team.size().min(self.members.len() / 2);
        let mut assemblers: Vec<_> = (0..teams).map(assembler).collect();
        let (mut fittest, mut shortest) = (None, best.length);
        loop {
            let cooled = (self.span.spent(run) - start) / (1.0 - start);
            if !(0.0..1.0).contains(&cooled) || run.watch.is_due() {
                break;
            }
            let temperature = TEMPERATURE * self.candidates.regret * (1.0 - cooled);
            let tried = self.breed(&mut assemblers, temperature, run);
            run.progress.add_steps(tried.div_ceil(CYCLES_PER_STEP));
            let champion = self.members.iter().min_by_key(|member| member.length);
            if let Some(champion) = champion.filter(|champion| champion.length < shortest) {
                (fittest, shortest) = (Some(champion.sequence.order()), champion.length);
            }
            let beta = graph.unscaled(temperature).recip();
            run.progress.note(graph.value(shortest), beta, run.watch);
            if tried == 0 {
                break;
            }
        }
        if let Some(fittest) = fittest {
            let fittest = Tour::new(graph, &fittest);
            debug_assert_eq!(fittest.length, shortest);
            merge::absorb(graph, best, &fittest);
        }
    }

    /// Crosses each member with one other, in a ring for each thread. Returns the cycles tried.
    fn breed(&mut self, assemblers: &mut [Assembler], temperature: f64, run: &mut Run) -> u64 {
        run.rng.shuffle(&mut self.members);
        let (mut rest, mut rings) = (&mut self.members[..], Vec::new());
        for (left, assembler) in (1..=assemblers.len()).rev().zip(assemblers.iter_mut()) {
            let ring;
            (ring, rest) = rest.split_at_mut(rest.len() / left);
            rings.push((assembler, ring));
        }
        run.team.each(&mut rings, run.watch, |(assembler, ring), watch| {
            assembler.temperature = temperature;
            for index in (0..ring.len()).take_while(|_| !watch.is_due()) {
                if let Ok([member, donor]) =
                    ring.get_disjoint_mut([index, (index + 1) % ring.len()])
                {
                    assembler.cross(member, donor);
                }
            }
        });
        for source in 0..assemblers.len() {
            let changes = std::mem::take(&mut assemblers[source].changes);
            for (_, other) in assemblers.iter_mut().enumerate().filter(|pair| pair.0 != source) {
                changes.iter().for_each(|&(edge, by)| other.census.count(self.graph, edge, by));
            }
        }
        assemblers.iter_mut().map(|assembler| std::mem::take(&mut assembler.tried)).sum()
    }
}

impl Founder<'_> {
    fn add(&mut self, graph: &Graph, candidates: &Candidates, watch: &mut Watch) -> Option<()> {
        let cycle = candidates.greedy_cycle(graph, NOISE, |_| 0.0, &mut self.rng, watch)?;
        let mut tour = Tour::new(graph, &cycle);
        self.descent.wake(cycle);
        self.descent.finish(&mut tour, || watch.expired());
        self.members.push(Member::new(tour));
        Some(())
    }
}
