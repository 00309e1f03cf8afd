//! The search with compound moves, on known costs.

use ergodic_core::search::Effort;
use ergodic_core::{Rng, steiner, tsp};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::control::Control;
use crate::problems::{MetricSpec, NetworkSpec, Pairs, RouteSpec, pairs};
use crate::report::Report;

#[pyfunction]
pub fn solve_tours(
    py: Python,
    route: RouteSpec,
    metric: MetricSpec,
    start: Option<Vec<u32>>,
    steps: Option<u64>,
    threads: usize,
    control: Control,
) -> PyResult<Report> {
    let (route, metric, effort, mut rng) =
        (route.route(), metric.metric()?, Effort { steps, threads }, Rng::new(control.seed));
    let (outcome, error) = py.detach(|| {
        control
            .watched(|watch| tsp::solve(route, metric, start.as_deref(), effort, &mut rng, watch))
    });
    Ok(Report::of_parts(py, outcome.map(|order| route.parts(&order).collect()), None, error))
}

#[pyfunction]
pub fn solve_trees(
    py: Python,
    network: NetworkSpec,
    costs: PyReadonlyArray1<f64>,
    start: Option<Pairs>,
    steps: Option<u64>,
    threads: usize,
    control: Control,
) -> PyResult<Report> {
    let (network, costs, start) =
        (network.network()?, costs.as_slice()?, start.as_ref().map(pairs).transpose()?);
    let (effort, mut rng) = (Effort { steps, threads }, Rng::new(control.seed));
    let (outcome, error) = py.detach(|| {
        control.watched(|watch| steiner::solve(&network, costs, start, effort, &mut rng, watch))
    });
    let lower_bound = Some(outcome.state.lower_bound);
    let mut report = Report::of_parts(py, outcome.map(|bounded| bounded.tree), None, error);
    report.lower_bound = lower_bound;
    Ok(report)
}
