(* No linear refinement of either function shows that they agree. One of both together does. *)
let rec doubling n = if n <= 0 then 1 else 2 * doubling (n - 1)
let rec branching n = if n <= 0 then 1 else branching (n - 1) + branching (n - 1)

let main n =
  assert (doubling n = branching n)
