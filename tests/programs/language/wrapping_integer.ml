let main n =
  let word = Int32.of_int n in
  if word < Int32.max_int then assert (Int32.succ word > word)
