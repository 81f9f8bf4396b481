let depth = ref 0
let enter x =
  assert (!depth = 0); (* fails: assert *)
  incr depth;
  if x < 0 then begin failwith "negative" end;
  decr depth
