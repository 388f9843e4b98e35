name: the load flow chapter of the 2008 book by Wang, Song and Irving
source: >
  Xi-Fan Wang, Yonghua Song and Malcolm Irving, Modern Power Systems Analysis, Springer, 2008,
  Chapter 2, "Load Flow Analysis". Our copy has no title page, and lacks Fig. 2.8, which gives the
  five-bus network. We know the book second-hand: case5.m in the GitHub repository rpglab/FDPF cites
  its Fig. 2.8, and has the same network as ours.
tables:
  - number: "2.2"
    title: voltages under rectangular Newton
    experiment: textbook
    quantity: trace
    where: {part: examples, method: Rectangular NR with rescaling}
    truncated: true
    close: 0.0001
    columns:
      e1: {series: e_1}
      f1: {series: f_1}
      e2: {series: e_2}
      f2: {series: f_2}
      e3: {series: e_3}
      f3: {series: f_3}
      e4: {series: e_4_half}
      f4: {series: f_4_half}
    rows: &five
      "1": {step: 1}
      "2": {step: 2}
      "3": {step: 3}
      "4": {step: 4}
      "5": {step: 5}
    values:
      "1": 0.96643 | -0.33481 | 1.10538 | 0.36074 | 1.05881 | -0.06900 | 1.05000 | 0.45748
      "2": 0.87365 | -0.07006 | 1.03350 | 0.32886 | 1.03564 | -0.07694 | 0.97694 | 0.38919
      "3": 0.85947 | -0.07176 | 1.02608 | 0.33047 | 1.03355 | -0.07737 | 0.97464 | 0.39061
      "4": 0.85915 | -0.07182 | 1.02600 | 0.33047 | 1.03351 | -0.07738 | 0.97461 | 0.39067
      "5": 0.85915 | -0.07182 | 1.02600 | 0.33047 | 1.03351 | -0.07738 | 0.97461 | 0.39067
  - number: "2.3"
    title: mismatches under rectangular Newton
    experiment: textbook
    quantity: trace
    where: {part: examples, method: Rectangular NR with rescaling, offset: -1}
    truncated: true
    close: 0.0001
    columns:
      ΔQ1: {series: dq_1}
      ΔP1: {series: dp_1}
      ΔQ2: {series: dq_2}
      ΔP2: {series: dp_2}
      ΔQ3: {series: dq_3}
      ΔP3: {series: dp_3}
      ΔP4: {series: dp_4}
    rows: *five
    values:
      "1": -0.55000 | -1.60000 | 5.69799 | -2.00000 | 2.04901 | -3.70000 | 5.00000
      "2": -0.07263 | -0.03473 | -6.00881 | 2.10426 | -0.37144 | 0.04904 | -2.39001
      "3": -0.02569 | -0.06011 | -0.41159 | 0.15764 | -0.00924 | 0.00329 | -0.16193
      "4": -0.00078 | -0.00032 | -0.0030 | -0.00054 | -0.00002 | 0.00000 | 0.00069
      "5": 0.00000 | 0.00000 | 0.00000 | 0.00000 | 0.00000 | 0.00000 | 0.00000
  - number: "2.4"
    title: diagonal of the Jacobian
    experiment: textbook
    quantity: trace
    where: {part: examples, method: Rectangular NR with rescaling, offset: -1}
    truncated: true
    close: 0.001
    columns:
      Q1/e1: {series: dq_de_1}
      P1/f1: {series: dp_df_1}
      Q2/e2: {series: dq_de_2}
      P2/f2: {series: dp_df_2}
      Q3/e3: {series: dq_de_3}
      P3/f3: {series: dp_df_3}
      V4²/e4: {series: dq_de_4}
      P4/f4: {series: dp_df_4}
    rows: *five
    values:
      "1": 6.04166 | 6.54166 | 60.28283 | 73.67881 | 32.38884 | 39.08688 | 1.05000 | 63.49206
      "2": 5.22590 | 6.84268 | 79.81886 | 69.30868 | 36.62734 | 38.83341 | 0.96259 | 70.18293
      "3": 4.37415 | 6.42613 | 69.78933 | 69.61682 | 35.38612 | 38.39351 | 0.97528 | 65.61929
      "4": 4.23077 | 6.38634 | 68.89682 | 69.52026 | 35.29706 | 38.33158 | 0.97463 | 65.14834
      "5": 4.22720 | 6.38577 | 68.88900 | 69.51747 | 35.29572 | 38.33048 | 0.97461 | 65.14332
  - number: "2.5"
    title: the solution
    experiment: textbook
    quantity: trace
    where: {part: examples, method: Rectangular NR with rescaling, step: 5}
    truncated: true
    close: 0.0001
    columns:
      Magnitude: {series: vm}
      Angle: {series: va_deg}
    rows:
      "1": {bus: 1}
      "2": {bus: 2}
      "3": {bus: 3}
      "4": {bus: 4}
      "5": {bus: 5}
    values:
      "1": 0.86215 | -4.77851
      "2": 1.07791 | 17.85353
      "3": 1.03641 | -4.28193
      "4": 1.05000 | 21.84332
      "5": 1.05000 | 0.00000
  - number: "2.6"
    title: iterations of Newton, BX and XB
    experiment: textbook
    quantity: iterations
    where: {part: convergence}
    note: The table states no tolerance. Ours is 1e-5, with MATPOWER's definitions of BX and XB.
    columns: {Newton: {method: NR}, BX: {method: FDBX}, XB: {method: FDXB}}
    rows:
      5-bus: {case: case5_textbook}
      30-bus: {case: case_ieee30}
      57-bus: {case: case57}
      118-bus: {case: case118}
    values:
      5-bus: 4 | 10 | 10
      30-bus: 3 | 5 | 5
      57-bus: 3 | 6 | 6
      118-bus: 3 | 6 | 7
  - number: "2.7"
    title: voltages under fast decoupled BX
    experiment: textbook
    quantity: trace
    where: {part: examples, method: textbook_fdbx}
    close: 0.0001
    columns:
      θ1: {series: va_1}
      V1: {series: vm_1}
      θ2: {series: va_2}
      V2: {series: vm_2}
      θ3: {series: va_3}
      V3: {series: vm_3}
      θ4: {series: va_4}
    rows: &ten
      "1": {step: 1}
      "2": {step: 2}
      "3": {step: 3}
      "4": {step: 4}
      "5": {step: 5}
      "6": {step: 6}
      "7": {step: 7}
      "8": {step: 8}
      "9": {step: 9}
      "10": {step: 10}
    values:
      "1": -0.09455 | 0.89507 | 0.30580 | 1.07779 | -0.07995 | 1.03793 | 0.38080
      "2": -0.08227 | 0.87158 | 0.30728 | 1.07857 | -0.07405 | 1.03743 | 0.37652
      "3": -0.08239 | 0.86512 | 0.31048 | 1.07813 | -0.07448 | 1.03673 | 0.38010
      "4": -0.08316 | 0.86309 | 0.31117 | 1.07798 | -0.07468 | 1.03652 | 0.38079
      "5": -0.08332 | 0.86244 | 0.31152 | 1.07794 | -0.07471 | 1.03644 | 0.38115
      "6": -0.08339 | 0.86222 | 0.31162 | 1.07792 | -0.07473 | 1.03642 | 0.38126
      "7": -0.08341 | 0.86215 | 0.31166 | 1.07791 | -0.07473 | 1.03641 | 0.38129
      "8": -0.08342 | 0.86213 | 0.31167 | 1.07791 | -0.07474 | 1.03640 | 0.38131
      "9": -0.08342 | 0.86212 | 0.31167 | 1.07791 | -0.07474 | 1.03640 | 0.38131
      "10": -0.08342 | 0.86212 | 0.31168 | 1.07791 | -0.07474 | 1.03641 | 0.38131
  - number: "2.8"
    title: largest mismatches and corrections
    experiment: textbook
    quantity: trace
    where: {part: examples, method: textbook_fdbx}
    close: 0.0001
    columns:
      ΔP: {series: own_max_dp}
      ΔQ: {series: own_max_dq}
      Δθ: {series: max_dva}
      ΔV: {series: max_dvm}
    rows: *ten
    values:
      "1": 5.00000 | 5.52890 | 0.38080 | 0.10493
      "2": 0.38391 | 0.15916 | 0.01228 | 0.02348
      "3": 0.02660 | 0.03398 | 0.00358 | 0.00647
      "4": 0.00898 | 0.01054 | 0.00077 | 0.00202
      "5": 0.00279 | 0.00339 | 0.00036 | 0.00066
      "6": 0.00095 | 0.00111 | 0.00011 | 0.00022
      "7": 0.00031 | 0.00037 | 0.00004 | 0.00007
      "8": 0.00010 | 0.00012 | 0.00001 | 0.00002
      "9": 0.00003 | 0.00004 | 0.00000 | 0.00001
      "10": 0.00001 | 0.00001 | 0.00000 | 0.00000
  # In the tables below, `bus` numbers a column of a matrix, or a row of a vector.
  - number: Example 2.1 (Jacobian)
    title: the Jacobian of the first iteration
    experiment: textbook
    quantity: trace
    where: &first_newton_step {part: examples, method: Rectangular NR with rescaling, step: 0}
    truncated: true
    close: 0.0001
    note: The book prints these entries again with the rows exchanged. They are scored only once.
    columns: &unknowns
      e1: {bus: 1}
      f1: {bus: 2}
      e2: {bus: 3}
      f2: {bus: 4}
      e3: {bus: 5}
      f3: {bus: 6}
      e4: {bus: 7}
      f4: {bus: 8}
    rows:
      ΔP1: {series: matrix1_1}
      ΔQ1: {series: matrix1_2}
      ΔP2: {series: matrix1_3}
      ΔQ2: {series: matrix1_4}
      ΔP3: {series: matrix1_5}
      ΔQ3: {series: matrix1_6}
      ΔP4: {series: matrix1_7}
      ΔV4²: {series: matrix1_8}
    values:
      ΔP1: -1.37874 | -6.54166 | 0.62402 | 3.90015 | 0.75471 | 2.64150 | - | -
      ΔQ1: -6.04166 | 1.37874 | 3.90015 | -0.62402 | 2.64150 | -0.75471 | - | -
      ΔP2: 0.62402 | 3.90015 | -1.45390 | -73.67881 | 0.82897 | 3.11203 | 0.00000 | 63.49206
      ΔQ2: 3.90015 | 0.62402 | -60.28283 | 1.45390 | 3.11203 | -0.82897 | 63.49206 | 0.00000
      ΔP3: -0.75471 | 2.64150 | 0.82897 | 3.11203 | -1.58459 | -39.98688 | - | -
      ΔQ3: 2.64150 | -0.75471 | 3.11203 | -0.82897 | -32.38884 | 1.58459 | - | -
      ΔP4: "- | - | 0.00000 | 66.66666 | - | - | 0.00000 | -63.49206"
      ΔV4²: "- | - | 0.00000 | 0.00000 | - | - | -2.10000 | 0.00000"
  - number: Example 2.1 (upper triangle)
    title: the first Jacobian after elimination
    experiment: textbook
    quantity: trace
    where: *first_newton_step
    truncated: true
    close: 0.0001
    note: >
      Each bus's ΔQ or ΔV² row is eliminated before its ΔP row. The book's diagonal is 1.00000 by
      construction, so it is left out here.
    columns: *unknowns
    rows:
      "1": {series: factors1_1}
      "2": {series: factors1_2}
      "3": {series: factors1_3}
      "4": {series: factors1_4}
      "5": {series: factors1_5}
      "6": {series: factors1_6}
      "7": {series: factors1_7}
    values:
      "1": "- | -0.22820 | -0.64554 | 0.10328 | -0.43721 | 0.12491 | - | -"
      "2": "- | - | 0.03879 | -0.58961 | -0.02215 | -0.41038 | - | -"
      "3": "- | - | - | -0.02090 | -0.08348 | 0.02090 | -1.09894 | 0.00000"
      "4": "- | - | - | - | -0.01528 | -0.06609 | 0.01859 | -0.88943"
      "5": "- | - | - | - | - | -0.03303 | -0.17246 | 0.03146"
      "6": "- | - | - | - | - | - | -0.02816 | -0.11194"
      "7": "- | - | - | - | - | - | - | 0.00000"
  - number: Example 2.1 (first correction)
    title: the right-hand side after elimination, and the solution
    experiment: textbook
    quantity: trace
    where: *first_newton_step
    truncated: true
    close: 0.0001
    note: The right-hand side before elimination is the first row of Table 2.3.
    columns:
      Eliminated: {series: eliminated1}
      Correction: {series: solution1}
    rows: *unknowns
    values:
      e1: 0.09103 | 0.03356
      f1: 0.21505 | 0.03348
      e2: -0.09148 | -0.10538
      f2: 0.04253 | -0.36070
      e3: -0.07548 | -0.05881
      f3: 0.12021 | 0.06900
      e4: 0.00000 | 0.00000
      f4: -0.45748 | -0.45748
  - number: Example 2.2 (factors of B′)
    title: the factor table for the angles
    experiment: textbook
    quantity: trace
    where: &first_decoupled_step {part: examples, method: textbook_fdbx, step: 0}
    close: 0.0001
    note: The diagonal holds the reciprocals of the pivots. The book does not print B′ itself.
    columns: &four_buses {"1": {bus: 1}, "2": {bus: 2}, "3": {bus: 3}, "4": {bus: 4}}
    rows:
      "1": {series: factors1_1}
      "2": {series: factors1_2}
      "3": {series: factors1_3}
      "4": {series: factors1_4}
    values:
      "1": -0.15286 | -0.59620 | -0.40379 | -
      "2": "- | -0.01466 | -0.06874 | -0.93125"
      "3": "- | - | -0.02769 | -0.12087"
      "4": "- | - | - | -0.26061"
  - number: Example 2.2 (B″)
    title: the matrix for the magnitudes
    experiment: textbook
    quantity: trace
    where: *first_decoupled_step
    close: 0.0001
    columns: &three_buses {"1": {bus: 1}, "2": {bus: 2}, "3": {bus: 3}}
    rows: {"1": {series: matrix2_1}, "2": {series: matrix2_2}, "3": {series: matrix2_3}}
    values:
      "1": -6.60714 | 4.0000 | 2.85714
      "2": 4.0000 | -67.30197 | 3.33333
      "3": 2.85714 | 3.33333 | -36.17480
  - number: Example 2.2 (factors of B″)
    title: the factor table for the magnitudes
    experiment: textbook
    quantity: trace
    where: *first_decoupled_step
    close: 0.0001
    columns: *three_buses
    rows: {"1": {series: factors2_1}, "2": {series: factors2_2}, "3": {series: factors2_3}}
    values:
      "1": -0.15135 | -0.60541 | -0.43243
      "2": "- | -0.01541 | -0.07804"
      "3": "- | - | -0.02895"
  - number: Example 2.2 (first correction)
    title: the right-hand sides and the solutions of the first iteration
    experiment: textbook
    quantity: trace
    where: *first_decoupled_step
    close: 0.0001
    columns:
      ΔP/V: {series: rhs1}
      Δθ: {series: solution1}
      ΔQ/V: {series: rhs2}
      ΔV: {series: solution2}
    rows: *four_buses
    values:
      "1": -1.60000 | 0.09455 | -1.11284 | 0.10493
      "2": -2.00000 | -0.30580 | 5.52890 | -0.07779
      "3": -3.70000 | 0.07994 | 1.41242 | -0.03793
      "4": 4.76190 | -0.38081 | - | -
