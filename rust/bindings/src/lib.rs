//! PyO3 only: convert, release the GIL, check signals, map errors. The Python package has checked
//! every argument before it gets here.

mod control;
mod custom;
mod errors;
mod learner;
mod observing;
mod paper;
mod problems;
mod report;
mod solve;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const NO_TOUR: &str = ergodic_core::tsp::NO_TOUR;

    #[pymodule_export]
    use crate::{
        custom::anneal_custom,
        errors::Unreachable,
        learner::Learner,
        observing::draw_noise,
        paper::{anneal_actions, anneal_tours, anneal_trees},
        problems::{check_proposal, check_tree, distance_row, distances, minimum_arborescence},
        report::Report,
        solve::{solve_tours, solve_trees},
    };
}
