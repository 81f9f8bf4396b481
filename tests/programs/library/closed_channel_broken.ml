let main name =
  let file = open_out name in
  close_out file;
  Printf.fprintf file "%d\n" 1; (* fails: exception *)
  close_out file
