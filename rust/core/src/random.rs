//! Seeded random numbers.

pub use fastrand::Rng;

/// The generator of stream `index` under `seed`. Giving each unit of work its own stream makes a
/// result independent of the thread that ran it.
pub fn stream(seed: u64, index: u64) -> Rng {
    // Hashing twice keeps neighbouring seeds and indices from giving overlapping streams.
    let base = Rng::with_seed(seed).u64(..);
    Rng::with_seed(Rng::with_seed(base.wrapping_add(index)).u64(..))
}
