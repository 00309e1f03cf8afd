//! The belief's tuned numbers. `docs/model.md` has the equations in which they stand.
//!
//! They were chosen on the worlds of `benchmarks/`, with other seeds than those reported.

/// Sizes are on the scale of levels, where 0.1 is about a tenth of a cost.
pub(super) struct Priors {
    // Throughout
    /// ν, the degrees of freedom of a Student t.
    pub freedom: f64,
    /// The deviation of the logarithm of every size.
    pub size_doubt: f64,
    /// How many observations the prior of any other law is worth.
    pub weight: f64,
    /// So many readings, however wild, change no law. More than that are taken to recur.
    pub flukes: usize,
    /// A value is an outlier this many deviations from its forecast.
    pub surprise: f64,
    /// The log likelihood by which a larger shift, or any diffusion, must win.
    pub occam: f64,

    // The link
    /// A level of 1 is this many median deviations of the costs, unless that would reach below 0.
    pub range: f64,
    /// No guess is less than this share of a typical one.
    pub least_guess: f64,

    // Readings
    /// The median of σ, the noise.
    pub noise: f64,
    /// The median of ρ, the rate of spikes.
    pub spike_rate: f64,
    /// Below this rate a part is calm, and a surprise is kept as the possible onset of a change.
    pub calm_spike_rate: f64,
    /// The prior of α, the shape of the Gamma that parts' own rates follow.
    pub spike_shape: f64,
    /// The scale of their errors.
    pub spike_scale: f64,
    /// Up to this many times a cost, two spikes already recur.
    pub plausible_spike: f64,
    /// The median of ω, the size of a trial's pace.
    pub pace: f64,

    // Change
    /// The prior of the hazard h is one change in so many days of one part...
    pub change_days: f64,
    /// ...and that of the rate of shocks one in so many days.
    pub shock_days: f64,
    /// How many events either prior is worth.
    pub rare_weight: f64,
    /// The share of changes that leave a part disturbed.
    pub disturbed_share: f64,
    /// The scale of a disturbance.
    pub jump: f64,

    // The regression
    /// The median scale of residuals: with a guess or positions, and without.
    pub mapped_residual: f64,
    pub blind_residual: f64,
    /// The degrees of freedom of residuals.
    pub residual_freedom: f64,
    /// The median size of node effects, over that of residuals.
    pub effect_share: f64,
    /// The median correlation between opposite parts' residuals.
    pub correlation: f64,
    /// The median displacement, where neighbours are 1/2 apart.
    pub displacement: f64,
    /// In that unit, the median softening, and the median extent of a layout's spare axis.
    pub softening: f64,
    /// The share of two close nodes' difference that is not a matter of their distance.
    pub nugget: f64,
    /// The exponent with which cost follows a guess: its mean and deviation. With a distance its
    /// mean is 1, and it has a bound.
    pub exponent: f64,
    pub exponent_doubt: f64,
    pub steepest: f64,
    /// The scale of a standardised feature's coefficient.
    pub feature: f64,
    /// For each place, the log odds of a layout in which cost follows distance, against none.
    pub layout_odds: f64,
    /// A map is better than none if cost follows its distances with more than this exponent.
    pub least_exponent: f64,
    /// The same for a latent layout.
    pub least_latent_exponent: f64,
    /// The log of how much likelier it is that a layout has no clusters, than very tight ones.
    pub unclustered: f64,

    // The discrepancy
    /// The deviation of each c.
    pub discrepancy: f64,
    /// How far the errors of m are correlated, from what the draws show (0) to perfectly (1).
    pub coherence: f64,
}

pub(super) const PRIORS: Priors = Priors {
    freedom: 4.0,
    size_doubt: 0.9,
    weight: 3.0,
    flukes: 2,
    surprise: 3.0,
    occam: 2.5,

    range: 4.5,
    least_guess: 0.03,

    noise: 0.4,
    spike_rate: 0.02,
    calm_spike_rate: 0.01,
    spike_shape: 0.5,
    spike_scale: 1.5,
    plausible_spike: 50.0,
    pace: 0.04,

    change_days: 25000.0,
    shock_days: 500.0,
    rare_weight: 0.2,
    disturbed_share: 0.5,
    jump: 0.5,

    mapped_residual: 0.12,
    blind_residual: 0.5,
    residual_freedom: 8.0,
    effect_share: 0.4,
    correlation: 0.75,
    displacement: 0.1,
    softening: 0.04,
    nugget: 0.5,
    exponent: 0.85,
    exponent_doubt: 0.2,
    steepest: 1.15,
    feature: 0.1,
    layout_odds: 0.9,
    least_exponent: 0.4,
    least_latent_exponent: 0.5,
    unclustered: 3.0,

    discrepancy: 0.2,
    coherence: 0.25,
};

/// How much is worked out, and how often.
pub(super) struct Effort {
    /// The growth of the readings that calls for a review of the filter. The regression is refitted
    /// twice as often, and the link and the diffusion a third as often.
    pub growth: f64,
    /// A hypothesis less likely than this is left out of forecasts.
    pub negligible_chance: f64,
    /// The sampler's sweeps: for each e-fold growth of the readings, and the most before an ask.
    pub sweeps_per_growth: f64,
    pub most_sweeps: f64,
    /// An answer gets the work of so many e-folds, and so many times the draws and the settling.
    pub thoroughness: usize,
    /// The most sweeps times data in one fit.
    pub most_work: f64,
    /// Blocks of eight draws behind an ask.
    pub blocks: usize,
    /// With more sites than this there are fewer.
    pub crowded_sites: f64,
    /// Layouts are tried from so many data for each site, if residuals are larger than this.
    pub pairs_for_a_layout: f64,
    pub poor_residual: f64,
    /// Fresh layouts for each e-fold growth of the readings.
    pub restarts: f64,
    /// Past this many readings for each site, they thin out.
    pub youth: f64,
    /// The sweeps in which one settles.
    pub settling_sweeps: usize,
    /// Past this many, old totals are pooled.
    pub most_totals: usize,
    /// The share of its step that a linearisation of the totals takes.
    pub damping: f64,
    /// Moves of a whole cluster in each sweep before an answer. Before an ask there is one.
    pub cluster_moves: usize,
    /// A fresh layout starts with clusters if less than this share of its variance is within them.
    pub evident_clusters: f64,
}

pub(super) const EFFORT: Effort = Effort {
    growth: 0.15,
    negligible_chance: 0.002,
    sweeps_per_growth: 110.0,
    most_sweeps: 36.0,
    thoroughness: 3,
    most_work: 1e6,
    blocks: 6,
    crowded_sites: 300.0,
    pairs_for_a_layout: 1.5,
    poor_residual: 0.25,
    restarts: 5.0,
    youth: 12.0,
    settling_sweeps: 20,
    most_totals: 128,
    damping: 0.25,
    cluster_moves: 6,
    evident_clusters: 0.15,
};

/// How many of so many values may be flukes.
pub(super) fn flukes_among(count: usize) -> usize {
    PRIORS.flukes.max(count.isqrt().isqrt() / 2)
}
