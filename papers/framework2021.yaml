# The paper's "Equation (23)" is Heun and its "Equation (24)" Heun-Euler. Our copy runs the figures
# of a row together; each row splits into five plausible values in only one way. "-" stands where it
# prints none, and "*" is its mark for a low-voltage solution.
name: the 2021 paper on Heun's method and other robust methods by Tostado-Véliz and co-authors
source: >
  M. Tostado-Véliz, S. Kamel, A. Escamez, D. Vera and F. Jurado, "A Common Framework for Developing
  Robust Power-Flow Methods with High Convergence Rate", Appl. Sci. 11(13), 6147, 2021,
  doi 10.3390/app11136147.
repeats: 1000
average: mean
base: Heun
checks_solutions: true
tables:
  - number: "2"
    title: the systems
    experiment: framework
    where: {start: flat, method: nr}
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
    note: &rare >
      The starts were selected to give Table 3, and are rare. From the smallest system to the
      largest, 5 of 8000 draws give its column, 41 of 1000, 22 of 1000, 5 of 400 and 1 of 1500. Of
      the draws on which NR fails, Heun solves 2, 11, 19, 13 and 5 %.
      RBS is a reconstruction, and BEM's step growth is fitted.
    experiment: framework
    quantity: iterations
    where: {start: selected, q_limits: false}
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
    note: *rare
    experiment: framework
    quantity: iterations
    where: {start: selected, q_limits: true}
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
    where: {start: selected, q_limits: false}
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
    where: {start: selected, q_limits: true}
    columns: *systems
    values:
      RBS: 0.05 | 0.88 | - | - | -
      BEM: 0.02 | 0.28 | 0.76 | 2.68 | 2.08
      NRJ: 0.02 | 0.13 | 0.33 | - | -
      Heun: 0.01 | 0.13 | 0.33 | 1.24 | 1.15
      Heun-Euler: 0.01 | 0.13 | 0.33 | 1.24 | 1.15
  - number: "7"
    title: factorisations
    note: &stars The paper prints no * in this table. We carry it over from the same run in Tables 3 and 4.
    experiment: framework
    quantity: factorizations
    where: {start: selected, q_limits: false}
    columns: *systems
    values:
      RBS: 32 | 32 | - | - | -
      BEM: 14 | 13 | 13 | 14 | 14*
      NRJ: 14 | 10 | 10 | - | -
      Heun: 10 | 10 | 10 | 12 | 12
      Heun-Euler: 10 | 10 | 10 | 12 | 12
  - number: "8"
    title: factorisations with reactive limits
    note: *stars
    experiment: framework
    quantity: factorizations
    where: {start: selected, q_limits: true}
    columns: *systems
    values:
      RBS: 32 | 90 | - | - | -
      BEM: 14 | 64 | 80 | 84 | 50*
      NRJ: 14 | 16 | 18 | - | -
      Heun: 10 | 16 | 18 | 20 | 14
      Heun-Euler: 10 | 16 | 18 | 20 | 14
  - number: "9"
    title: iterations at the loadability limit
    note: The paper prints dashes in six cells. They are not scored, since a dash is no result.
    experiment: framework_loading
    quantity: iterations
    where: {of_max: 1, start: selected}
    columns: *systems
    values:
      RBS: 13 | 13 | - | - | -
      BEM: 14 | 15 | 13 | 15 | -
      NRJ: 8 | 7 | 6 | - | -
      Heun: 6 | 6 | 5 | 6 | 8
      Heun-Euler: 6 | 6 | 5 | 6 | 8
selected_problems: {start: selected}
evidence:
  - {tables: 2, kind: given, why: These are statistics of the case files.}
  - {methods: NR, kind: given, why: The starts were chosen so that NR fails.}
  - methods: BEM
    kind: fitted
    why: >
      The growth of BEM's step is fitted. In Table 4, growths of 1.2, 1.25 and 1.3 give 34, 32 and 31
      iterations on 1354 buses. The starts were also selected to give Table 3.
  - tables: [3, 5]
    methods: [NRJ, Heun, Heun-Euler]
    kind: selected
    why: The starts were selected to give Table 3.
differences:
  - methods: RBS
    cause: >
      The paper does not define RBS, and our reconstruction cannot be its method: 13 iterations cost
      ours 53 factorisations, and the paper's 32. No start was selected for it.
  - tables: 8
    methods: BEM
    cause: These are twice the iterations of Table 4, while in Table 7 BEM has one for each.
  - tables: 9
    cause: >
      We lack the authors' starts, and at the limit the count depends on the start and on how near
      the limit is. Ours were selected on Table 3 alone.
conclusions:
  - claim: Heun solves problems on which NR fails.
    section: 4.2
    tests:
      - &own {when: from the authors' starts, experiments: framework, where: {start: selected, q_limits: false}, quantity: solved_alone, of: {method: heun}, to: {method: nr}}
      - &random {<<: *own, when: from random starts of the same kind, experiments: framework_draws, where: {}}
      - {<<: *random, when: on MATPOWER's cases from a flat start, experiments: standard_cases}
  - claim: Heun is more reliable than BEM and NRJ.
    section: Sections 4.2 and 5
    tests:
      - {<<: *own, quantity: solved, to: &rivals {method: [bem, nrj]}, relation: ">"}
      - {<<: *random, when: for the problems solved from random starts, quantity: solved, to: *rivals, relation: ">"}
      - {<<: *random, when: for the wrong solutions reached from random starts, quantity: wrong, to: *rivals, relation: <}
  - claim: Heun takes less time than BEM.
    section: 4.4
    tests:
      - &faster {<<: *own, quantity: time, to: {method: bem}, relation: <}
      - {<<: *faster, when: from a flat start, where: {start: flat}}
  - claim: Heun and Heun-Euler take fewer iterations and less time than RBS.
    section: Sections 4.2 and 4.4
    note: Our RBS is not the paper's, and makes more factorisations, so this says little about that one.
    tests:
      - {<<: *faster, of: &both {method: [heun, heun_euler]}, to: {method: rbs}}
      - &rbs {<<: *faster, when: against our RBS from a flat start, where: {start: flat}, of: *both, to: {method: rbs}}
      - {<<: *rbs, quantity: iterations}
  - claim: Heun takes fewer iterations than NRJ at high loading.
    section: 4.5
    tests:
      - &limit {<<: *own, experiments: framework_loading, where: {start: selected, of_max: 1}, quantity: iterations, to: {method: nrj}, relation: <}
      - {<<: *limit, when: at the limit from the stored voltages, where: {start: stored, of_max: 1}}
  - claim: Heun and Heun-Euler converge with order three.
    section: Section 3 and Appendix A
    note: We accept a measured order of 2.8 or more.
    tests:
      - {experiments: framework, where: {start: flat}, quantity: order, of: {method: [heun, heun_euler]}, relation: ">=", bound: 2.8}
  - claim: A solution is a sink of the framework's iterations.
    section: Lemma 1
    note: >
      We test the paper's methods, whose weights add up to 1, and not every tableau. An order above 1
      means that the iteration's derivative vanishes at the solution, so that every eigenvalue of its
      step is −1, as Eq. 19 has it. We ask for a measured order of 1.5.
    tests:
      - {experiments: framework, where: {start: flat}, quantity: order, of: {method: [nr, nrj, heun, heun_euler]}, relation: ">=", bound: 1.5}
