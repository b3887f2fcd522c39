"""Renders labelled licks on the guitar that is kept out of training, as there are no labelled direct recordings.

The renderer is the one that training uses, so these figures flatter the tracker.
"""

import csv
from pathlib import Path

import numpy as np
import soundfile

from training import parts
from training.corpus import KEPT_OUT, RATE_HZ, read_banks
from training.player import Player

TAKES, SECONDS = 10, 12.0


def render_licks(data: Path, folder: Path) -> None:
    random, banks = np.random.default_rng(7), read_banks(data)
    scores = sorted(data.glob("scores/*_solo.csv"))
    for number in range(TAKES):
        score = np.loadtxt(scores[random.integers(len(scores))], delimiter=",", skiprows=1, usecols=range(4))
        notes = parts.from_score(random, score[np.argsort(score[:, 0])], SECONDS - 0.5, 40, 86)
        notes = notes[np.r_[np.diff(notes[:, 0]) > 0.07, True]]
        notes[:-1, 1] = np.minimum(notes[:-1, 1], notes[1:, 0] + 0.02)
        player = Player(random, banks[KEPT_OUT[0].removeprefix("banks/")], banks["noises"], RATE_HZ, SECONDS)
        player.play(notes, legato=0.3, bends=0.2)
        soundfile.write(folder / f"{number}.flac", 0.5 * player.audio / abs(player.audio).max(), RATE_HZ)
        with open(folder / f"{number}.csv", "w", newline="") as file:
            rows = sorted((label.onset, label.offset, round(label.pitch), "", "") for label in player.labels)
            csv.writer(file).writerows([("onset_s", "offset_s", "pitch", "string", "technique"), *rows])
