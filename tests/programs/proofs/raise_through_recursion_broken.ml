exception Found of int

let rec search i limit = if i > limit then 0 else if read_int () = 0 then raise (Found i) else 1 + search (i + 1) limit

let main limit =
  try ignore (search 0 limit) with Found i ->
    assert (0 <= i && i < limit) (* fails: assert *)
