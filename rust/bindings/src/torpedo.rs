//! The torpedo scheduler.

use cglseq_core::torpedo::{self, Event, Method, Problem, Resource, Settings, TRIP_FIELDS};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::control::Control;

/// A schedule, with what has been proved about it.
#[pyclass(frozen, get_all, module = "cglseq._core.torpedo")]
pub struct Outcome {
    trips: Py<PyArray2<i64>>,
    objective: Option<(usize, i64)>,
    min_torpedoes: usize,
    lower_bound: i64,
    optimal: bool,
    infeasibility: Option<(&'static str, i64)>,
    iterations: u64,
}

#[derive(FromPyObject)]
struct Plant {
    furnace_duration: i64,
    desulfurization_duration: i64,
    converter_duration: i64,
    full_buffer_slots: usize,
    desulfurization_slots: usize,
    converter_slots: usize,
    travel_to_full_buffer: i64,
    travel_to_desulfurization: i64,
    travel_to_converter: i64,
    travel_to_empty_buffer: i64,
    travel_to_furnace: i64,
    travel_via_pit: i64,
}

#[derive(FromPyObject)]
struct Params {
    max_states: usize,
    steps: u64,
    moves_per_event: u64,
    swap_distance: usize,
    reductions: bool,
}

fn events(table: &PyReadonlyArray2<'_, i64>) -> Vec<Event> {
    let table = table.as_array();
    let event = |row| Event {
        time: table[[row, 0]],
        sulfur: table[[row, 1]] as u8,
    };
    (0..table.nrows()).map(event).collect()
}

fn resource_name(resource: Resource) -> &'static str {
    match resource {
        Resource::Iron => "iron",
        Resource::TrackToFurnace => "track_to_furnace",
        Resource::Furnace => "furnace",
        Resource::TrackToBuffer => "track_to_full_buffer",
        Resource::Buffer => "full_buffer",
        Resource::TrackToStation => "track_to_desulfurization",
        Resource::Station => "desulfurization",
        Resource::TrackToConverter => "track_to_converter",
        Resource::Converter => "converter",
        Resource::TrackToEmptyBuffer => "track_to_empty_buffer",
    }
}

/// Solves an instance that the Python layer has validated.
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "they mirror the Python call")]
fn solve(
    py: Python<'_>,
    plant: Plant,
    furnace_events: PyReadonlyArray2<'_, i64>,
    converter_events: PyReadonlyArray2<'_, i64>,
    anneal: bool,
    params: Params,
    iterations: Option<u64>,
    seed: u64,
    threads: usize,
    control: &Control,
) -> PyResult<Outcome> {
    let problem = Problem {
        furnace_duration: plant.furnace_duration,
        desulfurization_duration: plant.desulfurization_duration,
        converter_duration: plant.converter_duration,
        buffer_slots: plant.full_buffer_slots,
        station_slots: plant.desulfurization_slots,
        converter_slots: plant.converter_slots,
        to_buffer: plant.travel_to_full_buffer,
        to_station: plant.travel_to_desulfurization,
        to_converter: plant.travel_to_converter,
        to_empty_buffer: plant.travel_to_empty_buffer,
        to_furnace: plant.travel_to_furnace,
        via_pit: plant.travel_via_pit,
        loads: events(&furnace_events),
        demands: events(&converter_events),
    };
    let settings = Settings {
        method: if anneal {
            Method::Annealing
        } else {
            Method::Auto
        },
        iterations,
        seed,
        threads,
        max_states: params.max_states,
        steps: params.steps,
        moves_per_event: params.moves_per_event,
        swap_distance: params.swap_distance,
        reductions: params.reductions,
    };
    let outcome = control.run(py, |control| torpedo::solve(&problem, &settings, control))?;
    let shape = [outcome.trips.len(), TRIP_FIELDS];
    let trips = PyArray1::from_vec(py, outcome.trips.into_flattened()).reshape(shape)?;
    Ok(Outcome {
        trips: trips.unbind(),
        objective: outcome.objective,
        min_torpedoes: outcome.min_cars,
        lower_bound: outcome.lower_bound,
        optimal: outcome.optimal,
        infeasibility: (outcome.infeasibility)
            .map(|cause| (resource_name(cause.resource), cause.time)),
        iterations: outcome.iterations,
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Outcome>()?;
    module.add_function(wrap_pyfunction!(solve, module)?)
}
