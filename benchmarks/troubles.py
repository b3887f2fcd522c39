"""Ways in which a signal arrives spoilt. Each takes and gives samples and labels: rows of onset, offset and pitch."""

from collections.abc import Callable

import numpy as np
import soxr

from fretwire.dsp.kernel import Floats

Trouble = Callable[[Floats, Floats, int], tuple[Floats, Floats]]


def hum(mains_hz: float, length: int, rate_hz: int) -> Floats:
    """A single coil's buzz, with an RMS of 1."""
    phase = 2 * np.pi * mains_hz * np.arange(length) / rate_hz
    sound = np.sum([np.sin(n * phase + n * n) / n * (1 if n % 2 else 0.4) for n in range(1, 12)], axis=0)
    return sound / sound.std()


def _sound(change: Callable[[Floats, int], Floats]) -> Trouble:
    return lambda samples, labels, rate_hz: (change(samples, rate_hz), labels)


def _retuned(semitones: float) -> Trouble:
    """Played slower or faster. Only whole semitones change a note's name."""

    def retune(samples: Floats, labels: Floats, rate_hz: int) -> tuple[Floats, Floats]:
        speed = 2 ** (semitones / 12)
        return soxr.resample(samples, rate_hz * speed, rate_hz), labels / [speed, speed, 1] + [0, 0, round(semitones)]

    return retune


TROUBLES: dict[str, Trouble] = {
    "50 Hz hum, 20 dB down": _sound(lambda x, rate: x + 0.1 * x.std() * hum(50, len(x), rate)),
    "60 Hz hum, 20 dB down": _sound(lambda x, rate: x + 0.1 * x.std() * hum(60, len(x), rate)),
    "hiss, 20 dB down": _sound(lambda x, _: x + np.random.default_rng(0).normal(0, 0.1 * x.std(), len(x))),
    "DC offset": _sound(lambda x, _: x + 0.3),
    "peaks at -45 dB": _sound(lambda x, _: np.round(x / abs(x).max() * 10 ** (-45 / 20) * 2**15) / 2**15),
    "clipped by 18 dB": _sound(lambda x, _: np.clip(8 * x / abs(x).max(), -1, 1)),
    "reversed polarity": _sound(lambda x, _: -x),
    "distortion, 30 dB": _sound(lambda x, _: 0.3 * np.tanh(32 * x / abs(x).max())),
    "45 cents flat": _retuned(-0.45),
    "45 cents sharp": _retuned(0.45),
    "a tone down": _retuned(-2),
    "baritone": _retuned(-5),
}
