name: a paper on the Levenberg-Marquardt method for ill-conditioned systems
source: >
  A paper on the Levenberg-Marquardt method for the ill-conditioned 11-, 13-, 20- and 43-bus systems.
  Our copy is a scan with no title or authors, in which most exponents are illegible. Its 11-bus
  data are reconstructed. Its 13-bus data are fitted, and NR and LM there are reconstructions.
repeats: 200
average: mean
base: RK4
counts_more: {NR: 1, RK4: 1, LM: 1}
tables:
  - number: "1"
    title: time and iterations
    experiment: lm_ill
    quantity: time_iterations
    where: &paper {tolerance: 1e-7}  # illegible, but its RK4 counts equal this row of Table 2
    columns: &systems
      11-bus: {case: lm_ill_11_reconstructed}
      13-bus: {case: case13_ill_fitted}
      20-bus: {case: case20_ill}
      43-bus: {case: case43_ill}
    overrides: &raised
      NR, 13-bus: {run_as: lm_ill_nr}
      LM, 13-bus: {run_as: lm_ill_lm}
    values:
      GS: fail | fail | fail | fail
      NR: fail | 27.78 (5) | 37.42 (6) | 324.48 (8)
      RK4: 92.31 (9) | 206.92 (21) | 581.62 (22) | 3332.18 (22)
      LM: 41.18 (10) | 18.88 (5) | 35.87 (6) | 194.06 (5)
  - number: "2"
    title: iterations against tolerance
    note: >
      The paper prints dashes for NR on 11 buses from 1e-4 on. We read them as failures, since its
      Table 1 has "Fail" for one of those runs.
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
      11-bus NR: {case: lm_ill_11_reconstructed, method: NR}
      11-bus RK4: {case: lm_ill_11_reconstructed, method: RK4}
      11-bus LM: {case: lm_ill_11_reconstructed, method: LM}
      13-bus NR: {case: case13_ill_fitted, method: NR, run_as: lm_ill_nr}
      13-bus RK4: {case: case13_ill_fitted, method: RK4}
      13-bus LM: {case: case13_ill_fitted, method: LM, run_as: lm_ill_lm}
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
    note: >
      No exponent is legible in our copy, so the mantissas are scored. The 11-bus column is compared
      with our run to 1e-3.
    where: *paper
    columns: {<<: *systems, 11-bus: {case: lm_ill_11_reconstructed, tolerance: 1e-3}}
    overrides: *raised
    values:
      NR: "- | 7.4746e-? | 2.4513e-? | 2.7527e-?"
      RK4: 7.0054e-? | 7.4379e-? | 6.0038e-? | 8.7214e-?
      LM: 9.5325e-? | 7.4849e-? | 8.4326e-? | 7.8639e-?
  - number: Section III
    title: the voltage at bus 43 of the 43-bus system
    experiment: lm_ill
    quantity: vm
    note: These values are a check for anyone who supplies that system's data.
    where: *paper
    columns: {Bus 43: {case: case43_ill, bus: 43}}
    values: {NR: 1.0763, RK4: 1.0763, LM: 1.0404}
evidence:
  - cases: lm_ill_11_reconstructed
    printed: fail
    kind: given
    why: The 11-bus system has no solution, so every method must fail at a fine tolerance.
  - {cases: case13_ill_fitted, kind: fitted, why: The 13-bus data and the raised set-point are fitted.}
  - {tables: 3, columns: 20-bus, kind: fitted, why: These errors showed that the 20-bus charging is halved.}
  - {tables: 3, columns: 11-bus, kind: selected, why: We chose the tolerance that gives these errors.}
differences:
  - rows: [11-bus RK4, 11-bus LM]
    columns: [1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
    cause: &repeated >
      The 11-bus system has no solution, and its least mismatch is about 1e-4. The paper's counts and
      final errors for finer tolerances are those of our run to 1e-3. Its authors say themselves, in
      Section III, that they could make this system converge only to a limited precision.
  - {tables: 1, rows: [RK4, LM], columns: 11-bus, cause: *repeated}
  - rows: GS
    cause: >
      Gauss-Seidel converges on our second-hand data, after about 900 sweeps. The paper does not
      state its iteration limit.
  - {tables: 3, columns: 13-bus, cause: "An error this small is rounding, which differs between programs."}
conclusions:
  - claim: LM takes fewer iterations than NR.
    section: IV
    note: >
      The paper's own Table 1 shows ties on the two systems that we can run. Its gain is on the
      43-bus system.
    tests:
      - &fewer
        experiments: lm_ill
        where: &own {part: textbook, tolerance: 1e-7}
        quantity: iterations
        of: {method: lm}
        to: {method: nr}
        relation: <
  - claim: LM takes less time than NR.
    section: IV
    note: >
      The paper's largest gain is on the 43-bus system. It also reports a third less time on the
      13-bus system, for the same iterations.
    tests:
      - {<<: *fewer, when: over all four systems, quantity: time}
      - {<<: *fewer, when: on our 13- and 20-bus data, where: {tolerance: 1e-7, case: [case13_ill_fitted, case20_ill]}, quantity: time}
  - claim: LM takes fewer iterations than RK4.
    section: Sections III and IV
    tests: [{<<: *fewer, to: {method: rk4}}]
  - claim: LM takes less time than RK4.
    section: IV
    tests: [{<<: *fewer, quantity: time, to: {method: rk4}}]
  - claim: LM is more robust than NR.
    section: III
    note: The paper's example is the 11-bus system, on which neither converges for us.
    tests: [{experiments: lm_ill, where: *own, quantity: solved_alone, of: {method: lm}, to: {method: nr}}]
  - claim: LM's iterations do not vary much with the tolerance.
    section: IV
    note: We take that to mean a rise of under a half from 1e-3 to 1e-8.
    tests:
      - {<<: *fewer, where: {part: textbook, method: lm}, of: {tolerance: 1e-8}, to: {tolerance: 1e-3}, bound: 1.5}
  - claim: LM's iterations are almost independent of the network's size.
    section: III
    note: We take that to mean a rise of under a half for ten times the buses.
    tests:
      - &size {when: on its ill-conditioned systems, experiments: lm_ill, where: *own, quantity: iterations, of: {method: lm}, growth: true, relation: <, bound: 1.5}
      - {<<: *size, when: on well-conditioned systems, where: {part: sizes}}
