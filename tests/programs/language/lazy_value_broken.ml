let main n =
  let delayed = lazy (100 / n) in (* fails: division *)
  if n >= 0 then ignore (Lazy.force delayed)
