let rec depth : 'a. int -> 'a -> int = fun n x -> if n <= 0 then 0 else 1 + depth (n - 1) (x, x)
let main n = assert (depth n () > 0) (* fails: assert *)
