# geoasia direct direct.yaml. The table is simulated, by simulate.py, which holds the true constants.
title: A simulated sand
kappa: 0.012
disturbed:
  - {file: constant_p.csv, specimen: 100 a}
  - {file: constant_p.csv, specimen: 100 b}
  - {file: constant_p.csv, specimen: 100 c}
  - {file: constant_p.csv, specimen: 300 a}
  - {file: constant_p.csv, specimen: 300 b}
  - {file: constant_p.csv, specimen: 300 c}
undisturbed:
  - {file: constant_p.csv, specimen: intact a}
  - {file: constant_p.csv, specimen: intact b}
