(* In continuation-passing style, the fact about a result becomes a fact about an argument. *)

type tree = Leaf | Node of tree * tree

let rec count_leaves tree k =
  match tree with
  | Leaf -> k 1
  | Node (left, right) -> count_leaves left (fun l -> count_leaves right (fun r -> k (l + r)))

let main tree budget = count_leaves tree (fun leaves -> print_int (budget / leaves))
