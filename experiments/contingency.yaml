title: "N-1: compensation against refactorising, and ranked screening against the full list"
cases: [case_ACTIVSg500, case1354pegase]
starts: [stored]
repeats: 3
parts:
  - name: DC
    methods:
      - {name: n1, model: dc, label: "DC, compensation"}
      - {name: n1, model: dc, label: "DC, compensation, one at a time", batch: 1}
      - {name: n1, model: dc, label: "DC, refactorising", update: refactorize}
      - {name: n1, model: dc, label: "DC, screened to 10 in a row", screen: 10}
      - {name: n1, model: dc, label: "DC, screened to 50 in a row", screen: 50}
  - name: AC
    methods:
      - {name: n1, model: ac, label: "AC, compensation"}
      - {name: n1, model: ac, label: "AC, compensation, one at a time", batch: 1}
      - {name: n1, model: ac, label: "AC, refactorising", update: refactorize}
      - {name: n1, model: ac, label: "AC, Newton", update: newton}
      - {name: n1, model: ac, label: "AC, screened to 10 in a row", screen: 10}
      - {name: n1, model: ac, label: "AC, screened to 50 in a row", screen: 50}
tables:
  - name: n1
    title: N-1 analysis
    columns: [tolerance]
    show: [time, factorizations, outages, overloading, missed]
    note: >
      Refactorising keeps the ordering and analysis. Compensation alone can solve 32 outages side
      by side; its "one at a time" row is the like-for-like comparison.
