let first = function [] -> invalid_arg "first" | x :: _ -> x

module Text = struct
  let third (text : string) = if text = "" then ' ' else text.[2] (* fails: bounds *)
end
