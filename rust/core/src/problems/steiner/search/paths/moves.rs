//! Compound moves on a tree. Each reads only the subtrees that it cuts off and their surroundings.
//!
//! A *key node* is a terminal or a fork, and a *key path* runs between two with none inside it.
//! Undirected graphs need no moves of their own: there, turning a path round is simply free.

use super::super::frontier::Frontier;
use super::super::graph::{Arc, Graph};
use super::tree::Tree;
use crate::{NONE, Rng};

/// How many of its neighbours in the tree an inserted node tries to serve.
const MOST_ADOPTIONS: usize = 10;
/// A new path may enter a subtree only near its top, so that moves stay local: at this many nodes
/// or, ever more seldom, at twice, four times, ... as many.
const FEWEST_ENTRANCES: usize = 16;
const MOST_DOUBLINGS: u32 = 5;

pub(super) struct Workshop {
    frontier: Frontier,
    /// The arc by which the search for a way back into the tree leaves each node.
    via: Vec<u32>,
    marks: Vec<u64>,
    stamp: u64,
    /// A node near the move that stays joined to the root.
    anchor: u32,
    orphans: Vec<u32>,
    subtree: Vec<(u32, f64)>,
    /// Steiner nodes that have lost a child in this move.
    weakened: Vec<u32>,
    pub work: u64,
}

/// One move in the making.
pub(super) struct Mover<'a> {
    pub graph: &'a Graph<'a>,
    pub tree: &'a mut Tree,
    pub shop: &'a mut Workshop,
    pub rng: &'a mut Rng,
    /// A move is given up once it is sure to cost more than this.
    pub allowance: f64,
    /// The tree's cost before the move.
    pub value: f64,
}

/// What a new path may not use, so that it differs from the old one: an edge, or a node twice.
type Ban = [u32; 2];

impl Workshop {
    pub fn new(nodes: usize) -> Self {
        Self {
            frontier: Frontier::new(nodes),
            via: vec![NONE; nodes],
            marks: vec![0; nodes],
            stamp: 0,
            anchor: NONE,
            orphans: Vec::new(),
            subtree: Vec::new(),
            weakened: Vec::new(),
            work: 0,
        }
    }
}

impl Workshop {
    /// Walks up from two nodes in turn, so that the time taken follows their distance from each
    /// other and not their depth. Returns where they meet, or the first node with the mark `stop`
    /// that the first meets, or else that one's top.
    fn climb(&mut self, tree: &Tree, mut first: u32, second: u32, stop: u64) -> u32 {
        self.stamp += 2;
        let (ours, theirs, mut second) = (self.stamp - 1, self.stamp, Some(second));
        loop {
            self.work += 2;
            if let Some(node) = second {
                if std::mem::replace(&mut self.marks[node as usize], theirs) == ours {
                    return node;
                }
                second = tree.entering(node).map(|arc| arc.tail);
            }
            let mark = self.marks[first as usize];
            if mark == theirs || mark == stop {
                return first;
            }
            self.marks[first as usize] = ours;
            match tree.entering(first) {
                Some(arc) => first = arc.tail,
                None if second.is_none() => return first,
                None => {}
            }
        }
    }
}

