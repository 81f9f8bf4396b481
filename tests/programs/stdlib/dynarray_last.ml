let main (x : int) n =
  let d = Dynarray.create () in
  for _ = 1 to n do Dynarray.add_last d x done;
  if n > 0 then ignore (Dynarray.get d (n - 1))
