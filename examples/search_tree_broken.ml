(* Broken: a key that is already there goes in again. *)

type tree = Leaf | Node of tree * int * tree

(*@ measure smallest *)
let rec smallest = function
  | Leaf -> 0
  | Node (Leaf, key, _) -> key
  | Node (left, _, _) -> smallest left

(*@ measure largest *)
let rec largest = function
  | Leaf -> 0
  | Node (_, key, Leaf) -> key
  | Node (_, _, right) -> largest right

(*@ measure ordered *)
let rec ordered = function
  | Leaf -> true
  | Node (left, key, right) ->
    ordered left && ordered right
    && (left = Leaf || largest left < key)
    && (right = Leaf || key < smallest right)

(*@ val insert : x:int -> t:{v:tree | ordered v} ->
      {v:tree | ordered v && v is Node
                && elements v = union (singleton x) (elements t)
                && (smallest v = x || t is Node && smallest v = smallest t)
                && (largest v = x || t is Node && largest v = largest t)} *)
let rec insert x t = (* fails: postcondition *)
  match t with
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (left, key, right) ->
    if x <= key then Node (insert x left, key, right)
    else if x > key then Node (left, key, insert x right)
    else t