evidence:
  - tables: 2.6
    kind: selected
    why: We took the tolerance of Example 2.2, which fits this table better than Example 2.1's 1e-6.
  - methods: textbook_fdbx
    kind: fitted
    why: The network, the taps in B′ and the series for the sine and the cosine were found from these examples.
  - kind: fitted
    why: The network, the rescaling in Newton's method and the truncation of its digits were found from these examples.
conclusions:
  - claim: BX and XB converge at almost the same rate.
    section: 2.4.2
    note: We take that to mean that neither needs a quarter more iterations than the other.
    tests:
      - &rate {experiments: textbook, where: {part: convergence}, quantity: iterations, of: {method: fdbx}, to: {method: fdxb}, relation: <, bound: 1.25}
      - {<<: *rate, of: {method: fdxb}, to: {method: fdbx}}
  - claim: BX and XB converge on most problems on which Newton's method does.
    section: 2.4.2
    note: Our test is stricter, and asks that they solve at least as many.
    tests:
      - {when: on MATPOWER's cases from a flat start, experiments: standard_cases, quantity: solved, of: {method: [fdbx, fdxb]}, to: {method: nr}, relation: ">="}
  - claim: Newton's iterations do not depend on the system's size.
    section: 2.3.3
    note: We take that to mean a rise of under a half for ten times the buses.
    tests:
      - {when: on MATPOWER's cases from a flat start, experiments: standard_cases, quantity: iterations, of: {method: nr}, growth: true, relation: <, bound: 1.5}
  - claim: The fast decoupled method is faster than Newton's.
    section: 2.4.2
    tests:
      - &faster {<<: *rate, when: on the systems of Table 2.6, quantity: time, of: {method: [fdbx, fdxb]}, to: {method: NR}, bound: 1}
      - {<<: *faster, when: on 300 to 9241 buses, where: {part: sizes}}
  - claim: The fast decoupled method converges linearly.
    section: 2.4.2
    note: We accept a measured order between 0.9 and 1.1.
    tests:
      - &order {experiments: textbook, where: {part: convergence}, quantity: order, of: {method: [fdbx, fdxb]}, relation: <, bound: 1.1}
      - {<<: *order, relation: ">", bound: 0.9}
  - claim: At a tolerance of 1e-6, Example 2.1 converges after five iterations.
    section: Example 2.1
    note: >
      Our run makes four updates. We chose this way of counting because the book's Table 2.3 numbers
      the start as 1.
    tests:
      - {when: if the pass that finds the tolerance met is counted too, experiments: textbook, where: {part: example_2_1}, quantity: iterations, of: {method: nr_rect}, relation: "=", bound: 4}
  - claim: At a tolerance of 1e-5, Example 2.2 converges after ten iterations.
    section: Example 2.2
    tests:
      - {experiments: textbook, where: {part: example_2_2}, quantity: iterations, of: {method: fdbx}, relation: "=", bound: 10}
differences:
  - tables: ["2.2"]
    rows: ["1"]
    columns: [f1]
    cause: &point In our copy of the book, the decimal point is one place off.
  - {tables: ["2.3"], rows: ["3"], columns: [ΔP1], cause: *point}
  - tables: ["2.2"]
    rows: ["2"]
    columns: [e4]
    cause: &likely The next iteration agrees again, which points to a misprint in our copy.
  - {tables: ["2.3"], rows: ["2"], columns: [ΔQ1, ΔQ2], cause: *likely}
  - tables: ["2.4"]
    columns: [V4²/e4]
    cause: The derivative is 2e, as the book's own first Jacobian has it; the table prints e.
  - tables: &jacobian ["Example 2.1 (Jacobian)"]
    printed: ["0.82897", "-0.82897"]
    cause: >
      Two digits are exchanged in our copy. The book has 0.82987 where it prints bus 2's rows again,
      and its diagonal entries 1.45390 and 1.58459 are sums that need that value.
  - tables: *jacobian
    rows: [ΔQ2]
    columns: [f1]
    cause: The sign is wrong in our copy. The book has −0.62402 where it prints bus 2's rows again.
  - tables: *jacobian
    rows: [ΔP3]
    columns: [e1]
    cause: The sign is wrong in our copy. By the book's Eq. 2.63 this entry is minus that of ΔQ3 and f1, which it prints as −0.75471.
  - tables: *jacobian
    rows: [ΔP3]
    columns: [f3]
    cause: A digit is wrong in our copy. The book's Table 2.4 has 39.08688.
