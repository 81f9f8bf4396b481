(* Strings that can change. lqc holds one as an array of characters. *)

open CamlinternalPrimitive

type t = bytes

open struct
  external implode : char array -> int -> int -> string = "%implode"
  external make_chars : int -> char -> char array = "%bytes_make"
  external explode : string -> char array = "%explode"

  let chars (b : bytes) = b.chars
  let of_chars chars : bytes = { chars }
end

let length b = Array.length (chars b)
let get b i = Array.get (chars b) i
let set b i c = Array.set (chars b) i c
let unsafe_get b i = Array.unsafe_get (chars b) i
let unsafe_set b i c = Array.unsafe_set (chars b) i c
let equal (a : bytes) b = a = b
let compare (a : bytes) b = compare a b

(* Changing *)

let fill b start count c =
  if is_outside (length b) start count then out_of_bounds "String.fill / Bytes.fill";
  Array.fill (chars b) start count c

let blit source from target start count =
  if is_outside (length source) from count || is_outside (length target) start count then
    out_of_bounds "Bytes.blit";
  Array.blit (chars source) from (chars target) start count

let blit_string s from target start count =
  if is_outside (String.length s) from count || is_outside (length target) start count then
    out_of_bounds "String.blit / Bytes.blit_string";
  if is_running () then
    copy_elements (explode (String.sub s from count)) 0 (chars target) start count
  else scramble (chars target)

open struct
  (* Nothing is touched if [count] is 0, so then [start] does not matter. *)
  let is_touched length start count =
    unchecked_bounds (count = 0 || not (is_outside length start count));
    count > 0
end

let unsafe_fill b start count c = if is_touched (length b) start count then fill b start count c

let unsafe_blit source from target start count =
  if is_touched (length source) from count && is_touched (length target) start count then
    blit source from target start count

let unsafe_blit_string s from target start count =
  if is_touched (String.length s) from count && is_touched (length target) start count then
    blit_string s from target start count

(* Building *)

let create n = of_chars (unwritten (make_chars n ' '))
let make n c = of_chars (make_chars n c)

let init n f =
  let b = make n ' ' in
  for i = 0 to n - 1 do
    set b i (f i)
  done;
  b

let empty = of_chars [||]

open struct
  (* A proof knows only the length of a copy, and so needs no loop. *)
  let place source from target start count =
    if is_running () then copy_elements (chars source) from (chars target) start count
end

let sub b start count =
  if is_outside (length b) start count then out_of_bounds "String.sub / Bytes.sub";
  let part = create count in
  place b start part 0 count;
  part

let copy b = sub b 0 (length b)

let cat a b =
  let both = create (length a + length b) in
  place a 0 both 0 (length a);
  place b 0 both (length a) (length b);
  both

let extend b left right =
  let overflows x y = (y > 0 && x > max_int - y) || (y < 0 && x < min_int - y) in
  if overflows (length b) left || overflows (length b + left) right then
    out_of_bounds "Bytes.extend";
  let wider = create (length b + left + right) in
  if left > -length b then begin
    let from = max 0 (-left) and start = max 0 left in
    let count = min (length b - from) (length wider - start) in
    if count > 0 then place b from wider start count
  end;
  wider

let concat separator parts =
  let rec after start parts =
    match parts with
    | [] -> create start
    | b :: rest ->
        let gap = match rest with [] -> 0 | _ :: _ -> length separator in
        let whole = after (start + length b + gap) rest in
        place b 0 whole start (length b);
        place separator 0 whole (start + length b) gap;
        whole
  in
  after 0 parts

(* Strings *)

let of_string s = if is_running () then of_chars (explode s) else create (String.length s)

let sub_string b start count =
  if is_outside (length b) start count then out_of_bounds "String.sub / Bytes.sub";
  let s = implode (chars b) start count in
  assume (String.length s = count);
  s

let to_string b = sub_string b 0 (length b)

open struct
  external lend : char array -> unit = "%runtime lend"
  external makes_aliases : unit -> bool = "%uses unsafe_of_string"
end

(* In OCaml these two share their characters with a string. Here they copy, and a run that then
   changes the bytes is left open. A proof knows only the lengths of strings, and nothing of what
   such bytes hold, since a write to other bytes may change them. *)
let unsafe_of_string s =
  let b = if is_running () then of_string s else unspecified () in
  assume (length b = String.length s);
  lend (chars b);
  b

let unsafe_to_string b =
  if makes_aliases () && not (is_running ()) then ignore (cast (chars b) : unit);
  lend (chars b);
  to_string b

let trim b = of_string (String.trim (to_string b))
let escaped b = of_string (String.escaped (to_string b))

let unsafe_escape b =
  let longer = escaped b in
  if length longer = length b then b else longer

let split_on_char separator b = List.map of_string (String.split_on_char separator (to_string b))

(* Iterating *)

let iter f b = Array.iter f (chars b)
let iteri f b = Array.iteri f (chars b)
let map f b = of_chars (Array.map f (chars b))
let mapi f b = of_chars (Array.mapi f (chars b))
let fold_left f first b = Array.fold_left f first (chars b)
let fold_right f b last = Array.fold_right f (chars b) last
let uppercase_ascii b = map Char.uppercase_ascii b
let lowercase_ascii b = map Char.lowercase_ascii b
let capitalize_ascii b = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) b
let uncapitalize_ascii b = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) b
let to_seq b = Array.to_seq (chars b)
let to_seqi b = Array.to_seqi (chars b)
let of_seq cs = of_chars (Array.of_seq cs)

(* Searching *)

let exists p b = Array.exists p (chars b)
let for_all p b = Array.for_all p (chars b)

let starts_with ~prefix b =
  length prefix <= length b && sub_string b 0 (length prefix) = to_string prefix

