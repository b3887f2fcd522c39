"""The FFT of windowed real frames. numpy plans anew on each call, which costs more than one frame does."""

import numpy as np

from fretwire.dsp.kernel import Complexes, Floats, Integers, kernel

Plan = tuple[Floats, Floats, Integers, Complexes]


def plan_for(window: Floats, size: int) -> Plan:
    """`size` is a power of two. The even and odd samples are transformed as one complex signal of half that."""
    half, stages = size // 2, size.bit_length() - 2
    turns = np.array([np.exp(-2j * np.pi * (np.arange(half // 2) >> stage << stage) / half) for stage in range(stages)])
    reversed_bits = sum((np.arange(half + 1) >> bit & 1) << (stages - 1 - bit) for bit in range(stages))
    parting = -1j * np.exp(-2j * np.pi * np.arange(half + 1) / size)
    twiddles = np.stack([turns.real, turns.imag], axis=1).astype(np.float32)
    return window / np.float32(2), twiddles, np.asarray(reversed_bits, np.uint32), parting.astype(np.complex64)


@kernel
def transform(samples: Floats, first_end: int, hop: int, plan: Plan, out: Complexes) -> None:
    """One row of `out` for each frame. Frames end at `first_end` and every hop after, and are padded with zeros."""
    window, twiddles, order, parting = plan
    half = len(order) - 1
    work = np.empty((2, 2, half), np.float32)
    for frame in range(len(out)):
        source, real, imaginary = samples[first_end + frame * hop - len(window) :], work[0, 0], work[0, 1]
        work[0] = 0
        for index in range(len(window) // 2):
            real[index] = source[2 * index] * window[2 * index]
            imaginary[index] = source[2 * index + 1] * window[2 * index + 1]
        if len(window) % 2:
            real[len(window) // 2] = source[len(window) - 1] * window[-1]
        for stage in range(len(twiddles)):
            _butterflies(work[stage % 2], twiddles[stage], work[1 - stage % 2])
        real, imaginary, row = work[len(twiddles) % 2, 0], work[len(twiddles) % 2, 1], out[frame]
        for index in range(half + 1):
            at, mirror = order[index], order[np.uint32(half - index)]
            even = np.complex64(complex(real[at] + real[mirror], imaginary[at] - imaginary[mirror]))
            odd = np.complex64(complex(real[at] - real[mirror], imaginary[at] + imaginary[mirror]))
            row[index] = even + odd * parting[index]


@kernel
def _butterflies(source: Floats, twiddles: Floats, target: Floats) -> None:
    """Pease's form: every stage has the same shape, so it vectorises. The result is in bit-reversed order."""
    count = twiddles.shape[1]
    low_real, low_imaginary, high_real, high_imaginary = source[0], source[1], source[0, count:], source[1, count:]
    cosines, sines, real, imaginary = twiddles[0], twiddles[1], target[0], target[1]
    for index in range(count):
        apart_real, apart_imaginary = low_real[index] - high_real[index], low_imaginary[index] - high_imaginary[index]
        real[2 * index] = low_real[index] + high_real[index]
        real[2 * index + 1] = apart_real * cosines[index] - apart_imaginary * sines[index]
    for index in range(count):
        apart_real, apart_imaginary = low_real[index] - high_real[index], low_imaginary[index] - high_imaginary[index]
        imaginary[2 * index] = low_imaginary[index] + high_imaginary[index]
        imaginary[2 * index + 1] = apart_real * sines[index] + apart_imaginary * cosines[index]
