(* Correct the length that the signature promises. It should be exact. *)

(*@ val take : n:{v:int | v >= 0} -> xs:'a list -> {v:'a list | len v = n} *)
let rec take n xs =
  match xs with
  | x :: rest when n > 0 -> x :: take (n - 1) rest
  | _ -> []
