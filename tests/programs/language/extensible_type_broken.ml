type shape = ..
type shape += Square of int | Circle of int
type shape += Box = Circle

let side = function Square n -> n | _ -> 0
let main n = assert (side (Box n) = n) (* fails: assert *)
