(*@ val distance : x:int -> y:int -> {v:int | v >= 0 && (x + v = y || y + v = x)} *)
let distance x y = if x > y then x - y else y - x
