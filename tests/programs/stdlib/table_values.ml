let main n =
  let t = Hashtbl.create 8 in
  for i = 1 to n do Hashtbl.replace t i i done;
  Hashtbl.iter (fun _ v -> assert (v > 0)) t
