let name = try Sys.getenv "NAME" with Not_found -> "nobody"
let () = print_endline name
