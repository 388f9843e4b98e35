# A paper on LM for ill-conditioned systems; our copy has no title or authors.
title: "lm-ill Tables 1-3: Levenberg-Marquardt on the ill-conditioned systems"
cases:
  - {name: case11_ill, label: 11-bus}
  - {name: case13_ill, label: 13-bus}
  - {name: case20_ill, label: 20-bus}
  - {name: case43_ill, label: 43-bus, optional: true}
methods:
  - gs
  - nr
  # It takes RK4 from earlier work without defining it; this is rk4-well's step rule.
  - {name: rk4, label: RK4, step_rule: min, step_error: step}
  - {name: lm, label: LM, damping: norm, scale: 0.001, exponent: 2}  # its Eq. 15
tolerances: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
starts: [stored]
q_limits: [{check: iteration, slack: free}]
max_iterations: 2000
repeats: 20
tables:
  - name: table1
    title: "lm-ill Table 1: time and iterations"
    where: &paper {tolerance: 1e-7}
    note: &none The 11-bus system has no solution at this load; its least mismatch is about 1e-4.
  - name: table2
    title: "lm-ill Table 2: iterations against tolerance"
    show: iterations
    rows: [case, method]
    columns: [tolerance]
    where: {method: [nr, rk4, lm]}
    note: *none
  - {name: table3, title: "lm-ill Table 3: final errors", show: mismatch, where: *paper}
figures:
  - {kind: convergence, name: figure1, title: Convergence profiles, where: &three {tolerance: 1e-7, method: [nr, rk4, lm]}}
  - {kind: voltages, name: figure2, title: Voltage profiles, where: *three}
