(* flags: --engine cegar *)
(* The assertion needs no invariant, so no qualifier is ever gathered. *)
let rec pass n x = if n <= 0 then x else let y = pass (n - 1) x in y
let main a = if a > 0 && pass a a > 0 then assert (a > -5)
