let ( .%() ) bytes i = Bytes.get bytes i (* fails: bounds *)

let main i =
  let bytes = Bytes.make 4 'a' in
  if 0 <= i && i <= 4 then ignore bytes.%(i)
