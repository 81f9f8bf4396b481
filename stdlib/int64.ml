(* Integers of 64 bits, which wrap around. *)

type t = int64

external neg : int64 -> int64 = "%int64 negate"
external add : int64 -> int64 -> int64 = "%int64 add"
external sub : int64 -> int64 -> int64 = "%int64 subtract"
external mul : int64 -> int64 -> int64 = "%int64 multiply"
external div : int64 -> int64 -> int64 = "%int64 divide"
external rem : int64 -> int64 -> int64 = "%int64 remainder"
external unsigned_div : int64 -> int64 -> int64 = "%int64 unsigned_divide"
external unsigned_rem : int64 -> int64 -> int64 = "%int64 unsigned_remainder"
external logand : int64 -> int64 -> int64 = "%int64 land"
external logor : int64 -> int64 -> int64 = "%int64 lor"
external logxor : int64 -> int64 -> int64 = "%int64 lxor"
external shift_left : int64 -> int -> int64 = "%int64 lsl"
external shift_right : int64 -> int -> int64 = "%int64 asr"
external shift_right_logical : int64 -> int -> int64 = "%int64 lsr"
external of_int : int -> int64 = "%int64 of_integer"
external to_int : int64 -> int = "%to_int"
external of_int32 : int32 -> int64 = "%int64 of_integer"
external to_int32 : int64 -> int32 = "%int32 of_integer"
external of_nativeint : nativeint -> int64 = "%int64 of_integer"
external to_nativeint : int64 -> nativeint = "%int64 of_integer"
external of_float : float -> int64 = "%int64 of_float"
external to_float : int64 -> float = "%float_of_int"
external bits_of_float : float -> int64 = "%int64 bits_of_float"
external float_of_bits : int64 -> float = "%int64 float_of_bits"
external to_string : int64 -> string = "%string_of_int"

open struct
  external is_numeral : string -> bool = "%int64 is_numeral"
  external read : string -> int64 = "%int64 of_string"
end

let zero = 0L
let one = 1L
let minus_one = -1L
let max_int = 9223372036854775807L
let min_int = -9223372036854775808L
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = sub (-1L) n
let equal (a : t) b = a = b
let compare (a : t) b = if a < b then -1 else if a > b then 1 else 0
let unsigned_compare a b = if a < 0L = (b < 0L) then compare a b else compare b a
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let of_string_opt s = if is_numeral s then Some (read s) else None
let of_string s = if is_numeral s then read s else failwith "Int64.of_string"
let unsigned_to_int n = if n < 0L || n > of_int Stdlib.max_int then None else Some (to_int n)

(* OCaml folds the number to 32 bits first. *)
let seeded_hash seed n = Int32.seeded_hash seed (to_int32 (logxor n (shift_right n 32)))
let hash n = seeded_hash 0 n
