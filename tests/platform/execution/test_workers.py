import os

import pytest

from quakesift.errors import InputError
from quakesift.numerics.jit import thread_count
from quakesift.platform.config.schema import Execution
from quakesift.platform.execution.workers import Workers


def test_one_worker_works_in_this_process():
    with Workers(Execution(workers=1)) as workers:
        assert workers.submit(os.getpid, among=5).result() == os.getpid()
        assert isinstance(workers.submit(int, "x", among=5).exception(), ValueError)


def test_workers_share_the_cores_and_one_that_dies_costs_only_its_task():
    with Workers(Execution(workers=2)) as workers:
        dying = workers.submit(os._exit, 1, among=2)
        others = [workers.submit(abs, -number, among=2) for number in range(4)]
        with pytest.raises(InputError, match="was killed"):
            dying.result()
        assert [future.result() for future in others] == [0, 1, 2, 3]
        assert workers.submit(thread_count, among=2).result() == max(1, thread_count() // 2)
