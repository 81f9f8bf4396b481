(* The filter is there to protect the division. Reorder the pipeline so that it does. *)

let main xs =
  xs
  |> List.filter (fun x -> x <> 0)
  |> List.map (fun x -> x - 1)
  |> List.iter (fun x -> print_int (100 / x))
