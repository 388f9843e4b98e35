source: >
  A paper that compares Gauss-Seidel, Newton and RK4 on the IEEE 9- to 118-bus systems. Our copy is
  a scan with no title or authors, in which most exponents are illegible.
repeats: 100
base: NR
tables:
  - number: "2"
    title: computation time
    experiment: rk4_well
    quantity: time
    where: &paper {tolerance: 1e-7}  # illegible, but Table 3 equals this row of Table 4
    columns: &systems
      9-bus: {case: case9}
      14-bus: {case: case14}
      30-bus: {case: case_ieee30}
      57-bus: {case: case57}
      118-bus: {case: case118}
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
      9-bus GS: {case: case9, method: GS}
      9-bus NR: {case: case9, method: NR}
      9-bus RK4: {case: case9, method: RK4}
      14-bus GS: {case: case14, method: GS}
      14-bus NR: {case: case14, method: NR}
      14-bus RK4: {case: case14, method: RK4}
      30-bus GS: {case: case_ieee30, method: GS}
      30-bus NR: {case: case_ieee30, method: NR}
      30-bus RK4: {case: case_ieee30, method: RK4}
      57-bus GS: {case: case57, method: GS}
      57-bus NR: {case: case57, method: NR}
      57-bus RK4: {case: case57, method: RK4}
      118-bus GS: {case: case118, method: GS}
      118-bus NR: {case: case118, method: NR}
      118-bus RK4: {case: case118, method: RK4}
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
    note: No exponent is legible in our copy, so these cannot be scored.
    where: *paper
    columns: *systems
    values:
      GS: 9.6486e-? | 9.8530e-? | 9.8718e-? | 9.8718e-? | 9.9935e-?
      NR: 1.6875e-? | 5.1878e-? | 7.4152e-? | 2.1316e-? | 2.0833e-?
      RK4: 5.5311e-? | 6.5760e-? | 5.7502e-? | 5.0269e-? | 9.9928e-?
differences:
  - methods: [RK4]
    cause: >
      We stop on the step size, as its Algorithm 1 says. Stopped on the mismatch, RK4 is within
      three iterations of every count; `pfbench run rk4_well` shows both.
  - methods: [GS, NR]
    cause: >
      Cause unknown. Checking Q limits in every iteration does not explain it. The paper's three
      methods give 1.17 to 1.49 p.u. at one bus of the 57-bus system, so they do not all solve it.
  - times: true
    cause: >
      Ratios of times belong to the implementation: the paper's is MATLAB, and ours is one compiled
      kernel on which a factorisation of a small system costs little more than a mismatch. Where the
      iterations differ, so does the time.
