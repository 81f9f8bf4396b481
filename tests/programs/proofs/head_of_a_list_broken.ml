let rec down n = if n <= 0 then [] else (n - 1) :: down (n - 1)
let main n = match down n with [] -> () | x :: _ -> assert (x = n) (* fails: assert *)
