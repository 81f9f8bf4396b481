(* Insertion keeps an AVL tree balanced, and the rotations never meet a missing child. *)

type tree = Leaf | Node of tree * int * tree * int

(*@ measure height *)
let height = function Leaf -> 0 | Node (_, _, _, h) -> h

(*@ measure balanced *)
let rec balanced = function
  | Leaf -> true
  | Node (left, _, right, h) ->
    let hl = height left and hr = height right in
    balanced left && balanced right && hl >= 0 && hr >= 0 && abs (hl - hr) <= 1 && h = 1 + max hl hr

(*@ type avl = {v:tree | balanced v && height v >= 0} *)

let node left key right = Node (left, key, right, 1 + max (height left) (height right))

let rebalance left key right =
  if height left > height right + 1 then
    match left with
    | Node (a, x, b, _) when height a >= height b -> node a x (node b key right)
    | Node (a, x, Node (b, y, c, _), _) -> node (node a x b) y (node c key right)
    | _ -> assert false
  else if height right > height left + 1 then
    match right with
    | Node (a, x, b, _) when height b >= height a -> node (node left key a) x b
    | Node (Node (a, x, b, _), y, c, _) -> node (node left key a) x (node b y c)
    | _ -> assert false
  else node left key right

(*@ val insert : int -> t:avl -> {v:avl | height t <= height v && height v <= height t + 1} *)
let rec insert x t =
  match t with
  | Leaf -> node Leaf x Leaf
  | Node (left, key, right, _) ->
    if x < key then rebalance (insert x left) key right
    else if x > key then rebalance left key (insert x right)
    else t

let main keys = List.fold_left (fun t x -> insert x t) Leaf keys
