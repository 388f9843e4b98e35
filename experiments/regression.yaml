# The suite of `pfbench check`. Its counts must not depend on the processor, so no cell may converge
# after wandering, or end close to its tolerance by rounding.
title: The quick suite behind `pfbench check`
methods:
  [nr, nr_rect, fdbx, fdxb, dc, iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2, nrj, heun,
   heun_euler, bem, rbs, robust]
tolerances: [1e-7]
max_iterations: 100
parts:
  - name: ieee
    cases: [case57, case300]
    starts: [flat-zero]
  - name: limits
    cases: [case118]
    q_limits: [true]
  - name: large
    cases: [case1354pegase]
    methods: [nr, iwamoto, rk4b, scheme2, heun, {name: nr, linear_solver: superlu}]
  - name: gauss_seidel
    cases: [case14]
    methods: [gs]
    max_iterations: 1000
  - name: baselines
    cases: [case57, case33bw]
    methods: [nr_line_search, nr_capped, nr_current, chain, zbus, helm, dogleg, lm_adaptive]
  - name: restarted
    cases: [case57, case1888rte]
    methods: [{name: helm, restart: true}]
  - name: radial
    cases: [case69]
    methods: [bfsw, {name: bfsw, summing: power}, {name: bfsw, summing: admittance}]
  - {name: compiled, cases: [case300], methods: [nr_compiled]}
  - name: batch
    cases: [case118]
    methods: [nr_compiled]
    scenarios: {sigma: 0.02, count: 16}
  - name: noisy
    cases: [case89pegase]
    methods: [nr, heun]
    starts: [{perturbed: {sigma: 0.002, draws: 2, seed: 1}}]
  - name: hard
    cases: [case1888rte]
    methods: [robust]
  - name: no_solution
    cases: [case11_ill]
    methods: [nr, iwamoto, rk4b, robust]
    loading_levels: [0.9, 1.05]
  - name: further
    cases: [case57, case300]
    methods: [anderson, {name: anderson, depth: 1, reuse: 1}, jarratt, rk2s4, mann, sicnm]
    starts: [flat-zero]
  - name: homotopy
    cases: [case57]
    methods:
      - dynamic_homotopy
      - {name: dynamic_homotopy, path: [0, 0.25, 0.5, 1], sweep: {integrator: [fe, rk2]}}
