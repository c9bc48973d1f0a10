# geoasia sweep sweep.yaml: three rates of filling, each on the same twelve samples of uncertain soil.
case: road.yaml
grid:
  stages.filling.duration: [30 day, 90 day, 270 day]
random:
  materials.clay.permeability: {log_uniform: [3e-10, 3e-9]}
  regions.clay.OCR: {uniform: [1.1, 2]}
samples: 12
