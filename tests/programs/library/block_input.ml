let () =
  let block = Bytes.create 16 in
  let count = input stdin block 0 16 in
  if count > 0 then print_char (Bytes.get block (count - 1))
