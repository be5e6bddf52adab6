"""ap.array_factor beside FINUFFT, ducc0, phased-array-modeling and NumPy."""

import argparse
import statistics
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import phased_array
from matplotlib.figure import Figure

import apertura as ap
from _timing import best_time, print_table
from _workloads import Workload, fastest, random_weights, sphere_grid, standard

Row = tuple[object, ...]


def fastest_peer(workload: Workload, tol: float) -> tuple[float, str]:
    return min((fastest(peer), name) for name, peer in workload.peers(tol))


def against_nufft(workloads: list[Workload], tol: float) -> Iterator[Row]:
    ratios = []
    for workload in workloads:
        # Taking turns keeps a slow spell of the machine from counting against one side.
        ours = fastest(partial(workload.ours, tol))
        theirs, name = fastest_peer(workload, tol)
        for _ in range(2):
            ours = min(ours, fastest(partial(workload.ours, tol), 0.1))
            theirs = min(theirs, fastest(dict(workload.peers(tol))[name], 0.1))
        errors = [workload.ours(tol, 1), dict(workload.peers(tol))[name](1)]
        ratios.append(theirs / ours)
        yield (
            workload.name,
            ours * 1e3,
            name,
            theirs * 1e3,
            ratios[-1],
            *map(workload.error, errors),
        )
    yield "geometric mean", "", "", "", statistics.geometric_mean(ratios), "", ""


def against_phased_array_modeling(station: Workload) -> Row:
    theta, phi = (np.radians(a) for a in np.broadcast_arrays(station.theta, station.phi))
    x, y, z = station.positions.T
    peer = partial(
        phased_array.array_factor_vectorized, theta, phi, x, y, station.weights, 2 * np.pi, z
    )
    return row("B", fastest(partial(station.ours, 1e-9)), "phased-array-modeling", best_time(peer))


def small_cut() -> Row:
    positions, weights = ap.layouts.linear(16, 0.5), random_weights(16)
    theta = np.linspace(0, 180, 181)
    kz, cosines = 2 * np.pi * positions[:, 2], np.cos(np.radians(theta))
    ours = best_time(lambda: ap.array_factor(positions, weights, ap.SPEED_OF_LIGHT, theta, 0.0))
    theirs = best_time(lambda: np.exp(1j * np.outer(cosines, kz)) @ weights)
    return row("16 elements, a cut of 181", ours, "one line of NumPy", theirs)


def many_beams(single: Workload) -> Row:
    theta, phi = sphere_grid(2)
    weights = random_weights(1000, len(single.positions))
    batch = replace(single, weights=weights, theta=theta, phi=phi)
    # The peers' time is linear in the beams, so they get a fiftieth of them.
    theirs, name = fastest_peer(replace(batch, weights=weights[:20]), 1e-9)
    title = f"{single.name}, 1,000 beams on 91 x 181"
    return row(title, fastest(partial(batch.ours, 1e-9)), f"{name}, 20 beams x 50", 50 * theirs)


def many_frequencies(single: Workload) -> Row:
    frequencies = ap.SPEED_OF_LIGHT * np.linspace(0.9, 1.1, 101)

    def ours(threads: int) -> None:
        ap.set_thread_count(threads)
        ap.array_factor(single.positions, single.weights, frequencies, single.theta, single.phi)

    theirs, name = fastest_peer(single, 1e-9)
    title = f"{single.name}, 101 frequencies over 20 %"
    return row(title, fastest(ours), f"{name}, the middle one x 101", 101 * theirs)


def row(job: str, ours: float, peer: str, theirs: float) -> Row:
    return job, ours * 1e3, peer, theirs * 1e3, theirs / ours


def other_jobs(workloads: list[Workload]) -> Iterator[Row]:
    yield against_phased_array_modeling(workloads[1])
    yield small_cut()
    yield from map(many_beams, workloads[:2])
    yield from map(many_frequencies, workloads[:2])


def plot(tables: dict[float, list[Row]], path: Path) -> None:
    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.add_subplot(
        ylabel="Times faster", title="Against the faster of FINUFFT and ducc0"
    )
    for offset, (tol, rows) in zip((-0.2, 0.2), tables.items(), strict=True):
        places = np.arange(len(rows))
        bars = axes.bar(places + offset, [row[4] for row in rows], 0.4, label=f"tol {tol:.0e}")
        axes.bar_label(bars, fmt="%.1f")
        axes.set_xticks(places, [str(row[0]) for row in rows])
    axes.axhline(1, color="black", linewidth=0.8)
    axes.margins(y=0.12)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="also draw the ratios in this file")
    picture = parser.parse_args().plot
    workloads = standard()
    columns = ["ours, ms", "peer", "peer, ms", "times faster"]
    tables = {tol: list(against_nufft(workloads, tol)) for tol in (1e-9, 1e-4)}
    for tol, rows in tables.items():
        print_table([f"tol {tol:.0e}", *columns, "our error", "peer's error"], rows)
    if picture:
        plot(tables, picture)
    print_table(["job", *columns], other_jobs(workloads))


if __name__ == "__main__":
    main()
