let shift day offset = (((day + offset) mod 7) + 7) mod 7

let main day offset =
  let names = [| "Mon"; "Tue"; "Wed"; "Thu"; "Fri"; "Sat"; "Sun" |] in
  if 0 <= day && day < 7 then print_endline names.(shift day offset)
