type sign = [ `Zero | `Positive of int ]

let classify n : sign = if n > 0 then `Positive n else `Zero
let divisor = function `Positive n | `Negative n -> n | _ -> 1
let main n = ignore (100 / divisor (classify n :> [ sign | `Negative of int | `Other ]))
