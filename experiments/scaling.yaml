title: Time against size, from 118 to 82,000 buses
cases:
  - case118
  - case300
  - case_ACTIVSg500
  - case1354pegase
  - case2869pegase
  - case6468rte
  - case9241pegase
  - case13659pegase
  - case_ACTIVSg25k
  - case_ACTIVSg70k
  - case_SyntheticUSA
methods: [{name: nr, label: pfbench}, lightsim2grid, p3s, rustpower, pandapower, pypower, matpower]
tolerances: [1e-8]
starts: [stored]
max_iterations: 20
repeats: 3
timeout: 120
tables:
  - {name: scaling, rows: [case]}
figures:
  - {kind: scaling, title: Cold Newton solves against size}
