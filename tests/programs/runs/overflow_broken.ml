(* flags: --checks overflow *)
let main low high =
  if 0 <= low && low <= high then
    ignore ((low + high) / 2) (* fails: overflow *)
