# Tostado-Véliz et al. (2021), doi 10.3390/app11136147.
# The authors' starts are not available, so each case starts from the first of a seeded series of
# ever noisier copies of its solution on which NR fails. The rule looks at no other method.
title: "framework2021 Tables 2-8: PEGASE systems from starts on which NR fails"
cases:
  - {name: case89pegase, label: 89-bus}
  - {name: case1354pegase, label: 1354-bus}
  - {name: case2869pegase, label: 2869-bus}
  - {name: case9241pegase, label: 9241-bus}
  - {name: case13659pegase, label: 13659-bus}
methods: [nr, rbs, bem, nrj, heun, heun_euler]
tolerances: [1e-5]
max_iterations: 2000
repeats: 20  # the paper takes 1000
parts:
  - name: hard
    starts: [{hard: {sigma: 0.0001, growth: 1.05, seed: 1}}]
    q_limits: [false, true]
  - name: flat
    starts: [flat]
tables:
  - name: table2
    title: "framework2021 Table 2: the systems"
    rows: [case]
    show: [buses, branches, generators, load_mw, load_mvar, unknowns]
    where: {part: flat, method: nr}
  - name: table3
    title: "framework2021 Table 3: iterations"
    show: iterations
    where: {part: hard, q_limits: false}
    note: &ours >
      The starts are ours, not the authors'. RBS is a reconstruction, and BEM's step growth is fitted.
  - name: table4
    title: "framework2021 Table 4: iterations with reactive limits"
    show: iterations
    where: {q_limits: true}
    note: *ours
  - name: table5
    title: "framework2021 Table 5: solution times"
    show: time
    where: {part: hard, q_limits: false}
    note: *ours
  - name: table6
    title: "framework2021 Table 6: solution times with reactive limits"
    show: time
    where: {q_limits: true}
    note: *ours
  - name: table7
    title: "framework2021 Table 7: factorisations"
    show: factorizations
    where: {part: hard, q_limits: false}
    note: *ours
  - name: table8
    title: "framework2021 Table 8: factorisations with reactive limits"
    show: factorizations
    where: {q_limits: true}
    note: *ours
  - name: flat
    title: The same methods from a flat start
    where: {part: flat}
    note: RBS is a reconstruction, and BEM's step growth is fitted.
figures:
  - {kind: convergence, title: Convergence from a flat start, where: {part: flat}}
