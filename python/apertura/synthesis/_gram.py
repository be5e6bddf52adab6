"""The sum of the samples' squared ratios as a Hermitian form, which preconditions the iteration."""

from dataclasses import replace

import numpy as np
from scipy import linalg

from apertura._inputs import ComplexArray, RealArray
from apertura._waiting import interruptibly
from apertura.synthesis._controls import AnyControls, SampleOperator, principal_rows
from apertura.synthesis._program import Spectrum
from apertura.synthesis._samples import Samples

# Up to this many unknowns, the form is held as a matrix.
MOST_DENSE_UNKNOWNS = 1300
_MOST_MODES = 200
_MOST_STIFF_SAMPLES = 100


def dense_gram(controls: AnyControls, samples: Samples, weights: RealArray) -> ComplexArray:
    chosen = samples[weights > 0]
    scaled = replace(chosen, factors=chosen.factors * np.sqrt(weights[weights > 0]))
    gram = np.zeros((controls.count,) * 2, complex, order="F")
    for block in controls.blocks(scaled):
        for rows in block:
            if rows.any():
                gram = linalg.blas.zherk(1, rows.T, 1, gram, trans=2, overwrite_c=True)
    return np.asarray(gram + np.triu(gram, 1).conj().T)


def sketched_gram(controls: AnyControls, samples: Samples, unusual: Samples) -> Spectrum:
    """The mean over the samples, exact among the beams towards `unusual` and even elsewhere.

    Weights that radiate into a main lobe hardly move the samples, and those that radiate into a
    deep null move them a great deal. These few modes make up most of the condition number.
    """
    generator = np.random.default_rng(0)
    unusual = unusual[generator.permutation(len(unusual))[:_MOST_MODES]]
    beams = np.empty((controls.count, 0), complex)
    if len(unusual):
        beams = principal_rows(controls.pairs(unusual))[0].conj()
    probe = generator.standard_normal(2 * controls.count).view(complex)
    basis = interruptibly(lambda: np.linalg.qr(np.column_stack([beams, probe])).Q)
    operator = SampleOperator(controls, samples, 1e-9)
    images = np.array([operator.adjoint(operator.apply(mode)) for mode in basis.T]).T
    form = basis.conj().T @ images / len(samples)
    values, vectors = np.linalg.eigh(form[:-1, :-1])
    return Spectrum(float(form[-1, -1].real), basis[:, :-1] @ vectors, np.maximum(values, 0))


def with_stiffest(
    spectrum: Spectrum, controls: AnyControls, samples: Samples, weights: RealArray
) -> Spectrum:
    """Add the weighted squared ratios of the few samples in which they are largest."""
    sizes = weights * np.abs(samples.factors).max(axis=0) ** 2
    top = np.argsort(-sizes)[: min(_MOST_STIFF_SAMPLES, np.count_nonzero(sizes))]
    if top.size == 0:
        return spectrum
    beams = principal_rows(controls.pairs(samples[top]))[0].conj() * np.sqrt(weights[top])
    rest = beams - spectrum.basis @ (spectrum.basis.conj().T @ beams)
    squares, mixes = np.linalg.eigh(rest.conj().T @ rest)
    is_new = squares > 1e-8 * np.vdot(beams, beams).real / top.size
    basis = np.column_stack([spectrum.basis, rest @ (mixes[:, is_new] / np.sqrt(squares[is_new]))])
    parts = basis.conj().T @ beams
    diagonal = np.pad(spectrum.values, (0, int(is_new.sum())), constant_values=spectrum.rest)
    values, vectors = np.linalg.eigh(np.diag(diagonal) + parts @ parts.conj().T)
    return Spectrum(spectrum.rest, basis @ vectors, np.maximum(values, diagonal.min()))
