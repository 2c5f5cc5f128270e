//! Routes as graphs of tasks, so that no solver needs to know about lines, wagons or cranes.

use std::ops::Range;

use super::Time;

/// A machine of the plant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Machine {
    /// Its refining line. A charge anywhere on a line holds the line's only wagon.
    pub line: Option<usize>,
    /// Whether it is a revolving tower, which a waiting charge does not hold.
    pub tower: bool,
}

/// One operation of a route.
#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The machines that can do it, each with its time, which is positive.
    pub times: Vec<(usize, Time)>,
    /// Whether it holds the oxygen supply.
    pub oxygen: bool,
    /// Whether it runs on the machine of the step before. Both then list the same machines.
    pub stay: bool,
    /// Neither it nor the transfer to it starts sooner, unless it has started.
    pub earliest: Time,
    /// The longest that the charge may wait after it, on the machine and the next crane together.
    pub max_waiting: Option<Time>,
    /// When it started. It then lists one machine.
    pub started: Option<Time>,
    /// The crane and start of the transfer to it, if that has started. The step then lists only
    /// machines that need a transfer.
    pub lifted: Option<(usize, Time)>,
}

/// The machines and the routes through them.
#[derive(Clone, Debug, Default)]
pub struct Plant {
    /// At most 127 machines.
    pub machines: Vec<Machine>,
    /// The machines that carry a charge between lines, each with its time.
    pub cranes: Vec<(usize, Time)>,
    /// The steps of each route. The last is the casting, on one caster.
    pub routes: Vec<Vec<Step>>,
}

/// A step on one machine, or a transfer by one crane to one line.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub time: Time,
    /// The earliest that it can start.
    pub head: Time,
    /// Whether the tasks before it would allow an earlier start than `head`.
    pub is_held_back: bool,
    /// Whether it has started, at `head`.
    pub started: bool,
    pub max_waiting: Option<Time>,
    pub machine: usize,
    /// What the task holds. The machines of a line are one resource.
    pub resource: usize,
    /// The step done, or for a transfer the step that follows.
    pub step: usize,
    pub oxygen: bool,
    pub tower: bool,
    pub transfer: bool,
    predecessors: Range<usize>,
}

/// The tasks of one step.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub tasks: Range<usize>,
    pub stay: bool,
}

/// Every route. A way through one is a path that ends at its casting task.
#[derive(Debug, Default)]
pub(super) struct Routes {
    pub tasks: Vec<Task>,
    pub stages: Vec<Vec<Stage>>,
    /// The resource that stands for the oxygen supply. It is the last.
    pub oxygen: usize,
    /// Whether any task is held back.
    pub is_dated: bool,
    predecessors: Vec<usize>,
}

impl Routes {
    pub fn new(plant: &Plant) -> Self {
        let machines = &plant.machines;
        let resources: Vec<usize> = (0..machines.len())
            .map(|machine| {
                let line = machines[machine].line;
                let mate = machines.iter().position(|other| other.line == line);
                line.and(mate).unwrap_or(machine)
            })
            .collect();
        let mut routes = Self {
            oxygen: machines.len(),
            ..Self::default()
        };
        for steps in &plant.routes {
            let mut stages: Vec<Stage> = Vec::new();
            for (index, step) in steps.iter().enumerate() {
                let before = stages.last().map_or(0..0, |stage| stage.tasks.clone());
                let tasks = routes.add_step(plant, &resources, (index, step), before);
                let stay = step.stay;
                stages.push(Stage { tasks, stay });
            }
            routes.stages.push(stages);
        }
        routes
    }

    /// The tasks that may come directly before `task`. The first step has none.
    pub fn before(&self, task: usize) -> &[usize] {
        &self.predecessors[self.tasks[task].predecessors.clone()]
    }

    /// The last task of a route.
    pub fn casting(&self, route: usize) -> usize {
        let stages = &self.stages[route];
        stages[stages.len() - 1].tasks.start
    }

    pub fn resource_count(&self) -> usize {
        self.oxygen + 1
    }

    fn add_step(
        &mut self,
        plant: &Plant,
        resources: &[usize],
        (index, step): (usize, &Step),
        before: Range<usize>,
    ) -> Range<usize> {
        let line_of = |machine: usize| plant.machines[machine].line;
        let lifted_at = step.lifted.map(|(_, start)| start);
        let started = |transfer: bool| if transfer { lifted_at } else { step.started };
        let task = |(machine, time): (usize, Time), transfer: bool| Task {
            time,
            head: started(transfer).unwrap_or(step.earliest),
            is_held_back: false,
            started: started(transfer).is_some(),
            max_waiting: step.max_waiting.filter(|_| !transfer),
            machine,
            resource: resources[machine],
            step: index,
            oxygen: step.oxygen && !transfer,
            tower: plant.machines[machine].tower,
            transfer,
            predecessors: 0..0,
        };
        let mut ways_in: Vec<Vec<usize>> = Vec::new();
        for (option, &(machine, _)) in step.times.iter().enumerate() {
            let line = line_of(machine);
            let twin = (step.times[..option].iter()).position(|other| line_of(other.0) == line);
            if let Some(twin) = twin.filter(|_| !step.stay) {
                ways_in.push(ways_in[twin].clone());
                continue;
            }
            let (mut near, far): (Vec<usize>, Vec<usize>) = (before.clone())
                .filter(|&from| !step.stay || self.tasks[from].machine == machine)
                .partition(|&from| {
                    let lines = line.zip(line_of(self.tasks[from].machine));
                    lines.is_none_or(|(here, there)| here == there)
                });
            if !far.is_empty() {
                let is_usable = |crane: &&(usize, Time)| step.lifted.is_none_or(|l| l.0 == crane.0);
                for &crane in plant.cranes.iter().filter(is_usable) {
                    near.push(self.add_task(task(crane, true), &far));
                }
            }
            ways_in.push(near);
        }
        let first = self.tasks.len();
        for (&option, ways) in step.times.iter().zip(&ways_in) {
            self.add_task(task(option, false), ways);
        }
        first..self.tasks.len()
    }

    fn add_task(&mut self, mut task: Task, predecessors: &[usize]) -> usize {
        let arrivals = (predecessors.iter()).map(|&from| &self.tasks[from]);
        let arrival = arrivals.map(|t| t.head + t.time).min().unwrap_or(0);
        task.is_held_back = task.started || task.head > arrival;
        if !task.is_held_back {
            task.head = arrival;
        }
        self.is_dated |= task.is_held_back;
        let first = self.predecessors.len();
        self.predecessors.extend(predecessors);
        task.predecessors = first..self.predecessors.len();
        self.tasks.push(task);
        self.tasks.len() - 1
    }
}
