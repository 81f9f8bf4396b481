let () =
  let cells = Array.make 10 "" in
  Scanf.scanf " %d %s" (fun i x -> if 0 <= i && i <= 10 then cells.(i) <- x) (* fails: bounds *)
