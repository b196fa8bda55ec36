stacks:
  - {name: Alice, qdevice_typ: generic}
  - {name: Bob, qdevice_typ: generic}
  - {name: Charlie, qdevice_typ: generic}
timing: &timing {prob_success: 0.2, t_cycle: 5000}
links:
  - {stack1: Alice, stack2: Bob, typ: depolarise, cfg: {<<: *timing, fidelity: 0.925}}
  - {stack1: Bob, stack2: Charlie, typ: depolarise, cfg: {<<: *timing, fidelity: 0.85}}
  - {stack1: Charlie, stack2: Alice, typ: depolarise, cfg: {<<: *timing, fidelity: 0.97}}
