# Tostado-Véliz et al. (2021), doi 10.3390/app11136147.
# The authors' starts are not available, so each case starts from the first of a seeded series of
# ever noisier copies of its solution on which NR fails. The rule looks at no other method.
title: "framework2021 Figure 2 and Table 9: loading up to the limit"
cases:
  - {name: case89pegase, label: 89-bus}
  - {name: case1354pegase, label: 1354-bus}
  - {name: case2869pegase, label: 2869-bus}
  - {name: case9241pegase, label: 9241-bus}
  - {name: case13659pegase, label: 13659-bus}
methods: [nr, rbs, bem, nrj, heun, heun_euler]
tolerances: [1e-5]
starts: [{hard: {sigma: 0.0001, growth: 1.05, seed: 1}}, stored]
loading_rule: loads
loading_levels: [1, {to_max: 0.25}, {to_max: 0.5}, {to_max: 0.75}, {to_max: 0.9}, {to_max: 0.99}, max]
max_iterations: 200
repeats: 1
tables:
  - name: table9
    title: "framework2021 Table 9: iterations at the loadability limit"
    show: iterations
    where: {of_max: 1, start: hard}
    note: >
      The starts are ours, not the authors'. RBS is a reconstruction, and BEM's step growth is fitted.
  - name: table9_stored
    title: The same from the voltages stored in each file
    show: iterations
    where: {of_max: 1, start: stored}
  - name: limits
    title: Loadability limits, as multiples of the file's load
    rows: [case]
    columns: [loading]
    show: loading
    where: {of_max: 1, method: heun, start: stored}
figures:
  - kind: loading
    name: figure2
    title: Iterations against loading, from the stored voltages
    where: {start: stored}
  - kind: loading
    name: figure2_hard
    title: Iterations against loading, from starts on which NR fails
    where: {start: hard}
