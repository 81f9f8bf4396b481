type picker = { pick : 'a. 'a -> 'a -> 'a }

let main n m =
  let first = { pick = (fun x y -> y) } in
  assert (first.pick n m = n) (* fails: assert *)
