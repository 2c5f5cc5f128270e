//! How the temperature and the price of overloads change over a stage.
//!
//! Both are in units of one sulfur level's treatment. The published start temperature is a share of
//! the objective, which would grow with the instance and with the unit of time.

use super::moves::Goal;

/// The end of a stage is a quench, which squeezes idle time out of the station.
const QUENCH_START: f64 = 0.88;
const QUENCH_FACTOR: f64 = 0.01;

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
            Goal::Cars { .. } => Self {
                effort: 1,
                temperatures: (3.0, 0.05),
                overload_weights: (2.0, 2.0),
            },
            Goal::Desulfurization { .. } => Self {
                effort: 4,
                temperatures: (0.3, 0.07),
                overload_weights: (0.1, 2.0),
            },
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
