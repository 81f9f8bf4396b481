
(* OCaml's arithmetic wraps in silence. This stops the run instead. *)
module Checked = struct
  let unless wrapped result =
    if wrapped then (prerr_endline "integer overflow"; exit 2) else result

  let ( * ) a b = unless (a <> 0 && (a * b / a <> b || (a = -1 && b = min_int))) (a * b)
  let ( / ) a b = unless (a = min_int && b = -1) (a / b)
  let ( + ) a b = unless (a + b < a <> (b < 0)) (a + b)
  let ( - ) a b = unless (a - b > a <> (b < 0)) (a - b)
  let ( ~- ) a = 0 - a
  let abs a = if a < 0 then 0 - a else a
  let succ a = a + 1
  let pred a = a - 1
  let incr r = r := !r + 1
  let decr r = r := !r - 1
end

open Checked
