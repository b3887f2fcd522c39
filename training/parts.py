"""What the rendered player plays: rows of onset, offset, key and string."""

import numpy as np

from fretwire.dsp.kernel import Floats

Random = np.random.Generator


def from_score(random: Random, score: Floats, seconds: float, low: int, high: int) -> Floats:
    """An excerpt of a real performance, at another tempo and in another key."""
    notes = score.copy()
    notes[:, :2] -= notes[random.integers(max(1, len(notes) - 8)), 0]
    notes[:, :2] = notes[:, :2] * random.uniform(0.8, 1.25) + random.uniform(0.02, 0.4)
    notes[:, 2] = np.round(notes[:, 2]) + (random.integers(-4, 9) if high > 80 else random.integers(-24, -11))
    return notes[(notes[:, 0] > 0) & (notes[:, 0] < seconds) & (notes[:, 2] >= low) & (notes[:, 2] <= high)]


def line(random: Random, seconds: float, low: int, high: int) -> Floats:
    """Runs, leaps, trills, repeats and held notes."""
    notes, time, key = [], random.uniform(0, 0.3), random.integers(low, high + 1)
    string, ringing = 0, random.random() < 0.2
    while time < seconds:
        step_s = np.exp(random.uniform(np.log(0.075 if key > 39 else 0.14), np.log(0.7)))
        style, interval = (
            random.choice(["run", "run", "leaps", "repeat", "trill"]),
            random.choice([1, 1, 2, 2, 3, 4, 5]),
        )
        for count in range(random.integers(2, 4 + int(0.6 / step_s))):
            move = {
                "run": random.choice([-4, -3, -2, -2, -1, -1, 0, 1, 1, 2, 2, 3, 4]),
                "leaps": random.choice([-12, -12, -7, -5, 5, 7, 12, 12, random.integers(-19, 20)]),
                "repeat": 0,
                "trill": interval * (-1) ** count,
            }[style]
            key = int(np.clip(key + move if low <= key + move <= high else key - move, low, high))
            if abs(move) > 5 or (move and style != "trill" and random.random() < 0.3):
                string = (string + random.integers(1, 4)) % 4
            length = step_s * random.uniform(0.85, 1.15) * (4 if random.random() < 0.08 else 1)
            held = random.uniform(1, 3) if ringing else random.choice([1, 1, 1, random.uniform(0.4, 1.2)])
            notes.append((time, time + max(0.06, length * held), key, string))
            time += length
        time += random.choice([0, 0, random.uniform(0.1, 0.7)])
    return np.array(notes)


def single_notes(random: Random, seconds: float, low: int, high: int, length_s: tuple[float, float]) -> Floats:
    """Notes out of silence."""
    notes, time = [], random.uniform(0, 0.5)
    while time < seconds:
        length = random.uniform(*length_s)
        notes.append((time, time + length, random.integers(low, high + 1), 0))
        time += length + random.uniform(0.08, 0.4)
    return np.array(notes)


def double_stops(random: Random, seconds: float, low: int, high: int) -> Floats:
    """Two or three strings at once: thirds, fourths, power chords, sixths and octaves."""
    notes, time = [], random.uniform(0, 0.3)
    shapes = [
        (0, 3),
        (0, 4),
        (0, 5),
        (0, 7),
        (0, 7, 12),
        (0, 8),
        (0, 9),
        (0, 12),
        (0, 4, 9),
        (0, 5, 8),
        (0, 15),
        (0, 16),
    ]
    while time < seconds:
        root, shape = random.integers(low, high - 15), shapes[random.integers(len(shapes))]
        length = np.exp(random.uniform(np.log(0.13), np.log(1.2)))
        for _ in range(random.integers(1, 4)):
            spread = random.uniform(-0.012, 0.016)
            notes += [(time + 0.03 + n * spread, time + length + 0.03, root + step, n) for n, step in enumerate(shape)]
            time += length
        time += random.choice([0, random.uniform(0.1, 0.4)])
    return np.array(notes)


def drone(random: Random, seconds: float, low: int) -> Floats:
    """Chords struck over a bass note that rings on, or is struck with them; they often hold its harmonics."""
    notes, time = [], random.uniform(0, 0.3)
    while time < seconds:
        root, step_s = random.integers(low, 60), np.exp(random.uniform(np.log(0.15), np.log(0.6)))
        chord = np.sort(random.choice([4, 7, 7, 10, 12, 12, 14, 15, 16, 19, 19, 21, 24, 28], random.integers(1, 5)))
        strokes = time + step_s * np.arange(random.integers(2, 6))
        time = strokes[-1] + step_s
        for stroke in strokes:
            first, spread = stroke == strokes[0], random.uniform(0, 0.014)
            if first or random.random() < 0.25:
                notes.append((stroke, time, root, 0))
            if not first:
                notes += [(stroke + n * spread, time, root + step, n) for n, step in enumerate(np.unique(chord), 1)]
        time += random.choice([0, random.uniform(0.05, 0.3)])
    return np.array(notes)
