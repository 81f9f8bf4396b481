module M = Map.Make (Int)

let main a b key =
  let m = M.add a 1 (M.add b 0 M.empty) in
  match M.find_opt key m with Some v -> 10 / v | None -> 0 (* fails: division *)
