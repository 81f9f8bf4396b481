(* Strings of bytes. [s.[i]] is [get s i]. *)

open CamlinternalPrimitive

type t = string

external length : string -> int = "%length"
external get : string -> int -> char = "%string_get"
external make : int -> char -> string = "%string_make"
external cat : string -> string -> string = "%string_append"
external unsafe_get : string -> int -> char = "%string_unsafe_get"

open struct
  external slice : string -> int -> int -> string = "%string_sub"

  let is_space c = c = ' ' || c = '\t' || c = '\n' || c = '\r' || c = '\012'
end

let empty = ""
let equal (a : string) b = a = b
let compare (a : string) b = compare a b
let seeded_hash seed (s : string) = Hashtbl.seeded_hash seed s
let hash s = seeded_hash 0 s

(* Building *)

(*@ val init : n:int -> (int -> char) -> {v:string | len v = n} *)
let init n f =
  let rec from i before = if i >= n then before else from (i + 1) (before ^ make 1 (f i)) in
  (* A size that is too large fails in `make`, before `f` is called. *)
  if n < 0 then out_of_bounds "Bytes.create" else (ignore (make n ' '); from 0 "")

(*@ val sub : string -> int -> count:int -> {v:string | len v = count} *)
let sub s start count =
  if start < 0 || count < 0 || start > length s - count then out_of_bounds "String.sub / Bytes.sub"
  else slice s start count

(* A run appends to the end of a string in place, so this takes linear time. The result is
   never one of the strings themselves. *)
let concat separator strings =
  let rec after before strings =
    match strings with [] -> before | s :: rest -> after (cat (cat before separator) s) rest
  in
  match strings with [] -> "" | s :: rest -> after (cat s "") rest

(*@ val split_on_char : char -> string -> {v:string list | len v > 0} *)
let split_on_char separator s =
  let rec from start i =
    if i >= length s then [ slice s start (length s - start) ]
    else if get s i = separator then slice s start (i - start) :: from (i + 1) (i + 1)
    else from start (i + 1)
  in
  from 0 0

(*@ val trim : s:string -> {v:string | len v <= len s} *)
let trim s =
  let rec within start stop =
    if start >= stop then ""
    else if is_space (get s start) then within (start + 1) stop
    else if is_space (get s (stop - 1)) then within start (stop - 1)
    else slice s start (stop - start)
  in
  within 0 (length s)

(* Iterating *)

let iter (f : char -> unit) s =
  for i = 0 to length s - 1 do
    f (get s i)
  done

let iteri (f : int -> char -> unit) s =
  for i = 0 to length s - 1 do
    f i (get s i)
  done

(*@ val map : (char -> char) -> s:string -> {v:string | len v = len s} *)
let map f s = init (length s) (fun i -> f (get s i))

(*@ val mapi : (int -> char -> char) -> s:string -> {v:string | len v = len s} *)
let mapi f s = init (length s) (fun i -> f i (get s i))
let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let capitalize_ascii s = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) s
let uncapitalize_ascii s = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) s

let fold_left f first s =
  let rec from i sum = if i >= length s then sum else from (i + 1) (f sum (get s i)) in
  from 0 first

let fold_right f s last =
  let rec from i sum = if i < 0 then sum else from (i - 1) (f (get s i) sum) in
  from (length s - 1) last

(*@ val escaped : s:string -> {v:string | len v >= len s} *)
let escaped s =
  let escape c = match c with '"' -> "\\\"" | '\'' -> "'" | _ -> Char.escaped c in
  fold_left (fun before c -> before ^ escape c) "" s

(* Searching *)

let starts_with ~prefix s = length prefix <= length s && slice s 0 (length prefix) = prefix

let ends_with ~suffix s =
  length suffix <= length s && slice s (length s - length suffix) (length suffix) = suffix

let exists p s =
  let rec from i = i < length s && (p (get s i) || from (i + 1)) in
  from 0

let for_all p s = not (exists (fun c -> not (p c)) s)
let contains s c = exists (fun own -> own = c) s

open struct
  let rec forward s i c =
    if i >= length s then None else if get s i = c then Some i else forward s (i + 1) c

  let rec backward s i c =
    if i < 0 then None else if get s i = c then Some i else backward s (i - 1) c

  let found = function Some i -> i | None -> raise Not_found
