# Remoulded clay, drained. With overconsolidation it goes on hardening after it has begun to dilate.
title: Overconsolidated clay, drained
material: typical_clay
initial: {vertical_stress: 98.1, K0: 1}
stages:
  - {name: shear, test: triaxial, drained: true, axial_strain: 0.25}
specimens:
  - {name: OCR 8, initial: {OCR: 8}}
  - {name: OCR 1, initial: {OCR: 1}}
