let main name =
  let file = open_out name in
  output_string file "a";
  Printf.fprintf file "%d\n" 1;
  close_out file
