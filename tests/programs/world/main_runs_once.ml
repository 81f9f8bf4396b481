let slots = Array.make 2 0
let used = ref 0
let push x = slots.(!used) <- x; incr used
let main () = push (read_int ()); push 2
let () = main ()
