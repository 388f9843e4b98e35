name: a paper on the Runge–Kutta method for well-conditioned systems
source: >
  A paper that compares Gauss-Seidel, Newton and RK4 on the IEEE 9- to 118-bus systems. Our copy is
  a scan with no title or authors, in which most exponents are illegible. It is scored on
  reconstructed data, of which the 118-bus system is fitted.
repeats: 100
average: mean
base: NR
stand_ins: {GS: rk4_well_gs, NR: rk4_well_nr}
counts_more: {GS: 1, NR: 2, RK4: 2}
tables:
  - number: "2"
    title: computation time
    experiment: rk4_well
    quantity: time
    where: &paper {tolerance: 1e-7}  # illegible, but Table 3 equals this row of Table 4
    columns: &systems
      9-bus: {case: rk4_well_9_reconstructed}
      14-bus: {case: rk4_well_14_reconstructed}
      30-bus: {case: rk4_well_30_reconstructed}
      57-bus: {case: rk4_well_57_reconstructed}
      118-bus: {case: rk4_well_118_reconstructed}
    values:
      GS: 0.015 | 0.025 | 0.159 | 0.719 | 15.734
      NR: 0.014 | 0.021 | 0.085 | 0.687 | 2.217
      RK4: 0.119 | 0.252 | 1.541 | 5.898 | 17.830
  - number: "3"
    title: iterations
    experiment: rk4_well
    quantity: iterations
    where: *paper
    columns: *systems
    values:
      GS: 98 | 129 | 360 | 756 | 4700
      NR: 6 | 7 | 6 | 12 | 12
      RK4: 22 | 21 | 23 | 23 | 23
  - number: "4"
    title: iterations against tolerance
    experiment: rk4_well
    quantity: iterations
    note: The scan has 14 of the 15 values at 1e-1; their pattern shows that the first is the lost one.
    columns:
      "1e-1": {tolerance: 1e-1}
      "1e-2": {tolerance: 1e-2}
      "1e-3": {tolerance: 1e-3}
      "1e-4": {tolerance: 1e-4}
      "1e-5": {tolerance: 1e-5}
      "1e-6": {tolerance: 1e-6}
      "1e-7": {tolerance: 1e-7}
      "1e-8": {tolerance: 1e-8}
    rows:
      9-bus GS: {case: rk4_well_9_reconstructed, method: GS}
      9-bus NR: {case: rk4_well_9_reconstructed, method: NR}
      9-bus RK4: {case: rk4_well_9_reconstructed, method: RK4}
      14-bus GS: {case: rk4_well_14_reconstructed, method: GS}
      14-bus NR: {case: rk4_well_14_reconstructed, method: NR}
      14-bus RK4: {case: rk4_well_14_reconstructed, method: RK4}
      30-bus GS: {case: rk4_well_30_reconstructed, method: GS}
      30-bus NR: {case: rk4_well_30_reconstructed, method: NR}
      30-bus RK4: {case: rk4_well_30_reconstructed, method: RK4}
      57-bus GS: {case: rk4_well_57_reconstructed, method: GS}
      57-bus NR: {case: rk4_well_57_reconstructed, method: NR}
      57-bus RK4: {case: rk4_well_57_reconstructed, method: RK4}
      118-bus GS: {case: rk4_well_118_reconstructed, method: GS}
      118-bus NR: {case: rk4_well_118_reconstructed, method: NR}
      118-bus RK4: {case: rk4_well_118_reconstructed, method: RK4}
    values:
      9-bus GS: "? | 3 | 7 | 10 | 40 | 69 | 98 | 127"
      9-bus NR: 4 | 4 | 5 | 5 | 5 | 5 | 6 | 6
      9-bus RK4: 5 | 8 | 10 | 13 | 16 | 19 | 22 | 27
      14-bus GS: 2 | 4 | 25 | 51 | 77 | 103 | 129 | 157
      14-bus NR: 4 | 4 | 4 | 7 | 5 | 7 | 7 | 7
      14-bus RK4: 5 | 7 | 10 | 12 | 15 | 18 | 21 | 24
      30-bus GS: 2 | 4 | 8 | 117 | 199 | 280 | 360 | 439
      30-bus NR: 4 | 4 | 5 | 5 | 5 | 5 | 12 | 6
      30-bus RK4: 6 | 9 | 11 | 14 | 17 | 20 | 23 | 24
      57-bus GS: 2 | 14 | 139 | 237 | 308 | 590 | 756 | 908
      57-bus NR: 4 | 10 | 11 | 11 | 11 | 11 | 12 | 12
      57-bus RK4: 6 | 9 | 11 | 14 | 17 | 20 | 23 | 26
      118-bus GS: 2 | 6 | 29 | 59 | 1480 | 3119 | 4700 | 6276
      118-bus NR: 4 | 10 | 11 | 11 | 11 | 12 | 12 | 12
      118-bus RK4: 7 | 9 | 12 | 15 | 17 | 20 | 23 | 27
  - number: "5"
    title: final errors
    experiment: rk4_well
    quantity: mismatch
    note: No exponent is legible in our copy, so the mantissas are scored. GS's error is its last change in |V|.
    where: *paper
    columns: *systems
    rows: {GS: {method: GS, quantity: own_test}}
    values:
      GS: 9.6486e-? | 9.8530e-? | 9.8718e-? | 9.8718e-? | 9.9935e-?
      NR: 1.6875e-? | 5.1878e-? | 7.4152e-? | 2.1316e-? | 2.0833e-?
      RK4: 5.5311e-? | 6.5760e-? | 5.7502e-? | 5.0269e-? | 9.9928e-?
  - number: Section 3.6
    title: the voltage at bus 57 of the 57-bus system
    experiment: rk4_well
    quantity: vm
    note: Only RK4's voltage solves the network as it was posed.
    where: *paper
    columns: {Bus 57: {case: rk4_well_57_reconstructed, bus: 57}}
    values: {GS: 1.4917, NR: 1.2182, RK4: 1.1727}
