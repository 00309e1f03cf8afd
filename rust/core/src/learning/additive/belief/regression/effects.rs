//! The sampler's moves on node effects.

use super::model::product;
use super::sampler::Sampler;

impl Sampler<'_> {
    /// Draws u (`kind` 0) or v (`kind` 1) for every site, and then the law of such effects.
    pub(super) fn draw_effects(&mut self, kind: usize) {
        let field = self.evidence.field;
        let strength = self.model.effect_sizes[kind].powi(-2);
        let back = if kind == 0 { 1.0 } else { -1.0 };
        let value = |site: usize| self.model.effects[site][kind];
        let mut innovations: Vec<f64> =
            (0..field.len()).map(|site| value(site) - field.expected(site, value)).collect();
        for site in 0..field.len() {
            let (mut precision, mut pull) = (0.0, 0.0);
            for (other, factor) in field.dependants(site) {
                let weight = strength * field.precision(other) * factor;
                precision += weight * factor;
                pull -= weight * innovations[other];
            }
            let incidences = &self.evidence.incidences[site as u32];
            for incidence in incidences {
                let (term, factor) =
                    (&self.terms[incidence.datum as usize], incidence.factors[kind]);
                let direction = [f64::from(factor), back * f64::from(factor)];
                precision += product(term.precision, direction, direction);
                pull += product(term.precision, direction, term.misfit);
            }
            let change = pull / precision + self.rng.normal() / precision.sqrt();
            self.model.effects[site][kind] += change;
            self.model.effect_doubts[site][kind] = precision.sqrt().recip();
            field.dependants(site).for_each(|(other, by)| innovations[other] += by * change);
            for incidence in incidences {
                let misfit = &mut self.terms[incidence.datum as usize].misfit;
                let moved = change * f64::from(incidence.factors[kind]);
                *misfit = [misfit[0] - moved, misfit[1] - back * moved];
            }
            if let Some(complexity) = &mut self.complexity {
                let own = strength * field.precision(site);
                *complexity +=
                    (innovations[site].powi(2) * own - 1.0 + (precision / own).ln()) / 2.0;
            }
        }
        let squares = (0..field.len()).map(|s| field.precision(s) * innovations[s].powi(2));
        let (size, median) =
            (self.model.effect_sizes[kind], self.model.usual_sizes(self.evidence)[1]);
        self.model.effect_sizes[kind] = self.draw_size(size, squares.sum(), field.len(), median);
    }
}
