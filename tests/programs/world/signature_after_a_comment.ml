(*@ (* never negative *) val size : int -> {v:int | v >= 0} *)
let size (x : int) = max 0 x
