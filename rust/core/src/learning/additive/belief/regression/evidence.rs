//! What the regression is fitted to: a Gaussian reading of each observed part's usual level.

use super::field::Field;
use crate::NONE;
use crate::adjacency::Adjacency;
use crate::learning::additive::belief::Covariates;
use crate::learning::additive::belief::covariates::GuessScale;
use crate::learning::additive::belief::distributions::Message;
use crate::learning::additive::belief::journal::Journal;
use crate::learning::additive::belief::params::PRIORS;

/// The noise of a side that has no reading.
pub(super) const UNSEEN: f64 = 1e30;
/// Levels beyond this are only ever outliers here, and would overflow the sampler's products.
const MOST_LEVEL: f64 = 1e4;

/// A part and, as its second side, the one that runs the other way.
#[derive(Clone, Copy)]
pub(super) struct Datum {
    pub sites: [u32; 2],
    pub levels: [f64; 2],
    pub noises: [f64; 2],
}

impl Datum {
    #[inline]
    pub fn ends(&self) -> Option<[usize; 2]> {
        (self.sites[0] != NONE).then_some(self.sites.map(|site| site as usize))
    }

    #[inline]
    pub fn is_paired(&self) -> bool {
        self.noises[1] < UNSEEN
    }
}

/// A datum as one of its ends meets it.
#[derive(Clone, Copy, Default)]
pub(super) struct Incidence {
    pub datum: u32,
    pub other: u32,
    /// What the site's two effects are multiplied by on the first side. On the second, v's factor
    /// has the other sign.
    pub factors: [f32; 2],
}

pub(super) struct Evidence<'a> {
    pub data: Vec<Datum>,
    /// For each datum, `width` regressors on both sides: 1, any guess, and the features.
    pub regressors: Vec<[f64; 2]>,
    pub width: usize,
    pub features: usize,
    pub has_guesses: bool,
    pub incidences: Adjacency<Incidence>,
    pub field: &'a Field,
    pub directed: bool,
    /// The link's, but never quite 0.
    pub curvature: f64,
    pub readings: usize,
}

/// Where evidence comes from.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub journal: &'a Journal,
    pub covariates: &'a Covariates,
    pub guesses: Option<GuessScale>,
    pub curvature: f64,
}

impl<'a> Evidence<'a> {
    /// `usual` is by series.
    pub fn new(sources: Sources, usual: &[Message], field: &'a Field) -> Self {
        let Sources { journal, covariates, guesses, curvature } = sources;
        let (mut data, mut regressors) = (Vec::new(), Vec::new());
        let is_seen = |series: &usize| usual[*series].precision > 1.0 / UNSEEN;
        for series in (0..usual.len()).filter(is_seen) {
            let part = journal.series[series].part;
            let is_mutual =
                |&back: &usize| journal.reverse_of(journal.series[back].part) == Some(series);
            let back = journal.reverse_of(part).filter(|_| covariates.directed);
            let back = back.filter(is_seen).filter(is_mutual);
            if back.is_some_and(|back| back < series) {
                continue;
            }
            let sides = [series, back.unwrap_or(series)];
            let parts = sides.map(|side| journal.series[side].part);
            let mut noises = sides.map(|side| usual[side].precision.recip());
            regressors.push([1.0; 2]);
            if let Some(scale) = guesses {
                let given = parts.map(|part| covariates.guess(part));
                regressors.push(given.map(|guess| scale.level(guess)));
                for (noise, guess) in noises.iter_mut().zip(given) {
                    *noise += if guess.is_none() { scale.variance } else { 0.0 };
                }
            }
            let rows = parts.map(|part| covariates.features(part));
            let feature = |column: usize| rows.map(|row| row.get(column).copied().unwrap_or(0.0));
            regressors.extend((0..covariates.columns).map(feature));
            data.push(Datum {
                sites: [part.tail, part.head].map(|end| field.site(end).map_or(NONE, |s| s as u32)),
                levels: sides.map(|side| usual[side].mean.clamp(-MOST_LEVEL, MOST_LEVEL)),
                noises: [noises[0], if back.is_some() { noises[1] } else { UNSEEN }],
            });
        }
        let with_ends = (0..).zip(&data).filter(|(_, datum)| datum.ends().is_some());
        let incidences = with_ends.flat_map(|(datum, &Datum { sites: [tail, head], .. })| {
            let from = |site, other, factors| (site, Incidence { datum, other, factors });
            if tail == head {
                [Some(from(tail, head, [2.0, 0.0])), None]
            } else {
                [Some(from(tail, head, [1.0, 1.0])), Some(from(head, tail, [1.0, -1.0]))]
            }
        });
        Self {
            incidences: Adjacency::new(field.len(), incidences.flatten()),
            data,
            regressors,
            width: 1 + usize::from(guesses.is_some()) + covariates.columns,
            features: covariates.columns,
            has_guesses: guesses.is_some(),
            field,
            directed: covariates.directed,
            curvature: curvature.max(1e-3),
            readings: journal.readings.len(),
        }
    }

    /// How many sites are both entered and left, as places are, and workers and jobs are not.
    pub fn places(&self) -> usize {
        let is_place = |&site: &u32| {
            let own = &self.incidences[site];
            let is_both = |one: &Incidence| {
                one.factors[1] != own[0].factors[1] || self.data[one.datum as usize].is_paired()
            };
            !self.directed || own.iter().any(is_both)
        };
        (0..self.field.len() as u32).filter(is_place).count()
    }

    /// The prior median of the softening. A link with a large shift calls for as much again.
    pub fn softening(&self) -> f64 {
        (1.0 + PRIORS.softening) / self.curvature - 1.0
    }
}
