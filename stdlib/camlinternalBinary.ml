(* Numbers and their bytes. *)

open CamlinternalPrimitive

let is_big_endian () = false
let signed8 n = if n < 0x80 then n else n - 0x100
let signed16 n = if n < 0x8000 then n else n - 0x10000

(* A number from its two halves. *)
let join32 high low = Int32.of_int ((signed16 high * 0x10000) + low)

let join64 high low =
  let unsigned_low = Int64.logand (Int64.of_int32 low) 0xFFFF_FFFFL in
  Int64.add (Int64.shift_left (Int64.of_int32 high) 32) unsigned_low

(* The same bytes in the other order. *)
let swap16 n = ((n land 255) * 256) + ((n asr 8) land 255)
let swap32 n = join32 (swap16 (Int32.to_int n)) (swap16 (Int32.to_int n asr 16))
let swap64 n = join64 (swap32 (Int64.to_int32 n)) (swap32 (Int64.to_int32 (Int64.shift_right n 32)))
let swap_native n = Int64.to_nativeint (swap64 (Int64.of_nativeint n))

(* The compiler's accesses that check no bounds. *)

open struct
  let within length i count =
    unchecked_bounds (not (is_outside length i count));
    i
end

let string_get16 s i = String.get_uint16_ne s (within (String.length s) i 2)
let string_get32 s i = String.get_int32_ne s (within (String.length s) i 4)
let string_get64 s i = String.get_int64_ne s (within (String.length s) i 8)
let get16 b i = Bytes.get_uint16_ne b (within (Bytes.length b) i 2)
let get32 b i = Bytes.get_int32_ne b (within (Bytes.length b) i 4)
let get64 b i = Bytes.get_int64_ne b (within (Bytes.length b) i 8)
let set16 b i n = Bytes.set_uint16_ne b (within (Bytes.length b) i 2) n
let set32 b i n = Bytes.set_int32_ne b (within (Bytes.length b) i 4) n
let set64 b i n = Bytes.set_int64_ne b (within (Bytes.length b) i 8) n
