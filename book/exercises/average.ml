(* Find the input on which this fails, and make it return 0 there. *)

let average xs = List.fold_left ( + ) 0 xs / List.length xs

let main xs = print_int (average xs)
