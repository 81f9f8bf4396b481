let () =
  let first = read_int () in
  let n = try max 1 (read_int ()) with Failure _ -> 0 in
  assert (first + n > first) (* fails: assert *)
