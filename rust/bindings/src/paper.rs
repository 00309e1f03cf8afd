//! The paper's four algorithms on the built-in problems: each problem with each cost source.

use ergodic_core::actions::{ActionWalk, ProposalMatrix};
use ergodic_core::chain::{self, Outcome, Plan};
use ergodic_core::costs::{
    CostSource, DeferredNormal, Estimates, Known, Law, Noise, Part, Prior, Simulator, Statistics,
};
use ergodic_core::steiner::{Network, NodeSetWalk};
use ergodic_core::tsp::{Metric, Moves, Route, TourWalk};
use ergodic_core::{Error, Rng, Watch};
use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::control::{Control, PlanSpec};
use crate::observing::{Callback, NoiseSpec};
use crate::problems::{MetricSpec, NetworkSpec, Pairs, ProposalSpec, RouteSpec, pairs, unknown};
use crate::report::Report;

#[derive(FromPyObject)]
pub enum ObserverSpec<'py> {
    Model(NoiseSpec<'py>),
    Function(Bound<'py, PyAny>),
}

#[derive(FromPyObject)]
pub enum SourceSpec<'py> {
    Table(PyReadonlyArray1<'py, f64>),
    Metric(MetricSpec<'py>),
    Learned {
        prior: PyReadonlyArray1<'py, f64>,
        stated: bool,
        sign: f64,
        observer: ObserverSpec<'py>,
    },
}

struct Finished {
    outcome: Outcome<Vec<Part>>,
    statistics: Option<Statistics>,
    visits: Option<Vec<u64>>,
}

/// A problem with its starting state, waiting for a cost source.
trait Job: Sync {
    /// Whether observations under normal noise may be deferred.
    const DEFERS: bool = false;

    fn run(
        &self,
        costs: impl CostSource,
        plan: &Plan,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Finished;
}

fn finish(
    job: &impl Job,
    costs: impl CostSource,
    plan: &Plan,
    control: &Control,
) -> (Finished, Option<Error>) {
    control.watched(|watch| job.run(costs, plan, &mut Rng::new(control.seed), watch))
}

fn anneal<J: Job>(
    py: Python,
    job: &J,
    source: SourceSpec,
    plan: PlanSpec,
    control: Control,
) -> PyResult<Report> {
    let (plan, control) = (&plan.into(), &control);
    let (finished, error) = match &source {
        SourceSpec::Table(costs) => {
            let costs = Known(costs.as_slice()?);
            py.detach(|| finish(job, costs, plan, control))
        }
        SourceSpec::Metric(metric) => match metric.metric()? {
            Metric::Matrix { costs, .. } => py.detach(|| finish(job, Known(costs), plan, control)),
            points => py.detach(|| finish(job, points, plan, control)),
        },
        &SourceSpec::Learned { ref prior, stated, sign, ref observer } => {
            let (prior, rng) =
                (Prior { costs: prior.to_vec()?, stated }, Rng::new(control.seed).fork());
            match observer {
                // The GIL stays: taking it back for every step would be slow beside other threads.
                ObserverSpec::Function(function) => {
                    finish(job, Estimates::new(Callback(function.clone()), prior), plan, control)
                }
                ObserverSpec::Model(model) => match model.noise()? {
                    Noise::Parametric { law: Law::Normal, means, sds } if J::DEFERS => {
                        py.detach(|| {
                            finish(job, DeferredNormal::new(means, sds, prior, rng), plan, control)
                        })
                    }
                    noise => py.detach(|| {
                        finish(
                            job,
                            Estimates::new(Simulator { noise, sign, rng }, prior),
                            plan,
                            control,
                        )
                    }),
                },
            }
        }
    };
    let mut report = Report::of_parts(py, finished.outcome, finished.statistics, error);
    report.visits = finished.visits.map(|visits| visits.into_pyarray(py).unbind());
    Ok(report)
}

struct Tours(Route, Moves, Option<Vec<u32>>);

impl Job for Tours {
    const DEFERS: bool = true;

    fn run(
        &self,
        costs: impl CostSource,
        plan: &Plan,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Finished {
        let Self(route, moves, start) = self;
        let mut walk = TourWalk::new(
            *route,
            *moves,
            &start.clone().unwrap_or_else(|| route.random_order(rng)),
            costs,
        );
        let outcome =
            chain::run(&mut walk, plan, rng, watch).map(|order| route.parts(&order).collect());
        Finished { outcome, statistics: walk.costs.statistics(), visits: None }
    }
}

struct Trees<'a>(Network, Option<&'a [[u32; 2]]>);

impl Job for Trees<'_> {
    fn run(
        &self,
        costs: impl CostSource,
        plan: &Plan,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Finished {
        let mut walk = NodeSetWalk::new(&self.0, self.1, costs);
        Finished {
            outcome: chain::run(&mut walk, plan, rng, watch),
            statistics: walk.costs.statistics(),
            visits: None,
        }
    }
}

struct Actions {
    count: usize,
    matrix: Option<ProposalMatrix>,
    start: usize,
}

impl Job for Actions {
    fn run(
        &self,
        costs: impl CostSource,
        plan: &Plan,
        rng: &mut Rng,
        watch: &mut Watch,
    ) -> Finished {
        let mut walk = ActionWalk::new(self.count, self.matrix.as_ref(), self.start, costs);
        let outcome =
            chain::run(&mut walk, plan, rng, watch).map(|action| vec![Part::single(action)]);
        Finished { outcome, statistics: walk.costs.statistics(), visits: Some(walk.visits) }
    }
}

#[pyfunction]
pub fn anneal_tours(
    py: Python,
    route: RouteSpec,
    moves: &str,
    start: Option<Vec<u32>>,
    source: SourceSpec,
    plan: PlanSpec,
    control: Control,
) -> PyResult<Report> {
    let moves = match moves {
        "reversal" => Moves::Reversal,
        "insertion" => Moves::Insertion,
        "both" => Moves::Both,
        other => return unknown("moves", other),
    };
    anneal(py, &Tours(route.route(), moves, start), source, plan, control)
}

#[pyfunction]
pub fn anneal_trees(
    py: Python,
    network: NetworkSpec,
    start: Option<Pairs>,
    source: SourceSpec,
    plan: PlanSpec,
    control: Control,
) -> PyResult<Report> {
    anneal(
        py,
        &Trees(network.network()?, start.as_ref().map(pairs).transpose()?),
        source,
        plan,
        control,
    )
}

#[pyfunction]
pub fn anneal_actions(
    py: Python,
    count: usize,
    proposal: Option<ProposalSpec>,
    start: usize,
    source: SourceSpec,
    plan: PlanSpec,
    control: Control,
) -> PyResult<Report> {
    let matrix = proposal.map(|proposal| proposal.matrix(count)).transpose()?;
    anneal(py, &Actions { count, matrix, start }, source, plan, control)
}
