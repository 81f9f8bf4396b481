(* No constant of the program is an input that fails: the search must follow the distances. *)
let main x y =
  if 3 * x + 7 = 370_378 then
    if y - x = 4_321 then assert false (* fails: assert *)
