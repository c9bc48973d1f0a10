# Structured clay, undrained. It softens below the critical state line, while it compresses plastically.
title: Structured clay, undrained
material: typical_clay
initial: {vertical_stress: 98.1, K0: 1}
stages:
  - {name: shear, test: triaxial, drained: false, axial_strain: 0.25}
specimens:
  - {name: structured, initial: {OCR: 1, structure: 4.5}}
  - {name: structured and overconsolidated, initial: {OCR: 2.2, structure: 4.5}}
  - {name: remoulded, initial: {OCR: 1}}
