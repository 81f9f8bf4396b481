(* Strings that grow. *)

open struct
  type buffer = { mutable text : string }

  external out_of_bounds : string -> 'a = "%out_of_bounds"
end

type t = buffer

let create (_ : int) = { text = "" }
let contents b = b.text
let length b = String.length b.text
let clear b = b.text <- ""
let reset b = clear b
let add_string b s = b.text <- b.text ^ s
let add_char b c = add_string b (String.make 1 c)
let add_buffer b other = add_string b other.text
let nth b i = if i < 0 || i >= length b then out_of_bounds "Buffer.nth" else b.text.[i]

let sub b start count =
  if start < 0 || count < 0 || start > length b - count then out_of_bounds "Buffer.sub"
  else String.sub b.text start count

let truncate b count =
  if count < 0 || count > length b then out_of_bounds "Buffer.truncate"
  else b.text <- String.sub b.text 0 count
