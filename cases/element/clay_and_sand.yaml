# Both start structured and overconsolidated. Clay loses its overconsolidation first (R rises), and sand its structure.
title: Clay and medium sand, undrained
stages:
  - {name: shear, test: triaxial, drained: false, axial_strain: 0.25}
specimens:
  - name: clay
    material: typical_clay
    initial: {vertical_stress: 98.1, OCR: 2.2, structure: 4.5}
  - name: sand
    material: typical_sand
    initial: {vertical_stress: 294, OCR: 3.8, structure: 4.59, anisotropy: 0.009}
