# The paper's "Equation (23)" is Heun and its "Equation (24)" Heun-Euler. Our copy runs the figures
# of a row together; each row splits into five plausible values in only one way. "-" stands where it
# prints none, and "*" is its mark for a low-voltage solution (carried from Tables 3-4 to 7-8).
source: >
  M. Tostado-Véliz, S. Kamel, A. Escamez, D. Vera and F. Jurado, "A Common Framework for Developing
  Robust Power-Flow Methods with High Convergence Rate", Appl. Sci. 11(13), 6147, 2021,
  doi 10.3390/app11136147.
repeats: 1000
base: Heun
checks_solutions: true
tables:
  - number: "2"
    title: the systems
    experiment: framework
    where: {part: hard, method: nr, q_limits: false}
    totalled_as: case data
    columns:
      Buses: {quantity: buses}
      Branches: {quantity: branches}
      Generators: {quantity: generators}
      MW: {quantity: load_mw}
      MVAr: {quantity: load_mvar}
      n: {quantity: unknowns}
    rows:
      89-bus: {case: case89pegase}
      1354-bus: {case: case1354pegase}
      2869-bus: {case: case2869pegase}
      9241-bus: {case: case9241pegase}
      13659-bus: {case: case13659pegase}
    values:
      89-bus: 89 | 210 | 12 | 5727.9 | 1374.9 | 165
      1354-bus: 1354 | 1991 | 260 | 73059.7 | 13401.4 | 2447
      2869-bus: 2869 | 4582 | 510 | 132437.3 | 29007.8 | 5227
      9241-bus: 9241 | 16049 | 1445 | 312354.1 | 73581.6 | 17036
      13659-bus: 13659 | 20467 | 4092 | 381431.9 | 98523.4 | 23225
  - number: "3"
    title: iterations
    experiment: framework
    quantity: iterations
    where: {part: hard, q_limits: false}
    columns: &systems
      89-bus: {case: case89pegase}
      1354-bus: {case: case1354pegase}
      2869-bus: {case: case2869pegase}
      9241-bus: {case: case9241pegase}
      13659-bus: {case: case13659pegase}
    values:
      NR: fail | fail | fail | fail | fail
      RBS: 13 | 13 | fail | fail | fail
      BEM: 14 | 13 | 13 | 14 | 14*
      NRJ: 7 | 5 | 5 | fail | fail
      Heun: 5 | 5 | 5 | 6 | 6
      Heun-Euler: 5 | 5 | 5 | 6 | 6
  - number: "4"
    title: iterations with reactive limits
    experiment: framework
    quantity: iterations
    where: {part: hard, q_limits: true}
    columns: *systems
    values:
      NR: fail | fail | fail | fail | fail
      RBS: 13 | 32 | fail | fail | fail
      BEM: 14 | 32 | 40 | 42 | 25*
      NRJ: 7 | 8 | 9 | fail | fail
      Heun: 5 | 8 | 9 | 10 | 7
      Heun-Euler: 5 | 8 | 9 | 10 | 7
  - number: "5"
    title: solution times
    experiment: framework
    quantity: time
    where: {part: hard, q_limits: false}
    columns: *systems
    values:
      RBS: 0.05 | 0.34 | - | - | -
      BEM: 0.02 | 0.11 | 0.25 | 0.87 | 1.17
      NRJ: 0.02 | 0.08 | 0.18 | - | -
      Heun: 0.01 | 0.08 | 0.18 | 0.72 | 1.00
      Heun-Euler: 0.01 | 0.08 | 0.18 | 0.72 | 1.00
  - number: "6"
    title: solution times with reactive limits
    experiment: framework
    quantity: time
    where: {part: hard, q_limits: true}
    columns: *systems
    values:
      RBS: 0.05 | 0.88 | - | - | -
      BEM: 0.02 | 0.28 | 0.76 | 2.68 | 2.08
      NRJ: 0.02 | 0.13 | 0.33 | - | -
      Heun: 0.01 | 0.13 | 0.33 | 1.24 | 1.15
      Heun-Euler: 0.01 | 0.13 | 0.33 | 1.24 | 1.15
  - number: "7"
    title: factorisations
    experiment: framework
    quantity: factorizations
    where: {part: hard, q_limits: false}
    columns: *systems
    values:
      RBS: 32 | 32 | - | - | -
      BEM: 14 | 13 | 13 | 14 | 14*
      NRJ: 14 | 10 | 10 | - | -
      Heun: 10 | 10 | 10 | 12 | 12
      Heun-Euler: 10 | 10 | 10 | 12 | 12
  - number: "8"
    title: factorisations with reactive limits
    experiment: framework
    quantity: factorizations
    where: {part: hard, q_limits: true}
    columns: *systems
    values:
      RBS: 32 | 90 | - | - | -
      BEM: 14 | 64 | 80 | 84 | 50*
      NRJ: 14 | 16 | 18 | - | -
      Heun: 10 | 16 | 18 | 20 | 14
      Heun-Euler: 10 | 16 | 18 | 20 | 14
  - number: "9"
    title: iterations at the loadability limit
    experiment: framework_loading
    quantity: iterations
    where: {of_max: 1, start: hard}
    columns: *systems
    values:
      RBS: 13 | 13 | fail | fail | fail
      BEM: 14 | 15 | 13 | 15 | fail
      NRJ: 8 | 7 | 6 | fail | fail
      Heun: 6 | 6 | 5 | 6 | 8
      Heun-Euler: 6 | 6 | 5 | 6 | 8
differences:
  - tables: ["3", "4", "7", "8", "9"]
    methods: [RBS, BEM]
    cause: >
      The authors' starts are not available, and the paper does not define this method: RBS is a
      reconstruction, and BEM's step growth is fitted.
  - tables: ["3", "4", "7", "8", "9"]
    methods: [NRJ, Heun, Heun-Euler]
    cause: >
      The authors' starts are not available. Ours need only make NR fail, and from such a start the
      other methods often fail too; `pfbench run framework_success` measures how often.
  - times: true
    cause: The starts differ, and with them the outcome and the iterations.
