//! The loads that have been kept and not yet poured.

/// A sorted multiset of class numbers, packed into one word so that it hashes and copies quickly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Held(u128);

impl Held {
    /// One byte of the word for each.
    pub const MAX_LOADS: usize = 16;
    /// A byte of zero stands for no load.
    pub const MAX_CLASSES: usize = 255;

    pub fn len(self) -> usize {
        (128 - self.0.leading_zeros()).div_ceil(8) as usize
    }

    /// The classes in rising order. Each takes a byte, offset by one so that zero ends the list.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let bytes = self.0.to_le_bytes().into_iter();
        bytes.map_while(|byte| usize::from(byte).checked_sub(1))
    }

    /// Each class once, with the loads that remain when one of that class is taken.
    pub fn choices(self) -> impl Iterator<Item = (usize, Self)> {
        let mut previous = usize::MAX;
        self.iter()
            .enumerate()
            .filter_map(move |(position, class)| {
                let below = (1 << (8 * position)) - 1;
                let rest = Self(self.0 & below | (self.0 >> 8) & !below);
                (std::mem::replace(&mut previous, class) != class).then_some((class, rest))
            })
    }

    pub fn with(self, class: usize) -> Self {
        debug_assert!(self.len() < Self::MAX_LOADS && class < Self::MAX_CLASSES);
        let shift = 8 * self.iter().take_while(|&other| other < class).count();
        let below = (1 << shift) - 1;
        Self(self.0 & below | (class as u128 + 1) << shift | (self.0 & !below) << 8)
    }

    /// Renumbers the classes by a map that keeps their order.
    pub fn renumbered(self, numbers: &[u8]) -> Self {
        let mut bytes = self.0.to_le_bytes();
        for byte in bytes.iter_mut().take_while(|byte| **byte != 0) {
            *byte = numbers[usize::from(*byte) - 1] + 1;
        }
        Self(u128::from_le_bytes(bytes))
    }

    pub fn hash_with(self, salt: u32) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let high = ((self.0 >> 64) as u64 ^ u64::from(salt) << 24).wrapping_mul(ODD);
        let product = u128::from(self.0 as u64 ^ high) * u128::from(ODD);
        ((product >> 64) as u64 ^ product as u64) as usize
    }
}
