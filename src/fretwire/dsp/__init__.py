"""Signal processing that knows nothing of graphs or notes."""
