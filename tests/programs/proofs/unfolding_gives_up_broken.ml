(* flags: --policy unfolded *)
let rec climb n x = if n = 0 then x else 1 + climb (n - 1) x
let main x = assert (climb 100 x <> 0) (* fails: assert *)
