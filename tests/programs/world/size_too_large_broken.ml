let main n =
  try ignore (Array.make n 0)
  with Invalid_argument _ -> assert (n < 0) (* fails: assert *)
