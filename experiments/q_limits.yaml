# Tostado-Véliz, Kamel and Jurado (2018), doi 10.1049/iet-gtd.2018.5633.
# No single rule for Q limits gives all of its Table 4, so every system runs under both.
title: "broyden2018 Table 4: generator reactive limits"
cases:
  - {name: case_ieee30, label: IEEE 30-bus}
  - {name: case57, label: IEEE 57-bus}
  - {name: case118, label: IEEE 118-bus}
  - {name: case300, label: IEEE 300-bus}
methods: [nr, iwamoto, broyden2018_iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2]
tolerances: [1e-7]
starts: [flat-zero]
max_iterations: 2000
repeats: 100
parts:
  - name: restart
    q_limits: [{rounds: restart, slack: limited}]
  - name: continue
    q_limits: [{rounds: continue, slack: limited}]
tables:
  - name: table4a
    title: "broyden2018 Table 4a: reactive limits, each round from a flat start"
    average: mean
    unit: s
    where: {part: restart}
    note: >
      The paper's 30-, 57- and 118-bus columns follow this rule; its 300-bus column does not.
      The damping of LM and HOLM is fitted; the paper does not state its own.
  - name: table4b
    title: "broyden2018 Table 4b: reactive limits, as MATPOWER enforces them"
    average: mean
    unit: s
    where: {part: continue}
    note: >
      The paper's 300-bus column follows this rule; its 30- and 118-bus columns do not.
      The damping of LM and HOLM is fitted; the paper does not state its own.
