(* Integers of 63 bits. *)

type t = int

external neg : int -> int = "%negate"
external add : int -> int -> int = "%add"
external sub : int -> int -> int = "%subtract"
external mul : int -> int -> int = "%multiply"
external div : int -> int -> int = "%divide"
external rem : int -> int -> int = "%remainder"
external succ : int -> int = "%succ"
external pred : int -> int = "%pred"
external logand : int -> int -> int = "%land"
external logor : int -> int -> int = "%lor"
external logxor : int -> int -> int = "%lxor"
external shift_left : int -> int -> int = "%lsl"
external shift_right : int -> int -> int = "%asr"
external shift_right_logical : int -> int -> int = "%lsr"
external to_float : int -> float = "%float_of_int"
external of_float : float -> int = "%int_of_float"
external to_string : int -> string = "%string_of_int"

let zero = 0
let one = 1
let minus_one = -1
let max_int = 4611686018427387903
let min_int = -4611686018427387904
let abs n = abs n
let lognot n = lnot n
let equal (a : int) b = a = b
let compare (a : int) b = if a < b then -1 else if a > b then 1 else 0
let min (a : int) b = if a <= b then a else b
let max (a : int) b = if a >= b then a else b
let seeded_hash seed (x : int) = Hashtbl.seeded_hash seed x
let hash x = seeded_hash 0 x
