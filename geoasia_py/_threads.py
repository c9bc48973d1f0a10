"""The threads that share a run's kernels. Each writes only its own cells, so results do not depend on their number."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Job = TypeVar("Job")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_asked = os.environ.get("NUMBA_NUM_THREADS", "")
_count = max(int(_asked), 1) if _asked.isdecimal() else core_count()


def thread_count() -> int:
    return _count


def use_one_thread() -> None:
    """For a process that is one of many."""
    global _count
    _count = 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Threads do not survive a fork, so each process has its own."""
    return ThreadPoolExecutor(max(_count - 1, 1), thread_name_prefix=f"geoasia-{process}")


def side_by_side(work: Callable[[Job], None], jobs: Sequence[Job]) -> None:
    """Do the first job here and the others on further threads."""
    others = [_pool(os.getpid()).submit(work, job) for job in jobs[1:]]
    try:
        work(jobs[0])
    finally:
        for other in others:
            other.result()
