(* flags: --policy unfolded *)
let rec double n x = if n = 0 then x else 2 * double (n - 1) x
let rec climb n x = if n = 0 then x else 1 + climb (n - 1) x
let main x = assert (double 3 x = 8 * x && climb 100 x > x)
