let () =
  print_endline Sys.argv.(0);
  if Array.length Sys.argv > 1 then print_endline Sys.argv.(1)
