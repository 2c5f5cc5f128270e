//! Parameters of the published methods. Callers validate them.

use crate::sequencing::graph::Level;

/// How the next coil is chosen, and what is learnt from a finished sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Random proportional choice. All trails evaporate, and the iteration's best ants deposit.
    AntSystem,
    /// Mostly greedy choice. Used arcs fade, and the best sequence so far deposits.
    AntColonySystem,
    /// Even choice from a restricted candidate list. Nothing is learnt.
    Grasp,
}

/// Parameters of Interval Reconstruction.
#[derive(Clone, Copy, Debug)]
pub struct Windows {
    /// Fewest coils in a window.
    pub min_len: usize,
    /// Most coils in a window.
    pub max_len: usize,
    /// Pairs of windows tried in one call.
    pub improvement_tries: usize,
    /// Refills tried for one pair.
    pub reconstruction_tries: usize,
}

/// One method with all its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Params {
    /// The family of the method.
    pub rule: Rule,
    /// Exponent of the pheromone.
    pub alpha: f64,
    /// Exponent of the heuristic information.
    pub beta: f64,
    /// Rate of evaporation.
    pub rho: f64,
    /// Probability of a greedy choice in the Ant Colony System.
    pub q0: f64,
    /// Rate of its local update.
    pub xi: f64,
    /// Sequences built in an iteration.
    pub ants: usize,
    /// How many of them deposit in the Ant System.
    pub n_best: usize,
    /// How many of them run the surrogate check.
    pub checking_ants: usize,
    /// The level of that check.
    pub level: Level,
    /// Whether Interval Reconstruction runs.
    pub local_search: bool,
    /// Its parameters.
    pub windows: Windows,
    /// What a violation adds to a sequence's cost in a deposit.
    pub penalty: f64,
    /// In 1 / cost, a cost counts as at least this share of the mean positive cost.
    pub cost_floor: f64,
    /// The share of the candidates' range of costs that GRASP's list admits.
    pub rcl: f64,
}

/// Limits of one run, besides those of its control.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Stop after this many iterations.
    pub iterations: Option<u64>,
    /// Seed of every random choice.
    pub seed: u64,
    /// Most threads to use. The result does not depend on it.
    pub threads: usize,
}
