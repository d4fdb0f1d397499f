import math
import time

from studies import wait_for

from mixbus.experiments.comparison.workers.ahead import WorkAhead


def test_only_what_a_worker_has_finished_is_handed_over():
    with WorkAhead(math.sqrt, [4, -1, 9], workers=1) as ahead:
        wait_for(lambda: 1 in ahead._futures and ahead._futures[1].done())
        # The worker took the last item, failed on the next, and was given no more.
        assert [ahead.finished(position) for position in range(3)] == [None, None, 3]


def test_nobody_waits_for_a_worker():
    with WorkAhead(time.sleep, [600], workers=1) as ahead:
        assert ahead.finished(0) is None and not ahead._futures[0].done()
