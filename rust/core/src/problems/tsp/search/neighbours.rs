//! A sparse graph that is likely to hold every edge of a good tour.

use super::graph::{Edge, Graph, MISSING, TIED};
use super::kdtree::KdTree;
use crate::adjacency::Adjacency;
use crate::{NONE, Watch};

/// Each edge once, ties included, on a graph numbered as `tree` is. `None` if the watch expired.
pub(super) fn in_space(graph: &Graph, tree: &KdTree, watch: &mut Watch) -> Option<Vec<Edge>> {
    let mut lists = Lists::new(graph);
    tree.each_neighbourhood(watch, |near| {
        lists.push(graph, near.iter().copied().chain(graph.depot()))
    })?;
    Some(lists.edges)
}

/// The same from roads between cities, as `scan` finds them.
pub(super) fn on_roads(graph: &Graph, roads: &[[u32; 2]]) -> Vec<Edge> {
    let depot = graph.route.cities as u32;
    let to_depot = (0..depot).filter(|_| !graph.route.closed).map(|city| [city, depot]);
    let from_depot =
        to_depot.clone().filter(|_| !graph.route.symmetric).map(|[city, depot]| [depot, city]);
    let all = roads.iter().copied().chain(to_depot).chain(from_depot);
    let heads = Adjacency::new(graph.nodes(), all.map(|road| graph.ends(road).into()));
    let mut lists = Lists::new(graph);
    (0..graph.nodes() as u32).for_each(|node| lists.push(graph, heads[node].iter().copied()));
    lists.edges
}

/// The neighbours of the nodes so far, kept to recognise an edge from its other end.
struct Lists {
    starts: Vec<usize>,
    nodes: Vec<u32>,
    /// The last node that had each as a neighbour.
    seen_from: Vec<u32>,
    edges: Vec<Edge>,
}

impl Lists {
    fn new(graph: &Graph) -> Self {
        Self {
            starts: vec![0],
            nodes: Vec::new(),
            seen_from: vec![NONE; graph.nodes()],
            edges: graph.ties(),
        }
    }

    fn push(&mut self, graph: &Graph, neighbours: impl Iterator<Item = u32>) {
        let node = self.starts.len() - 1;
        for other in neighbours {
            if std::mem::replace(&mut self.seen_from[other as usize], node as u32) == node as u32 {
                continue;
            }
            self.nodes.push(other);
            let known = (other as usize) < node
                && self.nodes[self.starts[other as usize]..self.starts[other as usize + 1]]
                    .contains(&(node as u32));
            let edge = (!known).then(|| graph.edge(node as u32, other));
            self.edges.extend(edge.filter(|edge| edge.cost != TIED && edge.cost < MISSING / 2));
        }
        self.starts.push(self.nodes.len());
    }
}
