(* flags: --policy unfolded *)
let rec repeat n f x = if n = 0 then x else f (repeat (n - 1) f x)
let main x = assert (repeat 3 (fun y -> 2 * y) x = 8 * x && repeat 100 succ x > x)
