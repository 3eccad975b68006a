"""What a move saves on late nights, by easing tight changes, or costs by tightening them."""

from solver.jit import helper, routine
from solver.journeys.scoring.risk import exposure
from solver.journeys.scoring.roster import Space
from solver.journeys.scoring.score import Score, catch_up, flip
from solver.journeys.search.trial import Trial, slack_of, worth


@routine
def guessed_easing(space: Space, score: Score, trial: Trial) -> float:
    easing, reduced, risk = 0.0, space.reduced, space.risk
    for event in trial.moved[: trial.tally[0]["moved"]]:
        for index in (reduced.links_in, reduced.links_out):
            for position in range(index.start[event], index.start[event + 1]):
                link = index.arcs[position]
                before, after = slack_of(score.shift, link), slack_of(trial.shift, link)
                is_tight = 0 <= before < risk.safe_s or 0 <= after < risk.safe_s
                is_mine = link["target"] == event or not trial.is_moved[link["target"]]
                if is_tight and is_mine and before != after:
                    number = link["id"]
                    riders = _at_stake(space, score, trial, number)
                    if riders > 0:
                        easing += riders * exposure(risk, number, before)
                        easing -= riders * exposure(risk, number, after)
    return easing


@helper
def _at_stake(space: Space, score: Score, trial: Trial, link: int) -> float:
    """The change's riders, on a night when the same two trains miss their tighter ones too."""
    known, tighter, clock = trial.known[link], space.risk.tighter[link], trial.tally[0]["clock"]
    if not tighter or not score.holds[tighter]:
        worth(space, score, trial, link)
        return float(known["riders_each"] * known["opens"])
    if clock - known["staked_at"] >= len(space.train_start):
        known["stake"], known["staked_at"] = _probe_behind(space, score, link), clock
    return float(known["stake"])


@routine
def _probe_behind(space: Space, score: Score, link: int) -> float:
    home = score.home[0]
    _flip_tighter(space, score, link)
    with_it = score.home[0]
    flip(space.reduced, score, link)
    catch_up(space.reduced, score)
    riders = abs(with_it - score.home[0])
    flip(space.reduced, score, link)
    _flip_tighter(space, score, link)
    score.home[0] = home
    return float(riders)


@helper
def _flip_tighter(space: Space, score: Score, link: int) -> None:
    """Those that the plan makes."""
    tighter = space.risk.tighter[link]
    while tighter > 0:
        if slack_of(score.shift, space.reduced.links[tighter]) >= 0:
            flip(space.reduced, score, tighter)
        tighter = space.risk.tighter[tighter]
    catch_up(space.reduced, score)
