(* UTF-8 and UTF-16. A decoder is given a way to read the text, its length and a place in it. *)

open CamlinternalPrimitive

open struct
  let uchar code : Uchar.t = { code }
end

(* Bad text is skipped as far as it could have begun a character. *)
let decode_8 byte length i =
  let lead = byte i in
  (* The range of the second byte rules out surrogates, and forms that are too long or too large. *)
  let least = match lead with 0xE0 -> 0xA0 | 0xF0 -> 0x90 | _ -> 0x80 in
  let most = match lead with 0xED -> 0x9F | 0xF4 -> 0x8F | _ -> 0xBF in
  let rec continue size taken code =
    if taken >= size then Uchar.utf_decode size (uchar code)
    else
      let next = if taken < length - i then byte (i + taken) else 0 in
      let fits =
        if taken = 1 then least <= next && next <= most else 0x80 <= next && next <= 0xBF
      in
      if fits then continue size (taken + 1) ((code * 64) + next - 0x80)
      else Uchar.utf_decode_invalid taken
  in
  if lead < 0x80 then Uchar.utf_decode 1 (uchar lead)
  else if lead < 0xC2 || lead > 0xF4 then Uchar.utf_decode_invalid 1
  else if lead < 0xE0 then continue 2 1 (lead - 0xC0)
  else if lead < 0xF0 then continue 3 1 (lead - 0xE0)
  else continue 4 1 (lead - 0xF0)

let decode_16 word length i =
  if i < 0 || i >= length then out_of_bounds "index out of bounds"
  else if length - i < 2 then Uchar.utf_decode_invalid 1
  else
    let high = word i in
    if high < 0xD800 || high > 0xDFFF then Uchar.utf_decode 2 (uchar high)
    else if high > 0xDBFF then Uchar.utf_decode_invalid 2
    else if length - i < 4 then Uchar.utf_decode_invalid (length - i)
    else
      let low = word (i + 2) in
      if low < 0xDC00 || low > 0xDFFF then Uchar.utf_decode_invalid 2
      else Uchar.utf_decode 4 (uchar (0x10000 + ((high - 0xD800) * 1024) + low - 0xDC00))

let is_valid decode length =
  let rec from i =
    i >= length
    ||
    let decoded = decode i in
    Uchar.utf_decode_is_valid decoded && from (i + Uchar.utf_decode_length decoded)
  in
  from 0

open struct
  let byte n = String.make 1 (Char.unsafe_chr (n land 255))

  let encode_16 word u =
    let code = Uchar.to_int u in
    if code < 0x10000 then word code
    else word (0xD800 + ((code - 0x10000) / 1024)) ^ word (0xDC00 + (code mod 1024))
end

let encode_8 u =
  let code = Uchar.to_int u in
  let six_bits above = byte (0x80 + ((code asr above) land 63)) in
  if code < 0x80 then byte code
  else if code < 0x800 then byte (0xC0 + (code asr 6)) ^ six_bits 0
  else if code < 0x10000 then byte (0xE0 + (code asr 12)) ^ six_bits 6 ^ six_bits 0
  else byte (0xF0 + (code asr 18)) ^ six_bits 12 ^ six_bits 6 ^ six_bits 0

let encode_16be u = encode_16 (fun n -> byte (n asr 8) ^ byte n) u
let encode_16le u = encode_16 (fun n -> byte n ^ byte (n asr 8)) u
