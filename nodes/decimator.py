from pydantic import Field

from fretwire import Audio, AudioFormat, Node, NodeParams


class Decimator(Node):
    """Lowers the sample rate by keeping one sample in every few. Put a low-pass filter before it."""

    class Params(NodeParams):
        rate_hz: float = Field(11025, ge=1000, le=48000, description="The nearest whole factor is used")

    def prepare(self, audio: AudioFormat) -> AudioFormat:
        self._factor = max(1, round(audio.rate_hz / self.params.rate_hz))
        self._next = self._factor - 1  # The last of each group is kept, so nothing waits
        rate_hz = audio.rate_hz / self._factor
        if audio.top_hz > rate_hz / 2:
            self.stream.warnings.append(
                f"sound up to {audio.top_hz:g} Hz will alias, as {rate_hz:g} samples a second hold only "
                f"{rate_hz / 2:g} Hz. Filter it with a cutoff below that."
            )
        return AudioFormat(rate_hz, min(audio.top_hz, rate_hz / 2), audio.factor * self._factor)

    def process(self, audio: Audio) -> Audio:
        kept = audio.samples[self._next :: self._factor].copy()
        self._next = (self._next - len(audio.samples)) % self._factor
        return Audio(kept)
