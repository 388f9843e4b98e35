title: A colleague's run
cases: [case14, case30]
methods: [nr, fdxb]
max_iterations: 40
repeats: 2
