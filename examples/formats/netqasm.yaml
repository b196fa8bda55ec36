nodes:
  - name: Alice
  - name: Bob
  - name: Charlie
links:  # With Depolarise, the key "fidelity" holds a visibility.
  - {name: ab, node_name1: Alice, node_name2: Bob, noise_type: Depolarise, fidelity: 0.9}
  - {name: bc, node_name1: Bob, node_name2: Charlie, noise_type: Depolarise, fidelity: 0.8}
  - {name: ca, node_name1: Charlie, node_name2: Alice, noise_type: Depolarise, fidelity: 0.96}
