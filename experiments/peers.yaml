title: Newton in pfbench and in other tools
cases: [case118, case1354pegase, case9241pegase, case13659pegase, case_ACTIVSg70k]
methods:
  - {name: nr, label: pfbench}
  - {name: nr, label: pfbench on KLU, linear_solver: klu}
  - lightsim2grid
  - {name: lightsim2grid, label: lightsim2grid on static pivots, algorithm: static_pivots}
  - {name: lightsim2grid, label: lightsim2grid refactorising every third step, algorithm: static_pivots, refactor: 3}
  - {name: lightsim2grid, label: lightsim2grid's chord, algorithm: static_pivots, refactor: chord}
  - {name: lightsim2grid, label: lightsim2grid's FDXB, algorithm: fdxb}
  - p3s
  - rustpower
  - {name: power_grid_model, label: power-grid-model from its own start, initializer: average_source}
  - pandapower
  - pypower
  - matpower
tolerances: [1e-8]
starts: [stored]  # Newton fails from a flat start on the two largest
max_iterations: 20
repeats: 5
timeout: 120
measure: [warm, phases, memory]
parts:
  - {name: all_sizes}
  - name: open_load_flow  # it would take a quarter of an hour on the largest case
    cases: [case118, case1354pegase, case9241pegase, case13659pegase]
    methods: open_load_flow
tables:
  - name: cold
    title: Cold solves, ordering and analysis included
  - name: warm
    title: Warm solves, on an analysis that is already made
    show: time_warm
    note: Only pfbench's block LU and KLU, lightsim2grid, p3s, rustpower, power-grid-model and Open Load Flow can reuse an analysis.
  - name: memory
    title: Peak memory of a cold solve
    show: memory
    note: MATPOWER's lies in another process, and is not measured. Open Load Flow's includes its grid model.
  - {name: agreement, title: Distance from the reference solution, show: distance}
figures:
  - {kind: phases, title: Where the time of pfbench's Newton goes, where: {method: pfbench}}
