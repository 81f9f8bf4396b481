let rec doubling n = if n <= 0 then 1 else 2 * doubling (n - 1)
let rec branching n = if n <= 0 then 1 else branching (n - 1) + 1

let main n =
  assert (doubling n = branching n) (* fails: assert *)
