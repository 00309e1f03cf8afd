//! The one random generator. It is a named algorithm, so a seed survives library updates.

use rand::seq::SliceRandom;
use rand::{Rng as _, RngExt, SeedableRng};
use rand_distr::{Distribution, Gamma, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rng(Xoshiro256PlusPlus);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Statistical tests draw from this, so that `TEST_SEED` can try them on other seeds.
    #[cfg(test)]
    pub fn for_tests() -> Self {
        Self::new(std::env::var("TEST_SEED").map_or(0, |seed| seed.parse().unwrap()))
    }

    /// One of a seed's many streams.
    pub fn keyed(seed: u64, keys: [u64; 2]) -> Self {
        Self::new(keys.into_iter().fold(seed, |mixed, key| Self::new(mixed).bits() ^ key))
    }

    /// An independent stream.
    pub fn fork(&mut self) -> Self {
        Self::new(self.bits())
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `0..n`, to within n / 2^64.
    #[inline]
    pub fn below(&mut self, n: usize) -> usize {
        ((self.bits() as u128 * n as u128) >> 64) as usize
    }

    /// Two draws from `0..n` and one from [0, 1) for the price of one; uniform to within n² / 2^64.
    #[inline]
    pub fn two_below_and_unit(&mut self, n: usize) -> (usize, usize, f64) {
        let first = self.bits() as u128 * n as u128;
        let second = (first as u64) as u128 * n as u128;
        let unit = (second as u64 >> 11) as i64 as f64 / (1u64 << 53) as f64;
        ((first >> 64) as usize, (second >> 64) as usize, unit)
    }

    #[inline]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// Uniform on [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f64 {
        self.0.random()
    }

    #[inline(always)]
    pub fn normal(&mut self) -> f64 {
        StandardNormal.sample(&mut self.0)
    }

    /// Gamma with scale 1. A shape of 0 gives the limit, 0.
    pub fn gamma(&mut self, shape: f64) -> f64 {
        Gamma::new(shape, 1.0).map_or(0.0, |law| law.sample(&mut self.0))
    }
}
