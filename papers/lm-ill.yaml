source: >
  A paper on the Levenberg-Marquardt method for the ill-conditioned 11-, 13-, 20- and 43-bus systems.
  Our copy is a scan with no title or authors, in which most exponents are illegible.
repeats: 200
base: RK4
tables:
  - number: "1"
    title: time and iterations
    experiment: lm_ill
    quantity: time_iterations
    where: &paper {tolerance: 1e-7}  # illegible, but its RK4 counts equal this row of Table 2
    columns: &systems
      11-bus: {case: case11_ill}
      13-bus: {case: case13_ill}
      20-bus: {case: case20_ill}
      43-bus: {case: case43_ill}
    values:
      GS: fail | fail | fail | fail
      NR: fail | 27.78 (5) | 37.42 (6) | 324.48 (8)
      RK4: 92.31 (9) | 206.92 (21) | 581.62 (22) | 3332.18 (22)
      LM: 41.18 (10) | 18.88 (5) | 35.87 (6) | 194.06 (5)
  - number: "2"
    title: iterations against tolerance
    experiment: lm_ill
    quantity: iterations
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
      11-bus NR: {case: case11_ill, method: NR}
      11-bus RK4: {case: case11_ill, method: RK4}
      11-bus LM: {case: case11_ill, method: LM}
      13-bus NR: {case: case13_ill, method: NR}
      13-bus RK4: {case: case13_ill, method: RK4}
      13-bus LM: {case: case13_ill, method: LM}
      20-bus NR: {case: case20_ill, method: NR}
      20-bus RK4: {case: case20_ill, method: RK4}
      20-bus LM: {case: case20_ill, method: LM}
      43-bus NR: {case: case43_ill, method: NR}
      43-bus RK4: {case: case43_ill, method: RK4}
      43-bus LM: {case: case43_ill, method: LM}
    values:
      11-bus NR: 3 | 7 | 9 | fail | fail | fail | fail | fail
      11-bus RK4: 4 | 7 | 9 | 9 | 9 | 9 | 9 | 9
      11-bus LM: 3 | 7 | 10 | 10 | 10 | 10 | 10 | 10
      13-bus NR: 3 | 3 | 5 | 5 | 5 | 5 | 6 | 6
      13-bus RK4: 5 | 7 | 10 | 12 | 15 | 18 | 21 | 24
      13-bus LM: 3 | 3 | 5 | 5 | 5 | 5 | 6 | 6
      20-bus NR: 3 | 4 | 4 | 4 | 5 | 5 | 5 | 5
      20-bus RK4: 5 | 8 | 10 | 13 | 16 | 19 | 22 | 25
      20-bus LM: 3 | 4 | 4 | 4 | 4 | 5 | 5 | 5
      43-bus NR: 5 | 6 | 7 | 7 | 8 | 8 | 8 | 9
      43-bus RK4: 6 | 8 | 11 | 13 | 16 | 19 | 22 | 25
      43-bus LM: 3 | 4 | 5 | 6 | 6 | 6 | 6 | 7
  - number: "3"
    title: final errors
    experiment: lm_ill
    quantity: mismatch
    note: No exponent is legible in our copy, so these cannot be scored.
    where: *paper
    columns: *systems
    values:
      NR: "- | 7.4746e-? | 2.4513e-? | 2.7527e-?"
      RK4: 7.0054e-? | 7.4379e-? | 6.0038e-? | 8.7214e-?
      LM: 9.5325e-? | 7.4849e-? | 8.4326e-? | 7.8639e-?
differences:
  - tables: ["1"]
    columns: [11-bus]
    cause: &none >
      The 11-bus system has no solution at this load, and its least mismatch is about 1e-4. The
      paper's own text says that it converges only to a coarse tolerance.
  - {tables: ["1"], columns: [11-bus], times: true, cause: *none}
  - rows: [11-bus RK4, 11-bus LM]
    columns: ["1e-4", "1e-5", "1e-6", "1e-7", "1e-8"]
    cause: *none
  - rows: [11-bus RK4]
    columns: ["1e-3"]
    cause: With no solution to settle on, the count depends on a step rule that the paper omits.
  - rows: [GS]
    cause: >
      Cause unknown. Gauss-Seidel converges on our second-hand data, after hundreds of sweeps; the
      paper does not state its iteration limit.
  - rows: [NR, LM, 13-bus NR, 13-bus LM]
    cause: &counting >
      Cause unknown. The paper's counts are one or two above ours throughout, and its Tables 1 and 2
      disagree with each other by one.
  - {rows: [13-bus RK4], columns: ["1e-1"], cause: *counting}
  - times: true
    cause: >
      Ratios of times belong to the implementation: the paper's is MATLAB, and ours is one compiled
      kernel on which a factorisation of a small system costs little more than a mismatch. Where the
      iterations differ, so does the time.
