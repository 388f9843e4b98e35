title: Two methods of my own beside Newton
cases: [case14, case33bw, case57]
methods:
  - nr
  - {file: my_methods.py, name: two_step}
  - {file: my_methods.py, name: two_step, steps: 3}
  - {file: my_methods.py, name: powell}
tables:
  - {name: time}
  - {name: factorizations, show: factorizations}
