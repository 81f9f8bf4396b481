(* An exception that passes through handlers is blamed on its raise. *)
exception Stop of int

let rec count n = if n = 3 then raise (Stop n) else 1 + count (n + 1)

let guarded () =
  try count 0 with
  | Not_found -> 0
  | Failure _ -> 1

let () = print_int (try guarded () with Stop 3 -> 7)
