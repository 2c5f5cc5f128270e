//! Completes a handle to a comb.

use super::{Findings, LEAST_COMB_VIOLATION, LIGHT, Level};
use crate::sequencing::exact::cut::Cut;
use crate::sequencing::exact::vertex_set::VertexSet;

impl Level {
    /// `inside` is all false before and after.
    pub(super) fn try_handle(
        &self,
        handle: &mut Vec<usize>,
        inside: &mut [bool],
        findings: &mut Findings,
    ) {
        findings.work += 30 * handle.len() as u64;
        handle.iter().for_each(|&node| inside[node] = true);
        let mut teeth = self.best_teeth(handle, inside);
        if teeth.len() >= 3 {
            self.part_teeth(&mut teeth, handle, inside);
            let vertices = self.node_of.len();
            let set_of = |nodes: &mut dyn Iterator<Item = usize>| {
                let members = |node: usize| &self.members[self.starts[node]..self.starts[node + 1]];
                VertexSet::new(vertices, nodes.flat_map(members).copied())
            };
            let handle = set_of(&mut handle.iter().copied().filter(|&node| inside[node]));
            if findings.seen.insert(handle.hashed_onto(teeth.len() as u64)) {
                let teeth = teeth.iter().map(|&(a, b)| set_of(&mut [a, b].into_iter()));
                if let Some(comb) = Cut::comb(handle, teeth.collect(), vertices) {
                    let violation = findings.support.violation(&comb);
                    if violation > LEAST_COMB_VIOLATION {
                        findings.combs.push((violation, comb));
                    }
                }
            }
        }
        handle.iter().for_each(|&node| inside[node] = false);
    }

    /// The odd set of border edges that breaks the blossom most, inner end first; none if it holds.
    fn best_teeth(&self, handle: &[usize], inside: &[bool]) -> Vec<(usize, usize)> {
        let (mut teeth, mut slack) = (Vec::new(), 0.0);
        let (mut nearest, mut least_loss) = ((0, 0), f64::INFINITY);
        for &node in handle {
            for (other, flow) in self.graph.around(node).filter(|entry| !inside[entry.0]) {
                let as_tooth = self.as_tooth((node, other, flow));
                slack += flow.min(as_tooth);
                teeth.extend((as_tooth < flow).then_some((node, other)));
                if (flow - as_tooth).abs() < least_loss {
                    (nearest, least_loss) = ((node, other), (flow - as_tooth).abs());
                }
            }
        }
        if teeth.len() % 2 == 0 {
            slack += least_loss;
            match teeth.iter().position(|&tooth| tooth == nearest) {
                Some(at) => _ = teeth.swap_remove(at),
                None => teeth.push(nearest),
            }
        }
        if slack > LIGHT {
            teeth.clear();
        }
        teeth
    }

    /// Drops two teeth that meet, or that a path of whole edges joins, and moves what they share
    /// across the handle's border. The comb is broken no less.
    fn part_teeth(
        &self,
        teeth: &mut Vec<(usize, usize)>,
        handle: &mut Vec<usize>,
        inside: &mut [bool],
    ) {
        let mut at = 0;
        while let Some(&(inner, outer)) = teeth.get(at) {
            let mark = handle.len();
            let (mut before, mut end) = (inner, outer);
            handle.push(end);
            loop {
                let mut onward = self.graph.around(end).filter(|entry| entry.0 != before);
                match (onward.next(), onward.next()) {
                    (Some((next, _)), None) if !inside[next] && next != outer => {
                        (before, end) = (end, next);
                        handle.push(end);
                    }
                    _ => break,
                }
            }
            let later = &teeth[at + 1..];
            if let Some(offset) = later.iter().position(|tooth| tooth.1 == end) {
                handle[mark..].iter().for_each(|&node| inside[node] = true);
                teeth.swap_remove(at + 1 + offset);
            } else if let Some(offset) = later.iter().position(|tooth| tooth.0 == inner) {
                inside[inner] = false;
                teeth.swap_remove(at + 1 + offset);
            } else {
                at += 1;
                continue;
            }
            teeth.swap_remove(at);
        }
    }
}
