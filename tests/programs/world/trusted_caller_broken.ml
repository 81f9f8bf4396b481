(*@ assume val apply : (int -> int) -> int -> int *)
let apply f x = f (100 / x)
let main x = apply (fun y -> 10 / (y)) x (* fails: division *)
