//! The size of ordinary noise.

use crate::learning::additive::belief::distributions::likeliest_variance;
use crate::learning::additive::belief::params::PRIORS;
use crate::learning::numerics::ranked;

/// Of a squared standard normal: its median, and its mean below 9.
const MEDIAN_SQUARE: f64 = 0.455;
const TRIMMED_SQUARE: f64 = 0.973;

/// σ², from the squared differences between successive readings, which neither drift nor the
/// regression can bend. `ties` more of them were exactly 0.
pub(super) fn pooled_variance(mut squares: Vec<f64>, ties: usize) -> f64 {
    let (count, mut each) = (squares.len(), 0.0);
    // Among exact readings, a fluke makes two differences.
    if count > 2 * PRIORS.flukes || count > ties {
        each = ranked(&mut squares, (count - 1) / 2) / MEDIAN_SQUARE;
        for _ in 0..4 {
            let inside = || squares.iter().filter(|&&square| square <= 9.0 * each);
            each = inside().sum::<f64>() / inside().count() as f64 / TRIMMED_SQUARE;
        }
    }
    likeliest_variance(count as f64 * each / 2.0, (count + ties) as f64, PRIORS.noise.powi(2), 1.0)
}
