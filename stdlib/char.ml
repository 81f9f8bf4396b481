(* Characters, which are bytes. *)

type t = char

external code : char -> int = "%code"

open struct
  external of_code : int -> char = "%chr"
end

(*@ val chr : n:{v:int | 0 <= v && v <= 255} -> {v:char | Char.code v = n} raises nothing *)
let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else of_code n

let unsafe_chr n = if n < 0 || n > 255 then CamlinternalPrimitive.undefined () else of_code n

(*@ val escaped : char -> {v:string | 1 <= len v && len v <= 4} *)
let escaped c =
  let digit n = String.make 1 (of_code (48 + (n mod 10))) in
  match c with
  | '\'' -> "\\'"
  | '\\' -> "\\\\"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' -> String.make 1 c
  | _ -> "\\" ^ digit (code c / 100) ^ digit (code c / 10) ^ digit (code c)

let lowercase_ascii c = match c with 'A' .. 'Z' -> of_code (code c + 32) | _ -> c
let uppercase_ascii c = match c with 'a' .. 'z' -> of_code (code c - 32) | _ -> c
let equal (a : char) b = a = b
let compare a b = code a - code b
let seeded_hash seed (x : char) = Hashtbl.seeded_hash seed x
let hash x = seeded_hash 0 x
