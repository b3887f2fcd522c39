version: 1
description: FFT peaks and other textbook methods; slow, for comparison and study
graph: classic
