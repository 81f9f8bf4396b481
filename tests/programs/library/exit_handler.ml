let count = ref 1
let () = at_exit (fun () -> assert (!count > 0))
let () = if read_int () > 0 then incr count
