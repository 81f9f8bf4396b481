let main n =
  if n > 0 then begin
    let a = Array.init n (fun i -> i + 1) in
    Array.sort compare a;
    assert (a.(0) > 0)
  end
