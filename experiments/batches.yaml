title: Batches of scenarios, each tool in its own batch modes
methods:
  - nr_compiled
  - nr
  - lightsim2grid
  - &static {name: lightsim2grid, label: lightsim2grid on static pivots, algorithm: static_pivots, ordering: min_fill}
  - &third {name: lightsim2grid, label: lightsim2grid refactorising every third step, algorithm: static_pivots, ordering: min_fill, refactor: 3}
  - &chord {name: lightsim2grid, label: lightsim2grid's chord, algorithm: static_pivots, ordering: min_fill, refactor: chord}
  - &fdxb {name: lightsim2grid, label: lightsim2grid's FDXB, algorithm: fdxb}
  - p3s
  - {name: power_grid_model, label: power-grid-model from its own start, initializer: average_source}
starts: [stored]
max_iterations: 30
loading_rule: loads_and_generation
parts:
  - {name: small, cases: [case14, case118], scenarios: {sigma: 0.02, count: 2000, seed: 1}}
  - name: large
    cases: [case1354pegase, case9241pegase]
    scenarios: {sigma: 0.02, count: 120, seed: 1}
  - name: feeders
    cases: [case33bw, case1197]
    methods:
      - nr_compiled
      - nr
      - lightsim2grid
      - *static
      - *third
      - *chord
      - *fdxb
      - p3s
      - power_grid_model
      - {name: power_grid_model, label: power-grid-model's iterative current, algorithm: iterative_current}
    scenarios: {sigma: 0.1, count: 400, seed: 1}
  - name: unsolvable
    cases: [case14, case118, case1354pegase]
    scenarios: {file: some_unsolvable.csv, unsolvable: keep}
  - name: outages
    cases: [case118, case1354pegase]
    scenarios: {outages: each}
tables:
  - name: throughput
    show: throughput
    bold: true
    where: {part: [small, large, feeders]}
    note: NR has no batch mode, and solves one scenario after another.
  - name: unsolvable
    title: With 5 % of scenarios that have no solution
    show: throughput
    bold: true
    where: {part: unsolvable}
    note: >
      The loads are within 5 % of the case's own, but every twentieth scenario has five times the
      load. lightsim2grid solves them as a time series.
  - name: outages
    title: The outage of each branch that does not split the grid
    show: throughput
    bold: true
    where: {part: outages}
    note: >
      Only the voltages are computed. A mode that misses any outage has failed here, however fast it
      is; docs/performance.md races those that miss only a few too.
