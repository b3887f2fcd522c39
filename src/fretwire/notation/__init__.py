"""From played notes to tablature and score: strokes, rhythm, fingering, bars, and one writer for each format."""
