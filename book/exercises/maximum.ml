(* Mend the loop, so that it stays in the array. *)

let position_of_largest (a : int array) =
  if Array.length a = 0 then invalid_arg "position_of_largest";
  let best = ref 0 and i = ref 0 in
  while !i < Array.length a do
    incr i;
    if a.(!i) > a.(!best) then best := !i
  done;
  !best
