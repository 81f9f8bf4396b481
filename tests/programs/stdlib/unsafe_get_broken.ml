(* No handler catches an unchecked access. *)
let main (a : int array) i =
  if 0 <= i && i <= Array.length a then
    try Array.unsafe_get a i with _ -> 0 (* fails: bounds *)
  else 0
