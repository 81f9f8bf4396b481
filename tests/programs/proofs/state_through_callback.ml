let main xs =
  let count = ref 0 in
  List.iter (fun _ -> incr count) xs;
  assert (!count = List.length xs)
