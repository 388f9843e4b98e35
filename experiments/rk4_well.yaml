# A paper on GS, NR and RK4 for IEEE 9 to 118; our copy has no title or authors.
title: "rk4-well Tables 2-5: Gauss-Seidel, Newton and RK4 on the IEEE systems"
cases:
  - {name: case9, label: 9-bus}
  - {name: case14, label: 14-bus}
  - {name: case_ieee30, label: 30-bus}
  - {name: case57, label: 57-bus}
  - {name: case118, label: 118-bus}
methods:
  - {name: gs, label: GS, stop: step}  # its Eq. 8
  - nr
  - {name: rk4, label: RK4, stop: step, step_rule: min, step_error: step}  # its Algorithm 1
  # Not in the paper. It shows how much of the difference the stopping test explains.
  - {name: rk4, label: RK4 stopped on the mismatch, step_rule: min, step_error: step}
tolerances: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
starts: [flat]
q_limits: [{check: iteration, slack: free}]
max_iterations: 10000
repeats: 20
tables:
  - {name: table2, title: "rk4-well Table 2: computation time", show: time, where: &paper {tolerance: 1e-7}}
  - {name: table3, title: "rk4-well Table 3: iterations", show: iterations, where: *paper}
  - name: table4
    title: "rk4-well Table 4: iterations against tolerance"
    show: iterations
    rows: [case, method]
    columns: [tolerance]
  - {name: table5, title: "rk4-well Table 5: final errors", show: mismatch, where: *paper}
# Limits checked in every iteration convert buses on early iterates, so the methods' final voltages
# can differ, as they do in the paper.
figures:
  - {kind: convergence, name: figure1, title: Convergence profiles, where: &three {tolerance: 1e-7, method: [GS, NR, RK4]}}
  - {kind: voltages, name: figures2-3, title: Voltage profiles, where: *three}
