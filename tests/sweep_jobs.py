"""Functions that the tests of sweeps send to other processes."""

import os
import signal
from pathlib import Path

import numpy as np

import apertura as ap

ARRAY = ap.Array(ap.layouts.rectangular(6, 5, 0.05, 0.05), 3e9, element=ap.elements.Cosine(1))


def scan_trial(frequency, theta, trial):
    """Directivity towards the beam, with random phase errors."""
    errors = np.exp(0.2j * np.random.default_rng([7, trial]).normal(size=ARRAY.port_count))
    array = ARRAY.at_frequency(frequency).with_weights(errors).steer(theta, 0)
    return float(array.directivity_dbi(theta, 0))


def small_sweep(theta):
    return ap.sweep(scan_trial, frequency=[3e9], theta=[theta], trial=range(3)).values


def logged_square(folder, x):
    """Leaves a mark for each call, and fails at 5 while the file `broken` exists."""
    if x == 5 and Path(folder, "broken").exists():
        raise ValueError("broken")
    with Path(folder, "calls").open("a") as log:
        log.write(f"{x}\n")
    return x * x


def dies_once(folder, **point):
    """The worker that first meets trial 2 kills its own process."""
    if point["trial"] == 2:
        try:
            Path(folder, "killed").touch(exist_ok=False)
        except FileExistsError:
            pass
        else:
            os.kill(os.getpid(), signal.SIGKILL)
    return scan_trial(**point)


def array_in_wrong_units(spacing):
    return ap.Array(ap.layouts.linear(4, spacing), 3e9).port_count
