title: Every key that the second release added
cases: case9
methods: nr
tolerances: 1e-7
max_iterations: 40
repeats: 2
parts:
  - name: plugins
    cases: [case9, {name: case33bw, label: Feeder}]
    methods:
      - nr
      - {file: plugins.py, name: shifted, through_scipy: true, depends: [library.txt]}
      - plugins.py:mixed
      - plugins.py:currents
      - plugins.py:boxed
  - name: shared # its cell of NR is also one of the part above
    methods: [nr, {name: chain, first: fdbx, iterations: 1, then: nr}]
  - name: suite
    cases: {suite: ieee}
    methods: {name: nr, sweep: {reuse: [2]}}
  - name: swept
    cases: case14
    methods: {name: nr, label: Chord, sweep: {reuse: [3, 4]}}
    tolerances: [1e-4, 1e-7]
  - name: measured
    cases: case5
    repeats: auto
    measure: [warm, phases, memory, voltages, trace]
  - name: loaded
    cases: case14
    loading_levels: [1.5, {of_max: 0.9}]
  - name: batches
    methods: [nr, nr_compiled]
    scenarios: [{sigma: 0.05, count: 5, seed: 1}, {file: loads.csv}]
  - name: starts
    starts:
      - dc
      - {file: "starts/{case}.csv"}
      - {perturbed: {sigma: 0.02, draw: 3, seed: 2, noise: angles, label: shaken}}
  - name: noisy
    rx_scalings: {r: 2}
    starts: {perturbed: {sigma: [0.01, 0.02], draws: 2, seed: 5, noise: magnitudes, around: unscaled}}
  - name: narrow_plane
    starts: {plane: {bus: 5, vm: [0.9, 1.1], va_deg: [-10, 10], points: 2}}
  - name: wide_plane
    starts: {plane: {bus: 5, vm: [0.85, 1.2], va_deg: [-15, 15], points: 2}}
  - name: slowly_harder
    methods: robust
    starts: {hard: {sigma: 0.01, growth: 1.2, seed: 1}}
  - name: quickly_harder
    methods: robust
    starts: {hard: {sigma: 0.01, growth: 1.5, seed: 1}}
  - name: limits
    cases: case118
    q_limits: [{release: true}, {check: iteration, slack: free}]
tables:
  - {name: plugins, title: Plug-ins, show: [iterations, factorizations], where: {part: plugins}}
  - {name: best, show: iterations, bold: true, where: {part: shared}}
  - {name: speedup, show: speedup, base: nr, where: {part: plugins}}
  - {name: summary, summary: true, base: nr, where: {part: plugins}}
  - {name: suite, show: iterations, rows: case, where: {part: suite}}
  - {name: swept, show: iterations, columns: tolerance, where: {part: swept}}
  - {name: batches, show: iterations, columns: scenarios, where: {part: batches}}
  - {name: throughput, show: throughput, columns: scenarios, where: {part: batches}}
  - {name: starts, show: iterations, columns: start, where: {part: starts}}
  - {name: limits, show: [iterations, wrong_side], columns: q_limits, where: {part: limits}}
  - {name: near_limit, show: iterations, where: {of_max: 0.9}}
figures:
  - {kind: convergence, title: Curves, width: column, where: {part: shared}}
  - {kind: voltages, where: {part: measured}}
  - {kind: phases, where: {part: measured}}
  - {kind: loading, where: {part: loaded}}
  - {kind: means, where: {part: shared}}
  - {kind: success, where: {part: noisy}}
  - {kind: scaling, where: {part: suite}}
  - {kind: profile, show: factorizations, width: page, where: {part: plugins}}
  - {kind: precision, show: iterations, where: {part: swept}}
  - {kind: sweep, name: reuse, show: iterations, against: reuse, where: {part: swept}}
  - {kind: attraction, where: {part: wide_plane}}
latex: {Feeder: 'Feeder, $n = 33$'}
