"""Shares the rows of a batch among threads, in chunks that are small enough to stay in cache."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from pfbench.batch.lanes import WIDTH

_CHUNK_VALUES = 2**17  # rows times buses


def in_chunks(
    work: Callable[[Iterator[slice]], None],
    shape: tuple[int, ...],
    threads: int,
    fewest_rows: int = WIDTH,
) -> None:
    """Call `work` once in each thread, with the slices of the rows that fall to that thread."""
    count, size = shape
    rows = min(max(_CHUNK_VALUES // size, fewest_rows), count // threads + WIDTH)
    step = rows // WIDTH * WIDTH
    left = deque(range(0, count, step))

    def taken() -> Iterator[slice]:
        while True:
            try:
                first = left.popleft()
            except IndexError:
                return
            yield slice(first, min(first + step, count))

    if threads == 1:
        work(taken())
        return
    with ThreadPoolExecutor(threads) as pool:
        tasks = [pool.submit(work, taken()) for _ in range(min(threads, len(left)))]
        try:
            for task in tasks:
                task.result()
        finally:
            left.clear()  # so that an interruption need not wait for the rest
