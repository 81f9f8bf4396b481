let main n =
  let quotient = lazy (10 / n) in (* fails: division *)
  if n >= 0 then Fun.protect ~finally:ignore (fun () -> Lazy.force quotient) else 0
