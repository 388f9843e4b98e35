# A paper on LM for ill-conditioned systems; our copy has no title or authors.
title: "lm-ill Tables 1-3: Levenberg-Marquardt on the ill-conditioned systems"
methods:
  - gs
  - nr
  - rk4
  - &lm {name: lm, label: LM, damping: norm, scale: 0.001, exponent: 2}  # its Eq. 15
tolerances: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
starts: [stored]
max_iterations: 2000
repeats: 20
parts:
  - name: textbook
    cases:
      - {name: lm_ill_11_reconstructed, label: 11-bus (reconstructed)}
      - &fitted {name: case13_ill_fitted, label: 13-bus (fitted)}
      - {name: case20_ill, label: 20-bus}
      - {name: case43_ill, label: 43-bus, optional: true}
  - name: reconstructed
    cases: [*fitted]
    methods:
      - {name: lm_ill_nr, label: NR (reconstruction), raised_bus: 9}
      - {name: lm_ill_lm, label: LM (reconstruction), raised_bus: 9}
  - name: sizes  # not in the paper; it tests the claim that LM's count does not grow with the network
    cases: [case9, case14, case_ieee30, case39, case57, case118, case300, case1354pegase, case2869pegase]
    methods: [*lm]
    tolerances: [1e-7]
    starts: [flat]
    repeats: 1
tables:
  - name: table1
    title: "lm-ill Table 1: time and iterations"
    average: mean
    unit: ms
    where: &paper {part: &own [textbook, reconstructed], tolerance: 1e-7}
    note: &notes >
      The 11-bus system has no solution at this load; its least mismatch is about 1e-4. The paper
      prints one more iteration. The reconstructions raise the set-point of bus 9, which is fitted.
  - name: table2
    title: "lm-ill Table 2: iterations against tolerance"
    show: iterations
    rows: [case, method]
    columns: [tolerance]
    where: {part: *own, method: [nr, rk4, lm, lm_ill_nr, lm_ill_lm]}
    note: *notes
  - {name: table3, title: "lm-ill Table 3: final errors", show: mismatch, where: *paper}
  - {name: sizes, title: "LM on larger, well-conditioned systems", show: iterations, rows: [case], where: {part: sizes}}
figures:
  - {kind: convergence, name: figure1, title: Convergence profiles, where: &three {part: *own, tolerance: 1e-7, method: [nr, rk4, lm]}}
  - {kind: voltages, name: figure2, title: Voltage profiles, where: *three}
