"""The recordings and scores that training draws on, and those that it must never hear."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from fretwire.dsp.kernel import Floats

RATE_HZ = 22050
KEPT_OUT = ("banks/epiphone-di", "lines/", "chords/00_Rock2-142-D_comp", "solos/00_Rock2-142-D_solo")
GUITARSET_LAG_S = 0.008  # Its onsets lie this long after the first strong sample


@dataclass(frozen=True)
class Sample:
    """One recorded or modelled note, or a noise, scaled to a peak of 1."""

    audio: Floats
    pitch: float
    attack_s: float


@dataclass(frozen=True)
class Take:
    audio: Floats
    notes: Floats  # Rows of onset, offset, pitch, string
    curves: list[Floats]  # For each note, rows of time and pitch
    is_chords: bool


@dataclass(frozen=True)
class Corpus:
    banks: dict[str, list[Sample]]
    takes: list[Take]
    solo_scores: list[Floats]
    chord_scores: list[Floats]


def read_banks(data: Path) -> dict[str, list[Sample]]:
    banks: dict[str, list[Sample]] = {}
    with open(data / "banks/index.csv", newline="") as file:
        for row in csv.DictReader(file):
            audio = _read_audio(data / "banks" / row["file"])
            sample = Sample(audio / abs(audio).max(), float(row["measured_pitch"] or 0), float(row["attack_s"]))
            banks.setdefault(row["file"].split("/")[0], []).append(sample)
    return banks


def load_corpus(data: Path) -> Corpus:
    banks = {name: bank for name, bank in read_banks(data).items() if f"banks/{name}" not in KEPT_OUT}
    paths = [path for folder in ("lines", "solos", "chords") for path in sorted((data / folder).glob("*.flac"))]
    kept_out = [path for path in paths if path.relative_to(data).as_posix().startswith(KEPT_OUT)]
    scores = [path for path in sorted(data.glob("scores/*.csv")) if path.stem not in {p.stem for p in kept_out}]
    return Corpus(
        banks,
        [_read_take(path) for path in paths if path not in kept_out],
        [_read_notes(path) for path in scores if path.stem.endswith("solo")],
        [_read_notes(path) for path in scores if path.stem.endswith("comp")],
    )


def _read_audio(path: Path) -> Floats:
    audio, rate = soundfile.read(path, dtype="float32")
    return soxr.resample(audio, rate, RATE_HZ)


def _read_notes(path: Path) -> Floats:
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(4), ndmin=2)


def _read_take(path: Path) -> Take:
    notes = _read_notes(path.with_suffix(".csv"))
    points = np.loadtxt(path.with_suffix(".f0.csv"), delimiter=",", skiprows=1)
    curves = [points[points[:, 0] == index, 1:] for index in range(len(notes))]
    notes[:, 0] -= GUITARSET_LAG_S
    return Take(_read_audio(path), notes, curves, path.parent.name == "chords")
