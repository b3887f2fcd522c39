"""What lies between a string and the computer: body, room, tone controls, amplifier, hum and hiss."""

import numpy as np
from scipy import signal

from fretwire.dsp.kernel import Floats

Random = np.random.Generator


def colour(random: Random, audio: Floats, rate_hz: float, room: float, drive: float) -> Floats:
    """`room` and `drive` are the chances of a body with reverberation, and of distortion."""
    audio = audio / (abs(audio).max() + 1e-9)
    if random.random() < room:
        audio = signal.oaconvolve(audio, _body_and_room(random, rate_hz))[: len(audio)]
    if random.random() < drive:
        audio = signal.sosfilt(signal.butter(1, random.uniform(60, 700), "high", fs=rate_hz, output="sos"), audio)
        bias = random.uniform(0, 0.3)
        audio = np.tanh(audio / (abs(audio).max() + 1e-9) * 10 ** random.uniform(0.2, 2.0) + bias) - np.tanh(bias)
    sections = [_bell(random, rate_hz) for _ in range(random.integers(1, 5))]
    if random.random() < 0.3:
        sections += list(signal.butter(random.integers(1, 3), random.uniform(900, 5000), fs=rate_hz, output="sos"))
    if random.random() < 0.3:
        sections += list(
            signal.butter(random.integers(1, 3), random.uniform(40, 220), "high", fs=rate_hz, output="sos")
        )
    audio = signal.sosfilt(np.array(sections), audio + 1e-9 * random.normal(size=len(audio)))
    audio *= random.choice([-1, 1]) / (abs(audio).max() + 1e-9)
    if random.random() < 0.05:
        audio = np.clip(audio * random.uniform(1.5, 5), -1, 1)
    return audio


def record(random: Random, audio: Floats, rate_hz: float) -> Floats:
    """Add a noise floor to audio that peaks at 1 or is silent, and set a recording level."""
    hiss = signal.lfilter([1], [1, -random.choice([0, 0.8, 0.98])], random.normal(size=len(audio)))
    audio = audio + hiss / hiss.std() * 10 ** (random.uniform(-100, -42) / 20)
    if random.random() < 0.3:
        number = np.arange(1, 30)
        sizes = (
            random.lognormal(0, 1, 29) / number ** random.uniform(0.5, 2.5) * np.where(number % 2, 1, random.random())
        )
        cycle = np.fft.irfft(np.r_[0, sizes * np.exp(2j * np.pi * random.random(29))], 4096)
        place = np.arange(len(audio)) * random.choice([50, 60]) * random.uniform(0.998, 1.002) / rate_hz
        audio += cycle[(place * 4096).astype(int) % 4096] / cycle.std() * 10 ** (random.uniform(-70, -28) / 20)
    return (audio * 10 ** (random.triangular(-45, -6, 0) / 20)).astype(np.float32)


def _bell(random: Random, rate_hz: float) -> Floats:
    angle = 2 * np.pi * np.exp(random.uniform(np.log(70), np.log(4500))) / rate_hz
    size, width = 10 ** (random.normal(0, 5) / 40), np.sin(angle) / (2 * random.uniform(0.4, 2.5))
    middle = -2 * np.cos(angle)
    return np.array([1 + width * size, middle, 1 - width * size, 1 + width / size, middle, 1 - width / size]) / (
        1 + width / size
    )


def _body_and_room(random: Random, rate_hz: float) -> Floats:
    time = np.arange(int(0.3 * rate_hz)) / rate_hz
    response = np.zeros(len(time))
    for decay_s, level_db in ((random.uniform(0.002, 0.012), (-14, 3)), (random.uniform(0.02, 0.09), (-30, -8))):
        tail = signal.lfilter([1], [1, -random.uniform(0, 0.8)], random.normal(size=len(time))) * np.exp(
            -time / decay_s
        )
        response += tail / np.linalg.norm(tail) * 10 ** (random.uniform(*level_db) / 20)
    for hz in (random.uniform(85, 125), random.uniform(170, 250), random.uniform(330, 480)):
        decay_s = random.uniform(8, 35) / (np.pi * hz)
        response += np.cos(2 * np.pi * hz * time) * np.exp(-time / decay_s) * random.uniform(0, 7) / (decay_s * rate_hz)
    response[0] += 1
    return response
