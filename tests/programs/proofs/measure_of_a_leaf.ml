(* The last case learns that the tree is a leaf only by elimination. *)
type tree = Leaf | Node of tree * tree

(*@ measure leaves *)
let rec leaves = function Leaf -> 1 | Node (left, right) -> leaves left + leaves right

let main tree =
  match tree with
  | Node _ -> ()
  | _ -> assert (leaves tree = 1)
