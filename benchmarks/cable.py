"""The cable's speed, growth, memory and precision: `python -m benchmarks.cable [PART ...]`.

Needs the peers and Dask: `pip install ".[bench]"` from a checkout. All the parts take about fifteen
minutes and some GB of memory; `speed` alone takes about one. Each time is the least wall time of
three rounds, in which the contenders take turns, so the machine should be quiet. Peers may use two
BLAS threads.
"""

import _thread
import argparse
import subprocess
import sys
import threading
import time
import tracemalloc
import warnings
from functools import partial
from itertools import product

import numpy as np

from benchmarks import cable_peers as peers
from mclab import ReliabilityWarning
from mclab.cable import Seabed, course_seabed, fit, load_route

PATHS = 1_000_000
DTYPES = "float64", "float32"
NORMALS = 95  # a path's unsounded nodes
LONG_RUN = """
import sys, time
from mclab.cable import course_seabed

start = time.perf_counter()
lengths = course_seabed(segments=1_000_000).lengths(100, rng=0, workers={workers})
seconds = time.perf_counter() - start
if sys.platform == "win32":
    import psutil
    peak = psutil.Process().memory_info().peak_wset
else:
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
print(seconds, peak / 1e6)
"""


def race(contenders, rounds=3):
    """Return each contender's least time, and what it returned."""
    seconds, results = dict.fromkeys(contenders, np.inf), {}
    for _ in range(rounds):
        for name, run in contenders.items():
            start = time.perf_counter()
            results[name] = run()
            seconds[name] = min(seconds[name], time.perf_counter() - start)
    return seconds, results


