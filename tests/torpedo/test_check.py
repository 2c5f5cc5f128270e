import dataclasses

import pytest

import cglseq
from cglseq import torpedo
from cglseq.torpedo import Trip

# Every stay but one is as short as it may be, and car 0 leaves again as soon as it is back.
TRIPS = [
    Trip(0, 0, 0, 10, 20, 21, 21, 22, 32, 33, 43, 47, 47),
    Trip(1, 1, 1, 20, 30, 31, 35, 36, 36, 37, 47, 51, 51),
    Trip(0, 2, None, 49, 59, None, None, None, None, None, None, 67, 67),
]


@pytest.fixture
def instance(plant):
    return plant([(10, 3), (20, 1), (49, 1)], [(33, 1), (37, 2)])


def test_a_schedule_with_no_time_to_spare_passes(instance):
    assert torpedo.check(instance, TRIPS) == torpedo.Check((), 2, 10)


@pytest.mark.parametrize(
    ("trip", "changes", "messages"),
    [
        (1, {"start_furnace": 21}, ["reaches the furnace at 21, after the event at 20"]),
        (1, {"end_furnace": 29}, ["leaves the furnace at 29, before pouring ends at 30"]),
        (1, {"start_furnace": 19}, ["the furnace holds 2 cars between 19 and 20"]),
        (1, {"start_full_buffer": 30}, ["spends 0 on the track to the full buffer"]),
        (1, {"end_full_buffer": 36}, ["spends 0 on the track to the desulfurization"]),
        (1, {"end_full_buffer": 30}, ["leaves the full buffer at 30, before it enters at 31"]),
        (1, {"start_converter": 36}, ["spends 0 on the track to the converter"]),
        (1, {"start_converter": 38}, ["reaches the converter at 38"]),
        (1, {"start_empty_buffer": 50}, ["spends 3 on the track to the empty buffer"]),
        (1, {"end_converter": 46}, ["pouring ends at 47", "track to the empty buffer holds 2"]),
        (0, {"end_desulfurization": 31}, ["brings sulfur level 2 to converter event 0"]),
        (0, {"end_empty_buffer": 48}, ["spends 1 on the track to the furnace, which takes 2"]),
        (0, {"end_empty_buffer": 46}, ["leaves the empty buffer at 46"]),
        (2, {"torpedo": 1}, ["leaves the track to the furnace at 49, before it enters at 51"]),
        (2, {"start_empty_buffer": 66}, ["spends 7 on the route over the pit"]),
        (2, {"furnace_event": 7}, ["furnace event 2 has 0 trips", "there is no furnace event 7"]),
        (1, {"converter_event": 2}, ["converter event 1 has 0", "there is no converter event 2"]),
    ],
)
def test_each_broken_rule_is_listed(instance, trip, changes, messages):
    trips = [*TRIPS[:trip], TRIPS[trip]._replace(**changes), *TRIPS[trip + 1 :]]
    violations = torpedo.check(instance, trips).violations
    assert len(violations) == len(messages)
    assert all(part in violation for part, violation in zip(messages, violations, strict=True))


@pytest.mark.parametrize(
    ("slots", "message"),
    [
        ({"full_buffer_slots": 0}, "full buffer holds 1 cars between 31 and 35"),
        ({"desulfurization_slots": 0}, "station holds 1 cars between 22 and 32"),
        ({"converter_slots": 1}, "converter holds 2 cars between 37 and 43"),
    ],
)
def test_slots(instance, slots, message):
    (violation,) = torpedo.check(dataclasses.replace(instance, **slots), TRIPS).violations
    assert message in violation


def test_a_repeated_trip_overloads_every_single_place(instance):
    text = "\n".join(torpedo.check(instance, [*TRIPS, TRIPS[0]._replace(torpedo=2)]).violations)
    assert "furnace event 0 has 2 trips" in text
    assert "converter event 0 has 2 trips" in text
    for place in ("furnace", "full buffer", "desulfurization station", "converter", "empty buffer"):
        assert f"the track to the {place} holds 2" in text


def test_claims_are_checked(instance, solved):
    assert not torpedo.check(instance, torpedo.Schedule(TRIPS, torpedoes=1)).feasible
    assert not torpedo.check(instance, []).feasible
    for key in ("torpedoes", "desulfurization"):
        (violation,) = torpedo.check(
            solved[0], dataclasses.replace(solved[1], **{key: 1})
        ).violations
        assert key in violation


def test_malformed_trips_are_refused(instance):
    with pytest.raises(cglseq.InputError, match=r"trips\[0\]: start_converter must be a whole"):
        torpedo.check(instance, [TRIPS[0]._replace(start_converter=None)])
    with pytest.raises(cglseq.InputError, match="pit has no start_converter"):
        torpedo.check(instance, [TRIPS[2]._replace(start_converter=3)])
