(* flags: --engine spacer --checks assert,overflow *)
(* The tree has over 2^64 nodes, and fits in memory. *)
type t = Leaf | Node of t * t

let double t = Node (t, t)
let rec grow n t = if n <= 0 then t else grow (n - 1) (double t)
let four f x = f (f (f (f x)))

let main () =
  match grow 1 (four (four (four double)) Leaf) with
  | Leaf -> ()
  | Node _ -> assert false (* fails: assert *)
