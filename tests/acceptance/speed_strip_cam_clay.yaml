# The same work as `benchmarks/peers/ogs_strip.py`, which has no subloading surface and small strain.
# Reference: a separate finite-deformation code on the same mesh.
geometry: plane_strain
gravity: false
mesh:
  x:
  - {to: 40, cells: 100}
  layers:
  - {name: clay, thickness: 20, cells: 50}
materials:
  clay:
    model: sys_cam_clay
    lambda: 0.15
    kappa: 0.024
    M: 1.2
    N: 2.02585
    poisson: 0.3
    overconsolidation: {m: 10}
    grain_density: 2.65
    permeability: 1.0e-08
regions:
  clay: {material: clay, K0: 1, OCR: 1.2}
initial: {surcharge: 100}
boundaries:
  left:
    fix: [x]
  right:
    fix: [x]
  bottom:
    fix: [x, y]
  top: {drained: true}
stages:
- name: day_10
  duration: 10 day
  steps: 10
  loads:
  - boundary: top
    within:
      x: [0, 4]
    pressure: 100
- {name: day_50, duration: 40 day, steps: 40}
- {name: day_100, duration: 50 day, steps: 50}
probes:
  s:
    quantity: settlement
    at: [0, 0]
  u:
    quantity: excess_pore_pressure
    at: [0.2, -4.2]
