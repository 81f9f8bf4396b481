let () =
  let count = ref 1 in
  (try while true do ignore (read_line ()); incr count done with End_of_file -> ());
  print_int (100 / !count)
