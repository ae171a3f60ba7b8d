import threading

import pytest

from quakesift.numerics import jit


@pytest.fixture(params=[1, 4])
def cores(request, monkeypatch):
    monkeypatch.setattr(jit.numba, "get_num_threads", lambda: request.param)
    return request.param


def test_results_keep_the_order_of_the_items(cores):
    nested = jit.in_threads(lambda n: sum(jit.in_threads(abs, range(-n, 0))), range(40))
    assert nested == [n * (n + 1) // 2 for n in range(40)]


def test_the_cores_are_shared_out_and_given_back(cores):
    assert jit.in_threads(lambda _: jit.thread_count(), "ab") == [max(cores // 2, 1)] * 2
    assert jit.together(jit.thread_count, jit.thread_count) == [cores] * 2
    assert jit.thread_count() == cores


def test_every_core_takes_part(cores):
    meeting = threading.Barrier(cores, timeout=30)
    assert sorted(jit.in_threads(lambda _: meeting.wait(), range(cores))) == list(range(cores))


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_an_error_in_any_thread_reaches_the_caller(cores, error):
    def work(item):
        if item == 7:
            raise error

    with pytest.raises(error):
        jit.in_threads(work, range(20))
    assert jit.thread_count() == cores


def test_a_job_beside_a_block_has_its_cores_and_hands_on_its_error(cores):
    with jit.meanwhile(jit.thread_count) as result:
        assert result() == cores
    with pytest.raises(ZeroDivisionError), jit.meanwhile(lambda: 1 / 0) as result:
        result()
