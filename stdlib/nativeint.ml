(* Integers of 64 bits, which wrap around. *)

type t = nativeint

external neg : nativeint -> nativeint = "%int64 negate"
external add : nativeint -> nativeint -> nativeint = "%int64 add"
external sub : nativeint -> nativeint -> nativeint = "%int64 subtract"
external mul : nativeint -> nativeint -> nativeint = "%int64 multiply"
external div : nativeint -> nativeint -> nativeint = "%int64 divide"
external rem : nativeint -> nativeint -> nativeint = "%int64 remainder"
external unsigned_div : nativeint -> nativeint -> nativeint = "%int64 unsigned_divide"
external unsigned_rem : nativeint -> nativeint -> nativeint = "%int64 unsigned_remainder"
external logand : nativeint -> nativeint -> nativeint = "%int64 land"
external logor : nativeint -> nativeint -> nativeint = "%int64 lor"
external logxor : nativeint -> nativeint -> nativeint = "%int64 lxor"
external shift_left : nativeint -> int -> nativeint = "%int64 lsl"
external shift_right : nativeint -> int -> nativeint = "%int64 asr"
external shift_right_logical : nativeint -> int -> nativeint = "%int64 lsr"
external of_int : int -> nativeint = "%int64 of_integer"
external to_int : nativeint -> int = "%to_int"
external of_int32 : int32 -> nativeint = "%int64 of_integer"
external to_int32 : nativeint -> int32 = "%int32 of_integer"
external of_float : float -> nativeint = "%int64 of_float"
external to_float : nativeint -> float = "%float_of_int"
external to_string : nativeint -> string = "%string_of_int"

open struct
  external is_numeral : string -> bool = "%int64 is_numeral"
  external read : string -> nativeint = "%int64 of_string"
end

let size = 64
let zero = 0n
let one = 1n
let minus_one = -1n
let max_int = 9223372036854775807n
let min_int = -9223372036854775808n
let succ n = add n 1n
let pred n = sub n 1n
let abs n = if n >= 0n then n else neg n
let lognot n = sub (-1n) n
let equal (a : t) b = a = b
let compare (a : t) b = if a < b then -1 else if a > b then 1 else 0
let unsigned_compare a b = if a < 0n = (b < 0n) then compare a b else compare b a
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let of_string_opt s = if is_numeral s then Some (read s) else None
let of_string s = if is_numeral s then read s else failwith "Nativeint.of_string"
let unsigned_to_int n = if n < 0n || n > of_int Stdlib.max_int then None else Some (to_int n)

(* OCaml folds the number to 32 bits first. *)
let seeded_hash seed n =
  Int32.seeded_hash seed (to_int32 (logxor n (logxor (shift_right n 32) (shift_right n 63))))

let hash n = seeded_hash 0 n
