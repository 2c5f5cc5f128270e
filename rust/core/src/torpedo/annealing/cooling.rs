//! How the temperature and the price of overloads change over a stage.
//!
//! Both are in units of one sulfur level's treatment. The published start temperature is a share of
//! the objective, which would grow with the instance and with the unit of time.

use super::moves::Goal;

/// The end of a stage is a quench, which squeezes idle time out of the station.
const QUENCH_START: f64 = 0.88;
/// The quench ends this far below the last temperature, where next to no worse move is accepted.
const QUENCH_FACTOR: f64 = 0.01;

/// A car beyond the target costs 1 or more, so this starts by accepting one freely and ends by
/// refusing it. Overloads stay dear throughout, as only a feasible schedule saves a car.
const FOR_CARS: Cooling = Cooling {
    effort: 1,
    temperatures: (3.0, 0.05),
    overload_weights: (2.0, 2.0),
};
/// This starts cool, to keep the first stage's work, and gets more moves, as every trip counts in
/// its objective and not just those at the peak.
const FOR_DESULFURIZATION: Cooling = Cooling {
    effort: 4,
    temperatures: (0.3, 0.07),
    overload_weights: (0.1, 2.0),
};

pub struct Cooling {
    /// Multiplies the moves in a step.
    pub effort: u64,
    temperatures: (f64, f64),
    overload_weights: (f64, f64),
}

fn geometric((first, last): (f64, f64), progress: f64) -> f64 {
    first * (last / first).powf(progress)
}

impl Cooling {
    pub fn of(goal: Goal) -> Self {
        match goal {
            Goal::Cars { .. } => FOR_CARS,
            Goal::Desulfurization { .. } => FOR_DESULFURIZATION,
        }
    }

    pub fn temperature(&self, progress: f64) -> f64 {
        let quenched = (progress - QUENCH_START).max(0.0) / (1.0 - QUENCH_START);
        geometric(self.temperatures, progress) * QUENCH_FACTOR.powf(quenched)
    }

    /// Overloads stay cheap for long, so that the assignment settles before the times do.
    pub fn overload_weight(&self, progress: f64) -> f64 {
        geometric(self.overload_weights, progress * progress)
    }
}
