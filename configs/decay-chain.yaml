# Americium-241 and its daughters leave waste at their solubility, beside iodine-129, and cross clay
# to the aquifers above and below. Metres, years and moles, for a metre of the repository's length.
# Half-lives are from ICRP Publication 107 (2008); Pa-233, at 27 days, is left out.
# The site, the inventory, Kd and the solubilities are invented.
version: 1
title: A decay chain from a repository in clay

time: {end: 1e6, unit: yr}
units: {length: m, mass: mol, concentration: mol/m3}

species:
  I-129: {half_life: 1.57e7}
  Am-241: {half_life: 432.2, daughters: {Np-237: 1}}
  Np-237: {half_life: 2.144e6, daughters: {U-233: 1}}
  U-233: {half_life: 1.592e5, daughters: {Th-229: 1}}
  Th-229: {half_life: 7340}

materials:
  clay: &clay
    conductivity: 3e-6
    porosity: 0.15
    diffusion: {I: 1e-4, Am: 6e-4, Np: 6e-4, U: 6e-4, Th: 6e-4}
    bulk_density: 2300
    kd: {Am: 0.1, Np: 2e-3, U: 1e-3, Th: 0.02}
  waste:
    conductivity: 3e-6
    porosity: 0.3
    diffusion: 1e-2
    initial: {I-129: 0.1, Am-241: 2, Np-237: 1}
    solubility: {Am: 1e-3, Np: 1e-5, U: 1e-4, Th: 1e-5}
  limestone: {conductivity: 10, porosity: 0.1, diffusion: 5e-4, dispersivity: [50, 2]}
zones:
  - {material: limestone}
  - {material: clay, y: [20, 70]}
  - {material: waste, x: [200, 500], y: [39, 41]}

flow:
  boundary:
    - {side: xmin, y: [0, 20], head: 103}
    - {side: xmax, y: [0, 20], head: 102}
    - {side: xmin, y: [70, 90], head: 101}
    - {side: xmax, y: [70, 90], head: 99}
boundary:
  - {side: xmax, y: [0, 20], name: lower aquifer}
  - {side: xmax, y: [70, 90], name: upper aquifer}

define:
  x: &x {from: 0, to: 1000, cells: 20}
subdomains:
  lower: {x: *x, y: {from: 0, to: 20, cells: 4}}
  clay:
    x: *x
    y:  # thin beside the aquifers too: only thorium that is born there lives to reach them
      - {from: 20, to: 28, cells: 8, ratio: 1.6}
      - {from: 28, to: 39, cells: 11, ratio: 0.85}
      - {from: 39, to: 41, cells: 1}
      - {from: 41, to: 60, cells: 14, ratio: 1.15}
      - {from: 60, to: 70, cells: 8, ratio: 0.625}
  upper: {x: *x, y: {from: 70, to: 90, cells: 4}}

scheme: {diffusion: lumped}

output:
  times: [1e3, 1e4, 2e4, 3e4, 5e4, 7e4, 1e5, 1.5e5, 2e5, 3e5, 4e5, 5e5, 6e5, 7e5, 8e5, 9e5]
  probes: {lower: [975, 12], upper: [975, 77], waste: [375, 40]}
