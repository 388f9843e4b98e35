name: the 2018 paper on Runge–Kutta and Broyden methods by Tostado-Véliz, Kamel and Jurado
source: >
  M. Tostado-Véliz, S. Kamel and F. Jurado, "Development of combined Runge–Kutta Broyden's load flow
  approach for well- and ill-conditioned power systems", IET Gener. Transm. Distrib., 2018,
  doi 10.1049/iet-gtd.2018.5633.
repeats: 100
average: mean
base: NR
stand_ins: {Iwamoto: broyden2018_iwamoto}
tables:
  - number: "1"
    title: inversions of the Jacobian
    experiment: well_conditioned
    quantity: factorizations
    note: >
      K is the number of iterations, and K* the number of them that are Newton's. We find K* from
      the linear solves, of which an RK4B step has four and a Newton step one. Each formula is
      checked on the four systems of Table 3.
    symbols: {K: iterations, K*: 4/3 iterations - 1/3 solves}
    columns: {Inversions: {}}
    values: {NR: K, RK4: 4K, RK4B: 1, Scheme 1: 1 + K*, Scheme 2: K}
  - number: "2"
    title: computation time, well-conditioned systems
    experiment: well_conditioned
    quantity: time
    note: >
      NR's 0.051 s on 300 buses is an outlier: Table 9 gives it 0.016 s for the same five iterations.
      Every ratio in that column is to that time, so an agreement there says little.
    columns: &ieee
      IEEE 30-bus: {case: case_ieee30}
      IEEE 57-bus: {case: case57}
      IEEE 118-bus: {case: case118}
      IEEE 300-bus: {case: case300}
    values:
      NR: 0.004 | 0.006 | 0.007 | 0.051
      Iwamoto: 0.062 | 0.072 | 0.127 | 0.16
      LM: 0.018 | 0.022 | 0.032 | 0.43
      HOLM: 0.014 | 0.016 | 0.028 | 0.57
      RK4: 0.054 | 0.067 | 0.099 | 0.23
      RK4B: 0.019 | 0.027 | 0.047 | 0.13
      Scheme 1: 0.008 | 0.010 | 0.016 | 0.088
      Scheme 2: 0.012 | 0.015 | 0.021 | 0.092
  - number: "3"
    title: iterations, well-conditioned systems
    experiment: well_conditioned
    quantity: iterations
    columns: *ieee
    values:
      NR: 3 | 4 | 4 | 5
      Iwamoto: 62 | 60 | 83 | 128
      LM: 9 | 11 | 10 | 26
      HOLM: 6 | 6 | 8 | 23
      RK4: 19 | 20 | 23 | 23
      RK4B: 19 | 20 | 23 | 25
      Scheme 1: 5 | 5 | 6 | 7
      Scheme 2: 4 | 4 | 4 | 4
  - number: "4"
    title: generator reactive limits
    experiment: q_limits
    quantity: time_iterations
    note: >
      No single rule gives this table. Its first three columns are compared with rounds that restart
      flat, and the 300-bus column with rounds that continue. MATPOWER 6.0, which the paper used,
      restarted each round; its CHANGES.md dates the other rule to February 2021.
    columns:
      IEEE 30-bus: {case: case_ieee30, part: restart}
      IEEE 57-bus: {case: case57, part: restart}
      IEEE 118-bus: {case: case118, part: restart}
      IEEE 300-bus: {case: case300, part: continue}
    values:
      NR: 0.009 (7) | 0.006 (4) | 0.013 (8) | 0.022 (11)
      Iwamoto: 0.110 (104) | 0.072 (60) | 0.30 (171) | 1.04 (347)
      LM: 0.024 (18) | 0.018 (11) | 0.055 (20) | 0.44 (35)
      HOLM: 0.018 (11) | 0.016 (6) | 0.045 (16) | 0.79 (33)
      RK4: 0.115 (39) | 0.067 (20) | 0.198 (46) | 0.524 (62)
      RK4B: 0.031 (39) | 0.027 (20) | 0.088 (46) | 0.49 (64)
      Scheme 1: 0.013 (10) | 0.010 (5) | 0.031 (12) | 0.12 (16)
      Scheme 2: 0.017 (8) | 0.015 (4) | 0.042 (8) | 0.21 (12)
  - number: "5"
    title: ill-conditioned systems
    experiment: ill_conditioned
    quantity: time_iterations
    base: RK4
    note: >
      The 11-bus system has no solution at its full load, so its column is run at 99.3 %, which is
      fitted. `pfbench run ill_conditioned_more` shows both.
    columns:
      11-bus: {case: case11_ill}
      13-bus: {case: case13_ill}
      20-bus: {case: case20_ill}
      43-bus: {case: case43_ill}
    values:
      NR: fail | fail | fail | fail
      Iwamoto: 0.012 (10) | 0.033 (36) | 0.078 (85) | 0.011 (5)
      LM: 0.300 (426) | 0.017 (6) | 0.022 (7) | 0.033 (10)
      HOLM: fail | 0.009 (6) | 0.010 (5) | 0.011 (6)
      RK4: 0.042 (19) | 0.044 (19) | 0.052 (21) | 0.064 (21)
      RK4B: 0.022 (24) | 0.015 (19) | 0.021 (23) | 0.024 (22)
      Scheme 1: 0.009 (10) | 0.006 (5) | 0.007 (5) | 0.009 (6)
      Scheme 2: 0.009 (6) | 0.008 (4) | 0.009 (4) | 0.009 (4)
  - number: "6"
    title: IEEE 30-bus with large R/X ratios
    experiment: rx_ratios
    quantity: time_iterations
    where: {case: case_ieee30}
    columns: &ratios
      1R, 0.5X: {r_scale: 1}
      2R, 1X: {r_scale: 2}
      3R, 1X: {r_scale: 3}
    values:
      NR: 0.004 (3) | 0.005 (4) | 0.005 (4)
      Iwamoto: 0.205 (122) | 0.133 (82) | 0.159 (89)
      LM: 0.015 (7) | 0.023 (11) | 0.037 (15)
      HOLM: 0.013 (5) | 0.018 (7) | 0.020 (8)
      RK4: 0.060 (20) | 0.054 (19) | 0.054 (19)
      RK4B: 0.021 (20) | 0.019 (19) | 0.019 (19)
      Scheme 1: 0.006 (4) | 0.008 (5) | 0.010 (6)
      Scheme 2: 0.012 (4) | 0.012 (4) | 0.012 (4)
  - number: "7"
    title: IEEE 57-bus with large R/X ratios
    experiment: rx_ratios
    quantity: time_iterations
    where: {case: case57}
    columns: *ratios
    values:
      NR: 0.006 (4) | 0.006 (4) | 0.006 (4)
      Iwamoto: 0.225 (122) | 0.148 (81) | 0.188 (89)
      LM: 0.018 (8) | 0.035 (14) | 0.056 (18)
      HOLM: 0.016 (6) | 0.023 (8) | 0.030 (10)
      RK4: 0.075 (21) | 0.067 (20) | 0.067 (20)
      RK4B: 0.030 (21) | 0.027 (20) | 0.030 (21)
      Scheme 1: 0.007 (4) | 0.010 (5) | 0.013 (6)
      Scheme 2: 0.015 (4) | 0.015 (4) | 0.015 (4)
  - number: "8"
    title: IEEE 118-bus with large R/X ratios
    experiment: rx_ratios
    quantity: time_iterations
    where: {case: case118}
    columns: *ratios
    values:
      NR: 0.007 (4) | 0.007 (4) | 0.009 (5)
      Iwamoto: 0.515 (195) | 0.375 (120) | 0.401 (139)
      LM: 0.074 (22) | 0.074 (22) | 0.105 (25)
      HOLM: 0.045 (11) | 0.045 (11) | 0.066 (12)
      RK4: 0.109 (24) | 0.099 (23) | 0.099 (23)
      RK4B: 0.051 (24) | 0.047 (23) | 0.047 (23)
      Scheme 1: 0.016 (6) | 0.016 (6) | 0.016 (6)
      Scheme 2: 0.021 (4) | 0.021 (4) | 0.021 (4)
  - number: "9"
    title: IEEE 300-bus with large R/X ratios
    experiment: rx_ratios
    quantity: time_iterations
    where: {case: case300}
    columns: *ratios
    values:
      NR: 0.016 (5) | 0.018 (6) | diverge
      Iwamoto: 0.89 (296) | 0.54 (178) | diverge
      LM: 0.28 (15) | 0.89 (83) | diverge
      HOLM: 0.32 (12) | 1.89 (84) | diverge
      RK4: 0.42 (24) | 0.387 (23) | diverge
      RK4B: 0.322 (24) | 0.35 (27) | diverge
      Scheme 1: 0.125 (6) | 0.162 (8) | diverge
      Scheme 2: 0.172 (4) | 0.25 (5) | diverge
