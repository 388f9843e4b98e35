# Ralston's and Fehlberg's formulas, which broyden2018 leaves as future work, defined inline.
title: "Your own Butcher tableau: Ralston and Fehlberg, with and without Broyden"
cases: [case_ieee30, case57, case118, case300]
methods:
  - nr
  - heun
  - name: framework
    label: Ralston (framework)
    tableau: &ralston
      a: [[2/3]]
      b: [1/4, 3/4]
  - name: framework
    label: Fehlberg (framework)
    tableau: &fehlberg
      a:
        - [1/4]
        - [3/32, 9/32]
        - [1932/2197, -7200/2197, 7296/2197]
        - [439/216, -8, 3680/513, -845/4104]
        - [-8/27, 2, -3544/2565, 1859/4104, -11/40]
      b: [16/135, 0, 6656/12825, 28561/56430, -9/50, 2/55]
      b_star: [25/216, 0, 1408/2565, 2197/4104, -1/5, 0]
  - rk4
  - rk4b
  - {name: continuous, label: Ralston, tableau: *ralston}
  - {name: continuous, label: Ralston-Broyden, tableau: *ralston, broyden: true}
  - {name: continuous, label: Fehlberg, tableau: *fehlberg}
  - {name: continuous, label: Fehlberg-Broyden, tableau: *fehlberg, broyden: true}
tolerances: [1e-7]
starts: [flat-zero]
repeats: 50
tables:
  - {name: time, title: "Other tableaus: time and iterations"}
  - {name: factorizations, title: "Other tableaus: factorisations", show: factorizations}
