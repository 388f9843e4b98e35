# Not in any paper. It takes the methods of broyden2018's Table 5 to other loads, and to real grids.
title: The 11-bus system near its limit, and real grids that NR does not solve
tolerances: [1e-7]
max_iterations: 2000
parts:
  - name: loads
    cases: [{name: case11_ill, label: 11-bus}]
    methods: [nr, iwamoto, broyden2018_iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2, robust]
    starts: [flat-zero]
    loading_levels: [1.0, 0.993, 0.99]
    repeats: 20
  - name: real_grids
    cases: [case1888rte, case2848rte, case3012wp]
    methods: [nr, iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2, robust]
    starts: [flat]
    repeats: 3
tables:
  - name: loads
    title: The 11-bus system near its limit
    columns: [loading]
    where: {part: loads}
    note: >
      The system has no solution above 99.81 % of its load. The damping of LM and HOLM is fitted to
      broyden2018's IEEE systems.
  - name: real_grids
    title: Real grids that NR does not solve from a flat start
    where: {part: real_grids}
    note: The damping of LM and HOLM is fitted to broyden2018's IEEE systems.
