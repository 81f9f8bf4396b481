(* Floats. The interpreter computes them, and a proof knows nothing of their values. *)

type t = float
type fpclass = Stdlib.fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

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
external cbrt : float -> float = "%float cbrt"
external exp : float -> float = "%float exp"
external exp2 : float -> float = "%float exp2"
external expm1 : float -> float = "%float expm1"
external log : float -> float = "%float log"
external log10 : float -> float = "%float log10"
external log2 : float -> float = "%float log2"
external log1p : float -> float = "%float log1p"
external cos : float -> float = "%float cos"
external sin : float -> float = "%float sin"
external tan : float -> float = "%float tan"
external acos : float -> float = "%float acos"
external asin : float -> float = "%float asin"
external atan : float -> float = "%float atan"
external cosh : float -> float = "%float cosh"
external sinh : float -> float = "%float sinh"
external tanh : float -> float = "%float tanh"
external acosh : float -> float = "%float acosh"
external asinh : float -> float = "%float asinh"
external atanh : float -> float = "%float atanh"
external erf : float -> float = "%float erf"
external erfc : float -> float = "%float erfc"
external atan2 : float -> float -> float = "%float atan2"
external hypot : float -> float -> float = "%float hypot"
external next_after : float -> float -> float = "%float nextafter"
external copy_sign : float -> float -> float = "%float copysign"
external fma : float -> float -> float -> float = "%float fma"
external sign_bit : float -> bool = "%float signbit"
external frexp : float -> float * int = "%float frexp"
external ldexp : float -> int -> float = "%float ldexp"
external modf : float -> float * float = "%float modf"
external of_int : int -> float = "%float_of_int"
external to_int : float -> int = "%int_of_float"
external to_string : float -> string = "%string_of_float"

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 3.141592653589793
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let quiet_nan = nan
let signaling_nan = Int64.float_of_bits 0x7FF0_0000_0000_0001L
let max_float = max_float
let min_float = min_float
let epsilon = epsilon_float
let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let of_string s = float_of_string s
let of_string_opt s = float_of_string_opt s
let classify_float x = classify_float x
let is_nan (x : float) = x <> x
let is_finite x = abs x < infinity
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && trunc x = x
let compare (a : float) b = compare a b
let equal a b = compare a b = 0
let seeded_hash seed (x : float) = Hashtbl.seeded_hash seed x
let hash x = seeded_hash 0 x

open struct
  (* [-0.] comes before [0.]. *)
  let is_before x y = x < y || (sign_bit x && not (sign_bit y))

  let ordered x y = if is_before x y then (x, y) else (y, x)
end

(* Of two floats that are not numbers, the sign decides which is given. *)
let min x y =
  let low, high = ordered x y in
  if is_nan high then high else low

let max x y =
  let low, high = ordered x y in
  if is_nan low then low else high

let min_num x y =
  let low, high = ordered x y in
  if is_nan low then high else low

let max_num x y =
  let low, high = ordered x y in
  if is_nan high then low else high

let min_max x y = if is_nan x || is_nan y then (nan, nan) else ordered x y
let min_max_num x y = if is_nan x then (y, y) else if is_nan y then (x, x) else ordered x y

module Array = CamlinternalFloatArray
module ArrayLabels = CamlinternalFloatArrayLabels
