let slots = Array.make 1 0
let used = ref 0
let push x = slots.(!used) <- x; incr used (* fails: bounds *)
let main () = push (read_int ()); push 2
let () = main ()
