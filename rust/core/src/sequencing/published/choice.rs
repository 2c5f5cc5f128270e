//! Random choices from a set of coils. None of them favours a coil for its number.

use crate::random::Rng;
use crate::sequencing::graph::Set;

/// Scratch space for choices. Every method needs a pool that is not empty.
pub(super) struct Chooser {
    /// Coils with their running total of weight.
    wheel: Vec<(f64, usize)>,
}

impl Chooser {
    pub fn new(size: usize) -> Self {
        Self {
            wheel: vec![(0.0, 0); size],
        }
    }

    /// Each coil with a probability in proportion to its weight.
    #[inline]
    pub fn proportional<const W: usize>(
        &mut self,
        pool: &Set<W>,
        rng: &mut Rng,
        weight: impl Fn(usize) -> f64,
    ) -> usize {
        let (mut total, mut count) = (0.0, 0);
        let wheel = &mut self.wheel[..];
        pool.for_each(|coil| {
            total += weight(coil);
            wheel[count] = (total, coil);
            count += 1;
        });
        let target = rng.f64() * total;
        wheel[wheel[..count - 1].partition_point(|&(sum, _)| sum <= target)].1
    }

    #[inline]
    pub fn uniform<const W: usize>(&mut self, pool: &Set<W>, rng: &mut Rng) -> usize {
        self.uniform_among(pool, rng, |_| true)
    }

    /// Any one of the heaviest coils.
    pub fn heaviest<const W: usize>(
        &mut self,
        pool: &Set<W>,
        rng: &mut Rng,
        weight: impl Fn(usize) -> f64,
    ) -> usize {
        let (_, most) = range(pool, &weight);
        self.uniform_among(pool, rng, |coil| weight(coil) == most)
    }

    #[inline]
    fn uniform_among<const W: usize>(
        &mut self,
        pool: &Set<W>,
        rng: &mut Rng,
        admits: impl Fn(usize) -> bool,
    ) -> usize {
        let mut count = 0;
        pool.for_each(|coil| {
            self.wheel[count].1 = coil;
            count += usize::from(admits(coil));
        });
        self.wheel[rng.usize(..count)].1
    }
}

/// GRASP's restricted candidate list: the coils in the lowest `share` of the pool's range of costs.
pub(super) fn restricted<const W: usize>(pool: &Set<W>, costs: &[f64], share: f64) -> Set<W> {
    let (least, most) = range(pool, |coil| costs[coil]);
    let span = share * (most - least);
    pool.filter(|coil| costs[coil] - least <= span)
}

#[inline]
fn range<const W: usize>(pool: &Set<W>, value: impl Fn(usize) -> f64) -> (f64, f64) {
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    pool.for_each(|coil| {
        let value = value(coil);
        least = if value < least { value } else { least };
        most = if value > most { value } else { most };
    });
    (least, most)
}
