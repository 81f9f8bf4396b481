(* Only a recursion tens of thousands of calls deep gives this result. *)
let rec cost n = if n <= 0 then 5 else 7 + cost (n - 1)
let rec drain n stock = if n <= 0 then stock else drain (n - 1) (stock - 3)
let main n m = assert (cost n <> 210_012 || drain m n <> 1) (* fails: assert *)
