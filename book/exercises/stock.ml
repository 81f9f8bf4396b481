(* Let no exception escape. An order that is too large should be skipped. *)

exception Sold_out

let main orders =
  let stock = ref 10 in
  let sell n =
    if n > !stock then raise Sold_out;
    stock := !stock - n
  in
  List.iter (fun n -> sell n) orders;
  assert (!stock >= 0)
