import dataclasses

import pytest

from cglseq import torpedo


@pytest.fixture
def plant():
    """Makes instances of one plant, in which a load is ready 13 after its furnace event."""
    base = torpedo.Instance(
        furnace_events=[(0, 1)],
        converter_events=[],
        furnace_duration=10,
        desulfurization_duration=5,
        converter_duration=10,
        full_buffer_slots=2,
        desulfurization_slots=1,
        converter_slots=2,
        travel_to_full_buffer=1,
        travel_to_desulfurization=1,
        travel_to_converter=1,
        travel_to_empty_buffer=4,
        travel_to_furnace=2,
        travel_via_pit=8,
    )
    return lambda furnace, converter, **changes: dataclasses.replace(
        base, furnace_events=furnace, converter_events=converter, **changes
    )


@pytest.fixture(scope="session")
def solved():
    instance = torpedo.generate(30, 22, seed=1)
    return instance, torpedo.solve(instance)
