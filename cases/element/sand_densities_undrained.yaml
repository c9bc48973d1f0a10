# One loose sand and one set of constants. Each specimen is the same history of drained cycles, stopped at another point.
title: Five densities of one sand, undrained
material: typical_sand
initial: {vertical_stress: 294, OCR: 1, structure: 130}
stages:
  - {name: shear, test: triaxial, drained: false, axial_strain: 0.2}
specimens:
  - name: compaction
    shown: false
    stages:
      - {name: "6", test: cyclic_triaxial, drained: true, amplitude: 58.9, cycles: 6}
      - {name: "14", test: cyclic_triaxial, drained: true, amplitude: 58.9, cycles: 8}
      - {name: "30", test: cyclic_triaxial, drained: true, amplitude: 58.9, cycles: 16}
      - {name: "100", test: cyclic_triaxial, drained: true, amplitude: 58.9, cycles: 70}
  - {name: loose}
  - {name: 6 cycles, after: {specimen: compaction, stage: "6"}}
  - {name: 14 cycles, after: {specimen: compaction, stage: "14"}}
  - {name: 30 cycles, after: {specimen: compaction, stage: "30"}}
  - {name: 100 cycles, after: {specimen: compaction, stage: "100"}}
