let main f tell x =
  tell x;
  if f x x > x then assert (f 0 1 <> 12) (* fails: assert *)
