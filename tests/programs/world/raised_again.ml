let last_error = ref Exit
let get table index =
  if index < 0 || index >= Array.length table then invalid_arg "get";
  try table.(index)
  with error -> last_error := error; raise !last_error
