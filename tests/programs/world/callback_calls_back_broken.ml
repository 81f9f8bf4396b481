let average iterate =
  let total = ref 0 and count = ref 1 in
  iterate (fun x -> total := !total + x; decr count);
  !total / !count (* fails: division *)
