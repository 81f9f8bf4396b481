(* In a heap, no key is smaller than the one above it. Mend [merge]. *)

type heap = Empty | Node of int * heap * heap

let is_below key = function Empty -> true | Node (top, _, _) -> key <= top

(*@ measure is_heap *)
let rec is_heap = function
  | Empty -> true
  | Node (key, l, r) -> is_below key l && is_below key r && is_heap l && is_heap r

(*@ val merge : a:{v:heap | is_heap v} -> b:{v:heap | is_heap v} ->
      {v:heap | is_heap v && (v is Empty || (a is Node && Node.1 v = Node.1 a)
                                         || (b is Node && Node.1 v = Node.1 b))} *)
let rec merge a b =
  match (a, b) with
  | Empty, h | h, Empty -> h
  | Node (x, l, r), Node _ -> Node (x, merge r b, l)
