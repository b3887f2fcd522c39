"""Scores MIDI files with the scorer that comes with the recordings, so that every program is judged alike."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

SHARED = Path(__file__).parent.parent.parent / "shared"
DATA = SHARED / "data"


def takes(*names: str) -> list[Path]:
    """Folders of takes, or single ones, under DATA."""
    paths = [DATA / name for name in names]
    return [take for path in paths for take in (sorted(path.glob("*.flac")) or [path.with_suffix(".flac")])]


def score(recordings: Iterable[Path], transcribe: Callable[[Path, Path], object]) -> dict[str, float]:
    """`transcribe` writes the MIDI file, and may write a notes table beside it."""
    if str(SHARED / "tools") not in sys.path:
        sys.path.append(str(SHARED / "tools"))
    scorer, tally = import_module("score"), defaultdict[str, list[float]](list)
    for recording in recordings:
        with TemporaryDirectory() as folder:
            transcribe(recording, midi := Path(folder, "out.mid"))
            scorer.tally_notes(tally, recording.with_suffix(".csv"), midi)
            if midi.with_suffix(".csv").exists():
                scorer.tally_details(tally, recording.with_suffix(".csv"), midi.with_suffix(".csv"))
    return dict(scorer.summary(tally))


def ours(preset: str, timing: str, **settings: object) -> Callable[[Path, Path], object]:
    """Settings are written like midi__bend_range=12."""
    import fretwire
    from fretwire.files.notes_table import write_notes

    def transcribe(audio: Path, midi: Path) -> None:
        changed = {key.replace("__", "."): value for key, value in settings.items()}
        result = fretwire.transcribe(audio, preset=preset, timing=timing, settings=changed)  # type: ignore[arg-type]
        result.write_midi(midi)
        write_notes(result.notes, midi.with_suffix(".csv"))

    return transcribe


def print_table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    headings = list(headings)
    print("\n| " + " | ".join(headings) + " |\n|" + " --- |" * len(headings))
    for row in rows:
        print(
            "| " + " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in row) + " |",
            flush=True,
        )
