"""How a recording was played: beats, tempo, loudness, and likeness to other takes. No plots are made here."""