impl Mover<'_> {
    /// Makes a random move. On `None` it has failed, and must be undone.
    pub fn make(&mut self) -> Option<()> {
        self.shop.orphans.clear();
        self.shop.weakened.clear();
        self.shop.work += 30;
        let node = self.rng.pick(&self.tree.members);
        match self.rng.below(8) {
            0..2 => self.exchange_key_path(node),
            2..4 => self.remove_key_node(node),
            4..6 => self.insert_near(node),
            _ => self.exchange_key_node(node),
        }
    }

    fn is_key(&self, node: u32) -> bool {
        self.graph.is_required(node) || self.tree.child_count(node) != 1
    }

    fn key_node_below(&self, mut node: u32) -> u32 {
        while let Some(child) = self.tree.first_child(node).filter(|_| !self.is_key(node)) {
            node = child;
        }
        node
    }

    fn anchor_above(&mut self, node: u32) {
        let above = self.tree.ancestors(node).skip(1).find(|&node| self.is_key(node));
        self.shop.anchor = above.unwrap_or(node);
    }

    /// Removes `node` if it is an idle leaf, and likewise its ancestors up to `spared`.
    fn prune(&mut self, mut node: u32, spared: u32) {
        while !self.graph.is_required(node) && node != spared {
            if self.tree.child_count(node) > 0 {
                self.shop.weakened.push(node);
                return;
            }
            let entering = self.tree.entering(node);
            self.tree.remove(node);
            let Some(arc) = entering else { return };
            node = arc.tail;
        }
    }

    /// Removes the key path above the key node `node`. Returns its last arc.
    fn cut(&mut self, node: u32, spared: u32) -> Option<Arc> {
        let arc = self.tree.entering(node)?;
        self.tree.make_top(node);
        self.prune(arc.tail, spared);
        Some(arc)
    }

    fn exchange_key_path(&mut self, node: u32) -> Option<()> {
        let node = self.key_node_below(node);
        self.anchor_above(node);
        let arc = self.cut(node, NONE)?;
        let ban = if self.rng.below(4) > 0 { [arc.tail, arc.head] } else { [NONE; 2] };
        self.reconnect(node, ban)
    }

    /// Removes every key path at a key node, or at two neighbouring ones, and joins the pieces anew.
    fn remove_key_node(&mut self, node: u32) -> Option<()> {
        let node = self.key_node_below(node);
        self.anchor_above(node);
        let child =
            self.tree.children(node).nth(self.rng.below(2 * self.tree.child_count(node) as usize));
        let second = child.map(|child| self.key_node_below(child));
        for centre in second.into_iter().chain([node]) {
            for child in self.tree.children(centre).take(MOST_ADOPTIONS) {
                self.shop.orphans.push(self.key_node_below(child));
            }
        }
        self.shop.orphans.push(node);
        for index in 0..self.shop.orphans.len() {
            self.cut(self.shop.orphans[index], NONE);
        }
        let ban =
            if self.rng.below(2) == 0 && !self.tree.contains(node) { [node; 2] } else { [NONE; 2] };
        self.shop
            .orphans
            .retain(|&orphan| self.tree.contains(orphan) && orphan != self.graph.network.root);
        self.rng.shuffle(&mut self.shop.orphans);
        while let Some(orphan) = self.shop.orphans.pop() {
            self.reconnect(orphan, ban)?;
        }
        Some(())
    }

    fn exchange_key_node(&mut self, node: u32) -> Option<()> {
        self.insert_near(node)?;
        let rival = *self.shop.weakened.get(self.rng.below(self.shop.weakened.len()))?;
        if !self.tree.contains(rival) {
            return Some(());
        }
        self.remove_key_node(rival)
    }

    /// Adds a node from near `node`, and lets it serve whichever neighbours it serves better.
    fn insert_near(&mut self, mut node: u32) -> Option<()> {
        let graph = self.graph;
        for _ in 0..4 {
            let arcs = &graph.arcs[graph.entering(node)];
            let reach = arcs.len().min(4 << self.rng.below(6));
            node = arcs.get(self.rng.below(reach))?.tail;
            if !self.tree.contains(node) && self.rng.below(4) > 0 {
                break;
            }
        }
        if self.tree.contains(node) {
            return None;
        }
        self.tree.make_top(node);
        self.join(node, [NONE; 2], self.value)?;
        let mut tried = 0;
        for arc in graph.leaving[node].iter().map(|&arc| graph.arcs[arc as usize]) {
            self.shop.work += 1;
            if self.tree.contains(arc.head) {
                self.adopt(arc);
                tried += 1;
                if tried == MOST_ADOPTIONS {
                    break;
                }
            }
        }
        self.prune(node, NONE);
        self.tree.contains(node).then_some(())
    }

    /// Adds `arc`, or its opposite, in place of the dearest key path on the cycle that it closes,
    /// unless that costs more.
    fn adopt(&mut self, arc: Arc) {
        let fork = self.shop.climb(self.tree, arc.head, arc.tail, u64::MAX);
        let mut best = None;
        let mut most = if self.rng.below(2) == 0 { 0.0 } else { f64::MIN_POSITIVE };
        for new in [arc, arc.reversed()] {
            // `price` is for the new arc and for turning round the path from it up to `bottom`.
            let (mut node, mut bottom, mut price, mut length, mut back) =
                (new.head, new.head, new.cost, 0.0, 0.0);
            while let Some(old) =
                self.tree.entering(node).filter(|_| node != fork && price.is_finite())
            {
                (node, length, back) = (old.tail, length + old.cost, back + old.back);
                self.shop.work += 1;
                if node == fork || self.is_key(node) {
                    if length - price >= most {
                        (most, best) = (length - price, Some((new, bottom)));
                    }
                    (bottom, price, length, back) = (node, price + back - length, 0.0, 0.0);
                }
            }
        }
        if let Some((new, bottom)) = best {
            let old = self.tree.entering(bottom);
            self.tree.make_top(bottom);
            self.tree.graft(new);
            old.into_iter()
                .map(|old| old.tail)
                .chain([bottom])
                .for_each(|node| self.prune(node, arc.tail));
        }
    }

    /// Joins the subtree under `top` to the rest, less any stem that has lost its purpose.
    fn reconnect(&mut self, top: u32, ban: Ban) -> Option<()> {
        let node = self.key_node_below(top);
        self.cut(node, NONE);
        self.join(node, ban, self.allowance)
    }

    /// Searches backwards from the subtree under `top` for a cheap path from any other tree node.
    fn join(&mut self, top: u32, ban: Ban, allowance: f64) -> Option<()> {
        let (graph, tree, shop) = (self.graph, &mut *self.tree, &mut *self.shop);
        shop.stamp += 1;
        let inside = shop.stamp;
        let entrances = (FEWEST_ENTRANCES) << self.rng.bits().trailing_zeros().min(MOST_DOUBLINGS);
        shop.frontier.clear();
        shop.subtree.clear();
        shop.subtree.push((top, 0.0));
        let mut next = 0;
        while let Some(&(node, turning)) = shop.subtree.get(next).filter(|_| next < entrances) {
            next += 1;
            shop.marks[node as usize] = inside;
            let arcs = tree.children(node).filter_map(|child| tree.entering(child));
            shop.subtree.extend(arcs.map(|arc| (arc.head, turning + (arc.back - arc.cost))));
        }
        let has_more = shop.subtree.len() > next;
        shop.subtree.truncate(next);
        shop.work += 2 * next as u64;
        // Blurred costs break ties at random, and now and then find a path that others can share.
        let blur = if self.rng.below(3) == 0 { 0.5 * self.rng.unit() } else { 1e-6 };
        let (mut shortest, mut found) = ((allowance - tree.change) * (1.0 + blur), None);
        for source in 0.. {
            let further = || shop.frontier.pop().filter(|next| next.1 < shortest);
            let Some((node, distance)) = shop.subtree.get(source).copied().or_else(further) else {
                break;
            };
            for index in graph.entering(node) {
                let arc = graph.arcs[index];
                if distance + arc.cost >= shortest {
                    break;
                }
                shop.work += 2;
                if shop.marks[arc.tail as usize] == inside
                    || [[arc.tail, node], [node, arc.tail], [arc.tail; 2]].contains(&ban)
                {
                    continue;
                }
                let distance = distance + arc.cost * (1.0 + blur * self.rng.unit());
                if distance >= shortest {
                } else if tree.contains(arc.tail) {
                    let end = has_more.then(|| shop.climb(tree, arc.tail, shop.anchor, inside));
                    if end.is_some_and(|end| shop.marks[end as usize] == inside) {
                        shop.marks[arc.tail as usize] = inside;
                    } else {
                        (shortest, found) = (distance, Some(arc));
                    }
                } else if shop.frontier.offer(arc.tail, distance) {
                    shop.via[arc.tail as usize] = index as u32;
                    shop.work += 4;
                }
            }
        }
        let mut arc = found?;
        while !tree.contains(arc.head) {
            tree.set(arc);
            arc = graph.arcs[shop.via[arc.head as usize] as usize];
        }
        tree.graft(arc);
        Some(())
    }
}
