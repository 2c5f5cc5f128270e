//! The best sequences that the searches have ended on, and their offspring.

use crate::random::Rng;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Value;
/// Few elites converge fast. Each restart has room for more, up to a limit.
const FIRST_CAPACITY: f64 = 8.0;
const CAPACITY_GROWTH: f64 = 1.3;
const MOST_GROWTHS: i32 = 10;
/// Two elites differ in more than this share of their transitions.
const LEAST_DIFFERENCE: f64 = 0.1;
/// The elites are given up after this many offers each without a new best.
const IDLE_OFFERS_PER_ELITE: usize = 6;

#[derive(Default)]
pub(super) struct Elites {
    /// The best first.
    members: Vec<(Vec<usize>, Value)>,
    /// Sequences offered since the best was.
    idle: usize,
    restarts: i32,
}

impl Elites {
    fn capacity(&self) -> usize {
        (FIRST_CAPACITY * CAPACITY_GROWTH.powi(self.restarts.min(MOST_GROWTHS))) as usize
    }

    pub fn is_full(&self) -> bool {
        self.members.len() >= self.capacity()
    }

    /// Keeps a sequence in place of a worse one like it, or else of the worst. Returns whether it
    /// is as good as the better half.
    pub fn offer(&mut self, day: &Day, sequence: &[usize], value: Value) -> bool {
        let rank = self.members.partition_point(|member| member.1 < value);
        let is_good = rank <= self.members.len() / 2;
        let is_best = self.members.first().is_none_or(|best| value < best.1);
        self.idle = if is_best { 0 } else { self.idle + 1 };
        let most = (sequence.len() as f64 * LEAST_DIFFERENCE) as usize;
        let is_like = |member: &(Vec<usize>, Value)| {
            member.1 == value || distance(day, &member.0, sequence) <= most
        };
        let alike: Vec<bool> = self.members.iter().map(is_like).collect();
        if !alike[..self.members.partition_point(|member| member.1 <= value)].contains(&true) {
            let mut alike = alike.into_iter();
            self.members.retain(|_| alike.next() == Some(false));
            self.members.insert(rank, (sequence.to_vec(), value));
            self.members.truncate(self.capacity());
        }
        if self.idle > IDLE_OFFERS_PER_ELITE * self.capacity() {
            // They have all come to lie in one valley.
            self.members.clear();
            self.restarts += 1;
        }
        is_good
    }

    /// One parent, with a stretch of its coils, or all the others, in the order of a second parent.
    pub fn offspring(&self, day: &Day, rng: &mut Rng) -> Vec<usize> {
        let count = self.members.len();
        let first = rng.usize(..count);
        let (host, donor) = (
            &self.members[first].0,
            &self.members[(first + rng.usize(1..count)) % count].0,
        );
        let length = rng.usize(host.len() / 4..=3 * host.len() / 4);
        let start = rng
            .usize(..=host.len() + length / 2 - length)
            .saturating_sub(length / 4)
            .min(host.len() - length);
        let (mut is_kept, stretch) = (vec![false; day.depot], start..start + length);
        let keeps_stretch = rng.bool();
        for (at, &coil) in host.iter().enumerate() {
            is_kept[coil] = stretch.contains(&at) == keeps_stretch;
        }
        let mut others: Vec<usize> = donor
            .iter()
            .copied()
            .filter(|&coil| !is_kept[coil])
            .collect();
        let child = if keeps_stretch {
            let later = others.split_off(start.min(others.len()));
            [&others, &host[stretch], &later].concat()
        } else {
            [&host[..start], &others, &host[stretch.end..]].concat()
        };
        day.pins.enforce(&child)
    }
}

/// The transitions of one sequence that the other lacks.
fn distance(day: &Day, first: &[usize], second: &[usize]) -> usize {
    let mut next = vec![usize::MAX; day.depot];
    first
        .windows(2)
        .for_each(|pair| next[pair[0]] = day.class_of[pair[1]]);
    (second
        .windows(2)
        .filter(|pair| next[pair[0]] != day.class_of[pair[1]]))
    .count()
}
