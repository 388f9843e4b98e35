# Wang, Song and Irving, Modern Power Systems Analysis (Springer, 2008), Chapter 2, "Load Flow
# Analysis". Our copy has no title page; papers/textbook.yaml says how we identified it.
title: "textbook Tables 2.2-2.8: the worked five-bus examples, and BX against XB"
starts: [flat]
repeats: 20
parts:
  - name: examples
    cases: &five [{name: case5_textbook, label: 5-bus}]
    methods:
      # Its text does not mention it, but its figures rescale the PV bus after every step.
      - &rescaled {name: nr_rect, label: Rectangular NR with rescaling, rescale: true}
      # Its text says that B' leaves taps out, but its figures have them in.
      - &taps {name: fdbx, label: FDBX with taps, taps: true}
      - textbook_fdbx
    tolerances: [1e-10]  # far enough to have every row that it prints
    measure: [trace, matrices]
  - {name: example_2_1, cases: *five, methods: [*rescaled], tolerances: [1e-6]}
  - {name: example_2_2, cases: *five, methods: [*taps], tolerances: [1e-5]}
  - name: convergence
    cases:
      - {name: case5_textbook, label: 5-bus}
      - {name: case_ieee30, label: 30-bus}
      - {name: case57, label: 57-bus}
      - {name: case118, label: 118-bus}
    methods: [nr, fdbx, fdxb, nr_rect, {name: nr, reuse: 2}, dc]
    tolerances: [1e-5]  # Table 2.6 states none; this is Example 2.2's
    measure: [order]
  - name: sizes  # not in the book; it tests the claim that the fast decoupled method is faster
    cases: [case300, case1354pegase, case2869pegase, case9241pegase]
    methods: [nr, fdbx, fdxb]
    tolerances: [1e-5]
tables:
  - name: table2-2
    title: "textbook Table 2.2: voltages under rectangular Newton"
    series: [e_1, f_1, e_2, f_2, e_3, f_3, e_4_half, f_4_half]
    where: &newton {part: examples, method: nr_rect}
    note: The book prints the PV bus before it is rescaled, which is the half step.
  - name: table2-3
    title: "textbook Table 2.3: mismatches under rectangular Newton"
    series: [dq_1, dp_1, dq_2, dp_2, dq_3, dp_3, dp_4]
    where: *newton
    note: &offset The book numbers the start as 1.
  - name: table2-4
    title: "textbook Table 2.4: diagonal of the Jacobian"
    series: [dq_de_1, dp_df_1, dq_de_2, dp_df_2, dq_de_3, dp_df_3, dq_de_4, dp_df_4]
    where: *newton
    note: *offset
  - name: table2-5
    title: "textbook Table 2.5: the solution, in the last row"
    series: [vm_1, va_deg_1, vm_2, va_deg_2, vm_3, va_deg_3, vm_4, va_deg_4]
    where: *newton
  - name: table2-6
    title: "textbook Table 2.6: iterations of Newton, BX and XB"
    show: iterations
    rows: [case]
    where: {part: convergence, method: [NR, fdbx, fdxb]}
  - name: table2-7
    title: "textbook Table 2.7: voltages under fast decoupled BX"
    series: [va_1, vm_1, va_2, vm_2, va_3, vm_3, va_4]
    where: {part: examples, method: [fdbx, textbook_fdbx]}
    note: &series The reconstruction takes the sine and the cosine from short series, which are fitted.
  - name: table2-8
    title: "textbook Table 2.8: largest mismatches and corrections"
    series: [max_dp, max_dq_half, max_dva, max_dvm]
    where: {part: examples, method: fdbx}
    note: The book prints ΔP one row later, beside the correction that it causes.
  - name: table2-8_reconstructed
    title: "textbook Table 2.8: the same with the reconstruction's own mismatches"
    series: [own_max_dp, own_max_dq, max_dva, max_dvm]
    where: {part: examples, method: textbook_fdbx}
    note: *series
  - {name: times, title: "The chapter's methods: time and iterations", where: {part: convergence}}
  - {name: sizes, title: Newton and fast decoupled on larger systems, where: {part: sizes}}
  - name: dc
    title: The DC approximation against AC
    rows: [case]
    show: [angle_error_deg, flow_error_mw]
    where: {method: dc}
figures:
  - kind: convergence
    name: figure2-10
    title: Newton against fast decoupled
    where: {part: convergence, method: [nr, fdbx, fdxb]}
