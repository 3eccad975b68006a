from itertools import pairwise, permutations

from schemas.travel.guide import Guide
from tests.schemas.travel.evenings import drawn


def check_legs(journey, origin, destination, simulation):
    """Each leg is a ride that the timetable has, and each change one that a rider can make."""
    router, rides = simulation.router, []
    for leg in journey.legs:
        [k] = [
            k
            for k, at in enumerate(router.trains)
            if (at.line, at.direction) == (leg.line, leg.train)
        ]
        calls = list(enumerate(router.trains[k].stations))
        on = {
            (k, n)
            for n, at in calls
            if (at, simulation.departure(k, n)) == (leg.origin, leg.departure)
        }
        off = {
            (k, n)
            for n, at in calls
            if (at, simulation.arrival(k, n)) == (leg.destination, leg.arrival)
        }
        assert min(on) < max(off)
        rides.append((leg, on, off))
    for (before, _, off), (leg, on, _) in pairwise(rides):
        if leg.stays_aboard:
            assert router.runs_on[min(off)[0]] == min(on)[0]
        else:
            walks = [walk_s for call in off for to, walk_s in router.changes[call] if to in on]
            assert before.arrival + min(walks) <= leg.departure
    assert (journey.legs[0].origin, journey.legs[-1].destination) == (origin, destination)


def test_each_journey_is_the_one_that_a_single_rider_finds():
    seen = set()
    for request, plan, _, simulation in drawn(range(100)):
        timetable, stations = Guide(request, plan).plan, request.stations
        rides = {
            origin: {at: simulation.ride(origin, at) for at in simulation.departures(origin)}
            for origin in stations
        }
        for (one, origin), (other, destination) in permutations(enumerate(stations), 2):
            found = timetable.latest(one, other)
            best = {
                at: ride[destination] for at, ride in rides[origin].items() if destination in ride
            }
            if not best:
                assert found is None
                continue
            usual_s = min(arrival - at for at, (arrival, _) in best.items())
            ordinary = max(at for at, (arrival, _) in best.items() if arrival - at <= 2 * usual_s)
            assert (found.usual_s, found.slow) == (usual_s, ordinary < max(best))
            for journey, leaves in ((found, max(best)), (found.last_ordinary or found, ordinary)):
                assert (journey.departure, journey.arrival, journey.changes) == (
                    leaves,
                    *best[leaves],
                )
                check_legs(journey, origin, destination, simulation)
            seen |= {("slow", found.slow), ("changes", found.changes)}
            seen |= {("through", leg.stays_aboard) for leg in found.legs}
    assert seen >= {("slow", True), ("changes", 2), ("through", True)}
