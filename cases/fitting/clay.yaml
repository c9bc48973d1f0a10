# geoasia fit clay.yaml. The tables are simulated, by simulate.py, which holds the true constants.
title: A simulated clay
material: {model: sys_cam_clay}          # constants that are free need no value
free:
  lambda: [0.05, 0.6]
  kappa: [0.005, 0.1]
  M: [0.8, 1.8]
  N: [1.8, 3.5]
  poisson: [0.1, 0.45]
  overconsolidation.m: [0.5, 30]
  structure.a: [0.05, 3]
  initial.structure: [1, 20]             # one value for all the specimens
tests:
  - {file: oedometer.csv, test: oedometer, initial: {vertical_stress: 20, OCR: 4}}
  - {file: cu_50.csv, test: triaxial, drained: false, initial: {vertical_stress: 50, OCR: 4}}
  - {file: cu_200.csv, test: triaxial, drained: false, initial: {vertical_stress: 200, OCR: 1.2}}
  - {file: cd_30.csv, test: triaxial, drained: true, initial: {vertical_stress: 30, OCR: 8}}
  - {file: cd_100.csv, test: triaxial, drained: true, initial: {vertical_stress: 100, OCR: 2}}
