let depth = ref 0
let enter x =
  assert (!depth = 0);
  incr depth;
  if x < 0 then begin decr depth; failwith "negative" end;
  decr depth
