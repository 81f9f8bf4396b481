let clamp ?(low = 0) ~high n = if n < low then low else if n > high then high else n
let up_to_nine = clamp ~high:9

let main n =
  let digit = up_to_nine n in
  assert (0 <= digit && digit <= 9)
