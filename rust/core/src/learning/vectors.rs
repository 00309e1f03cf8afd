//! The inner loops. They are plain Rust that the compiler vectorises, once for each instruction set.

/// Runs `work` with the widest vector instructions that this processor has. Only code that is
/// inlined into it gains.
#[inline(always)]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    let halves: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3]) + rest
}

/// `sum += factor * terms`
#[inline(always)]
pub fn add_scaled(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

/// exp(-x) to about 1e-14, with no branch or call, so that a loop over it vectorises.
#[inline(always)]
pub fn decay(x: f64) -> f64 {
    // Adding this rounds to a whole number, which is then the low bits of the sum.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    const FACTORIALS: [f64; 12] =
        [39916800., 3628800., 362880., 40320., 5040., 720., 120., 24., 6., 2., 1., 1.];
    let exponent = if x < 200.0 { -x } else { -200.0 };
    let rounded = exponent * std::f64::consts::LOG2_E + ROUNDER;
    let rest = exponent - (rounded - ROUNDER) * std::f64::consts::LN_2;
    let series = FACTORIALS.iter().fold(0.0, |sum, factorial| sum * rest + factorial.recip());
    f64::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 52))
}

#[cfg(test)]
mod tests {
    #[test]
    fn decay_agrees_with_the_exponential() {
        for x in (-10..20_000).map(|step| f64::from(step) * 0.00997) {
            assert!((super::decay(x) * x.exp() - 1.0).abs() < 1e-13, "{x}");
        }
    }
}
