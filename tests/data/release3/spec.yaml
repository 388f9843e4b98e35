title: What the third release added
cases: case14
methods: nr
max_iterations: 40
repeats: 2
parts:
  - name: changed
    methods: [nr, mine.py]
    starts: dc
    changes:
      - none
      - {open: [3, 7]}
      - {random_outages: 2, seed: 1}
      - {shifted_zones: {count: 2, degrees: 30}, seed: 2}
      - {added_generators: {count: 2, p: 0.2, q: 0.2}}
  - name: learned
    loading_rule: loads_and_generation
    scenarios: {sigma: 0.05, dispatch: 0.1, outages: 0.5, count: 6, seed: 2}
    measure: voltages
    methods:
      - nr
      - nr_compiled
      - plugins.py:fitted
      - {name: chain, first: plugins.py:fitted, then: nr_compiled, label: Newton from Fitted}
  - name: each_outage
    cases: case9
    scenarios: {outages: each}
  - name: single
    cases: [case14, case9]
    methods:
      - nr
      - dc
      - plugins.py:one_step
      - {file: plugins.py, name: fitted, gain: 1.01, label: Fitted high}
      - {name: chain, first: dc, then: {name: nr, reuse: 2}, label: Chord from DC}
  - name: security
    cases: case30
    methods:
      - {name: n1, label: N-1}
      - {name: n1, update: compensation, label: N-1 by compensation}
tables:
  - {name: changed, show: [iterations, loss_mw], rows: change, where: {part: changed}}
  - {name: opened, show: iterations, where: {change: branches 3 & 7 open}}
  - name: learned
    show: [iterations_mean, voltage_error_median, flow_error_mw_p95, scenarios_solved]
    where: {part: learned}
  - {name: each_outage, show: [scenarios_solved, iterations_p95], where: {part: each_outage}}
  - {name: single, show: [iterations, angle_error_deg], where: {part: single}}
  - {name: security, show: [outages, overloading, factorizations], where: {part: security}}
  - {name: times, show: [time_iterations, speedup], where: {part: [single, security]}}
figures:
  - {kind: convergence, where: {change: branches 3 & 7 open}}
