"""What the fretting hand does to a note: its pitch curve, and the techniques read from it."""
