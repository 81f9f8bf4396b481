let name = Sys.getenv "NAME" (* fails: exception *)
let () = print_endline name
