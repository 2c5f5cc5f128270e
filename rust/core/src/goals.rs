//! When a run is good enough to stop before it has a proof.

use std::time::Duration;

use crate::control::Progress;

/// A decimal objective summed in another order may pass an equal target by this share.
const TARGET_ALLOWANCE: f64 = 1e-12;

/// What the caller settles for. Any one of them stops the run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Goals {
    /// The proved gap, as a share of the objective.
    pub gap: Option<f64>,
    /// The objective of a solution that breaks nothing.
    pub target: Option<f64>,
    /// Time without a better solution, counted once there is one.
    pub stall: Option<Duration>,
    /// How the solver's figures become the caller's.
    pub measure: Measure,
}

/// The caller's objective is `scale` times the solver's plus `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    /// Positive.
    pub scale: f64,
    /// What every solution costs beyond what the solver sees.
    pub offset: f64,
    /// What every solution breaks beyond what the solver sees.
    pub violations: usize,
}

impl Default for Measure {
    fn default() -> Self {
        Self {
            scale: 1.0,
            offset: 0.0,
            violations: 0,
        }
    }
}

/// The goal that stopped a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// [`Goals::gap`].
    Gap,
    /// [`Goals::target`].
    Target,
    /// [`Goals::stall`].
    Stall,
}

impl Goals {
    /// The target or the gap, if this state meets it.
    pub(crate) fn met_by(&self, progress: &Progress) -> Option<Goal> {
        let measured = |value: f64| value * self.measure.scale + self.measure.offset;
        let best = measured(progress.best?);
        let is_feasible = progress.violations + self.measure.violations == 0;
        let meets = |target: f64| best <= target + TARGET_ALLOWANCE * target.abs();
        if is_feasible && self.target.is_some_and(meets) {
            return Some(Goal::Target);
        }
        let bound = measured(progress.lower_bound?);
        (best - bound <= self.gap? * best.abs()).then_some(Goal::Gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;

    fn state(best: f64, violations: usize, lower_bound: Option<f64>) -> Progress {
        Progress {
            best: Some(best),
            violations,
            lower_bound,
            ..Progress::default()
        }
    }

    #[test]
    fn goals_are_in_the_callers_measure() {
        let mut goals = Goals {
            gap: Some(0.1),
            target: Some(120.0),
            ..Goals::default()
        };
        (goals.measure.scale, goals.measure.offset) = (2.0, 100.0);
        assert_eq!(goals.met_by(&state(10.0, 0, None)), Some(Goal::Target));
        assert_eq!(goals.met_by(&state(10.0, 1, None)), None);
        assert_eq!(goals.met_by(&state(50.0, 0, Some(39.0))), None);
        assert_eq!(goals.met_by(&state(50.0, 0, Some(40.0))), Some(Goal::Gap));
        goals.measure.violations = 1;
        assert_eq!(goals.met_by(&state(10.0, 0, None)), None);
    }

    #[test]
    fn a_stall_needs_a_solution_and_ignores_subproblems() {
        let control = Control::unlimited().with_goals(Goals {
            stall: Some(Duration::ZERO),
            ..Goals::default()
        });
        control.report(Progress::default());
        control.child(None).report(state(1.0, 0, None));
        assert!(!control.should_stop());
        control.report(state(1.0, 0, None));
        assert!(control.child(None).should_stop());
        assert_eq!(control.goal_reached(), Some(Goal::Stall));
    }
}
