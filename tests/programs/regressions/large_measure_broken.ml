(* flags: --engine spacer --checks assert,overflow *)
(* In a measure, and in the functions that it calls, integers have no limits. *)
let rec add_up xs sum = match xs with [] -> sum | x :: rest -> add_up rest (sum + x)

(*@ measure total *)
let total xs = add_up xs 0

(*@ val pair : n:{v:int | v > 0} -> {v:int list | n > 1 ==> total v > 0} *)
let pair n =
  let xs = [max_int; n] in
  assert (n <> 1); (* fails: assert *)
  xs
