(* flags: --engine spacer --checks assert,overflow *)
(* The tree has 2^64 nodes, and fits in memory. *)
type t = Leaf | Node of t * t

let rec pass n t = if n <= 0 then t else pass (n - 1) t
let double t = Node (t, t)
let four f x = f (f (f (f x)))

let main () =
  match pass 1 (four (four (four double)) Leaf) with
  | Leaf -> ()
  | Node _ -> assert false (* fails: assert *)
