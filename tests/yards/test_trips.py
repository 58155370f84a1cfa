"""Trip plans."""

import random

import pytest

from railslot.yards import YardSettings
from railslot.yards.trips import FreightTrain, Ride, Shipment, TripPlanner

YARDS = {name: YardSettings(inspection_s=60, hump_cars_per_min=10) for name in "BCD"}
BUFFER_S = 30


def random_trains(rng):
    for index in range(40):
        origin, *stops = rng.sample("ABCDE", rng.randint(2, 4))
        time_s = departure_s = rng.randrange(5000)
        rides = [
            Ride(index, 0, stop, (time_s := time_s + rng.randrange(1, 600)), 1) for stop in stops
        ]
        close_out_s = departure_s - rng.randrange(200)
        max_cars = rng.choice([5, 10])
        yield FreightTrain(index, "", origin, 0, close_out_s, departure_s, max_cars, tuple(rides))


def every_trip(trains, room, station, ready_s, cars):
    for train in trains:
        if train.origin == station and ready_s <= train.close_out_s and room[train.index] >= cars:
            for ride in train.rides:
                if ride.station == "E":
                    yield (ride,)
                elif ride.station in YARDS:
                    sorted_s = ride.arrival_s + 60 + 6 * train.max_cars + BUFFER_S
                    onward = every_trip(trains, room, ride.station, sorted_s, cars)
                    yield from ((ride, *rest) for rest in onward)


@pytest.mark.parametrize("seed", range(20))
def test_plan_is_the_soonest_of_all_trips_with_room_and_time_to_connect(seed):
    rng = random.Random(seed)
    trains = list(random_trains(rng))
    planner, room = TripPlanner(trains, YARDS, BUFFER_S), [train.max_cars for train in trains]
    for name in "abcdefgh":
        shipment = Shipment(name, "A", "E", rng.randint(1, 7), 0, rng.randrange(2000), 0, 0)
        trips = list(every_trip(trains, room, "A", shipment.ready_s, shipment.cars))
        plan = planner.plan(shipment)
        assert plan in (trips or [()])
        assert all(plan[-1].arrival_s <= trip[-1].arrival_s for trip in trips)
        planner.book(shipment, plan)
        for ride in plan:
            room[ride.train] -= shipment.cars
