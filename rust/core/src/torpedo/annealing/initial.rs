//! The published initial heuristic.

use crate::torpedo::matching::NONE;
use crate::torpedo::plant::Plant;

/// Repairs, for each load on average, after which misses are left as they are.
const REPAIR_EFFORT: usize = 20;

/// Pairs loads and demands in order. A load goes to the pit while the next one would do, and a
/// missed demand takes back the last such trip. Some demands may still be missed.
pub fn pair_in_order(plant: &Plant) -> Vec<u32> {
    let (loads, demands) = (plant.loads.len(), plant.demands.len());
    let mut load_of = Vec::with_capacity(demands);
    let mut dumped = Vec::new();
    let (mut load, mut blocked, mut effort) = (0, NONE as usize, REPAIR_EFFORT * loads);
    while load_of.len() < demands {
        let demand = load_of.len();
        let spare = loads - load > demands - demand;
        if load != blocked && spare && plant.can_serve(load + 1, demand) {
            dumped.push(load);
        } else if !plant.can_serve(load, demand)
            && let Some(earlier) = dumped.pop_if(|earlier| load - *earlier < effort)
        {
            effort -= load - earlier;
            load_of.truncate(earlier - dumped.len());
            (load, blocked) = (earlier, earlier);
            continue;
        } else {
            load_of.push(load as u32);
        }
        load += 1;
    }
    load_of
}
