(* The refinement of [k] depends on [limit], which [count] is never given. *)
let rec count k n = if n <= 0 then k 0 else count (fun total -> k (total + 1)) (n - 1)

let main limit =
  if limit >= 0 then
    count
      (fun total -> assert (total = limit))
      limit
