let main n =
  if n > 0l && n < Int32.max_int then
    assert (Int32.succ n > 0l)
