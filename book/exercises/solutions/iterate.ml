(*@ type positive = {v:int | v > 0} *)

(*@ val iterate : (positive -> positive) -> int -> positive -> positive *)
let rec iterate f n x = if n <= 0 then x else iterate f (n - 1) (f x)

let main n = print_int (1000 / iterate (fun x -> 2 * x) n 1)
