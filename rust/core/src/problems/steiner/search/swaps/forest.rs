//! A nearly minimum spanning forest of the chosen nodes, as nodes come and go. Each tree pays a
//! fine, so that the search can pass through states that are not connected.

use super::super::graph::{Arc, Graph};
use crate::NONE;

/// As a node's parent: it is not chosen, or it is the top of a tree.
pub(super) const OUTSIDE: u32 = NONE;
pub(super) const TOP: u32 = NONE - 1;

/// A cut-off tree looks for a way back from this many nodes near its top.
const MOST_ENTRANCES: usize = 30;
/// A new node tries this many of its edges in full; of the rest, those that beat a node's own.
const MOST_ADOPTIONS: usize = 12;

#[derive(Clone, Copy)]
struct Change {
    node: u32,
    parent: u32,
    cost: f64,
}

/// Some nodes, with O(1) changes.
pub(super) struct NodeSet {
    pub nodes: Vec<u32>,
    places: Vec<u32>,
}

impl NodeSet {
    fn new(nodes: usize) -> Self {
        Self { nodes: Vec::new(), places: vec![NONE; nodes] }
    }

    #[inline]
    fn set(&mut self, node: u32, is_member: bool) {
        let place = self.places[node as usize];
        if is_member && place == NONE {
            self.places[node as usize] = self.nodes.len() as u32;
            self.nodes.push(node);
        } else if !is_member && place != NONE {
            self.nodes.swap_remove(place as usize);
            if let Some(&moved) = self.nodes.get(place as usize) {
                self.places[moved as usize] = place;
            }
            self.places[node as usize] = NONE;
        }
    }
}

pub(super) struct Forest {
    pub parents: Vec<u32>,
    /// Of the edge to each node's parent; for a top, its fine.
    pub costs: Vec<f64>,
    pub fines: Vec<f64>,
    children: Vec<u32>,
    /// As of the last commit.
    pub tops: NodeSet,
    pub steiner: NodeSet,
    journal: Vec<Change>,
    pub change: f64,
    /// Nodes that have lost a child in this move, and those that have lost their parent.
    pub weakened: Vec<u32>,
    pub orphans: Vec<u32>,
    marks: Vec<u32>,
    stamp: u32,
    /// For a marked ancestor of the new node: the node below the dearest edge on the way.
    dearest: Vec<u32>,
    subtree: Vec<u32>,
    pub work: u64,
}

impl Forest {
    pub fn new(graph: &Graph, arcs: &[Arc], fine: f64) -> Self {
        let nodes = graph.nodes();
        let mut forest = Self {
            parents: vec![OUTSIDE; nodes],
            costs: vec![0.0; nodes],
            fines: vec![fine; nodes],
            children: vec![0; nodes],
            tops: NodeSet::new(nodes),
            steiner: NodeSet::new(nodes),
            journal: Vec::new(),
            change: 0.0,
            weakened: Vec::new(),
            orphans: Vec::new(),
            marks: vec![0; nodes],
            stamp: 0,
            dearest: vec![NONE; nodes],
            subtree: Vec::new(),
            work: 0,
        };
        forest.make_top(graph.network.root);
        for arc in arcs {
            // The graph may have lost the arc since the tree was built.
            match graph.arc(arc.tail, arc.head) {
                Some(_) => forest.set(arc.head, arc.tail, arc.cost),
                None => forest.make_top(arc.head),
            }
        }
        forest.commit(graph);
        forest
    }

    #[inline]
    pub fn contains(&self, node: u32) -> bool {
        self.parents[node as usize] != OUTSIDE
    }

    #[inline]
    pub fn child_count(&self, node: u32) -> u32 {
        self.children[node as usize]
    }

    #[inline]
    fn link(&mut self, Change { node, parent, cost }: Change) -> Change {
        let old = Change {
            node,
            parent: std::mem::replace(&mut self.parents[node as usize], parent),
            cost: std::mem::replace(&mut self.costs[node as usize], cost),
        };
        if let Some(count) = self.children.get_mut(old.parent as usize) {
            *count -= 1;
        }
        if let Some(count) = self.children.get_mut(parent as usize) {
            *count += 1;
        }
        old
    }

