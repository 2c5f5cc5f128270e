//! The beginnings of one length, of which none is dominated by another.

use std::hash::{Hash, Hasher};

use crate::sequencing::constrained::model::Value;
use crate::sequencing::graph::Set;

const NONE: u32 = u32::MAX;
const FIRST_TABLE_SIZE: usize = 64;

/// The beginning of a sequence.
#[derive(Clone, Copy)]
pub(super) struct Label<const W: usize> {
    pub open: Set<W>,
    pub value: Value,
    /// No sequence that begins so is better.
    pub estimate: Value,
    pub base: f64,
    pub last: u16,
    /// Twins lead on alike, so labels are compared by the last coil's group.
    pub group: u16,
    /// Its place in the layer before.
    pub parent: u32,
}

pub(super) struct Layer<const W: usize> {
    pub labels: Vec<Label<W>>,
    levels: Vec<[f64; 2]>,
    stride: usize,
    /// The first label in each bucket, and the next after each label.
    table: Vec<u32>,
    chain: Vec<u32>,
}

/// Multiplies and rotates: the standard hasher would take longer than the rest of a step.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for &word in bytes.as_chunks().0 {
            let product = u128::from(self.0 ^ u64::from_le_bytes(word)) * 0x9e37_79b9_7f4a_7c15;
            self.0 = product as u64 ^ (product >> 64) as u64;
        }
    }
}

impl<const W: usize> Layer<W> {
    pub fn new(stride: usize) -> Self {
        Self {
            labels: Vec::new(),
            levels: Vec::new(),
            stride,
            table: vec![NONE; FIRST_TABLE_SIZE],
            chain: Vec::new(),
        }
    }

    /// The bytes that a label takes here.
    pub fn label_size(&self) -> usize {
        size_of::<Label<W>>() + size_of::<[f64; 2]>() * self.stride + 4 * size_of::<u32>()
    }

    #[inline]
    pub fn levels(&self, index: usize) -> &[[f64; 2]] {
        &self.levels[index * self.stride..][..self.stride]
    }

    #[inline]
    fn bucket(&self, label: &Label<W>) -> usize {
        let mut mixer = Mixer::default();
        (u64::from(label.group), label.open).hash(&mut mixer);
        mixer.finish() as usize & (self.table.len() - 1)
    }

    /// Adds a label unless another dominates it. Those that it dominates get the worst estimate.
    #[inline]
    pub fn insert(&mut self, label: Label<W>, levels: &[[f64; 2]]) {
        let is_below = |a: &[[f64; 2]], b: &[[f64; 2]]| {
            a.iter().zip(b).all(|(a, b)| a[0] <= b[0] && a[1] <= b[1])
        };
        let bucket = self.bucket(&label);
        let (mut next, mut replaced) = (self.table[bucket], None);
        while next != NONE {
            let (index, other) = (next as usize, &self.labels[next as usize]);
            next = self.chain[index];
            if other.open != label.open || other.group != label.group {
                continue;
            }
            if other.value <= label.value && is_below(self.levels(index), levels) {
                return;
            }
            if label.value <= other.value && is_below(levels, self.levels(index)) {
                (self.labels[index].value, self.labels[index].estimate) =
                    (Value::WORST, Value::WORST);
                replaced = Some(index);
            }
        }
        if let Some(index) = replaced {
            self.labels[index] = label;
            self.levels[index * self.stride..][..self.stride].copy_from_slice(levels);
            return;
        }
        let head = std::mem::replace(&mut self.table[bucket], self.labels.len() as u32);
        self.chain.push(head);
        self.labels.push(label);
        self.levels.extend_from_slice(levels);
        if self.labels.len() > self.table.len() {
            self.index();
        }
    }

    /// Makes the table anew, as is needed before inserting once labels have been dropped.
    pub fn index(&mut self) {
        let size = FIRST_TABLE_SIZE.max((2 * self.labels.len()).next_power_of_two());
        self.table.clear();
        self.table.resize(size, NONE);
        self.chain.clear();
        for index in 0..self.labels.len() {
            let bucket = self.bucket(&self.labels[index]);
            (self.chain).push(std::mem::replace(&mut self.table[bucket], index as u32));
        }
    }

    pub fn clear(&mut self) {
        self.labels.clear();
        self.levels.clear();
        self.chain.clear();
        self.table.fill(NONE);
    }

    /// Keeps the `most` labels with the best estimates, and returns the best estimate of the others.
    pub fn truncate(&mut self, most: usize) -> Value {
        let by_estimate = |a: &Value, b: &Value| a.partial_cmp(b).expect("no estimate is NaN");
        let (mut edge, mut ties) = (Value::WORST, 0);
        if self.labels.len() > most {
            let mut estimates: Vec<Value> =
                self.labels.iter().map(|label| label.estimate).collect();
            let (kept, &mut next, _) = estimates.select_nth_unstable_by(most, by_estimate);
            edge = next;
            ties = kept
                .iter()
                .filter(|&&kept| kept == edge && edge < Value::WORST)
                .count();
        }
        let mut count = 0;
        for index in 0..self.labels.len() {
            let estimate = self.labels[index].estimate;
            if estimate < edge || (estimate == edge && ties > 0) {
                ties -= usize::from(estimate == edge);
                self.labels[count] = self.labels[index];
                let levels = index * self.stride..(index + 1) * self.stride;
                self.levels.copy_within(levels, count * self.stride);
                count += 1;
            }
        }
        self.labels.truncate(count);
        self.levels.truncate(count * self.stride);
        edge
    }
}
