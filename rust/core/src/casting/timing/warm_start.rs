//! The best times for a draft, from those of a similar one.
//!
//! Any flow on tight arcs is a valid start. So the similar draft's times and flow are taken over
//! wherever they fit, and only the difference needs searches.

use super::{FINISH, Node, ORIGIN, Timing};
use crate::casting::schedule::Schedule;
use crate::casting::{ANY_COST, Cost};
use crate::control::Control;

impl Timing<'_> {
    /// Takes over `draft` and finds its best times, starting from the optimised `similar`.
    /// Returns their cost. Nothing if stopped, or if no times meet all constraints.
    pub fn optimise_from(
        &mut self,
        similar: &Self,
        draft: &Schedule,
        control: &Control,
    ) -> Option<Cost> {
        self.list_constraints(draft, &[]);
        let counterparts = self.take_times(similar);
        self.take_flow(similar, &counterparts);
        // Meeting the largest shortfalls tends to meet small ones too.
        (self.unmet)
            .sort_unstable_by_key(|&(from, to, length)| self.network.slack(from, to, length));
        for (count, &(from, to, length)) in self.unmet.iter().enumerate() {
            let stopped = count % 8 == 7 && control.should_stop();
            if stopped || !self.network.require(from, to, length, ANY_COST) {
                return None;
            }
            self.network.commit();
        }
        self.balance_flow(control).then_some(self.network.cost)
    }

    /// Returns each node's counterpart in `similar`. Those without one start just in time.
    fn take_times(&mut self, similar: &Self) -> Vec<Option<Node>> {
        let mut counterparts = vec![None; self.network.node_count()];
        let zero = similar.network.time(ORIGIN);
        for node in [ORIGIN, FINISH] {
            counterparts[node as usize] = Some(node);
            self.network
                .set_time(node, similar.network.time(node) - zero);
        }
        for (chain, other) in self.chains.iter().zip(&similar.chains) {
            // A change of machine can add or remove transfers, so the two ends are matched apart.
            let alike = (chain.iter().rev().zip(other.iter().rev()))
                .take_while(|(own, other)| own.0 == other.0)
                .count();
            let mut time = 0;
            for (place, &(task, node)) in chain.iter().enumerate() {
                let counterpart = match chain.len() - place {
                    from_start if from_start <= alike => other.get(other.len() - from_start),
                    _ => other.get(place),
                };
                let counterpart = counterpart.map(|&(_, node)| node);
                time = match counterpart {
                    Some(node) => similar.network.time(node) - zero,
                    None => time - self.problem.task(task).time,
                };
                counterparts[node as usize] = counterpart;
                self.network.set_time(node, time);
            }
        }
        counterparts
    }

    /// Adds the constraints that the times meet, the tight ones with their counterparts' flow.
    fn take_flow(&mut self, similar: &Self, counterparts: &[Option<Node>]) {
        let weights = self.problem.weights;
        // More than this would run in circles, and could grow from one draft to the next.
        let most = weights.makespan + weights.waiting * self.chains.len() as i64;
        let counterpart = |node: Node| counterparts[node as usize];
        self.add_met_arcs(|from, to| match (counterpart(from), counterpart(to)) {
            (Some(from), Some(to)) => similar.network.flow(from, to).min(most),
            _ => 0,
        });
    }

    /// Sends what the flow lacks of the objective's. False if stopped.
    fn balance_flow(&mut self, control: &Control) -> bool {
        self.surplus = self.network.net_inflows();
        self.surplus[ORIGIN as usize] += self.problem.weights.makespan;
        self.surplus[FINISH as usize] -= self.problem.weights.makespan;
        self.send_surplus(control)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::casting::decoder::{Decoder, Encoding};
    use crate::casting::{Calendar, Cast, Machine, Plant, Problem, Step, Weights};
    use crate::random::{Rng, stream};

    /// Two converters, two lines of two machines, a crane, a stand or tower, and two casters.
    fn random_problem(rng: &mut Rng) -> Problem {
        let mut machines = vec![Machine::default(); 10];
        (2..6).for_each(|machine| machines[machine].line = Some(machine % 2));
        machines[7].tower = rng.bool();
        let route = |caster| {
            let choices = [vec![0, 1], vec![2, 3], vec![4, 5], vec![7], vec![caster]];
            let steps = choices.iter().enumerate().map(|(index, machines)| Step {
                times: (machines.iter())
                    .map(|&machine| (machine, rng.i64(1..6) + 5 * i64::from(machine == caster)))
                    .collect(),
                oxygen: index < 2 && rng.bool(),
                ..Step::default()
            });
            steps.collect()
        };
        let plant = Plant {
            machines,
            cranes: vec![(6, 2)],
            routes: [8, 9].map(route).into(),
        };
        let casts = [0, 1, 0].map(|route| {
            let longest = plant.routes[route][4].times[0].1 + rng.i64(0..2);
            Cast::plain(vec![(route, longest); rng.usize(1..4)])
        });
        let weights = Weights {
            makespan: rng.i64(0..12),
            waiting: rng.i64(0..4),
        };
        Problem::new(&plant, Calendar::default(), casts.into(), 3, weights)
    }

    fn random_draft(problem: &Problem, rng: &mut Rng, control: &Control) -> Schedule {
        let count = problem.charges.len();
        let mut sequence: Vec<_> = (0..count).collect();
        for _ in 0..rng.usize(..4) {
            let place = rng.usize(1..count);
            sequence.swap(place - 1, place);
        }
        let tasks = (0..count).map(|charge| {
            let stages = problem.stages(charge).iter();
            stages.map(|stage| rng.usize(stage.tasks.clone())).collect()
        });
        let tasks = tasks.collect();
        let (encoding, mut draft) = (
            Encoding { sequence, tasks },
            Schedule::castings_only(problem),
        );
        assert!(Decoder::new(problem, 5).decode(&encoding, 0, &mut draft, control));
        draft
    }

    #[test]
    fn a_warm_start_finds_what_a_cold_one_does() {
        let control = &Control::unlimited();
        let (mut solved, mut refused) = (0, 0);
        for case in 0..300 {
            let rng = &mut stream(0, case);
            let problem = &random_problem(rng);
            let mut similar: Option<Timing> = None;
            for _ in 0..20 {
                let draft = random_draft(problem, rng, control);
                let mut cold = Timing::new(problem);
                let is_feasible =
                    cold.load(&draft, &[], control) == Some(0) && cold.optimise(ANY_COST, control);
                let expected = is_feasible.then_some(cold.network.cost);
                let Some(earlier) = &similar else {
                    similar = is_feasible.then_some(cold);
                    continue;
                };
                let mut warm = Timing::new(problem);
                assert_eq!(warm.optimise_from(earlier, &draft, control), expected);
                if is_feasible {
                    similar = Some(warm);
                    solved += 1;
                } else {
                    refused += 1;
                }
            }
        }
        assert!(solved > 1000 && refused > 100, "{solved}, {refused}");
    }
}