    #[inline]
    fn set(&mut self, node: u32, parent: u32, cost: f64) {
        let old = self.link(Change { node, parent, cost });
        self.change += cost - old.cost;
        self.journal.push(old);
    }

    fn make_top(&mut self, node: u32) {
        self.set(node, TOP, self.fines[node as usize]);
    }

    /// Hangs `node` under `parent`, turning round the path from it up to `last`, whose edge goes.
    fn graft(&mut self, mut node: u32, mut parent: u32, mut cost: f64, last: u32) {
        loop {
            let (above, old_cost) = (self.parents[node as usize], self.costs[node as usize]);
            self.set(node, parent, cost);
            self.work += 2;
            if node == last {
                self.weakened.push(node);
                return self.weakened.extend((above < TOP).then_some(above));
            }
            (node, parent, cost) = (above, node, old_cost);
        }
    }

    /// Returns what that adds to the forest's cost.
    pub fn raise_fine(&mut self, node: u32, rise: f64) -> f64 {
        let added = if self.parents[node as usize] == TOP { rise } else { 0.0 };
        self.fines[node as usize] += rise;
        self.costs[node as usize] += added;
        added
    }

    /// Writes the forest's one tree as it hangs from `root`.
    pub fn write_parents(&self, root: u32, parents: &mut Vec<u32>) {
        parents.clone_from(&self.parents);
        let (mut node, mut below) = (root, NONE);
        while node != TOP {
            (node, below) = (std::mem::replace(&mut parents[node as usize], below), node);
        }
    }

    pub fn start_move(&mut self) {
        self.weakened.clear();
        self.orphans.clear();
        self.work += 100;
    }

    pub fn commit(&mut self, graph: &Graph) {
        for Change { node, .. } in self.journal.drain(..) {
            let parent = self.parents[node as usize];
            self.tops.set(node, parent == TOP);
            self.steiner.set(node, parent != OUTSIDE && !graph.is_required(node));
        }
        self.change = 0.0;
    }

    pub fn undo(&mut self) {
        while let Some(change) = self.journal.pop() {
            self.link(change);
        }
        self.change = 0.0;
    }

    fn next_stamp(&mut self) {
        self.stamp = self.stamp.wrapping_add(1);
        if self.stamp == 0 {
            self.marks.fill(0);
            self.stamp = 1;
        }
    }

    /// Forgets what `top_of` has remembered.
    pub fn start_labelling(&mut self) {
        self.next_stamp();
    }

    #[inline]
    pub fn top_of(&mut self, node: u32) -> u32 {
        let mut above = node;
        while self.marks[above as usize] != self.stamp && self.parents[above as usize] != TOP {
            above = self.parents[above as usize];
            self.work += 1;
        }
        let is_known = self.marks[above as usize] == self.stamp;
        let top = if is_known { self.dearest[above as usize] } else { above };
        let mut below = node;
        while below != above {
            (self.marks[below as usize], self.dearest[below as usize]) = (self.stamp, top);
            below = self.parents[below as usize];
        }
        top
    }

    /// Joins the tree under `top` to another by the cheapest edge near its top, if that beats the
    /// fine. An edge as cheap as `enough` ends the search. Returns whether it saw all it needed.
    fn reconnect(&mut self, graph: &Graph, top: u32, enough: f64) -> bool {
        self.start_labelling();
        self.subtree.clear();
        self.subtree.push(top);
        let (mut least, mut best, mut next) = (self.costs[top as usize], None, 0);
        let most = MOST_ENTRANCES;
        while let Some(&node) = self.subtree.get(next).filter(|_| next < most && least > enough) {
            next += 1;
            let (mut children, above) = (self.children[node as usize], self.parents[node as usize]);
            for arc in &graph.arcs[graph.entering(node)] {
                if arc.cost >= least && children == 0 {
                    break;
                }
                self.work += 1;
                let parent = self.parents[arc.tail as usize];
                if parent == OUTSIDE {
                } else if parent == node {
                    children -= 1;
                    self.subtree.push(arc.tail);
                } else if arc.cost < least && arc.tail != above && self.top_of(arc.tail) != top {
                    (least, best) = (arc.cost, Some(*arc));
                }
            }
        }
        if let Some(arc) = best {
            self.graft(arc.head, arc.tail, arc.cost, top);
        }
        best.is_some() || next == self.subtree.len()
    }

