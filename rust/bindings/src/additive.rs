//! The additive model's engine. The Python class around it holds a lock, and keeps the study.

use std::sync::Arc;

use ergodic_core::learning::additive::belief::{Covariates, Observation};
use ergodic_core::learning::additive::{self, Horizon, Novelty, Request};
use ergodic_core::{Result, Watch};
use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::control::interruptible;
use crate::errors::to_python;
use crate::report::{parts_from_python, parts_to_python};
use crate::view::View;

type Rows<'py> = Bound<'py, PyArray2<i64>>;
type GivenRows<'py> = PyReadonlyArray2<'py, i64>;
type Column<'py, T> = Bound<'py, PyArray1<T>>;

#[derive(FromPyObject)]
struct CovariatesSpec<'py> {
    directed: bool,
    linear: bool,
    guesses: PyReadonlyArray1<'py, f64>,
    features: PyReadonlyArray2<'py, f64>,
    /// Three columns, of NaN where a node has no coordinates.
    points: PyReadonlyArray2<'py, f64>,
}

impl CovariatesSpec<'_> {
    fn covariates(&self) -> PyResult<Covariates> {
        let points = self.points.as_slice()?.as_chunks::<3>().0.iter();
        Ok(Covariates {
            directed: self.directed,
            linear: self.linear,
            guesses: Arc::new(self.guesses.to_vec()?),
            features: Arc::new(self.features.to_vec()?),
            columns: self.features.shape()[1],
            points: points.map(|&point| (!point[0].is_nan()).then_some(point)).collect(),
        })
    }
}

#[derive(FromPyObject)]
struct WishSpec {
    horizon: Option<u64>,
    is_for_final_answer: bool,
    max_extra: Option<f64>,
}

#[pyclass(module = "ergodic_annealing._core")]
pub struct Learner(additive::Learner);

impl Learner {
    fn interruptible<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut additive::Learner, &mut Watch) -> Result<T> + Send,
    ) -> PyResult<T> {
        interruptible(py, |watch| work(&mut self.0, watch))
    }
}

#[pymethods]
impl Learner {
    #[new]
    fn new(covariates: CovariatesSpec, seed: u64) -> PyResult<Self> {
        Ok(Self(additive::Learner::new(covariates.covariates()?, seed)))
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn extend(&mut self, py: Python, covariates: CovariatesSpec) -> PyResult<()> {
        let covariates = covariates.covariates()?;
        self.interruptible(py, |learner, watch| learner.extend(covariates, watch))
    }

    /// `today` is the fingerprint of a changed problem, if it has one.
    fn record_ask(
        &mut self,
        parts: GivenRows,
        is_changed: bool,
        today: Option<u64>,
    ) -> PyResult<()> {
        let changed = today.map_or(Novelty::Novel, Novelty::Named);
        let novelty = if is_changed { changed } else { Novelty::Usual };
        self.0.record_ask(&parts_from_python(&parts)?, novelty);
        Ok(())
    }

    fn release(&mut self, parts: GivenRows) -> PyResult<()> {
        self.0.release(&parts_from_python(&parts)?);
        Ok(())
    }

    fn observe(
        &mut self,
        parts: GivenRows,
        costs: PyReadonlyArray1<f64>,
        total: Option<f64>,
        is_trial: bool,
    ) -> PyResult<()> {
        let (parts, costs) = (parts_from_python(&parts)?, costs.to_vec()?);
        self.0.observe(Observation { parts, costs, total, is_trial });
        Ok(())
    }

    fn settle(&mut self, py: Python) -> PyResult<()> {
        self.interruptible(py, additive::Learner::settle)
    }

    fn propose<'py>(
        &mut self,
        py: Python<'py>,
        oracle: &View,
        start: Option<GivenRows>,
        may_be_novel: bool,
        wish: WishSpec,
    ) -> PyResult<(Rows<'py>, bool)> {
        let start = start.as_ref().map(parts_from_python).transpose()?;
        let horizon = match wish.horizon {
            Some(trials) => Horizon::Trials(trials),
            None if wish.is_for_final_answer => Horizon::FinalAnswer,
            None => Horizon::Open,
        };
        let request = Request {
            view: &oracle.0,
            start: start.as_deref(),
            may_be_novel,
            horizon,
            max_extra: wish.max_extra,
        };
        let (choice, is_novel) =
            self.interruptible(py, |learner, watch| learner.propose(request, watch))?;
        Ok((parts_to_python(py, &choice.solution), is_novel))
    }

    fn best<'py>(
        &mut self,
        py: Python<'py>,
        oracle: &View,
        start: Option<GivenRows>,
    ) -> PyResult<Rows<'py>> {
        let start = start.as_ref().map(parts_from_python).transpose()?;
        let choice = self
            .interruptible(py, |learner, watch| learner.best(&oracle.0, start.as_deref(), watch))?;
        Ok(parts_to_python(py, &choice.solution))
    }

    /// The mean of the parts' total, and its quantiles at so many deviations either side.
    fn total(
        &mut self,
        py: Python,
        parts: GivenRows,
        deviations: f64,
    ) -> PyResult<Option<[f64; 3]>> {
        let parts = parts_from_python(&parts)?;
        let total = self.interruptible(py, |learner, watch| learner.total(&parts, watch))?;
        Ok(total.map(|sum| [sum.mean, sum.quantile(-deviations), sum.quantile(deviations)]))
    }

    fn means<'py>(&mut self, py: Python<'py>, parts: GivenRows) -> PyResult<Column<'py, f64>> {
        let parts = parts_from_python(&parts)?;
        Ok(self.interruptible(py, |learner, watch| learner.means(&parts, watch))?.into_pyarray(py))
    }

    /// The mean of every part of an oracle's problem, by id.
    fn table<'py>(&mut self, py: Python<'py>, oracle: &View) -> PyResult<Column<'py, f64>> {
        let means =
            self.interruptible(py, |learner, watch| learner.means(oracle.0.parts(), watch))?;
        Ok(oracle.0.by_id(means, f64::NAN).into_pyarray(py))
    }

    /// The ids of the measured parts, and the counts and sample variances of their readings.
    fn moments<'py>(
        &mut self,
        py: Python<'py>,
    ) -> PyResult<(Column<'py, i64>, Column<'py, i64>, Column<'py, f64>)> {
        let moments = self.interruptible(py, additive::Learner::moments)?;
        Ok((
            PyArray1::from_iter(py, moments.iter().map(|entry| entry.0 as i64)),
            PyArray1::from_iter(py, moments.iter().map(|entry| entry.1.count as i64)),
            PyArray1::from_iter(py, moments.iter().map(|entry| entry.1.variance())),
        ))
    }

    fn snapshot(&self) -> PyResult<Vec<u8>> {
        self.0.snapshot().map_err(to_python)
    }

    fn restore(&mut self, snapshot: &[u8], covariates: CovariatesSpec) -> PyResult<bool> {
        Ok(self.0.restore(snapshot, covariates.covariates()?))
    }
}
