//! Shortest paths in a road graph. Each call is one search, so Python hears Ctrl-C between them.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::specs::{Pairs, pairs};

#[pyclass(module = "ergodic_annealing._core")]
pub struct Roads(ergodic_core::roads::Roads);

#[pymethods]
impl Roads {
    #[new]
    fn new(nodes: usize, arcs: Pairs, costs: PyReadonlyArray1<f64>) -> PyResult<Self> {
        Ok(Self(ergodic_core::roads::Roads::new(nodes, pairs(&arcs)?, costs.as_slice()?)))
    }

    fn distances<'py>(
        &mut self,
        py: Python<'py>,
        source: u32,
        targets: PyReadonlyArray1<u32>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let targets = targets.as_slice()?;
        Ok(PyArray1::from_vec(py, py.detach(|| self.0.distances(source, targets))))
    }

    fn path(&mut self, py: Python, source: u32, target: u32) -> Vec<u32> {
        py.detach(|| self.0.path(source, target))
    }
}
