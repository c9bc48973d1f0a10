# Diatomaceous mudstone, undrained, with the constants of Koike, Takada and Sugiyama (2010): slower shear is weaker.
title: Strength against strain rate
material:
  model: viscoplastic
  lambda: 0.642
  kappa: 0.071
  M: 1.8
  N: 5.583          # a void ratio of 2.40 at 2.94 MPa
  poisson: 0.3
  creep: {beta: 0.0096, alpha: -3.5}
initial: {vertical_stress: 2.94 MPa}
specimens:
  - {name: 1 %/min, stages: [{test: triaxial, drained: false, axial_strain: 0.1, strain_rate: 1 %/min}]}
  - {name: 0.1 %/min, stages: [{test: triaxial, drained: false, axial_strain: 0.1, strain_rate: 0.1 %/min}]}
  - {name: 0.01 %/min, stages: [{test: triaxial, drained: false, axial_strain: 0.1, strain_rate: 0.01 %/min}]}
  - {name: 0.002 %/min, stages: [{test: triaxial, drained: false, axial_strain: 0.1, strain_rate: 0.002 %/min}]}
