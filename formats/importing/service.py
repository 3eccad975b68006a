"""Changes of service: the curfews and the extra trains that were asked for."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from formats.importing.inputs import Sources
from formats.importing.remarks import leaving
from formats.network.closing import LineHop
from formats.network.curfews import Curfews, curfew_in, earliest
from formats.network.extras import ASSUMED_HEADWAY_S, Slots, models, offered, with_vehicles
from formats.network.names import NameMatcher, NameNotFoundError
from formats.network.reach import AROUND_S, earliest_evening
from formats.network.runs import CURFEW, ImportedNetwork, Run, Target
from formats.network.vehicles import Vehicles
from schemas.clock import format_time, placed_curfew
from schemas.faults import BadInputError, Fault, blamed_on
from schemas.messages import Message, Notes


def curfews_of(
    sources: Sources, table: Mapping[Target, int], trains: Sequence[Run], notes: Notes
) -> Curfews:
    """`trains` are the last trains, and `table` has the limits table's curfews."""
    untimed = next((run for run in trains if not run.is_timed), None)
    for name in ("curfew", "extra_trains") if untimed else ():
        if getattr(sources, name):
            raise BadInputError([Fault(Message("option_needs_times", option=name), input=name)])
    names, closes = NameMatcher(trains), max(run.ends for run in trains)
    option: dict[Target, int] = {}
    with blamed_on("curfew"):
        for written, time in sources.curfew:
            try:
                line = None if not written or names.means_all(written) else names.line(written)
            except NameNotFoundError as error:
                raise BadInputError(error.message) from None
            option[line, None] = earliest([time, option.get((line, None))], closes) or 0
    names.tell(Message("the_curfew"), notes)
    curfews = Curfews(option, table, trains)
    for run in () if untimed else trains:
        # The trains before the evening are not in the request, so they could not be cancelled.
        over_s = curfews.over_s(run) or 0
        if over_s > AROUND_S and run.ends - over_s < (since := earliest_evening(trains)):
            early = Message("curfew_too_early", line=run.line, curfew=curfews.of(run), since=since)
            raise BadInputError([Fault(early, input="curfew" if option else "limits")])
    if option and not any(map(curfews.is_late, trains)):
        notes.add("curfew_cuts_nothing", closes=closes)
    return curfews


def extra_trains(
    runs: Sequence[Run],
    vehicles: Vehicles,
    count: int,
    curfews: Curfews,
    lost: Collection[Run],
    all_night: Collection[LineHop],
    notes: Notes,
) -> dict[Run, Run | None]:
    """Each with the run whose vehicle it takes. `runs` have only the stops that the file lists."""
    if not count:
        return {}
    trains = [run for run in runs if run.direction]
    slots, copied = Slots(vehicles.runs, all_night), models(trains, all_night)
    found = offered(copied, count, slots, curfews)
    staying = [run for run in vehicles.runs if run not in lost]
    extras = with_vehicles(found, staying, vehicles.follows)
    if extras:
        notes.add("extra_trains", trains=map(leaving, extras))
    if unknown := {run.line for run in found.values() if not slots.knows_headway(run)}:
        notes.add("extra_headway_assumed", lines=sorted(unknown), headway_s=ASSUMED_HEADWAY_S)
    if lacking := [run for run, vehicle in extras.items() if not vehicle]:
        shown = [*map(leaving, lacking)] if len(lacking) < len(extras) else None
        notes.add("extras_need_vehicles", trains=shown)
    short = {run.line for run in copied if [*found.values()].count(run) < count}
    if short := short | ({run.line for run in trains} - {run.line for run in copied}):
        notes.add("fewer_extras", lines=sorted(short))
    return extras


def with_curfews(
    network: ImportedNetwork, curfews: Curfews, is_for_transfers: bool, notes: Notes
) -> ImportedNetwork:
    """With the curfews among its limits, and `may_cancel` for the unfixed trains they cut."""
    limits: dict[Target, dict[str, Any]] = defaultdict(dict)
    limits |= {(run.line, run.direction): dict(run.limits) for run in network.planned}
    limits |= {target: dict(given) for target, given in network.limits.items()}
    _write_curfews(limits, network, curfews)

    def limit(run: Run, key: str) -> Any:
        levels = (run.line, run.direction), (run.line, None), (None, None)
        return next((limits[at][key] for at in levels if key in limits[at]), None)

    def is_fixed(run: Run) -> bool:
        moves = limit(run, "max_delay_s") or limit(run, "max_advance_s")
        return bool(limit(run, "fixed")) and not (moves or run.stand_in)

    late = [run for run in network.lost if curfews.is_late(run)]
    # Only journeys can cancel, and that is no reason to give up a plan for transfers that can do.
    can_do = all((curfews.over_s(run) or 0) <= (limit(run, "max_advance_s") or 0) for run in late)
    for run in () if is_for_transfers and can_do else network.lost:
        if limit(run, "may_cancel") is None and not is_fixed(run):
            limits[run.line, run.direction]["may_cancel"] = True
    going = [run for run in network.lost if limit(run, "may_cancel")]
    _note_cancellations(going, late, network, notes)
    guarantees = [
        each for each in network.guarantees if {each.feeder, each.receiver}.isdisjoint(going)
    ]
    return replace(network, limits=dict(limits), guarantees=guarantees)


def _write_curfews(
    limits: dict[Target, dict[str, Any]], network: ImportedNetwork, curfews: Curfews
) -> None:
    """Each at the widest level that it holds for."""
    closes = max(run.ends for run in network.trains)

    def write(target: Target, curfew: int | None, inherited: int | None) -> int | None:
        if curfew is not None and (curfew != inherited or CURFEW in limits[target]):
            limits[target][CURFEW] = format_time(curfew)
        return curfew

    in_table, option = curfew_in(limits[None, None]), curfews.option.get((None, None))
    of_all = write((None, None), earliest([in_table, option], closes), None)
    of_line = {}
    for line in {run.line for run in network.planned}:
        own = curfew_in({**limits[None, None], **limits[line, None]})
        given = [own, option, curfews.option.get((line, None))]
        of_line[line] = write((line, None), earliest(given, closes), of_all)
    for run in network.planned:
        target, inherited = (run.line, run.direction), of_line[run.line]
        curfew = earliest([curfews.of(run), curfew_in(limits[target])], run.ends)
        if run.stand_in and inherited is not None and CURFEW not in limits[target]:
            # It has no riders, and may end as long after the curfew as it does after its train.
            train = run
            while train.stand_in and train in network.follows:
                train = network.follows[train].run
            curfew = placed_curfew(inherited, train.ends) + run.ends - train.ends
        write(target, curfew, inherited)


def _note_cancellations(
    going: Sequence[Run], late: Collection[Run], network: ImportedNetwork, notes: Notes
) -> None:
    if not (lines := sorted({run.line for run in going if run in late})):
        return
    notes.add("curfew_cancels", count=sum(run in late for run in going), lines=lines)
    if others := [run for run in going if run not in late and not run.stand_in]:
        notes.add("curfew_takes_others", trains=map(leaving, others))
    if network.since is None:
        notes.add("curfew_on_last_trains")
    if all_night := sorted({line for line, _, _ in network.all_night}.intersection(lines)):
        notes.add("curfew_on_all_night", lines=all_night)