let ends_with ~suffix b =
  length suffix <= length b
  && sub_string b (length b - length suffix) (length suffix) = to_string suffix

open struct
  let rec forward b i c =
    if i >= length b then None else if get b i = c then Some i else forward b (i + 1) c

  let rec backward b i c =
    if i < 0 then None else if get b i = c then Some i else backward b (i - 1) c

  let found = function Some i -> i | None -> raise Not_found
end

let index_opt b c = forward b 0 c
let rindex_opt b c = backward b (length b - 1) c
let index b c = found (index_opt b c)
let rindex b c = found (rindex_opt b c)
let contains b c = index_opt b c <> None

let index_from b i c =
  if i < 0 || i > length b then out_of_bounds "String.index_from / Bytes.index_from"
  else found (forward b i c)

let index_from_opt b i c =
  if i < 0 || i > length b then out_of_bounds "String.index_from_opt / Bytes.index_from_opt"
  else forward b i c

let rindex_from b i c =
  if i < -1 || i >= length b then out_of_bounds "String.rindex_from / Bytes.rindex_from"
  else found (backward b i c)

let rindex_from_opt b i c =
  if i < -1 || i >= length b then out_of_bounds "String.rindex_from_opt / Bytes.rindex_from_opt"
  else backward b i c

let contains_from b i c =
  if i < 0 || i > length b then out_of_bounds "String.contains_from / Bytes.contains_from"
  else forward b i c <> None

let rcontains_from b i c =
  if i < 0 || i >= length b then out_of_bounds "String.rcontains_from / Bytes.rcontains_from"
  else backward b i c <> None

(* Numbers. A machine is taken to be little-endian. *)

let get_uint8 b i = Char.code (get b i)
let get_int8 b i = CamlinternalBinary.signed8 (get_uint8 b i)

let get_uint16_le b i =
  let low = get_uint8 b i in
  low + (256 * get_uint8 b (i + 1))

let get_uint16_be b i =
  let high = get_uint8 b i in
  (256 * high) + get_uint8 b (i + 1)

let get_int16_le b i = CamlinternalBinary.signed16 (get_uint16_le b i)
let get_int16_be b i = CamlinternalBinary.signed16 (get_uint16_be b i)

let get_int32_le b i =
  let low = get_uint16_le b i in
  CamlinternalBinary.join32 (get_uint16_le b (i + 2)) low

let get_int32_be b i =
  let high = get_uint16_be b i in
  CamlinternalBinary.join32 high (get_uint16_be b (i + 2))

let get_int64_le b i =
  let low = get_int32_le b i in
  CamlinternalBinary.join64 (get_int32_le b (i + 4)) low

let get_int64_be b i =
  let high = get_int32_be b i in
  CamlinternalBinary.join64 high (get_int32_be b (i + 4))

let get_uint16_ne b i = get_uint16_le b i
let get_int16_ne b i = get_int16_le b i
let get_int32_ne b i = get_int32_le b i
let get_int64_ne b i = get_int64_le b i

(* Unicode *)

let get_utf_8_uchar b i = CamlinternalUtf.decode_8 (get_uint8 b) (length b) i
let get_utf_16be_uchar b i = CamlinternalUtf.decode_16 (get_uint16_be b) (length b) i
let get_utf_16le_uchar b i = CamlinternalUtf.decode_16 (get_uint16_le b) (length b) i
let is_valid_utf_8 b = CamlinternalUtf.is_valid (get_utf_8_uchar b) (length b)
let is_valid_utf_16be b = CamlinternalUtf.is_valid (get_utf_16be_uchar b) (length b)
let is_valid_utf_16le b = CamlinternalUtf.is_valid (get_utf_16le_uchar b) (length b)

(* Writing numbers and Unicode. A write that does not fit changes nothing. *)

open struct
  let need b i count = if is_outside (length b) i count then out_of_bounds "index out of bounds"
end

let set_uint8 b i n = set b i (Char.unsafe_chr (n land 255))

let set_uint16_le b i n =
  need b i 2;
  set_uint8 b i n;
  set_uint8 b (i + 1) (n asr 8)

let set_int32_le b i n =
  need b i 4;
  set_uint16_le b i (Int32.to_int n);
  set_uint16_le b (i + 2) (Int32.to_int n asr 16)

let set_int64_le b i n =
  need b i 8;
  set_int32_le b i (Int64.to_int32 n);
  set_int32_le b (i + 4) (Int64.to_int32 (Int64.shift_right n 32))

let set_uint16_be b i n = set_uint16_le b i (CamlinternalBinary.swap16 n)
let set_int32_be b i n = set_int32_le b i (CamlinternalBinary.swap32 n)
let set_int64_be b i n = set_int64_le b i (CamlinternalBinary.swap64 n)
let set_uint16_ne b i n = set_uint16_le b i n
let set_int32_ne b i n = set_int32_le b i n
let set_int64_ne b i n = set_int64_le b i n
let set_int8 b i n = set_uint8 b i n
let set_int16_le b i n = set_uint16_le b i n
let set_int16_be b i n = set_uint16_be b i n
let set_int16_ne b i n = set_uint16_le b i n

open struct
  (* How many bytes were written: all of [s], or none. *)
  let write_if_room b i s =
    let count = String.length s in
    if count > 1 && i > length b - count then 0
    else begin
      need b i count;
      blit_string s 0 b i count;
      count
    end
end

let set_utf_8_uchar b i u = write_if_room b i (CamlinternalUtf.encode_8 u)

let set_utf_16be_uchar b i u =
  need b i 1;
  write_if_room b i (CamlinternalUtf.encode_16be u)

let set_utf_16le_uchar b i u =
  need b i 1;
  write_if_room b i (CamlinternalUtf.encode_16le u)
