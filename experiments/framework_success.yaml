# One chosen start proves little, so this repeats framework2021's comparison over many draws.
title: "framework2021 over many starts: success rates on the PEGASE systems"
cases:
  - {name: case89pegase, label: 89-bus}
  - {name: case1354pegase, label: 1354-bus}
  - {name: case2869pegase, label: 2869-bus}
  - {name: case9241pegase, label: 9241-bus}
  - {name: case13659pegase, label: 13659-bus}
methods: [nr, rbs, bem, nrj, heun]  # heun_euler equals heun
tolerances: [1e-5]
starts:
  - perturbed: {sigma: 0.002, draws: 100, seed: 1}
  - perturbed: {sigma: 0.005, draws: 100, seed: 1}
  - perturbed: {sigma: 0.01, draws: 100, seed: 1}
  - perturbed: {sigma: 0.015, draws: 100, seed: 1}
  - perturbed: {sigma: 0.02, draws: 100, seed: 1}
max_iterations: 30
repeats: 1
tables:
  - name: success
    title: Success from noisy starts
    show: success
    columns: [start]
    note: RBS is a reconstruction, and BEM's step growth is fitted.
figures:
  - {kind: success, title: Success from noisy starts}
