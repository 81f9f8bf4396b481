let main n =
  let q = Queue.create () in
  Queue.add n q;
  while not (Queue.is_empty q) do
    let x = Queue.pop q in
    if x > 0 then Queue.add (x - 1) q
  done
