graph [
  node [ id 0 label "Alice" ]
  node [ id 1 label "Bob" ]
  node [ id 2 label "Charlie" ]
  edge [ source 0 target 1 fidelity 0.925 ]
  edge [ source 1 target 2 fidelity "17/20" ]
  edge [ source 2 target 0 fidelity 0.97 ]
]
