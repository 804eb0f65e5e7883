"""How many cores and how much memory a computation may use."""

import os
import resource
from pathlib import Path


def workers() -> int:
    """Return the number of processes to compute with: Sage's setting, or else one for each core."""
    from sage.parallel.parallelism import Parallelism

    chosen = max(Parallelism().get_all().values())
    if chosen > 1:
        return int(chosen)
    if os.environ.get("SAGE_NUM_THREADS", "").isdigit() and int(os.environ["SAGE_NUM_THREADS"]):
        return int(os.environ["SAGE_NUM_THREADS"])
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _first_number(path: str, after: str = "") -> int | None:
    try:
        words = Path(path).read_text().split()
        return int(words[words.index(after) + 1 if after else 0])
    except (OSError, ValueError):
        return None


def address_space() -> int:
    """Return the bytes that this process has mapped, or zero where the system does not tell."""
    return (_first_number("/proc/self/statm") or 0) * resource.getpagesize()


def available_memory() -> int:
    """Return the bytes that this process can still allocate, under every cap that applies to it."""
    free = _first_number("/proc/meminfo", "MemAvailable:")
    bounds = [free * 1024 if free else os.sysconf("SC_PHYS_PAGES") * resource.getpagesize() // 2]
    container = _first_number("/sys/fs/cgroup/memory.max")
    if container:
        bounds.append(container - (_first_number("/sys/fs/cgroup/memory.stat", "anon") or 0))
    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    if cap != resource.RLIM_INFINITY:
        bounds.append(cap - address_space())
    return max(min(bounds), 0)
