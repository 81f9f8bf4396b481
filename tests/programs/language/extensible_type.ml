type shape = ..
type shape += Square of int | Circle of int
type shape += Box = Square

let side = function Square n -> n | _ -> 0
let main n = assert (side (Box n) = n)
