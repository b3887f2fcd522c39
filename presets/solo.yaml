version: 1
description: Single lines on one channel, with bends and vibrato
graph: guitar
