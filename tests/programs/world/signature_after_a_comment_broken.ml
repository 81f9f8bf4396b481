(*@ (* never negative *) val size : int -> {v:int | v >= 0} *)
let size (x : int) = x (* fails: postcondition *)
