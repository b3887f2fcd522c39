version: 1
description: An octave down, with a wide wheel
graph: graph.yaml
set:
  tracker.tuning: drop-d
  lead.transpose: -12
  lead.bend_range: 12
