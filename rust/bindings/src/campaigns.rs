//! Chains of campaigns, and the diagnosis and repair of a set of coils.
//!
//! Each function works on some of the matrix's coils, within `share` of the time that remains, and
//! answers in the matrix's own indices.

use cglseq_core::control;
use cglseq_core::sequencing::Problem;
use cglseq_core::sequencing::campaigns::diagnosis::{self, Shape};
use cglseq_core::sequencing::campaigns::repair::{self, Role};
use cglseq_core::sequencing::campaigns::{Subset, chain};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::control::Control;
use crate::sequencing::Outcome;

type Coils = Vec<usize>;
/// Coils, and the first and the last of them where those are fixed.
type Campaign = (Coils, Option<usize>, Option<usize>);
/// The shape's name, whether the groups are cut off from the start and from the end, the groups,
/// and the coils that they compete for.
type Obstacle = (&'static str, bool, bool, Vec<Coils>, Coils);

fn part_of<'a>(control: &'a control::Control, share: f64) -> control::Control<'a> {
    control.child(control.remaining().map(|time| time.mul_f64(share)))
}

/// Runs `work` on the campaign's coils alone. None if time runs out before it begins.
fn on_subset<T: Send>(
    costs: &PyReadonlyArray2<'_, f64>,
    (coils, first, last): &Campaign,
    share: f64,
    control: &Control,
    work: impl FnOnce(&Problem, &control::Control) -> T + Send,
) -> PyResult<Option<T>> {
    let matrix = costs.as_slice()?;
    control.run(costs.py(), |control| {
        let control = part_of(control, share);
        let subset = Subset::new(&Problem::new(matrix, *first, *last), coils, &control)?;
        Some(work(&subset.problem(), &control))
    })
}

fn picked(coils: &[usize], positions: &[usize]) -> Coils {
    let mut picked: Coils = positions.iter().map(|&at| coils[at]).collect();
    picked.sort_unstable();
    picked
}

/// The best chain, and the violations and cost of solving the campaigns one after another.
#[pyfunction]
fn solve_chain(
    costs: PyReadonlyArray2<'_, f64>,
    campaigns: Vec<Campaign>,
    seed: u64,
    threads: usize,
    share: f64,
    control: &Control,
) -> PyResult<(Outcome, Option<(usize, f64)>)> {
    let matrix = costs.as_slice()?;
    let campaigns: Vec<_> = (campaigns.into_iter())
        .map(|(coils, first, last)| chain::Campaign { coils, first, last })
        .collect();
    control.run(costs.py(), |control| {
        let problem = Problem::new(matrix, None, None);
        let part = part_of(control, share);
        // What is reported to a child does not reach the caller's progress display.
        let control = if share < 1.0 { &part } else { control };
        let found = chain::solve(&problem, &campaigns, seed, threads, control);
        let baseline = (found.one_after_another).map(|score| (score.violations, score.cost));
        (found.outcome.into(), baseline)
    })
}

/// Structural proofs that the campaign has no feasible sequence.
#[pyfunction]
fn obstacles(
    costs: PyReadonlyArray2<'_, f64>,
    campaign: Campaign,
    share: f64,
    control: &Control,
) -> PyResult<Vec<Obstacle>> {
    let found = on_subset(&costs, &campaign, share, control, diagnosis::obstacles)?;
    let convert = |obstacle: diagnosis::Obstacle| {
        let (name, from_start, from_end) = match obstacle.shape {
            Shape::FewSuccessors => ("successors", false, false),
            Shape::FewPredecessors => ("predecessors", false, false),
            Shape::Apart {
                from_start,
                from_end,
            } => ("apart", from_start, from_end),
        };
        let groups = (obstacle.groups.iter()).map(|group| picked(&campaign.0, group));
        (
            name,
            from_start,
            from_end,
            groups.collect(),
            picked(&campaign.0, &obstacle.others),
        )
    };
    Ok(found.into_iter().flatten().map(convert).collect())
}

/// The coils that can start, that can end and that are essential, and whether those are all.
/// The campaign's coils are in their best known order.
#[pyfunction]
fn leeway(
    costs: PyReadonlyArray2<'_, f64>,
    campaign: Campaign,
    share: f64,
    control: &Control,
) -> PyResult<(Coils, Coils, Coils, bool)> {
    let order: Coils = (0..campaign.0.len()).collect();
    let found = on_subset(&costs, &campaign, share, control, |problem, control| {
        diagnosis::leeway(problem, &order, control)
    })?
    .unwrap_or_default();
    let [can_start, can_end, essential] =
        [found.can_start, found.can_end, found.essential].map(|list| picked(&campaign.0, &list));
    Ok((can_start, can_end, essential, found.complete))
}

/// A feasible sequence after the fewest changes, and whether it is proved minimal and cheapest.
/// The campaign's coils are in their best known order, and `postponable` has a mark for each.
#[pyfunction]
fn fewest_changes(
    costs: PyReadonlyArray2<'_, f64>,
    mut campaign: Campaign,
    postponable: Vec<bool>,
    stock: Coils,
    fewest: usize,
    share: f64,
    control: &Control,
) -> PyResult<Option<(Outcome, bool, bool)>> {
    let order: Coils = (0..campaign.0.len()).collect();
    let role = |&free: &bool| {
        if free {
            Role::Postponable
        } else {
            Role::Required
        }
    };
    let roles: Vec<Role> = (postponable.iter().map(role))
        .chain(stock.iter().map(|_| Role::Stock))
        .collect();
    campaign.0.extend(stock);
    let found = on_subset(&costs, &campaign, share, control, |problem, control| {
        repair::solve(problem, &roles, &order, fewest, control)
    })?;
    Ok(found.flatten().map(|mut found| {
        (found.outcome.sequence.iter_mut()).for_each(|at| *at = campaign.0[*at]);
        (found.outcome.into(), found.minimal, found.cheapest)
    }))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(solve_chain, module)?)?;
    module.add_function(wrap_pyfunction!(obstacles, module)?)?;
    module.add_function(wrap_pyfunction!(leeway, module)?)?;
    module.add_function(wrap_pyfunction!(fewest_changes, module)?)
}
