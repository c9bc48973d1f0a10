# Two columns of clay side by side, with the same void ratio, stress and OCR at the start. The left one has structure,
# which decays as it is compressed, so it goes on settling long after the right one, which has none, has stopped.
title: Delayed settlement by loss of structure

mesh:
  x: [{to: 3, cells: 3}]
  layers: [{name: plain, thickness: 10, cells: 40}]
  regions:
    structured: {x: [0, 1]}
    gap: {x: [1, 2]}
  boundaries:
    inner left: {x: 1}
    inner right: {x: 2}

materials:
  structured: &clay
    preset: typical_clay
    structure: {a: 1.2, cs: 0.2}
    permeability: {k: 1e-9, void_ratio: 2.3, Ck: 0.8}
  plain: {<<: *clay, N: 3.202}       # the line on which structure 10 puts the other

regions:
  structured: {material: structured, K0: 0.6, OCR: 1.5, structure: 10, anisotropy: 0.3}
  plain: {material: plain, K0: 0.6, OCR: 1.5, anisotropy: 0.3}

initial: {surcharge: 40}

boundaries:
  left: {fix: [x]}
  right: {fix: [x]}
  inner left: {fix: [x]}
  inner right: {fix: [x]}
  bottom: {fix: [x, y]}
  top: {drained: true}

stages:
  - {name: part the columns, duration: 0, remove: [gap]}
  - {name: load, duration: 100 day, loads: [{boundary: top, pressure: 60, within: {y: 0}}]}
  - {name: wait, duration: 200 year}

probes:
  with structure: {quantity: settlement, at: [0.5, 0]}
  without: {quantity: settlement, at: [2.5, 0]}
  u with structure: {quantity: excess_pore_pressure, at: [0.5, -9]}
  u without: {quantity: excess_pore_pressure, at: [2.5, -9]}
