//! A rooted tree whose every change is O(1) and can be undone. Mid-move it may be a forest.

use super::super::graph::Arc;
use crate::NONE;

/// As the tail of a node's entering arc: the node is not in the tree.
const OUTSIDE: u32 = NONE;
/// The node is the root, or the top of a subtree that has been cut off.
const TOP: u32 = NONE - 1;

#[derive(Clone, Copy)]
struct Node {
    entering: Arc,
    children: u32,
    first_child: u32,
    siblings: [u32; 2],
    /// Its index in `members`.
    place: u32,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    pub members: Vec<u32>,
    /// The entering arcs that the current move has replaced, and what it has added to the cost.
    journal: Vec<Arc>,
    pub change: f64,
}

fn stub(tail: u32, head: u32) -> Arc {
    Arc { tail, head, cost: 0.0, back: f64::INFINITY }
}

impl Tree {
    pub fn new(nodes: usize, root: u32, arcs: impl IntoIterator<Item = Arc>) -> Self {
        let blank = |node| Node {
            entering: stub(OUTSIDE, node),
            children: 0,
            first_child: NONE,
            siblings: [NONE; 2],
            place: NONE,
        };
        let mut tree = Self {
            nodes: (0..nodes as u32).map(blank).collect(),
            members: Vec::new(),
            journal: Vec::new(),
            change: 0.0,
        };
        arcs.into_iter().chain([stub(TOP, root)]).for_each(|arc| tree.link(arc));
        tree
    }

    #[inline]
    pub fn contains(&self, node: u32) -> bool {
        self.nodes[node as usize].entering.tail != OUTSIDE
    }

    /// The arc into `node`, unless it is a top or outside.
    #[inline]
    pub fn entering(&self, node: u32) -> Option<Arc> {
        Some(self.nodes[node as usize].entering).filter(|arc| arc.tail < TOP)
    }

    #[inline]
    pub fn child_count(&self, node: u32) -> u32 {
        self.nodes[node as usize].children
    }

    #[inline]
    pub fn first_child(&self, node: u32) -> Option<u32> {
        Some(self.nodes[node as usize].first_child).filter(|&child| child != NONE)
    }

    #[inline]
    pub fn children(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.first_child(node), |&child| {
            Some(self.nodes[child as usize].siblings[1]).filter(|&next| next != NONE)
        })
    }

    /// From `node` itself up to its top.
    #[inline]
    pub fn ancestors(&self, node: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(node), |&node| self.entering(node).map(|arc| arc.tail))
    }

    pub fn value(&self) -> f64 {
        self.members.iter().map(|&node| self.nodes[node as usize].entering.cost).sum()
    }

    /// Writes each node's parent, or `NONE`, as it was before the current move.
    pub fn write_parents(&self, parents: &mut Vec<u32>) {
        let parent = |arc: &Arc| if arc.tail < TOP { arc.tail } else { NONE };
        parents.clear();
        parents.extend(self.nodes.iter().map(|node| parent(&node.entering)));
        self.journal.iter().rev().for_each(|arc| parents[arc.head as usize] = parent(arc));
    }

    fn link(&mut self, arc: Arc) {
        let (node, nodes) = (arc.head as usize, &mut self.nodes);
        let Node { entering: old, siblings: [before, after], place, .. } = nodes[node];
        if old.tail < TOP {
            nodes[old.tail as usize].children -= 1;
            match nodes.get_mut(before as usize) {
                Some(sibling) => sibling.siblings[1] = after,
                None => nodes[old.tail as usize].first_child = after,
            }
            if let Some(sibling) = nodes.get_mut(after as usize) {
                sibling.siblings[0] = before;
            }
        }
        nodes[node].entering = arc;
        if arc.tail < TOP {
            nodes[arc.tail as usize].children += 1;
            let after = std::mem::replace(&mut nodes[arc.tail as usize].first_child, arc.head);
            nodes[node].siblings = [NONE, after];
            if let Some(sibling) = nodes.get_mut(after as usize) {
                sibling.siblings[0] = arc.head;
            }
        }
        if old.tail == OUTSIDE && arc.tail != OUTSIDE {
            nodes[node].place = self.members.len() as u32;
            self.members.push(arc.head);
        } else if old.tail != OUTSIDE && arc.tail == OUTSIDE {
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                nodes[moved as usize].place = place;
            }
        }
    }

    /// Makes `arc` the one that enters its head.
    #[inline]
    pub fn set(&mut self, arc: Arc) {
        let old = self.nodes[arc.head as usize].entering;
        self.journal.push(old);
        self.change += arc.cost - old.cost;
        self.link(arc);
    }

    pub fn make_top(&mut self, node: u32) {
        self.set(stub(TOP, node));
    }

    pub fn remove(&mut self, node: u32) {
        self.set(stub(OUTSIDE, node));
    }

    /// Enters a cut-off subtree by `arc`, turning round the path from there to its old top.
    pub fn graft(&mut self, mut arc: Arc) {
        loop {
            let old = self.entering(arc.head);
            self.set(arc);
            match old {
                Some(old) => arc = old.reversed(),
                None => return,
            }
        }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.change = 0.0;
    }

    pub fn undo(&mut self) {
        while let Some(arc) = self.journal.pop() {
            self.link(arc);
        }
        self.change = 0.0;
    }
}
