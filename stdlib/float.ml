(* Floats. The interpreter computes them, and a proof knows nothing of their values. *)

type t = float

external neg : float -> float = "%float neg"
external add : float -> float -> float = "%float +"
external sub : float -> float -> float = "%float -"
external mul : float -> float -> float = "%float *"
external div : float -> float -> float = "%float /"
external rem : float -> float -> float = "%float fmod"
external pow : float -> float -> float = "%float pow"
external abs : float -> float = "%float fabs"
external sqrt : float -> float = "%float sqrt"
external floor : float -> float = "%float floor"
external ceil : float -> float = "%float ceil"
external round : float -> float = "%float round"
external trunc : float -> float = "%float trunc"
external of_int : int -> float = "%float_of_int"
external to_int : float -> int = "%int_of_float"
external to_string : float -> string = "%string_of_float"

let pi = 3.141592653589793
let of_string s = float_of_string s
let is_nan (x : float) = x <> x
let compare (a : float) b = compare a b
let equal a b = compare a b = 0
