(* MD5 digests. A proof knows only their length. *)

open struct
  external assume : bool -> unit = "%assume"
  external out_of_bounds : string -> 'a = "%out_of_bounds"
  external md5 : string -> string = "%runtime md5"
  external hexadecimal : string -> string = "%runtime hexadecimal"
end

module type S = sig
  type t = string
  val hash_length : int
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val string : string -> t
  val bytes : bytes -> t
  val substring : string -> int -> int -> t
  val subbytes : bytes -> int -> int -> t
  val channel : in_channel -> int -> t
  val file : string -> t
  val output : out_channel -> t -> unit
  val input : in_channel -> t
  val to_hex : t -> string
  val of_hex : string -> t
end

type t = string

let compare (a : t) b = compare a b
let equal (a : t) b = a = b
let string text : t = let digest = md5 text in assume (String.length digest = 16); digest
let bytes b = string (Bytes.to_string b)

let substring text start count =
  if start < 0 || count < 0 || start > String.length text - count then
    out_of_bounds "Digest.substring"
  else string (String.sub text start count)

let subbytes b start count =
  if start < 0 || count < 0 || start > Bytes.length b - count then out_of_bounds "Digest.subbytes"
  else string (Bytes.sub_string b start count)

let channel from count =
  string (if count < 0 then In_channel.input_all from else really_input_string from count)

let file name = channel (open_in_bin name) (-1)
let output channel (digest : t) = output_string channel digest
let input channel : t = really_input_string channel 16

let to_hex (digest : t) =
  if String.length digest <> 16 then invalid_arg "Digest.to_hex";
  let text = hexadecimal digest in
  assume (String.length text = 32);
  text

let of_hex text : t =
  let digit at =
    match text.[at] with
    | '0' .. '9' as c -> Char.code c - 48
    | 'a' .. 'f' as c -> Char.code c - 87
    | 'A' .. 'F' as c -> Char.code c - 55
    | _ -> invalid_arg "Digest.of_hex"
  in
  if String.length text <> 32 then invalid_arg "Digest.from_hex";
  String.init 16 (fun at -> Char.chr ((16 * digit (2 * at)) + digit ((2 * at) + 1)))

let from_hex text = of_hex text

module MD5 = struct
  type t = string

  let hash_length = 16
  let compare = compare
  let equal = equal
  let string = string
  let bytes = bytes
  let substring = substring
  let subbytes = subbytes
  let channel = channel
  let file = file
  let output = output
  let input = input
  let to_hex = to_hex
  let of_hex = of_hex
end

module BLAKE128 = struct
  type t = string

  external hash_length : int = "%unmodelled"
  external compare : t -> t -> int = "%unmodelled"
  external equal : t -> t -> bool = "%unmodelled"
  external string : string -> t = "%unmodelled"
  external bytes : bytes -> t = "%unmodelled"
  external substring : string -> int -> int -> t = "%unmodelled"
  external subbytes : bytes -> int -> int -> t = "%unmodelled"
  external channel : in_channel -> int -> t = "%unmodelled"
  external file : string -> t = "%unmodelled"
  external output : out_channel -> t -> unit = "%unmodelled"
  external input : in_channel -> t = "%unmodelled"
  external to_hex : t -> string = "%unmodelled"
  external of_hex : string -> t = "%unmodelled"
end

module BLAKE256 = BLAKE128
module BLAKE512 = BLAKE128
