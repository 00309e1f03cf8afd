//! The default schedule. It steers β so that the share of steps that go uphill follows a fixed
//! falling curve. Shares have no units, and they come from the chain's own steps, so calibration
//! costs no extra evaluation or observation and sees nothing that the chain may not know.

use super::Pace;

pub(super) const STAGES: u64 = 400;

/// Where in the run the working range starts and ends, and where the final quench starts.
const WORK_STARTS: f64 = 0.08;
const WORK_ENDS: f64 = 0.88;
const QUENCH_STARTS: f64 = 0.96;
const FIRST_SHARE: f64 = 0.3;
/// A climb with a smaller β Δ is a near tie, which says little about the temperature.
const REAL_CLIMB: f64 = 0.3;

/// The moves accepted during one stage.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    climbs: u64,
    real_climbs: u64,
    changes: u64,
    total_change: f64,
}

impl Activity {
    #[inline]
    pub fn record(&mut self, delta: f64, beta: f64) {
        self.climbs += u64::from(delta > 0.0);
        self.real_climbs += u64::from(beta * delta > REAL_CLIMB);
        if delta.is_finite() {
            self.changes += 1;
            self.total_change += delta.abs();
        }
    }
}

fn target_share(pace: &Pace, progress: f64) -> f64 {
    let knots = [
        (0.0, FIRST_SHARE),
        (WORK_STARTS, pace.hot_share.min(FIRST_SHARE)),
        (WORK_ENDS, pace.cold_share),
        (QUENCH_STARTS, pace.cold_share / 30.0),
    ];
    let next = knots.iter().position(|knot| knot.0 > progress).unwrap_or(knots.len() - 1);
    let ((from, high), (to, low)) = (knots[next - 1], knots[next]);
    high * (low / high).powf((progress - from) / (to - from))
}

/// β for the next stage, after a stage of `steps` at `beta`. The run starts at β = 0.
pub(super) fn next_beta(beta: f64, seen: Activity, steps: u64, pace: &Pace, progress: f64) -> f64 {
    if progress >= QUENCH_STARTS {
        return f64::INFINITY;
    }
    if beta == 0.0 {
        return if seen.changes == 0 { 0.0 } else { 0.5 * seen.changes as f64 / seen.total_change };
    }
    let wanted = target_share(pace, progress) * steps as f64;
    // Near ties alone mean that this scale of costs has frozen and a finer one is still molten.
    let between_scales = 20 * seen.real_climbs < seen.climbs;
    let climbs = if between_scales { seen.climbs } else { seen.real_climbs } as f64;
    // β never falls, so an excess that chance explains must not raise it.
    let excess = (climbs + 1.0) / (wanted + wanted.sqrt() + 1.0);
    beta * excess.powf(0.25).clamp(1.002, 4.0)
}