evidence:
  - {cases: rk4_well_118_reconstructed, kind: fitted, why: The 118-bus system was chosen from about 170 variants.}
  - {tables: Section 3.6, kind: selected, why: The 57-bus system and two of the methods were reconstructed with these voltages in view.}
differences:
  - rows: 14-bus NR
    columns: 1e-5
    cause: &order >
      The paper's row has fewer iterations for a finer tolerance than for a coarser one, which no
      single run can give.
  - {rows: 30-bus NR, columns: 1e-7, cause: *order}
  - {tables: 5, rows: NR, cause: "An error this small is rounding, which differs between programs."}
  - {tables: 5, rows: GS, columns: 57-bus, cause: "The paper's value is the same as its 30-bus one, to all five digits."}
conclusions:
  - claim: RK4 takes fewer iterations than GS.
    section: 3.3
    tests:
      - &fewer
        experiments: rk4_well
        where: {part: standard, tolerance: 1e-7}
        quantity: iterations
        of: {method: rk4}
        to: {method: gs}
        relation: <
  - claim: RK4 takes more time than NR and GS.
    section: Section 3.2 and Table 2
    note: >
      The paper's closing section can be read as saying that RK4 is faster than GS, but its own
      times do not show that. Its times
      and ours also reflect how each method is programmed.
    tests:
      - &slower {<<: *fewer, when: against NR, quantity: time, to: {method: nr}, relation: ">"}
      - {<<: *slower, when: against GS, to: {method: gs}}
  - claim: RK4 does not converge better than NR.
    section: Conclusion
    tests: [{<<: *fewer, to: {method: nr}, relation: ">="}]
  - claim: RK4's iterations are almost constant from a tolerance of 1e-3 on.
    section: 3.4
    note: >
      We take that to mean a rise of under a half from 1e-3 to 1e-8. In the paper's own Table 4 they
      more than double.
    tests:
      - {<<: *fewer, where: {part: standard, method: rk4}, of: {tolerance: 1e-8}, to: {tolerance: 1e-3}, bound: 1.5}
  - claim: RK4's iterations are almost independent of the system's size.
    section: 3.3
    note: We take that to mean a rise of under a half for ten times the buses.
    tests:
      - &size {when: on its five systems, experiments: rk4_well, where: &own {part: reconstructed, tolerance: 1e-7}, quantity: iterations, of: {method: rk4}, growth: true, relation: <, bound: 1.5}
      - {<<: *size, when: on MATPOWER's cases from a flat start, experiments: standard_cases, where: {}}
  - claim: RK4 ends with smaller errors than GS.
    section: 3.5
    note: >
      We compare the final mismatches of runs that solve the problem. The paper's error for GS is its
      last change in |V|.
    tests:
      - {<<: *fewer, when: against the standard GS, quantity: mismatch}
      - {<<: *fewer, when: against the GS that gives the paper's counts, where: *own, quantity: mismatch, to: {method: rk4_well_gs}}
  - claim: GS may converge to solutions that are physically infeasible.
    section: Sections 3.5 and 3.6
    note: The reconstruction changes the problem, by holding PV buses at limits on their net Q.
    tests:
      - &wrong {when: for the GS that gives the paper's counts, experiments: rk4_well, where: *own, quantity: wrong, of: {method: rk4_well_gs}, relation: ">", bound: 0}
      - {<<: *wrong, when: for the standard GS, where: {part: standard, tolerance: 1e-7}, of: {method: gs}}
  - claim: RK4 is about as robust as NR.
    section: Conclusion
    note: The same sentence also calls RK4 the weaker of the two.
    tests:
      - {when: on MATPOWER's cases from a flat start, experiments: standard_cases, quantity: solved, of: {method: rk4}, to: {method: nr}, relation: ">="}
