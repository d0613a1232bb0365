# Chlorine-36 leaves three vaults in a clay layer, and reaches the aquifer above. Metres and years.
# The site is invented. It has 32,000 cells, in four layers that each take their own steps.
version: 1
title: A repository in clay, in 3D

time: {end: 5e5, unit: yr}

materials:
  clay: {conductivity: 3e-6, porosity: 0.1, diffusion: [3e-4, 3e-4, 1.5e-4], half_life: 3.01e5}
  aquifer: {conductivity: 30, porosity: 0.15, diffusion: [0.6, 0.06, 0.006], half_life: 3.01e5}
  waste: {conductivity: 0.3, porosity: 0.3, diffusion: 3e-3, half_life: 3.01e5, initial: 1}
zones:
  - {material: clay}
  - {material: aquifer, z: [110, 130]}
  - {material: waste, x: [200, 500], y: [150, 200], z: [60, 66]}
  - {material: waste, x: [200, 500], y: [225, 275], z: [60, 66]}
  - {material: waste, x: [200, 500], y: [300, 350], z: [60, 66]}

flow:
  boundary:
    - {side: zmin, head: 30}
    - {side: xmin, z: [110, 130], head: 2}
    - {side: xmax, z: [110, 130], head: 0}
boundary:
  - {side: zmin, value: 0}

subdomains:
  floor:
    x: &length {from: 0, to: 1000, cells: 40}
    y: &width {from: 0, to: 500, cells: 20}
    z: {from: 0, to: 60, cells: 17, ratio: 1/1.08}
  vaults: {x: *length, y: *width, z: {from: 60, to: 66, cells: 3}}
  roof: {x: *length, y: *width, z: {from: 66, to: 110, cells: 16, ratio: 1.04}}
  aquifer: {x: *length, y: *width, z: {from: 110, to: 130, cells: 4}}

scheme: {diffusion: lumped}

output:
  times: [2e4, 1e5, 5e5]
  probes:
    waste: [353, 253, 63]
    roof: [353, 253, 90]
    outlet: [997, 253, 112]
