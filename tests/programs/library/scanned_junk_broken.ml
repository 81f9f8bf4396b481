let () =
  let n = match Scanf.scanf_opt " %d" (max 1) with Some n -> n | None -> 0 in
  print_int (100 / n) (* fails: division *)
