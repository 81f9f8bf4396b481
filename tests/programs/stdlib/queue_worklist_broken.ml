let main n =
  let q = Queue.create () in
  Queue.add n q;
  while n < 5 do
    let x = Queue.pop q in (* fails: exception *)
    if x > 0 then Queue.add (x - 1) q
  done
