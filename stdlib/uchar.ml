(* Unicode scalar values. *)

open CamlinternalPrimitive

open struct
  type t = { code : int }
  type utf_decode = { is_valid : bool; length : int; uchar : t }

  external hexadecimal : int -> string = "%show %X"
  external four_digits : int -> string = "%show %04X"
end

type nonrec t = t
type nonrec utf_decode = utf_decode

let is_valid n = (0 <= n && n <= 0xD7FF) || (0xE000 <= n && n <= 0x10FFFF)

(* No function here makes a value that is not valid, so an input is not one either. *)
let to_int u =
  assume (is_valid u.code);
  u.code

let of_int n =
  if is_valid n then
    { code = n } else invalid_arg (hexadecimal n ^ " is not a Unicode scalar value")

let unsafe_of_int n = if is_valid n then { code = n } else undefined ()
let min = { code = 0 }
let max = { code = 0x10FFFF }
let bom = { code = 0xFEFF }
let rep = { code = 0xFFFD }

let succ u =
  match to_int u with
  | 0x10FFFF -> invalid_arg "U+10FFFF has no successor"
  | 0xD7FF -> { code = 0xE000 }
  | n -> { code = n + 1 }

let pred u =
  match to_int u with
  | 0 -> invalid_arg "U+0000 has no predecessor"
  | 0xE000 -> { code = 0xD7FF }
  | n -> { code = n - 1 }

let is_char u = to_int u < 256
let of_char c = { code = Char.code c }
let unsafe_to_char u = Char.unsafe_chr (to_int u)

let to_char u =
  if is_char u then unsafe_to_char u
  else invalid_arg ("U+" ^ four_digits (to_int u) ^ " is not a latin1 character")

let equal a b = to_int a = to_int b
let compare a b = compare (to_int a) (to_int b)
let seeded_hash seed u = Hashtbl.seeded_hash seed (to_int u)
let hash u = seeded_hash 0 u

let utf_8_byte_length u =
  let n = to_int u in
  if n < 0x80 then 1 else if n < 0x800 then 2 else if n < 0x10000 then 3 else 4

let utf_16_byte_length u = if to_int u < 0x10000 then 2 else 4

(* What a decoder found. OCaml keeps three bits of the length. *)

let utf_decode length uchar =
  if length < 0 || length > 7 then undefined () else { is_valid = true; length; uchar }

let utf_decode_invalid length = { (utf_decode length rep) with is_valid = false }
let utf_decode_is_valid decoded = decoded.is_valid
let utf_decode_uchar decoded = decoded.uchar

let utf_decode_length decoded =
  assume (0 <= decoded.length && decoded.length <= 7);
  decoded.length
