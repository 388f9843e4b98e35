# Tostado-Véliz, Kamel and Jurado (2018), doi 10.1049/iet-gtd.2018.5633.
title: "broyden2018 Tables 6-9: large R/X ratios"
cases:
  - {name: case_ieee30, label: IEEE 30-bus}
  - {name: case57, label: IEEE 57-bus}
  - {name: case118, label: IEEE 118-bus}
  - {name: case300, label: IEEE 300-bus}
rx_scalings: [{r: 1, x: 0.5}, {r: 2, x: 1}, {r: 3, x: 1}]
methods: [nr, iwamoto, broyden2018_iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2]
tolerances: [1e-7]
starts: [flat-zero]
max_iterations: 2000
repeats: 100
measure: [stability]
tables:
  - name: table6
    title: "broyden2018 Table 6: IEEE 30-bus with large R/X ratios"
    average: mean
    unit: s
    columns: [rx]
    where: {case: case_ieee30}
    note: &fitted The damping of LM and HOLM is fitted; the paper does not state its own.
  - name: table7
    title: "broyden2018 Table 7: IEEE 57-bus with large R/X ratios"
    average: mean
    unit: s
    columns: [rx]
    where: {case: case57}
    note: *fitted
  - name: table8
    title: "broyden2018 Table 8: IEEE 118-bus with large R/X ratios"
    average: mean
    unit: s
    columns: [rx]
    where: {case: case118}
    note: *fitted
  - name: table9
    title: "broyden2018 Table 9: IEEE 300-bus with large R/X ratios"
    average: mean
    unit: s
    columns: [rx]
    where: {case: case300}
    note: *fitted
figures:
  - {kind: means, name: figures3-4, title: "Mean time and iterations, large R/X ratios"}
