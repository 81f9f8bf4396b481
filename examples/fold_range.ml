(* [fold_range] calls its function only between its bounds, so each client's indices are valid. *)

let rec fold_range f acc low high =
  if low >= high then acc else fold_range f (f acc low) (low + 1) high

let dot_product a b =
  let n = min (Array.length a) (Array.length b) in
  fold_range (fun sum i -> sum + (a.(i) * b.(i))) 0 0 n

let index_of_largest (a : int array) =
  fold_range (fun best i -> if a.(i) > a.(best) then i else best) 0 1 (Array.length a)

let main a b =
  print_int (dot_product a b);
  if Array.length a > 0 then print_int a.(index_of_largest a)
