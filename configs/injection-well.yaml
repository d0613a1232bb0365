# Test problem 3 of MT3DMS (Zheng and Wang): a well injects solute into uniform flow. Metres and
# days. The aquifer is 10 m thick and a 2D case 1 m, so the well's 1 m3/d becomes 0.1.
# The cells are half as wide as the original's, with the well and the probes at their centres.
version: 1
title: An injection well in uniform flow

time: {end: 365, unit: d}

materials:
  aquifer: {conductivity: 1, porosity: 0.3, dispersivity: [10, 3]}

flow:
  boundary:
    - {side: xmin, head: 45.5}
    - {side: xmax, head: 0}
wells:
  - {at: [155, 155], rate: 0.1, concentration: 1000}

subdomains:
  well:
    x: {from: 2.5, to: 262.5, cells: 52}
    y: &across {from: 2.5, to: 307.5, cells: 61}
  downstream:
    x: {from: 262.5, to: 457.5, cells: 39}
    y: *across

output:
  probes:
    80m: [235, 155]
    150m: [305, 155]
