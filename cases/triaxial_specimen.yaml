# The lower half of a 50 x 120 mm specimen of Kasaoka clay between rough ends, drained at its side.
# Lambda, kappa, M and cv are from Sano and Iwabuchi (1984); N, and so the permeability, are assumed.
# triaxial_rates.py runs it at four rates.
title: Triaxial specimen with rough ends
geometry: axisymmetric
gravity: false

mesh:
  x: [{to: 25 mm, cells: 8, growth: 0.85}]
  layers: [{name: specimen, thickness: 60 mm, cells: 10}]

materials:
  clay:
    model: sys_cam_clay
    lambda: 0.176
    kappa: 0.047
    M: 1.2
    N: 2.2
    poisson: 0.2
    overconsolidation: {m: 10}
    permeability: 1.06e-10     # cv = 0.0153 cm2/min at 200 kPa

regions:
  specimen: {material: clay, K0: 1, OCR: 1}

initial: {surcharge: 200}

boundaries:
  bottom: {fix: [x, y]}
  right: {drained: true}

stages:
  - {name: shear, duration: 180 min, displace: {boundary: top, by: {y: -9 mm}}}    # 15 % at 0.1 mm/min

probes:
  shortening: {quantity: settlement, at: [0, 0]}
  base: {quantity: excess_pore_pressure, at: [0, -60 mm]}
  axial force: {quantity: reaction_y, boundary: top}
