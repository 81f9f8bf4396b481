(* [check] does its work after one argument, though its type has two. *)
let check x =
  assert (x >= 0);
  fun y -> x + y

let rec first_only f n =
  if n > 0 then first_only (fun x -> f (x + 1)) (n - 1) else ignore (f 0 : int -> int)

let main n = first_only check n
