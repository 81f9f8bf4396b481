type shape = Empty | Group of shape list

let rec count = function Empty -> 1 | Group shapes -> List.fold_left (fun sum shape -> sum + count shape) 1 shapes

let main shape =
  assert (count shape > 1) (* fails: assert *)
