//! An instance, as the caller states it.

/// The highest sulfur level.
pub const MAX_SULFUR: u8 = 9;

/// A tapping of the furnace, or a converter's demand for a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// When pouring starts.
    pub time: i64,
    /// The load's sulfur level, or the most that the converter accepts.
    pub sulfur: u8,
}

/// A plant and its events, which may come in any order.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Time to fill a car.
    pub furnace_duration: i64,
    /// Time to lower sulfur by one level.
    pub desulfurization_duration: i64,
    /// Time to empty a car.
    pub converter_duration: i64,
    /// Cars that the full buffer holds.
    pub buffer_slots: usize,
    /// Cars that the desulfurization station holds.
    pub station_slots: usize,
    /// Cars that the converters hold.
    pub converter_slots: usize,
    /// Travel time from the furnace to the full buffer.
    pub to_buffer: i64,
    /// Travel time from the full buffer to the station.
    pub to_station: i64,
    /// Travel time from the station to the converters.
    pub to_converter: i64,
    /// Travel time from the converters to the empty buffer.
    pub to_empty_buffer: i64,
    /// Travel time from the empty buffer to the furnace.
    pub to_furnace: i64,
    /// Travel time from the furnace over the pit to the empty buffer.
    pub via_pit: i64,
    /// The furnace events.
    pub loads: Vec<Event>,
    /// The converter events.
    pub demands: Vec<Event>,
}

impl Problem {
    /// Divides all times by their greatest common divisor and returns it, so that a change of
    /// unit changes nothing in a run. Some optimal schedule lies on that grid.
    pub(super) fn reduce_unit(&mut self) -> i64 {
        let events = self.loads.iter_mut().chain(&mut self.demands);
        let mut times = vec![
            &mut self.furnace_duration,
            &mut self.desulfurization_duration,
            &mut self.converter_duration,
            &mut self.to_buffer,
            &mut self.to_station,
            &mut self.to_converter,
            &mut self.to_empty_buffer,
            &mut self.to_furnace,
            &mut self.via_pit,
        ];
        times.extend(events.map(|event| &mut event.time));
        let mut unit = 0;
        for time in &times {
            let mut rest = **time;
            while unit != 0 {
                (rest, unit) = (unit, rest % unit);
            }
            unit = rest;
            if unit == 1 {
                return 1;
            }
        }
        times.into_iter().for_each(|time| *time /= unit);
        unit
    }
}
