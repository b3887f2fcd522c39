"""From notes to MIDI messages and files."""
