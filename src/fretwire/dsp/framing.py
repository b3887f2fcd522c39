"""Cuts a stream into frames that fall on the same samples whatever the block size."""

import numpy as np

from fretwire.dsp.kernel import Floats


class Framer:
    """Keeps `reach` samples of the past, and ends a frame after every `hop` samples of the stream."""

    def __init__(self, hop: int, reach: int) -> None:
        self.hop, self.reach = hop, reach
        self._tail: Floats = np.zeros(reach, np.float32)

    def __call__(self, samples: Floats) -> tuple[Floats, int]:
        """The past joined to the block, and how many frames end in it; frame i ends at reach + (i + 1) * hop."""
        joined = np.concatenate((self._tail, samples))
        count = (len(joined) - self.reach) // self.hop
        self._tail = joined[count * self.hop :]
        return joined, count
