"""A synthesised lick through the live engine, with no guitar and no sound card."""

from pathlib import Path

import numpy as np
import soundfile

from fretwire.dsp.lick import LICK, play_plucks
from fretwire.engine.node import Stream
from fretwire.engine.presets import Preset
from fretwire.engine.runner import Runner
from fretwire.engine.warming import warm_up
from fretwire.errors import FretwireError
from fretwire.events import MidiMessage
from fretwire.files.output import written_whole
from fretwire.gestures.phrase import Phrase
from fretwire.gestures.rules import VibratoRule
from fretwire.live.playback import Playback
from fretwire.live.rig import Rig
from fretwire.live.server import Server, Wanted
from fretwire.live.synth import Synth
from fretwire.midi.files import MidiTrack
from fretwire.notes import Note
from fretwire.picture import draw_notes
from fretwire.recording.tape import Tape

RATE_HZ = 48000
FILES = {
    "guitar.wav": "what went in",
    "demo.mid": "the MIDI that came out",
    "synth.wav": "that MIDI on the built-in synth",
    "demo.png": "its notes and bends",
}


def run_demo(preset: Preset, folder: Path) -> list[Note]:
    guitar = play_plucks(LICK, RATE_HZ)
    warm_up(preset, RATE_HZ, 1)
    playback, tape, track = Playback(guitar[:, None], RATE_HZ), Tape(RATE_HZ, 10), MidiTrack(RATE_HZ)
    runner = Runner(preset, Stream(RATE_HZ))
    rig = Rig(runner, tape, lambda data: track.add([MidiMessage(tape.position, data)]))
    rig.synth, heard = Synth(RATE_HZ), []
    server = Server(Wanted("none", rate_hz=RATE_HZ, listens=False))
    try:
        server.start(lambda _, out: rig.process(playback.next_block(len(out)), out), paced=False)
        while not playback.ended:
            heard.append(server.step())
    finally:
        server.close()
    if rig.failure:
        raise FretwireError(rig.failure)
    rig.release()
    phrase = Phrase(RATE_HZ, runner.notes_format.vibrato if runner.notes_format else VibratoRule())
    notes = phrase.completed(
        [note for events in rig.events if isinstance(events, list) for note in phrase(events)], tape.position
    )
    for name, samples in (("guitar.wav", guitar), ("synth.wav", np.concatenate(heard))):
        with written_whole(folder / name) as scratch, open(scratch, "wb") as file:
            soundfile.write(file, samples, RATE_HZ, format="WAV")
    track.write(folder / "demo.mid", tape.position)
    draw_notes(folder / "guitar.wav", 0, notes, folder / "demo.png")
    return notes