end

let index_opt s c = forward s 0 c
let rindex_opt s c = backward s (length s - 1) c

(*@ val index : s:string -> char -> {v:int | 0 <= v && v < len s} *)
let index s c = found (index_opt s c)

(*@ val rindex : s:string -> char -> {v:int | 0 <= v && v < len s} *)
let rindex s c = found (rindex_opt s c)

(*@ val index_from : s:string -> i:int -> char -> {v:int | 0 <= i && i <= v && v < len s} *)
let index_from s i c =
  if i < 0 || i > length s then out_of_bounds "String.index_from / Bytes.index_from"
  else found (forward s i c)

let index_from_opt s i c =
  if i < 0 || i > length s then out_of_bounds "String.index_from_opt / Bytes.index_from_opt"
  else forward s i c

(*@ val rindex_from : s:string -> i:int -> char -> {v:int | 0 <= v && v <= i && i < len s} *)
let rindex_from s i c =
  if i < -1 || i >= length s then out_of_bounds "String.rindex_from / Bytes.rindex_from"
  else found (backward s i c)

let rindex_from_opt s i c =
  if i < -1 || i >= length s then out_of_bounds "String.rindex_from_opt / Bytes.rindex_from_opt"
  else backward s i c

let contains_from s i c =
  if i < 0 || i > length s then out_of_bounds "String.contains_from / Bytes.contains_from"
  else forward s i c <> None

let rcontains_from s i c =
  if i < 0 || i >= length s then out_of_bounds "String.rcontains_from / Bytes.rcontains_from"
  else backward s i c <> None

(* Bytes and sequences *)

let of_bytes b = Bytes.to_string b
let to_bytes s = Bytes.of_string s
let blit s from target start count = Bytes.blit_string s from target start count
let unsafe_blit s from target start count = Bytes.unsafe_blit_string s from target start count
let to_seq s = Seq.init (length s) (fun i -> get s i)
let to_seqi s = Seq.init (length s) (fun i -> (i, get s i))
let of_seq cs = Seq.fold_left (fun before c -> before ^ make 1 c) "" cs

(* Numbers. A machine is taken to be little-endian. *)

let get_uint8 s i = Char.code (get s i)
let get_int8 s i = CamlinternalBinary.signed8 (get_uint8 s i)

let get_uint16_le s i =
  let low = get_uint8 s i in
  low + (256 * get_uint8 s (i + 1))

let get_uint16_be s i =
  let high = get_uint8 s i in
  (256 * high) + get_uint8 s (i + 1)

let get_int16_le s i = CamlinternalBinary.signed16 (get_uint16_le s i)
let get_int16_be s i = CamlinternalBinary.signed16 (get_uint16_be s i)

let get_int32_le s i =
  let low = get_uint16_le s i in
  CamlinternalBinary.join32 (get_uint16_le s (i + 2)) low

let get_int32_be s i =
  let high = get_uint16_be s i in
  CamlinternalBinary.join32 high (get_uint16_be s (i + 2))

let get_int64_le s i =
  let low = get_int32_le s i in
  CamlinternalBinary.join64 (get_int32_le s (i + 4)) low

let get_int64_be s i =
  let high = get_int32_be s i in
  CamlinternalBinary.join64 high (get_int32_be s (i + 4))

let get_uint16_ne s i = get_uint16_le s i
let get_int16_ne s i = get_int16_le s i
let get_int32_ne s i = get_int32_le s i
let get_int64_ne s i = get_int64_le s i

(* Unicode *)

let get_utf_8_uchar s i = CamlinternalUtf.decode_8 (get_uint8 s) (length s) i
let get_utf_16be_uchar s i = CamlinternalUtf.decode_16 (get_uint16_be s) (length s) i
let get_utf_16le_uchar s i = CamlinternalUtf.decode_16 (get_uint16_le s) (length s) i
let is_valid_utf_8 s = CamlinternalUtf.is_valid (get_utf_8_uchar s) (length s)
let is_valid_utf_16be s = CamlinternalUtf.is_valid (get_utf_16be_uchar s) (length s)
let is_valid_utf_16le s = CamlinternalUtf.is_valid (get_utf_16le_uchar s) (length s)
