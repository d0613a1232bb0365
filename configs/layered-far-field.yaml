# Iodine-129 leaves waste in clay for the aquifers above and below. Metres and years.
# An invented far field in the manner of the COUPLEX benchmarks; it is not one of them.
version: 1
title: Iodine-129 in a layered far field

time: {end: 1e6, unit: yr}

materials:
  dogger: &rock {conductivity: 25.2288, porosity: 0.1, diffusion: 5e-4, dispersivity: [50, 1], half_life: 1.57e7}
  clay: &clay {conductivity: 3.1536e-6, porosity: 0.001, diffusion: 9.48e-7, half_life: 1.57e7}
  waste: {<<: *clay, source: {times: [1000, 101000], values: [1/(3240*6*1e5), 0]}}
  sloping:
    conductivity: "y < 295 + 55*x/25000 ? 3.1536e-6 : 6.3072"
    porosity: "y < 295 + 55*x/25000 ? 0.001 : 0.1"
    diffusion: "y < 295 + 55*x/25000 ? 9.48e-7 : 5e-4"
    dispersivity: ["y < 295 + 55*x/25000 ? 0 : 50", "y < 295 + 55*x/25000 ? 0 : 1"]
    half_life: 1.57e7
  marl: {conductivity: 3.1536e-5, porosity: 0.1, diffusion: 5e-4, half_life: 1.57e7}
zones:
  - {material: dogger}
  - {material: clay, y: [200, 295]}
  - {material: sloping, y: [295, 595]}
  - {material: marl, y: [595, 695]}
  - {material: waste, x: [18440, 21680], y: [244, 250]}

flow:
  boundary:
    - {side: xmin, y: [0, 200], head: 286}
    - {side: xmax, y: [0, 200], head: 289}
    - {side: xmin, y: [295, 595], head: 200}
    - {side: xmax, y: [350, 595], head: 310}
    - {side: ymax, head: 180 + 160*x/25000}
boundary:
  - {side: all, value: 0}
  - {side: ymin, flux: 0}
  - {side: xmin, y: [0, 200], flux: 0}
  - {side: xmin, y: [295, 595], flux: 0}

define:
  x: &x [{from: 0, to: 18440, cells: 74}, {from: 18440, to: 21680, cells: 16}, {from: 21680, to: 25000, cells: 14}]
subdomains:
  dogger: {x: *x, y: {from: 0, to: 200, cells: 10}}
  clay: {x: *x, y: [{from: 200, to: 244, cells: 11}, {from: 244, to: 250, cells: 2}, {from: 250, to: 295, cells: 9}]}
  upper: {x: *x, y: [{from: 295, to: 350, cells: 11}, {from: 350, to: 595, cells: 10}, {from: 595, to: 695, cells: 4}]}

scheme: {diffusion: lumped}

output:
  times: [10110, 50110, 1e5, 2e5]
  probes: {dogger: [100, 110], limestone: [100, 450], waste: [20000, 246]}