def draw_normals(paths):
    """Draw a run's normals with NumPy the cheapest way: into one small array, over and over."""
    rng, buffer = np.random.default_rng(0), np.empty(paths // 32)
    for _ in range(32 * NORMALS):
        rng.standard_normal(out=buffer)


def side_by_side(runs, paths, rounds=3):
    """Print a table of the contenders, and return their times."""
    from threadpoolctl import threadpool_limits

    for run in runs.values():
        run(32)  # imports are not timed
    with threadpool_limits(2):
        seconds, lengths = race({name: partial(run, paths) for name, run in runs.items()}, rounds)
    exact = course_seabed().expected_length()
    print(f"| method, {paths:,} paths | seconds a million | mean length (exact: {exact:.3f}) |")
    print("|---|---|---|")
    for name, found in lengths.items():
        mean = "" if found is None else f"{found.mean(dtype=float):.3f}"
        error = "" if found is None else f" ± {found.std(dtype=float) / paths**0.5:.3f}"
        print(f"| {name} | {seconds[name] * PATHS / paths:.2f} | {mean}{error} |")
    print()
    return seconds.values()


def speed():
    double = partial(course_seabed().lengths, rng=0)
    single = partial(double, dtype=np.float32)
    runs = {
        "mclab, float32, two workers": partial(single, workers=2),
        "mclab, float32, one worker": single,
        "mclab, two workers": partial(double, workers=2),
        "mclab, one worker": double,
        "just drawing NumPy's normals, into a reused buffer": draw_normals,
        "dense NumPy, float32": partial(peers.whole_array_numpy, dtype=np.float32),
        "dense NumPy": peers.whole_array_numpy,
        "scikit-learn `sample_y`": peers.scikit_learn,
    }
    fast, _, two, one, normals, numpy32, numpy, scikit = side_by_side(runs, PATHS)
    for ours, seconds, least in ("float32", fast, 10), ("float64", two, 4):
        gain = min(numpy, scikit) / seconds
        name = f"faster of dense NumPy and scikit-learn ÷ two workers, {ours}"
        yield name, f"{gain:.1f}", f"≥ {least}", gain >= least
    yield "dense NumPy ÷ two workers, both in float32", f"{numpy32 / fast:.1f}", None, None
    yield "one worker ÷ drawing the normals", f"{one / normals:.2f}", "≤ 1.3", one / normals <= 1.3


def other_peers():
    side_by_side({"OpenTURNS `ConditionedGaussianProcess`": peers.openturns}, 50_000)
    side_by_side({"GSTools `CondSRF`": peers.gstools}, 400)
    return []


def batches(seabed, paths, dtype):
    """Return the mean, spread and 99.9 % quantile, and their standard errors, from 100 batches."""
    rng, rows = np.random.default_rng(0), []
    for _ in range(100):
        lengths = seabed.lengths(paths // 100, rng=rng, workers=2, dtype=dtype)
        rows.append((lengths.mean(), lengths.std(), np.quantile(lengths, 0.999)))
    return np.mean(rows, axis=0), np.std(rows, axis=0, ddof=1) / 10


def precision():
    route = load_route("penmarch_bermuda")
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        atlantic = fit(route.positions[::5], route.depths[::5], segments=570)
    cases = {
        "the course": (course_seabed(), 10**8),
        "5275 km": (atlantic, 10**7),
        "Matérn 3/2": (course_seabed(kernel="matern32"), 10**7),
    }
    for name, (seabed, paths) in cases.items():
        single, errors = batches(seabed, paths, np.float32)
        double, others = batches(seabed, paths, np.float64)
        double[0], others[0] = seabed.expected_length(), 0
        labels = "mean against quadrature", "spread", "99.9 % quantile"
        for what, a, b, error in zip(labels, single, double, np.hypot(errors, others), strict=True):
            found = f"{a:.4f} against {b:.4f}: {(a - b) / error:+.1f} standard errors"
            yield (
                f"float32, {name}, {paths:,} paths: {what}",
                found,
                "within 3",
                abs(a - b) < 3 * error,
            )


def flat_memory():
    import tqdm.auto  # noqa: F401  (a slow run loads its progress bar, which must not be counted)

    def beyond_the_result(paths):
        tracemalloc.start()
        course_seabed().lengths(paths, rng=0, workers=2, dtype=np.float32)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return (peak - 8 * paths) / 1e6

    few, many = beyond_the_result(10**6), beyond_the_result(10**7)
    name = "float32, two workers: memory beyond the result, 10⁶ → 10⁷ paths"
    yield name, f"{few:.1f} → {many:.1f} MB", "≤ 15 MB", many <= 15


def growth():
    def simulate(segments, paths):
        return lambda: course_seabed(segments=segments).lengths(paths, rng=0)

    def fit_survey(n):
        truth = Seabed([0, 10 * n], [-5, -5], mean=-5, variance=12, scale=50, segments=n - 1)
        return partial(fit, truth.grid, truth.sample(1, rng=0)[0])

    pairs = {
        "100,000 → 1,000,000 paths": (simulate(100, 10**5), simulate(100, 10**6)),
        "100 → 1,000 segments": (simulate(100, 10**5), simulate(1000, 10**5)),
        "100,000 → 1,000,000 segments": (simulate(10**5, 48), simulate(10**6, 48)),
        "`fit`, 30,000 → 300,000 soundings": (fit_survey(30_000), fit_survey(300_000)),
    }
    for name, pair in pairs.items():
        with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
            small, large = race(dict(enumerate(pair)))[0].values()
        yield f"time ratio, {name}", f"{large / small:.1f}", "7 to 14", 7 <= large / small <= 14


def long_grid():
    for workers in (1, 2):
        command = [sys.executable, "-c", LONG_RUN.format(workers=workers)]
        output = subprocess.run(command, check=True, capture_output=True).stdout
        seconds, peak = map(float, output.split())
        name = f"a million segments × 100 paths, {workers} worker(s): peak of the process"
        yield name, f"{peak:.0f} MB, in {seconds:.1f} s", "≤ 500 MB", peak <= 500


def stopping_time(seabed, workers, dtype):
    """Return the seconds from Ctrl-C until the call has ended and its threads have too."""
    pressed = []

    def press():
        pressed.append(time.perf_counter())
        _thread.interrupt_main()

    threading.Timer(0.7, press).start()
    try:
        seabed.lengths(10**8, rng=0, workers=workers, dtype=dtype)
    except KeyboardInterrupt:
        for thread in threading.enumerate():
            if thread.name.startswith("mclab"):
                thread.join()
    return time.perf_counter() - pressed[0]


def interrupts():
    models = [{}, {"segments": 10**6}, {"segments": 3000, "kernel": "matern32"}]
    seabeds = [course_seabed(**model) for model in models]
    worst = max(stopping_time(*run) for run in product(seabeds, (1, 2), DTYPES))
    yield "slowest stop after an interrupt, of twelve runs", f"{worst:.2f} s", "≤ 1 s", worst <= 1


def same_bits():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        for kernel, dtype in product(("exponential", "matern32"), DTYPES):
            draw = partial(course_seabed(kernel=kernel).lengths, 300_000, rng=0, dtype=dtype)
            runs = draw(), draw(workers=2), draw(executor=client.get_executor(pure=False))
            same = len({run.tobytes() for run in runs}) == 1
            name = f"one worker, two workers and Dask, {kernel}, {dtype}"
            yield name, "same bits" if same else "different", "same bits", same


def main():
    # Memory comes first: on Linux a child process starts from its parent's peak.
    parts = long_grid, speed, other_peers, precision, flat_memory, growth, interrupts, same_bits
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(names)}")
    chosen = parser.parse_args().parts or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no part is called {unknown.pop()}")
    rows = [row for part in parts if part.__name__ in chosen for row in part()]
    print("| measure | found | target | met |\n|---|---|---|---|")
    for name, found, target, met in rows:
        verdict = "" if target is None else "yes" if met else "NO"
        print(f"| {name} | {found} | {target or 'none'} | {verdict} |")
    return int(any(target and not met for *_, target, met in rows))


if __name__ == "__main__":
    sys.exit(main())
