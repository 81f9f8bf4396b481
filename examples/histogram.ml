(* What List.filter and List.map establish about each element reaches List.iter's function. *)

let is_letter c = 'a' <= c && c <= 'z'

let histogram chars =
  let counts = Array.make 26 0 in
  chars
  |> List.map Char.lowercase_ascii
  |> List.filter is_letter
  |> List.map (fun c -> Char.code c - Char.code 'a')
  |> List.iter (fun i -> counts.(i) <- counts.(i) + 1);
  counts

let main chars = Array.iter (fun count -> print_endline (String.make count '#')) (histogram chars)
