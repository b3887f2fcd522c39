"""The page to play in front of: a local web server in a process of its own, beside the engine."""
