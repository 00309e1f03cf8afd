//! A record of a run that stays small however long the run is.

const CAPACITY: usize = 512;

#[derive(Clone, Copy, Debug)]
pub struct TracePoint {
    pub step: u64,
    pub beta: f64,
    pub value: f64,
}

/// Evenly spaced points. When it is full, every other point goes and the spacing doubles.
#[derive(Clone, Debug)]
pub struct Trace {
    points: Vec<TracePoint>,
    stride: u64,
}

impl Trace {
    pub fn new(expected_steps: u64) -> Self {
        Self { points: Vec::new(), stride: (expected_steps / (CAPACITY as u64 / 2)).max(1) }
    }

    /// The step at which the next point is wanted.
    pub fn due(&self) -> u64 {
        self.points.last().map_or(0, |last| last.step.saturating_add(self.stride))
    }

    pub fn record(&mut self, point: TracePoint) {
        self.points.pop_if(|last| last.step == point.step);
        if self.points.len() == CAPACITY {
            self.points = self.points.iter().step_by(2).copied().collect();
            self.stride *= 2;
        }
        self.points.push(point);
    }

    /// For a value that is worked out only after the last step.
    pub(crate) fn end_on(&mut self, value: f64) {
        if let Some(last) = self.points.last_mut() {
            last.value = value;
        }
    }

    pub fn points(&self) -> &[TracePoint] {
        &self.points
    }
}
