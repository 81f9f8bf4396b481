(* Integers of 32 bits, which wrap around. *)

type t = int32

external neg : int32 -> int32 = "%int32 negate"
external add : int32 -> int32 -> int32 = "%int32 add"
external sub : int32 -> int32 -> int32 = "%int32 subtract"
external mul : int32 -> int32 -> int32 = "%int32 multiply"
external div : int32 -> int32 -> int32 = "%int32 divide"
external rem : int32 -> int32 -> int32 = "%int32 remainder"
external unsigned_div : int32 -> int32 -> int32 = "%int32 unsigned_divide"
external unsigned_rem : int32 -> int32 -> int32 = "%int32 unsigned_remainder"
external logand : int32 -> int32 -> int32 = "%int32 land"
external logor : int32 -> int32 -> int32 = "%int32 lor"
external logxor : int32 -> int32 -> int32 = "%int32 lxor"
external shift_left : int32 -> int -> int32 = "%int32 lsl"
external shift_right : int32 -> int -> int32 = "%int32 asr"
external shift_right_logical : int32 -> int -> int32 = "%int32 lsr"
external of_int : int -> int32 = "%int32 of_integer"
external to_int : int32 -> int = "%to_int"
external of_float : float -> int32 = "%int32 of_float"
external to_float : int32 -> float = "%float_of_int"
external bits_of_float : float -> int32 = "%int32 bits_of_float"
external float_of_bits : int32 -> float = "%int32 float_of_bits"
external to_string : int32 -> string = "%string_of_int"

open struct
  external is_numeral : string -> bool = "%int32 is_numeral"
  external read : string -> int32 = "%int32 of_string"
end

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = 2147483647l
let min_int = -2147483648l
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = sub (-1l) n
let equal (a : t) b = a = b
let compare (a : t) b = if a < b then -1 else if a > b then 1 else 0
let unsigned_compare a b = if a < 0l = (b < 0l) then compare a b else compare b a
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let of_string_opt s = if is_numeral s then Some (read s) else None
let of_string s = if is_numeral s then read s else failwith "Int32.of_string"
let unsigned_to_int n = Some (if n < 0l then to_int n + 0x1_0000_0000 else to_int n)
let seeded_hash seed (x : t) = Hashtbl.seeded_hash seed x
let hash x = seeded_hash 0 x
