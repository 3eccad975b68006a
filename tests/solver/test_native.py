"""A native solver is believed only where it says that it ended."""

import signal
import threading
import time
from contextlib import closing
from itertools import combinations

import numpy as np
import psutil
import pytest

from solver.native.sandbox import Sandbox
from solver.native.tasks import CostNetwork


def network(size, cutoff):
    dice = np.random.default_rng(1)
    pairs = combinations(range(size), 2)
    tables = [(first, second, dice.integers(10, size=(10, 10))) for first, second in pairs]
    return CostNetwork(np.full(size, 10), tables, cutoff)


def cost(tables, values):
    return sum(table[values[first], values[second]] for first, second, table in tables)


def signal_in_mid_search(host, number):
    spent = sum(host.cpu_times()[:2])
    while sum(host.cpu_times()[:2]) < spent + 0.5:
        time.sleep(0.02)
    host.send_signal(number)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGVTALRM])
def test_a_signal_in_mid_search_leaves_the_bound_true(number):
    others = set(psutil.Process().children())
    with closing(Sandbox()) as sandbox:
        small = network(4, cutoff=1_000)
        [whole] = sandbox.run(small, 3_600)
        assert whole.finished
        assert whole.least_cost == min(cost(small.tables, each) for each in np.ndindex((10,) * 4))

        [host] = set(psutil.Process().children()) - others
        threading.Thread(target=signal_in_mid_search, args=(host, number)).start()
        # No search of this size ends. Its first plans are poor, and none of them is a bound.
        hard = network(40, cutoff=10_000)
        [cut_short] = sandbox.run(hard, 3_600)
        assert not cut_short.finished
        assert cut_short.least_cost < cost(hard.tables, cut_short.solution)

        [again] = sandbox.run(small, 3_600)
        assert (again.finished, again.least_cost) == (True, whole.least_cost)
