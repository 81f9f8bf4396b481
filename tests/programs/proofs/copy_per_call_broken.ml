let rec repeat f n x = if n <= 0 then x else f (repeat f (n - 1) x)

let main n =
  let up = repeat (fun x -> x + 1) n 0 and down = repeat (fun x -> x - 2) n 0 in
  assert (up + down = 0) (* fails: assert *)