    pub fn remove(&mut self, graph: &Graph, node: u32) {
        let (first, above) = (self.orphans.len(), self.parents[node as usize]);
        let mut enough = self.costs[node as usize];
        for arc in &graph.arcs[graph.entering(node)] {
            if self.children[node as usize] == 0 {
                break;
            }
            if self.parents[arc.tail as usize] == node {
                self.make_top(arc.tail);
                self.orphans.push(arc.tail);
                enough = enough.min(arc.cost);
            }
            self.work += 1;
        }
        self.set(node, OUTSIDE, 0.0);
        self.weakened.extend((above < TOP).then_some(above));
        let mut is_settled = true;
        for index in first..self.orphans.len() {
            is_settled &= self.reconnect(graph, self.orphans[index], enough);
        }
        if !is_settled && above < TOP {
            // The piece above may be the small one.
            self.start_labelling();
            let top = self.top_of(above);
            self.reconnect(graph, top, enough);
        }
        self.prune(graph);
    }

    /// Marks the ancestors of `node`, each with the node below the dearest edge on the way there.
    /// Returns that node for the whole way, the fine included.
    fn mark_ancestors(&mut self, mut node: u32) -> u32 {
        self.next_stamp();
        let (mut most, mut dearest) = (f64::NEG_INFINITY, NONE);
        while node != TOP {
            (self.marks[node as usize], self.dearest[node as usize]) = (self.stamp, dearest);
            let cost = self.costs[node as usize];
            (most, dearest) = if cost > most { (cost, node) } else { (most, dearest) };
            node = self.parents[node as usize];
            self.work += 1;
        }
        dearest
    }

    /// Each of its edges replaces the dearest on the cycle that it closes, if that costs no less.
    pub fn insert(&mut self, graph: &Graph, node: u32) {
        self.weakened.push(node);
        self.make_top(node);
        let (mut tried, mut overall) = (0, self.mark_ancestors(node));
        for arc in &graph.arcs[graph.entering(node)] {
            self.work += 1;
            let other = arc.tail;
            if !self.contains(other)
                || (tried >= MOST_ADOPTIONS && arc.cost >= self.costs[other as usize])
            {
                continue;
            }
            tried += 1;
            let (mut fork, mut most, mut theirs) = (other, f64::NEG_INFINITY, NONE);
            while fork != TOP && self.marks[fork as usize] != self.stamp {
                let cost = self.costs[fork as usize];
                (most, theirs) = if cost > most { (cost, fork) } else { (most, theirs) };
                fork = self.parents[fork as usize];
                self.work += 1;
            }
            let ours = self.dearest.get(fork as usize).copied().unwrap_or(overall);
            let our_most = self.costs.get(ours as usize).copied().unwrap_or(f64::NEG_INFINITY);
            if most.max(our_most) < arc.cost {
            } else if most > our_most || (most == our_most && tried > 1) {
                self.graft(other, node, arc.cost, theirs);
            } else {
                self.graft(node, other, arc.cost, ours);
                overall = self.mark_ancestors(node);
            }
        }
        self.prune(graph);
    }

    /// Removes the Steiner nodes that this move has left as leaves.
    fn prune(&mut self, graph: &Graph) {
        let mut index = 0;
        while let Some(&node) = self.weakened.get(index) {
            index += 1;
            let has_parent = self.parents[node as usize] < TOP;
            if self.contains(node)
                && !graph.is_required(node)
                && self.children[node as usize] + u32::from(has_parent) <= 1
            {
                let child = || {
                    graph
                        .entering(node)
                        .map(|arc| graph.arcs[arc].tail)
                        .find(|&other| self.parents[other as usize] == node)
                };
                let next = if has_parent { Some(self.parents[node as usize]) } else { child() };
                if let Some(child) = next.filter(|_| !has_parent) {
                    self.make_top(child);
                }
                self.set(node, OUTSIDE, 0.0);
                self.weakened.extend(next);
            }
        }
    }
}
