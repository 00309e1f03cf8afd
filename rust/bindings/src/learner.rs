//! The learner's engine. The Python class around it holds a lock, and keeps the study.

use ergodic_core::learning::{self, Space};
use ergodic_core::{Result, Watch};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::control::Control;
use crate::errors::to_python;
use crate::problems::{NetworkSpec, RouteSpec, pairs};
use crate::report::{parts_from_python, parts_to_python};

type Rows<'py> = Bound<'py, PyArray2<i64>>;

#[derive(FromPyObject)]
enum SpaceSpec<'py> {
    Actions(usize),
    Trees(NetworkSpec<'py>),
    Tours(RouteSpec, PyReadonlyArray1<'py, bool>),
}

#[pyclass(module = "ergodic_annealing._core")]
pub struct Learner(learning::Learner);

impl Learner {
    fn interruptible<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut learning::Learner, &mut Watch) -> Result<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| Control::default().watched(|watch| work(&mut self.0, watch)).0)
            .map_err(to_python)
    }
}

#[pymethods]
impl Learner {
    #[new]
    fn new(space: SpaceSpec, prior: Option<PyReadonlyArray1<f64>>, seed: u64) -> PyResult<Self> {
        let space = match space {
            SpaceSpec::Actions(count) => Space::Actions(count),
            SpaceSpec::Trees(spec) => {
                Space::Trees { network: spec.network()?, edges: pairs(&spec.edges)?.to_vec() }
            }
            SpaceSpec::Tours(spec, missing) => {
                Space::Tours { route: spec.route(), missing: missing.to_vec()? }
            }
        };
        Ok(Self(learning::Learner::new(
            space,
            prior.map(|prior| prior.to_vec()).transpose()?,
            seed,
        )))
    }

    #[getter]
    fn events(&self) -> u64 {
        self.0.events()
    }

    #[getter]
    fn told(&self) -> u64 {
        self.0.told()
    }

    fn pending<'py>(&self, py: Python<'py>) -> Vec<Rows<'py>> {
        self.0.pending().iter().map(|parts| parts_to_python(py, parts)).collect()
    }

    fn propose<'py>(&mut self, py: Python<'py>) -> PyResult<Rows<'py>> {
        Ok(parts_to_python(py, &self.interruptible(py, learning::Learner::propose)?))
    }

    fn record_ask(&mut self, py: Python, parts: PyReadonlyArray2<i64>) -> PyResult<()> {
        let parts = parts_from_python(&parts)?;
        self.interruptible(py, |learner, watch| learner.record_ask(parts, watch))
    }

    fn record_tell(
        &mut self,
        parts: PyReadonlyArray2<i64>,
        costs: PyReadonlyArray1<f64>,
    ) -> PyResult<()> {
        self.0.record_tell(&parts_from_python(&parts)?, costs.as_slice()?);
        Ok(())
    }

    fn record_log(
        &mut self,
        parts: PyReadonlyArray2<i64>,
        costs: PyReadonlyArray1<f64>,
    ) -> PyResult<()> {
        self.0.record_costs(&parts_from_python(&parts)?, costs.as_slice()?);
        Ok(())
    }

    fn record_abandon(&mut self, parts: PyReadonlyArray2<i64>) -> PyResult<()> {
        self.0.record_abandon(&parts_from_python(&parts)?);
        Ok(())
    }

    fn best<'py>(&mut self, py: Python<'py>) -> PyResult<Rows<'py>> {
        Ok(parts_to_python(py, &self.interruptible(py, learning::Learner::best)?))
    }

    /// The mean and standard deviation of the belief about the parts' total.
    fn estimate(&mut self, py: Python, parts: PyReadonlyArray2<i64>) -> PyResult<(f64, f64)> {
        let parts = parts_from_python(&parts)?;
        self.interruptible(py, |learner, watch| learner.estimate(&parts, watch))
            .map(|estimate| (estimate.mean, estimate.sd))
    }

    /// Rows of (estimate, count, sample variance), by part id.
    fn statistics<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let estimates = self.interruptible(py, learning::Learner::part_estimates)?;
        let rows = estimates
            .into_iter()
            .zip(self.0.moments())
            .map(|(estimate, moments)| [estimate, moments.count as f64, moments.variance()]);
        Ok(Array2::from(rows.collect::<Vec<_>>()).into_pyarray(py))
    }

    fn snapshot(&self) -> PyResult<Vec<u8>> {
        self.0.snapshot().map_err(to_python)
    }

    fn restore(&mut self, snapshot: &[u8]) -> bool {
        self.0.restore(snapshot)
    }
}
