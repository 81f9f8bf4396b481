module type Integer = sig
  type t
  val zero : t val one : t val minus_one : t val max_int : t val min_int : t
  val neg : t -> t val succ : t -> t val pred : t -> t val abs : t -> t val lognot : t -> t
  val add : t -> t -> t val sub : t -> t -> t val mul : t -> t -> t val div : t -> t -> t val rem : t -> t -> t
  val unsigned_div : t -> t -> t val unsigned_rem : t -> t -> t val min : t -> t -> t val max : t -> t -> t
  val logand : t -> t -> t val logor : t -> t -> t val logxor : t -> t -> t
  val shift_left : t -> int -> t val shift_right : t -> int -> t val shift_right_logical : t -> int -> t
  val of_int : int -> t val to_int : t -> int val unsigned_to_int : t -> int option val of_float : float -> t val to_float : t -> float
  val of_string : string -> t val of_string_opt : string -> t option val to_string : t -> string
  val compare : t -> t -> int val unsigned_compare : t -> t -> int val equal : t -> t -> bool
  val hash : t -> int val seeded_hash : int -> t -> int
end

module Exercise (I : Integer) = struct
  open I
  let show n = text (to_string n)
  let samples = [ zero; one; minus_one; max_int; min_int; of_int 0x1234_5678_9abc_def; of_float (-7.9) ]

  let () = samples |> List.iter @@ fun a ->
    List.iter (fun f -> show (f a)) [ neg; succ; pred; abs; lognot ];
    ints [ to_int a; hash a; seeded_hash 3 a ]; option int (unsigned_to_int a); real (to_float a);
    List.iter (fun n -> List.iter (fun f -> show (f a n)) [ shift_left; shift_right; shift_right_logical ]) [ 0; 1; 31 ];
    samples |> List.iter @@ fun b ->
    List.iter (fun f -> attempt show (fun () -> f a b)) [ add; sub; mul; div; rem; unsigned_div; unsigned_rem; min; max; logand; logor; logxor ];
    ints [ compare a b; unsigned_compare a b; Bool.to_int (equal a b) ]

  let () =
    [ ""; "-"; "+1_0"; "_1"; "1 "; "0x"; "0x_1"; "-0b101"; "0o17"; "0o8"; "2147483647"; "2147483648"; "-2147483648"; "0xFFFFFFFF"; "0x100000000";
      "0u4294967295"; "-0u4294967295"; "9223372036854775808"; "-9223372036854775808"; "0u18446744073709551615"; "0x1ffffffffffffffff" ]
    |> List.iter (fun s -> option show (of_string_opt s); attempt show (fun () -> of_string s))
end

module Of_32 = Exercise (Int32)
module Of_64 = Exercise (Int64)
module Native = Exercise (Nativeint)

let () =
  Of_32.show (Int64.to_int32 0x1_8000_0000L); Of_64.show (Int64.of_int32 (-1l)); Of_64.show (Int64.of_nativeint (-2n));
  Native.show (Int64.to_nativeint 3L); Native.show (Nativeint.of_int32 (-4l)); Of_32.show (Nativeint.to_int32 0x1_0000_0005n); int Nativeint.size;
  Of_32.show (Int32.bits_of_float (-0.1)); real (Int32.float_of_bits 0xbfc00000l);
  Of_64.show (Int64.bits_of_float (-0.1)); real (Int64.float_of_bits 0x4009_21FB_5444_2D18L);
  ints [ Int.hash (-5); Int.seeded_hash 1 5 ]

external swap16 : int -> int = "%bswap16"
external swap32 : int32 -> int32 = "%bswap_int32"
external swap64 : int64 -> int64 = "%bswap_int64"
external get16 : string -> int -> int = "%caml_string_get16u"
external set32 : bytes -> int -> int32 -> unit = "%caml_bytes_set32u"
external bits : float -> int64 = "caml_int64_bits_of_float"
external ( +! ) : int -> int -> int = "%addint"
external same : 'a -> 'a -> bool = "%equal"

let () =
  int (swap16 0x12345); Of_32.show (swap32 0x8192a3b4l); Of_64.show (swap64 (bits 0.1)); int (get16 "abc" 1 +! 1); bool (same "a" "a");
  let b = Bytes.make 5 '.' in
  set32 b 1 0x41424344l; text (Bytes.to_string b)

let () = List.iter (fun n -> ints [ n lsl 63; n lsr 63; n asr 63 ]) [ 5; -5 ]
