let () =
  let first = read_int () in
  let n = try max 1 (read_int ()) with Failure _ -> 1 in
  assert (first + n > first)
