let count = ref 0
let () = at_exit (fun () -> assert (!count > 0)) (* fails: assert *)
let () = if read_int () > 0 then incr count
