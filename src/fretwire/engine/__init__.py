"""Reads graphs and presets, and runs their nodes block by block."""
