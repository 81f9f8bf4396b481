(* A handler that only cleans up does not make the end of the file a failure. *)
let main name =
  let file = open_in name in
  match input_line file with
  | line -> close_in file; print_endline line
  | exception e ->
      close_in file;
      assert (e <> End_of_file) (* fails: assert *)
