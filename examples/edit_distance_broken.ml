(* Broken: t is read at the index of s. *)

let distance s t =
  let m = String.length s and n = String.length t in
  let d = Array.make_matrix (m + 1) (n + 1) 0 in
  for i = 0 to m do d.(i).(0) <- i done;
  for j = 0 to n do d.(0).(j) <- j done;
  for i = 1 to m do
    for j = 1 to n do
      let cost = if s.[i - 1] = t.[i - 1] then 0 else 1 in (* fails: bounds *)
      d.(i).(j) <- min (d.(i - 1).(j - 1) + cost) (1 + min d.(i - 1).(j) d.(i).(j - 1))
    done
  done;
  d.(m).(n)

let main s t = assert (distance s t >= 0)
