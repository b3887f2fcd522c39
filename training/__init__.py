"""Rebuilds the weights of the note tracker: `python -m training.train DATA`."""
