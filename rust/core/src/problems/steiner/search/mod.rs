//! Annealing on Steiner trees with compound moves, beside a lower bound that prunes the graph and
//! ends the search once the tree is proved optimal. Costs must not be negative.

mod agenda;
mod chain;
mod construction;
mod dual_ascent;
mod frontier;
mod graph;
mod incumbent;
mod paths;
mod swaps;

use self::chain::{Best, TreeChain};
use self::graph::Graph;
use self::incumbent::{Incumbent, Sum};
use super::Network;
use crate::chain::Outcome;
use crate::costs::Part;
use crate::search::{self, Effort, Run};
use crate::{NONE, Rng, Stop, Watch};

/// A tree, and a cost that no tree can beat.
pub struct Bounded {
    pub tree: Vec<Part>,
    pub lower_bound: f64,
}

/// For each node, the tail of the arc that enters it in a breadth-first tree.
fn any_tree(network: &Network) -> Vec<u32> {
    let (mut parents, mut queue, mut next) = (vec![NONE; network.nodes], vec![network.root], 0);
    while let Some(&node) = queue.get(next) {
        next += 1;
        for head in network.leaving[node].iter().map(|&arc| network.arcs[arc as usize].head) {
            if parents[head as usize] == NONE {
                parents[head as usize] = node;
                queue.push(head);
            }
        }
    }
    parents
}

/// The pruned tree in which each node is entered from `parents[node]`, by the cheapest such arc.
fn arcs_of(network: &Network, costs: &[f64], parents: &[u32]) -> Vec<Part> {
    let cost = |arc: &u32| costs[network.arcs[*arc as usize].id];
    let entering = parents.iter().zip(0..).map(|(&parent, node)| {
        let arcs = if parent == NONE { &[] } else { &network.entering[node] };
        let parallel =
            arcs.iter().copied().filter(|&arc| network.arcs[arc as usize].tail == parent);
        parallel.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(NONE)
    });
    network.pruned(&entering.collect::<Vec<_>>())
}

/// `start` is a tree as `[tail, head]` pairs.
pub fn solve(
    network: &Network,
    costs: &[f64],
    start: Option<&[[u32; 2]]>,
    effort: Effort,
    rng: &mut Rng,
    watch: &mut Watch,
) -> Outcome<Bounded> {
    let total = |tree: &[Part]| Sum::of(tree.iter().map(|part| costs[part.id]));
    let parents_of = |arcs: &mut dyn Iterator<Item = [u32; 2]>| {
        let mut parents = vec![NONE; network.nodes];
        arcs.for_each(|[tail, head]| parents[head as usize] = tail);
        parents
    };
    let first =
        start.map_or_else(|| any_tree(network), |arcs| parents_of(&mut arcs.iter().copied()));
    let first = arcs_of(network, costs, &first);
    let Some(graph) = Graph::new(network, costs, &first, watch) else {
        let value = total(&first);
        return Outcome::immediate(
            Bounded { tree: first, lower_bound: 0.0 },
            value,
            watch.stop().unwrap_or(Stop::TimeLimit),
        );
    };
    let parents = parents_of(&mut first.iter().map(|arc| [arc.tail, arc.head]));
    let mut best = Best::new(Incumbent { parents, value: total(&first) });
    let mut run = Run::new(effort, rng, watch);
    let stop = search::run(|| TreeChain::new(&graph), &mut best, &mut run);
    let outcome = run.progress.outcome(best, stop);
    let tree = arcs_of(network, costs, &outcome.state.tree.parents);
    let value = total(&tree);
    Outcome { value, ..outcome.map(|best| Bounded { tree, lower_bound: best.bound }) }
}
