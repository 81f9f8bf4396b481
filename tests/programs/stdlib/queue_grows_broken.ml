(* An iteration meets what is added during it. *)
let main (n : int) =
  let q = Queue.create () in
  Queue.add 1 q;
  Queue.add 2 q;
  let visit x =
    assert (x > 0); (* fails: assert *)
    if x = 1 && n > 3 then Queue.add 0 q
  in
  Queue.iter visit q
