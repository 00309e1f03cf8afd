//! For each edge of a tour, the cost at which it would be just worth having.
//!
//! It comes from min-sum message passing on the tour's degree constraints alone. Each end of an
//! edge tells it what the city would pay to fill that place with another edge.

use super::space::Pair;
use crate::Watch;

const PASSES: usize = 8;

/// An edge, and the two places that it would fill: cities or, on one-way costs, an exit and an
/// entrance.
fn edges(pairs: &[Pair], directed: bool) -> impl Iterator<Item = (usize, [usize; 2])> {
    pairs.iter().flat_map(move |&pair| {
        pair.parts().map(move |(side, id)| {
            let [tail, head] = [side, 1 - side].map(|end| pair.nodes[end] as usize);
            (id, [2 * tail, 2 * head + usize::from(directed)])
        })
    })
}

/// By part id, as `costs` are. `None` if the watch expired.
pub(super) fn break_even_costs(
    pairs: &[Pair],
    cities: usize,
    directed: bool,
    costs: &[f64],
    watch: &mut Watch,
) -> Option<Vec<f64>> {
    let degree = if directed { 1 } else { 2 };
    let mut messages = vec![[0.0; 2]; costs.len()];
    for _ in 0..PASSES {
        let mut cheapest = vec![[f64::INFINITY; 3]; 2 * cities];
        edges(pairs, directed).for_each(|(id, places)| {
            for end in 0..2 {
                let (mut offer, best) =
                    (costs[id] - messages[id][1 - end], &mut cheapest[places[end]]);
                if offer < best[2] {
                    best.iter_mut()
                        .for_each(|kept| (*kept, offer) = (kept.min(offer), kept.max(offer)));
                }
            }
        });
        edges(pairs, directed).for_each(|(id, places)| {
            let old = messages[id];
            for end in 0..2 {
                let best = &cheapest[places[end]];
                let is_held = costs[id] - old[1 - end] <= best[degree - 1];
                let other = best[degree - usize::from(!is_held)];
                // Half steps, since whole ones oscillate. A place with no other edge sends nothing.
                if other.is_finite() {
                    messages[id][end] = (old[end] + other) / 2.0;
                }
            }
        });
        if watch.expired() {
            return None;
        }
    }
    Some(messages.iter().map(|ends| ends[0] + ends[1]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learning::Space;
    use crate::tsp::Route;

    #[test]
    fn only_the_edges_of_a_clear_best_tour_are_below_their_break_even_cost() {
        for symmetric in [true, false] {
            let route = Route::closed(7, symmetric);
            let pairs = Space::Tours { route, missing: Vec::new() }.pairs();
            let ring: Vec<usize> = (0..7).map(|city| route.part(city, (city + 1) % 7).id).collect();
            // Dear cities make some of its edges dearer than some others.
            let cost = |id: usize| (id / 7 + id % 7 + usize::from(!ring.contains(&id))) as f64;
            let (costs, mut watch) =
                ((0..49).map(cost).collect::<Vec<_>>(), Watch::new(None, None));
            let margins = break_even_costs(&pairs, 7, !symmetric, &costs, &mut watch).unwrap();
            for (id, _) in edges(&pairs, !symmetric) {
                assert_eq!(costs[id] < margins[id], ring.contains(&id), "edge {id}");
            }
        }
    }
}
