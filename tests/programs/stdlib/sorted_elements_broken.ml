let main n =
  if n > 0 then begin
    let a = Array.init n (fun i -> i + 0) in
    Array.sort compare a;
    assert (a.(0) > 0) (* fails: assert *)
  end
