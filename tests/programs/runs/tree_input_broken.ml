type tree = Leaf | Node of tree * int * tree

let rec height = function Leaf -> 0 | Node (l, _, r) -> 1 + max (height l) (height r)
let main t = assert (height t < 3) (* fails: assert *)
