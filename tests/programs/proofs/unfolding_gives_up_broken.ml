(* flags: --policy unfolded --engine spacer *)
let rec repeat n f x = if n = 0 then x else f (repeat (n - 1) f x)
let main x = assert (repeat 36 succ x <> 0) (* fails: assert *)
