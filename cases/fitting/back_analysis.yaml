# geoasia fit back_analysis.yaml: the first three years of a simulated record forecast its ninth.
case: road.yaml
free:
  materials.clay.permeability: [1e-10, 1e-8]
  regions.clay.OCR: [1, 3]
until: 3 year
