"""An evening whose last way from Mill to Hill is a long way round, after midnight."""

from tests.report.towns import train


def detour():
    """Red takes 8 min until 23:30. After that, only Blue and Green get there, in 50."""
    trips = {"stations": ["Mill", "Hill"], "passengers": [[0, 60], [0, 0]]}
    green = train("west", "Quay 00:20, Farm 00:30, Hill 00:40, Park 00:45")
    return {
        "name": "Detour",
        "lines": [
            {"id": "Red", "directions": [train("north", "Mill 23:30, Hill 23:38")]},
            {"id": "Blue", "directions": [train("east", "Mill 23:50, Port 00:15")]},
            {"id": "Green", "directions": [green]},
        ],
        "walks": [{"station": "Port", "to_station": "Quay", "walk_s": 120}],
        "demand": [trips | {"periods": [{"from": "23:00", "until": "24:00"}]}],
        "proposal": [{"line": "Blue", "direction": "east", "shift_s": 120}],
        "options": {"model": "journeys", "algorithm": "check"},
    }
