# Tostado-Véliz, Kamel and Jurado (2018), doi 10.1049/iet-gtd.2018.5633.
title: "broyden2018 Tables 1-3: well-conditioned IEEE systems"
cases:
  - {name: case_ieee30, label: IEEE 30-bus}
  - {name: case57, label: IEEE 57-bus}
  - {name: case118, label: IEEE 118-bus}
  - {name: case300, label: IEEE 300-bus}
methods: [nr, iwamoto, broyden2018_iwamoto, lm, holm, rk4, rk4b, scheme1, scheme2]
tolerances: [1e-7]
starts: [flat-zero]
max_iterations: 2000
repeats: 100
tables:
  - name: table1
    title: "broyden2018 Table 1: Jacobian factorisations"
    show: factorizations
    where: {method: [nr, rk4, rk4b, scheme1, scheme2]}
    note: >
      For K iterations the paper gives K (NR), 4K (RK4), 1 (RK4B), 1 + the Newton iterations
      (Scheme 1) and K (Scheme 2).
  - name: table2
    title: "broyden2018 Table 2: computation time, well-conditioned systems"
    average: mean
    unit: s
    show: time
    note: &fitted The damping of LM and HOLM is fitted; the paper does not state its own.
  - name: table3
    title: "broyden2018 Table 3: iterations, well-conditioned systems"
    show: iterations
    note: *fitted
  - name: stability
    title: "broyden2018 Appendix: stability at the solution"
    show: stability
    where: &broyden {method: [rk4b, scheme1, scheme2]}
    note: >
      A is the method's last Broyden inverse. The paper's Eq. 28 puts every eigenvalue at −1 if A is
      exact, and the method's flow is stable if every real part is negative. Scheme 2 restarts A from
      an exact Jacobian, so any distance from −1 in its row comes from updates made of rounding error.
  - name: stability_imaginary
    title: "broyden2018 Appendix: how far the eigenvalues are from being real"
    show: stability_imaginary
    where: *broyden
    note: The paper expects them all to be real under normal conditions.
measure: [phases, stability]
figures:
  - kind: phases
    name: figure1
    title: Where the time of a Newton solve goes
    where: {method: nr}
  - kind: means
    name: figures3-4
    title: Mean time and iterations, well-conditioned systems
