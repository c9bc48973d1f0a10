# Small drained cycles compact loose sand: its structure decays, and overconsolidation builds up.
title: Compaction of loose sand by drained cycles
material: typical_sand
initial: {vertical_stress: 294, OCR: 1, structure: 130}
stages:
  - {name: cycles, test: cyclic_triaxial, drained: true, amplitude: 58.9, cycles: 50}
