//! A few coils through which too many groups must be reached.
//!
//! Taking `k` coils out of a sequence leaves at most `k + 1` stretches, and no stretch can hold
//! coils of two groups between which there is no route.

use super::{Obstacle, Shape};
use crate::control::Control;
use crate::sequencing::graph::{Graph, Matching, Set, listed};

/// Coils visited over all the separators tried. The search only words a verdict that is already
/// proved, so it must stay quick.
const BUDGET: usize = 4_000_000;
/// A planner could not check a larger separator by eye.
const MOST_CLASSES: usize = 6;
/// Groups listed beyond those needed, so that the smallest can be shown.
const SPARE_GROUPS: usize = 16;

/// Tries ever more classes of like coils as the separator.
pub(super) fn search<const W: usize>(
    graph: &Graph<W>,
    classes: &[Vec<usize>],
    control: &Control,
) -> Option<Obstacle> {
    let mut tries = BUDGET / graph.size();
    for count in 1..=MOST_CLASSES.min(classes.len()) {
        let mut chosen: Vec<usize> = (0..count).collect();
        let mut best: Option<Obstacle> = None;
        while tries > 0 && !control.should_stop() {
            tries -= 1;
            let separator: Vec<usize> = (chosen.iter())
                .flat_map(|&class| &classes[class])
                .copied()
                .collect();
            if separator.len()
                < best
                    .as_ref()
                    .map_or(graph.size() / 2 + 1, |best| best.others.len())
            {
                best = split(graph, &separator, control).or(best);
            }
            let Some(at) = (0..count).rfind(|&at| chosen[at] + count - at < classes.len()) else {
                break;
            };
            let first = chosen[at] + 1;
            (chosen[at..].iter_mut().zip(first..)).for_each(|(class, next)| *class = next);
        }
        if best.is_some() {
            return best;
        }
    }
    None
}

/// The groups that `separator`, which holds no boundary coil, cannot serve, if there are such.
pub(super) fn split<const W: usize>(
    graph: &Graph<W>,
    separator: &[usize],
    control: &Control,
) -> Option<Obstacle> {
    let boundary: Set<W> = graph.start.into_iter().chain(graph.end).collect();
    let inner = Set::all(graph.size()) - separator.iter().copied().collect() - boundary;
    let components = components(graph, inner);
    if components.len() < separator.len() {
        return None;
    }
    let mut reach = vec![Set::EMPTY; graph.size()];
    let mut leader_of = vec![0; graph.size()];
    let mut leaders = Set::EMPTY;
    for &component in components.iter().rev() {
        let leader = component.first()?;
        leaders.insert(leader);
        let (mut pending, mut reached) = (Set::EMPTY, component);
        component.for_each(|coil| {
            leader_of[coil] = leader;
            pending |= graph.successors[coil] & inner;
        });
        while let Some(next) = (pending - reached).first() {
            reached |= reach[leader_of[next]];
        }
        reach[leader] = reached;
        if W > 1 && control.should_stop() {
            return None;
        }
    }
    let after_start = graph
        .start
        .map(|start| closure(&graph.successors, start, inner));
    let before_end = graph
        .end
        .map(|end| closure(&graph.predecessors, end, inner));
    for (from_start, from_end) in [(true, false), (false, true), (true, true), (false, false)] {
        let apart =
            |wanted: bool, near: Option<Set<W>>| if wanted { near } else { Some(Set::EMPTY) };
        let (Some(opening), Some(closing)) =
            (apart(from_start, after_start), apart(from_end, before_end))
        else {
            continue;
        };
        let stretches =
            (separator.len() + 1).saturating_sub(usize::from(from_start) + usize::from(from_end));
        let candidates = leaders - opening - closing;
        if listed(candidates).len() <= stretches {
            continue;
        }
        let unrelated = antichain(&reach, candidates, control)?;
        if unrelated.len() > stretches {
            let group = |&leader: &usize| listed(inner.filter(|coil| leader_of[coil] == leader));
            let mut groups: Vec<Vec<usize>> = unrelated
                .iter()
                .take(stretches + SPARE_GROUPS)
                .map(group)
                .collect();
            groups.sort_by_key(Vec::len);
            groups.truncate(stretches + 1);
            let mut others = separator.to_vec();
            others.sort_unstable();
            return Some(Obstacle {
                shape: Shape::Apart {
                    from_start,
                    from_end,
                },
                groups,
                others,
            });
        }
    }
    None
}

/// The most `candidates` of which none reaches another, by Dilworth's theorem.
fn antichain<const W: usize>(
    reach: &[Set<W>],
    candidates: Set<W>,
    control: &Control,
) -> Option<Vec<usize>> {
    let rows: Vec<Set<W>> = (reach.iter().enumerate())
        .map(|(coil, &row)| (row & candidates).without(coil))
        .collect();
    let matching = Matching::largest(&rows, candidates, control)?;
    let (tails, heads) = matching.rivals(&rows, &matching.unmatched());
    Some(listed(tails - heads))
}

/// `root`, and what `rows` lead to from it within `coils`.
fn closure<const W: usize>(rows: &[Set<W>], root: usize, coils: Set<W>) -> Set<W> {
    let (mut reached, mut pending) = (Set::EMPTY, Set::only(root));
    while let Some(coil) = pending.first() {
        reached.insert(coil);
        pending = (pending | (rows[coil] & coils)) - reached;
    }
    reached
}

/// The strongly connected components among `coils`, each before those that it leads to.
fn components<const W: usize>(graph: &Graph<W>, coils: Set<W>) -> Vec<Set<W>> {
    let (mut unseen, mut path, mut finished) = (coils, Vec::<usize>::new(), Vec::new());
    loop {
        let choices = path
            .last()
            .map_or(unseen, |&coil| graph.successors[coil] & unseen);
        if let Some(next) = choices.first() {
            unseen.remove(next);
            path.push(next);
        } else if let Some(coil) = path.pop() {
            finished.push(coil);
        } else {
            break;
        }
    }
    let (mut remaining, mut components) = (coils, Vec::new());
    for &root in finished.iter().rev() {
        if remaining.contains(root) {
            let component = closure(&graph.predecessors, root, remaining);
            remaining = remaining - component;
            components.push(component);
        }
    }
    components
}
