//! The Python package's descriptions of problems, and the questions that it asks about them.

use ergodic_core::actions::ProposalMatrix;
use ergodic_core::steiner::{self, Network};
use ergodic_core::tsp::{Distance, Metric, Route};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;
use crate::errors::to_python;

pub type Pairs<'py> = PyReadonlyArray2<'py, u32>;

pub fn pairs<'a>(array: &'a Pairs) -> PyResult<&'a [[u32; 2]]> {
    Ok(array.as_slice()?.as_chunks().0)
}

pub fn unknown<T>(kind: &str, name: &str) -> PyResult<T> {
    Err(PyValueError::new_err(format!("unknown {kind} {name:?}")))
}

#[derive(FromPyObject)]
pub struct RouteSpec {
    cities: usize,
    symmetric: bool,
    closed: bool,
    first: Option<u32>,
    last: Option<u32>,
}

impl RouteSpec {
    pub fn route(&self) -> Route {
        let Self { cities, symmetric, closed, first, last } = *self;
        Route { cities, symmetric, closed, first, last }
    }
}

#[derive(FromPyObject)]
pub struct MetricSpec<'py> {
    /// Costs, or coordinates.
    table: PyReadonlyArray2<'py, f64>,
    kind: String,
}

impl MetricSpec<'_> {
    pub fn metric(&self) -> PyResult<Metric<'_>> {
        let (table, columns) = (self.table.as_slice()?, self.table.shape()[1]);
        let distance = match self.kind.as_str() {
            "matrix" => return Ok(Metric::Matrix { costs: table, cities: columns }),
            "euclidean" => Distance::Euclidean,
            "great_circle" => Distance::GreatCircle,
            "rounded" => Distance::Rounded,
            "ceiling" => Distance::Ceiling,
            "att" => Distance::Att,
            "geo" => Distance::Geo,
            "manhattan" => Distance::Manhattan,
            "maximum" => Distance::Maximum,
            other => return unknown("metric", other),
        };
        Ok(Metric::Points { coordinates: table, dimensions: columns, distance })
    }
}

#[derive(FromPyObject)]
pub struct NetworkSpec<'py> {
    nodes: usize,
    pub edges: Pairs<'py>,
    directed: bool,
    root: u32,
    terminals: PyReadonlyArray1<'py, u32>,
}

impl NetworkSpec<'_> {
    pub fn network(&self) -> PyResult<Network> {
        let (edges, terminals, Self { nodes, directed, root, .. }) =
            (pairs(&self.edges)?, self.terminals.as_slice()?, self);
        self.edges
            .py()
            .detach(|| Network::new(*nodes, edges, *directed, *root, terminals))
            .map_err(to_python)
    }
}

#[derive(FromPyObject)]
pub struct ProposalSpec<'py> {
    moves: Pairs<'py>,
    probabilities: PyReadonlyArray1<'py, f64>,
}

impl ProposalSpec<'_> {
    pub fn matrix(&self, actions: usize) -> PyResult<ProposalMatrix> {
        ProposalMatrix::new(actions, pairs(&self.moves)?, self.probabilities.as_slice()?)
            .map_err(to_python)
    }
}

#[pyfunction]
pub fn check_proposal(actions: usize, proposal: ProposalSpec) -> PyResult<()> {
    proposal.matrix(actions).map(drop)
}

#[pyfunction]
pub fn check_tree(network: NetworkSpec) -> PyResult<()> {
    network.network().map(drop)
}

#[pyfunction]
pub fn distances<'py>(
    py: Python<'py>,
    metric: MetricSpec,
    edges: Pairs,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let metric = metric.metric()?;
    Ok(PyArray1::from_iter(py, pairs(&edges)?.iter().map(|&[from, to]| metric.between(from, to))))
}

#[pyfunction]
pub fn distance_row<'py>(
    py: Python<'py>,
    metric: MetricSpec,
    row: u32,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    Ok(PyArray1::from_iter(py, metric.metric()?.row(row)))
}

#[pyfunction]
pub fn minimum_arborescence<'py>(
    py: Python<'py>,
    nodes: usize,
    edges: Pairs,
    costs: PyReadonlyArray1<f64>,
    root: u32,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let (edges, costs) = (pairs(&edges)?, costs.as_slice()?);
    let (rows, _) = py.detach(|| {
        Control::default()
            .watched(|watch| steiner::minimum_arborescence(nodes, edges, costs, root, watch))
    });
    Ok(rows.map_err(to_python)?.into_pyarray(py))
}
