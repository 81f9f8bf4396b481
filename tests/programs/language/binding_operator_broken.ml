let ( let* ) option f = match option with Some x -> f x | None -> None
let positive n = if n >= 0 then Some n else None

let main n m =
  ignore
    (let* n = positive n in
     let* m = positive m in
     Some (n / m)) (* fails: division *)
