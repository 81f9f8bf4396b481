exception Sold_out

let main orders =
  let stock = ref 10 in
  let sell n =
    if n > !stock then raise Sold_out;
    stock := !stock - n
  in
  List.iter (fun n -> try sell n with Sold_out -> ()) orders;
  assert (!stock >= 0)
