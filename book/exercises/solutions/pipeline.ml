let main xs =
  xs
  |> List.map (fun x -> x - 1)
  |> List.filter (fun x -> x <> 0)
  |> List.iter (fun x -> print_int (100 / x))
