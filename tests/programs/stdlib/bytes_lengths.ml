let main s n =
  let b = Bytes.cat (Bytes.of_string s) (Bytes.make 1 '!') in
  if 0 <= n && n < Bytes.length b then
    ignore (String.get (Bytes.to_string b) n)
