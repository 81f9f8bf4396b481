(* flags: --engine spacer *)
(* The loop's state has both references, although each run makes only one. *)
let main n =
  let r = if n >= 0 then ref (String.make n 'a') else ref "" in
  for _ = 0 to 2 do r := !r ^ "x" done;
  assert (String.length !r > 0);
  assert (n >= 0) (* fails: assert *)
