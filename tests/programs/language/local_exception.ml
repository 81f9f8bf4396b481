let pair () =
  let exception Own in
  let throw () = raise Own in
  (throw, fun f -> try f () with Own -> ())

let main n =
  let throw, catch = pair () in
  if n > 0 then catch throw
