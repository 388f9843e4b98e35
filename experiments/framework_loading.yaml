# Tostado-Véliz et al. (2021), doi 10.3390/app11136147.
# We lack the authors' starts. papers/framework2021/select_starts.py chose these to give Table 3.
title: "framework2021 Figure 2 and Table 9: loading up to the limit"
cases:
  - {name: case89pegase, label: 89-bus}
  - {name: case1354pegase, label: 1354-bus}
  - {name: case2869pegase, label: 2869-bus}
  - {name: case9241pegase, label: 9241-bus}
  - {name: case13659pegase, label: 13659-bus}
methods: [nr, rbs, bem, nrj, heun, heun_euler]
tolerances: [1e-5]
loading_rule: loads
loading_levels: [1, {to_max: 0.25}, {to_max: 0.5}, {to_max: 0.75}, {to_max: 0.9}, {to_max: 0.99}, max]
max_iterations: 200
repeats: 1
parts:
  - name: selected89
    cases: [{name: case89pegase, label: 89-bus}]
    starts:
      - perturbed: {sigma: 0.04, seed: 1, draw: 2518, noise: magnitudes, label: selected, around: unscaled}
  - name: selected1354
    cases: [{name: case1354pegase, label: 1354-bus}]
    starts:
      - perturbed: {sigma: 0.02, seed: 1, draw: 6, noise: magnitudes, label: selected, around: unscaled}
  - name: selected2869
    cases: [{name: case2869pegase, label: 2869-bus}]
    starts:
      - perturbed: {sigma: 0.015, seed: 1, draw: 8, noise: magnitudes, label: selected, around: unscaled}
  - name: selected9241
    cases: [{name: case9241pegase, label: 9241-bus}]
    starts:
      - perturbed: {sigma: 0.006, seed: 1, draw: 126, noise: magnitudes, label: selected, around: unscaled}
  - name: selected13659
    cases: [{name: case13659pegase, label: 13659-bus}]
    starts:
      - perturbed: {sigma: 0.0055, seed: 1, draw: 1003, noise: magnitudes, label: selected, around: unscaled}
  - {name: stored, starts: [stored]}
tables:
  - name: table9
    title: "framework2021 Table 9: iterations at the loadability limit"
    show: iterations
    where: {of_max: 1, start: selected}
    note: >
      The starts were selected to give Table 3, and are rare. From the smallest system to the
      largest, 5 of 8000 draws give its column, 41 of 1000, 22 of 1000, 5 of 400 and 1 of 1500. Of
      the draws on which NR fails, Heun solves 2, 11, 19, 13 and 5 %.
      RBS is a reconstruction, and BEM's step growth is fitted.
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
    title: Iterations against loading, from the selected starts
    where: {start: selected}