means:
  - number: Figs. 3-4
    title: mean time and iterations of the robust methods
    tables: [2, 3, 4, 5, 6, 7, 8, 9]
    methods: [Iwamoto, LM, HOLM, RK4, RK4B, Scheme 1, Scheme 2]
    base: RK4
    note: >
      Our copy lacks the pictures. Section 4.3 says that they show the arithmetic means of Tables
      2-9, so the paper's values are computed from those tables. Both means leave out the 43-bus
      system, and any run that fails here or in the paper.
evidence:
  - {tables: 1, kind: given, why: The formulas follow from how the methods are defined.}
  - {methods: [LM, HOLM], kind: fitted, why: The damping of LM and HOLM is fitted.}
  - {methods: Iwamoto, kind: fitted, why: Our variant of Iwamoto's method was found from these counts.}
  - {tables: 5, columns: 11-bus, kind: fitted, why: The load of the 11-bus system is fitted.}
  - cases: case118
    kind: selected
    why: >
      The slack of the 118-bus system is at 30°, so "flat start" has two readings there. We chose
      the one with the other angles at zero, because it gives the published counts.
  - tables: 4
    columns: [IEEE 30-bus, IEEE 300-bus]
    kind: selected
    why: The rule for the Q limits was chosen for each column because it gives that column.
differences:
  - tables: 5
    rows: NR
    columns: [13-bus, 20-bus]
    cause: >
      The cause is unknown. NR converges on our second-hand data, as it does in lm-ill, and the same
      data give the paper's counts for RK4, RK4B and both schemes.
  - tables: 5
    rows: [NR, HOLM]
    columns: 11-bus
    cause: >
      At the fitted load, NR and HOLM meet the tolerance at the low-voltage solution, just as RK4 and
      the schemes do. At the full load they fail, but so does every method.
  - tables: 5
    rows: RK4B
    columns: 11-bus
    cause: So close to the limit RK4B is erratic; between 99.2 and 99.4 % of the load it takes 21 to 30.
  - tables: 5
    rows: LM
    columns: 11-bus
    cause: >
      The paper does not state its damping, which is the likely cause. A constant damping of 0.005
      takes 448 iterations here, to a wrong solution, and 5 and 6 on 13 and 20 buses, but it does not
      give Table 3.
  - rows: LM
    cause: >
      The paper does not state its damping, and we found no single rule that fits. Ours is one under
      the paper's count in 8 of the 9 cells of Tables 6-8, and equal to it in four cells of Tables 3
      and 5. On 300 buses, `exponent: 2` and one more iteration give 26, 15 and 82, for its 26, 15
      and 83.
  - rows: HOLM
    cause: The paper does not state the damping of HOLM. Ours is one fitted rule for all systems.
  - tables: 2
    rows: [LM, RK4]
    columns: IEEE 300-bus
    times: true
    cause: NR's time is an outlier. With Table 9's, the paper's ratio is 27 for LM and 14 for RK4.
  - tables: 2
    rows: Iwamoto
    columns: IEEE 300-bus
    times: true
    cause: NR's outlier explains only a part. With Table 9's time, the paper's ratio would be 10.
  - tables: 9
    rows: [RK4B, Scheme 1]
    times: true
    cause: >
      A dense Broyden inverse gives ratios like the paper's, while ours is held sparsely. With a dense
      one under Octave, RK4B takes about 20 times as long as NR, and Scheme 1 about 10 times. The
      spec papers/broyden2018/dense_inverse/study.yaml measures that.
conclusions:
  - claim: Inverting the Jacobian is the main cost of a Newton iteration.
    section: Section 1 and Fig. 1
    note: >
      We take that to mean over half of NR's time on the 118-bus system, for the analysis, the
      factorisations and the solves.
    tests:
      - {experiments: well_conditioned, where: {case: case118}, quantity: inversion_share, of: {method: nr}, relation: ">", bound: 0.5}
  - claim: RK4B takes less time than RK4.
    section: 5
    tests:
      - &faster {experiments: [well_conditioned, rx_ratios], quantity: time, of: {method: rk4b}, to: {method: rk4}, relation: <}
  - claim: The two schemes need at most a quarter of RK4's inversions of the Jacobian.
    section: 5
    tests:
      - {<<: *faster, quantity: factorizations, of: &schemes {method: [scheme1, scheme2]}, relation: <=, bound: 0.25}
  - claim: Scheme 1 is faster than Scheme 2.
    section: 5
    tests:
      - {<<: *faster, of: {method: scheme1}, to: {method: scheme2}}
  - claim: Scheme 1 normally takes more iterations than Scheme 2.
    section: 5
    tests:
      - {<<: *faster, quantity: iterations, of: {method: scheme1}, to: {method: scheme2}, relation: ">"}
  - claim: RK4B and the schemes solve ill-conditioned systems on which NR fails.
    section: Sections 4.2 and 5
    tests:
      - &own
        when: on its ill-conditioned systems
        experiments: ill_conditioned
        quantity: solved_alone
        of: {method: [rk4b, scheme1, scheme2]}
        to: {method: nr}
      - &wider {<<: *own, when: on MATPOWER's cases, experiments: standard_cases}
  - claim: RK4B and the schemes keep the robustness of RK4.
    section: 4.2
    tests:
      - {<<: *own, quantity: solved, to: {method: rk4}, relation: ">="}
      - {<<: *wider, quantity: solved, to: {method: rk4}, relation: ">="}
  - claim: The schemes take fewer iterations than LM and HOLM.
    section: Sections 4.2 and 4.3
    note: &damping The paper does not state its damping for LM and HOLM, so ours is fitted.
    tests:
      - {<<: *faster, quantity: iterations, of: *schemes, to: {method: [lm, holm]}}
  - claim: The schemes take less time than LM and HOLM.
    section: Sections 4.3 and 5
    note: *damping
    tests:
      - {<<: *faster, of: *schemes, to: {method: [lm, holm]}}
  - claim: LM and HOLM normally take less time than RK4B.
    section: Sections 4.3 and 5
    note: *damping
    tests:
      - {<<: *faster, of: {method: [lm, holm]}, to: {method: rk4b}}
  - claim: The schemes take fewer iterations than Iwamoto's method.
    section: 4.1
    tests:
      - {<<: *faster, when: against the variant that gives the paper's counts, quantity: iterations, of: *schemes, to: {method: broyden2018_iwamoto}}
      - {<<: *faster, when: in its standard form, quantity: iterations, of: *schemes, to: {method: iwamoto}}
  - claim: RK4B is stable at the solution under normal conditions, since the eigenvalues of −A·J are negative there.
    section: Appendix, Eqs. 26-28
    note: >
      We take the method's last Broyden inverse for A, and test the real parts, which decide stability.
      The eigenvalues are not all real.
    tests:
      - {experiments: [well_conditioned, rx_ratios], quantity: stability, of: {method: [rk4b, scheme1]}, relation: <, bound: 0}
