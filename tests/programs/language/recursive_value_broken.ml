type ring = { size : int; next : ring }

let main n =
  let rec ring = { size = max n 1; next = { size = 0; next = ring } } in
  ignore (100 / ring.next.next.next.size) (* fails: division *)
