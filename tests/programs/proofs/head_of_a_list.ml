(* Only the `elements` policy says what the head of a list is. *)
let rec down n = if n <= 0 then [] else n :: down (n - 1)
let main n = match down n with [] -> () | x :: _ -> assert (x = n)
