let main n =
  let word = Int32.of_int n in
  if word > 0l then assert (Int32.succ word > word) (* fails: assert *)
