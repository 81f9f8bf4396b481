let bracketed format = Printf.sprintf ("[" ^^ format ^^ "]")

let main s =
  assert (String.length (bracketed "%s%c" s '!') >= 3)
