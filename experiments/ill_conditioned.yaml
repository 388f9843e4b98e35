# Tostado-Véliz, Kamel and Jurado (2018), doi 10.1049/iet-gtd.2018.5633.
# The 11-bus system has no solution above 99.81 % of its load; ill_conditioned_more.yaml has other loads.
# The 43-bus column fills once you supply cases/case43_ill.m (or .csv).
title: "broyden2018 Table 5: ill-conditioned systems"
methods: [nr, iwamoto, broyden2018_iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2]
tolerances: [1e-7]
starts: [flat-zero]
max_iterations: 2000
repeats: 100
parts:
  - name: eleven_bus
    cases: [{name: case11_ill, label: 11-bus}]
    loading_levels: [0.993]
  - name: others
    cases:
      - {name: case13_ill, label: 13-bus}
      - {name: case20_ill, label: 20-bus}
      - {name: case43_ill, label: 43-bus, optional: true}
tables:
  - name: table5
    title: "broyden2018 Table 5: ill-conditioned systems"
    average: mean
    unit: s
    noise: false
    note: >
      The 11-bus load, the reconstruction and the damping of LM and HOLM are fitted.
      The 13- and 20-bus data are second-hand.
