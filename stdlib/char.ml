(* Characters, which are bytes. *)

type t = char

external code : char -> int = "%code"

open struct
  external of_code : int -> char = "%chr"
end

(*@ val chr : n:{v:int | 0 <= v && v <= 255} -> {v:char | Char.code v = n} raises nothing *)
let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else of_code n

let lowercase_ascii c = match c with 'A' .. 'Z' -> of_code (code c + 32) | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> of_code (code c - 32) | _ -> c
let equal (a : char) b = a = b
let compare a b = code a - code b
