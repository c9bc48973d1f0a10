# geoasia cyclic cyclic.yaml. Simulated tests at p = 100 kPa with a static q of 10 kPa, beside the estimate for Toyoura sand.
title: Cyclic strength with static shear
material: {preset: typical_sand, M: 1.3}
initial: {vertical_stress: 106.67, K0: 0.90625, OCR: 4, structure: 4.6}
estimate: toyoura_50
tests:
  - {name: 26 kPa, amplitude: 26}
  - {name: 30 kPa, amplitude: 30}
  - {name: 35 kPa, amplitude: 35}
  - {name: growing, amplitude: [15, 15, 15, 20, 20, 20, 25, 25, 25, 30, 30, 30, 35, 35, 35]}
