"""From sound to notes: features, the network, its decoders and the pitch curve."""
