(* The signature is right. Mend the code. *)

(*@ val distance : x:int -> y:int -> {v:int | v >= 0 && (x + v = y || y + v = x)} *)
let distance x y = if x > 0 then x - y else y - x
