from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import WEIGHTS, graph_of, random_graph

import relaxpq as rq

kinds = pytest.mark.parametrize("kind", ["lock-free", "try-lock", "single-lock"])


@kinds
def test_any_priority_and_value_comes_back(kind):
    queue = rq.MultiQueue(1, k=1, kind=kind)
    items = [(-np.inf, -(2**63)), (-2.5, 2**63 - 1), (0.0, 0), (7, 1), (7, 1), (np.inf, -1)]
    for item in reversed(items):
        queue.push(*item)
    assert len(queue) == 6
    assert [queue.pop() for _ in items] == items
    with pytest.raises(IndexError):
        queue.pop()


@kinds
def test_a_pop_finds_the_only_item(kind):
    queue = rq.MultiQueue(64, k=8, kind=kind)
    for value in range(50):
        queue.push(1, value)
        assert (len(queue), queue.pop(), len(queue)) == (1, (1.0, value), 0)


@kinds
def test_threads_count_every_item(kind):
    queue = rq.MultiQueue(4, kind=kind)

    def work(first):
        values = np.arange(first, first + 5000)
        queue.push_many(-values[:4000], values[:4000])
        for value in values[4000:]:
            queue.push(-value, value)
        priorities, popped = queue.pop_many(3000)
        assert np.array_equal(priorities, -popped)
        return [*popped, *(queue.pop()[1] for _ in range(500))]

    with ThreadPoolExecutor(8) as pool:
        popped = np.concatenate(list(pool.map(work, range(0, 40_000, 5000))))
    assert len(queue) == 12_000
    assert sorted([*popped, *queue.pop_many(2**62)[1]]) == list(range(40_000))


def test_a_seed_fixes_the_order():
    def order(seed):
        queue = rq.MultiQueue(2, seed=seed)
        for value in range(100):
            queue.push(value, value)
        return [queue.pop()[1] for _ in range(100)]

    assert order(1) == order(1) != order(2)


def test_refusals_change_nothing():
    queue = rq.MultiQueue()
    for error, call in [
        (ValueError, lambda: queue.push(np.nan, 1)),
        (ValueError, lambda: queue.push(1, 2**63)),
        (TypeError, lambda: queue.push("1", 1)),
        (TypeError, lambda: queue.push(1, 1.5)),
        (ValueError, lambda: queue.push_many([1, np.nan], [1, 2])),
        (ValueError, lambda: queue.push_many([1, 2], [1])),
        (ValueError, lambda: queue.pop_many(-1)),
        (ValueError, lambda: rq.MultiQueue(kind="decrease-key")),
        (ValueError, lambda: rq.MultiQueue(k=0)),
        (ValueError, lambda: rq.MultiQueue(4096, k=4096)),
    ]:
        with pytest.raises(error):
            call()
    assert "0 items" in repr(queue)


@pytest.mark.parametrize("queue", ["lock-free", "try-lock", "decrease-key", "single-lock"])
def test_dijkstra_for_any_k(queue):
    for seed, weights in enumerate(WEIGHTS):
        graph = random_graph(np.random.default_rng(seed), weights, 2000)
        for k, threads in [(1, 1), (1, 2), (2, 16), (64, 3)]:
            paths = rq.multiqueue_dijkstra(graph, 0, queue=queue, k=k, threads=threads)
            assert np.array_equal(paths.distances, rq.dijkstra(graph, 0).distances)


def test_only_decrease_key_has_no_stale_entries():
    graph = rq.generate.kronecker(10)
    stats = {
        queue: rq.multiqueue_dijkstra(graph, range(8), queue=queue, threads=1).stats
        for queue in ("decrease-key", "try-lock")
    }
    assert stats["try-lock"]["stale_pops"] > 500
    assert stats["decrease-key"]["stale_pops"] == 0
    assert 0 < stats["decrease-key"]["largest_sub_queue"] < stats["try-lock"]["pushes"]


def test_reserve():
    graph = graph_of("0>1")
    assert rq.multiqueue_dijkstra(graph, 0, queue="try-lock", reserve=0).distances[1] == 1
    with pytest.raises(ValueError, match="reserve"):
        rq.multiqueue_dijkstra(graph, 0, reserve=256)
    with pytest.raises(MemoryError):
        rq.multiqueue_dijkstra(graph, 0, queue="try-lock", reserve=10**15)
