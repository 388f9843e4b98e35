# A paper on GS, NR and RK4 for IEEE 9 to 118; our copy has no title or authors.
title: "rk4-well Tables 2-5: Gauss-Seidel, Newton and RK4 on the IEEE systems"
tolerances: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
max_iterations: 10000
repeats: 20
parts:
  - name: reconstructed
    cases:
      - {name: rk4_well_9_reconstructed, label: 9-bus (reconstructed)}
      - {name: rk4_well_14_reconstructed, label: 14-bus (reconstructed)}
      - {name: rk4_well_30_reconstructed, label: 30-bus (reconstructed)}
      - {name: rk4_well_57_reconstructed, label: 57-bus (reconstructed)}
      - {name: rk4_well_118_reconstructed, label: "118-bus (reconstructed, fitted)"}
    methods: [rk4_well_gs, rk4_well_nr, rk4]
    starts: [stored]
  - name: standard
    cases: [case9, case14, case_ieee30, case57, case118]
    methods: [gs, nr, rk4]
    starts: [flat]
    q_limits: [{slack: free}]
tables:
  - name: table2
    title: "rk4-well Table 2: computation time"
    average: mean
    unit: s
    show: time
    where: &paper {part: reconstructed, tolerance: 1e-7}
  - name: table3
    title: "rk4-well Table 3: iterations"
    show: iterations
    where: *paper
    note: &counting The paper prints two more for NR and RK4, and one more for GS.
  - name: table4
    title: "rk4-well Table 4: iterations against tolerance"
    show: iterations
    rows: [case, method]
    columns: [tolerance]
    where: {part: reconstructed}
    note: *counting
  - {name: table5, title: "rk4-well Table 5: final errors", show: [mismatch, own_test], where: *paper, rows: [case, method], columns: [tolerance]}
  - name: standard
    title: The textbook methods on the standard systems
    where: {part: standard, tolerance: 1e-7}
  - name: standard_tolerances
    title: The textbook methods against tolerance
    show: iterations
    rows: [case, method]
    columns: [tolerance]
    where: {part: standard}
figures:
  - {kind: convergence, name: figure1, title: Convergence profiles, where: {part: standard, tolerance: 1e-7}}
  - {kind: voltages, name: figures2-3, title: Voltage profiles of the reconstructions, where: *paper}
