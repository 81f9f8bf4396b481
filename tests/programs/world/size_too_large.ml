let main n =
  try ignore (Array.make n 0)
  with Invalid_argument _ -> assert (n < 0 || n > Sys.max_array_length)
