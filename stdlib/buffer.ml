(* Strings that grow. A run appends to the end of a string in place, so adding is cheap. *)

open CamlinternalPrimitive

open struct
  type t = { mutable text : string }
end

type nonrec t = t

let create (_ : int) : t = { text = "" }

(* OCaml makes a new string each time, which [==] can tell. *)
let contents b = b.text ^ ""

let length b = String.length b.text
let clear b = b.text <- ""
let reset b = clear b
let add_string b s = b.text <- b.text ^ s
let add_char b c = add_string b (String.make 1 c)
let add_buffer b other = add_string b other.text
let nth b i = if i < 0 || i >= length b then out_of_bounds "Buffer.nth" else b.text.[i]

let sub b start count =
  if is_outside (length b) start count then out_of_bounds "Buffer.sub"
  else String.sub b.text start count

let truncate b count =
  if count < 0 || count > length b then out_of_bounds "Buffer.truncate"
  else b.text <- String.sub b.text 0 count

let to_bytes b = Bytes.of_string b.text

let blit b from target start count =
  if is_outside (length b) from count || is_outside (Bytes.length target) start count then
    out_of_bounds "Buffer.blit";
  Bytes.blit_string b.text from target start count

let add_bytes b bytes = add_string b (Bytes.to_string bytes)

let add_substring b s start count =
  if is_outside (String.length s) start count then out_of_bounds "Buffer.add_substring";
  add_string b (String.sub s start count)

let add_subbytes b bytes start count =
  if is_outside (Bytes.length bytes) start count then out_of_bounds "Buffer.add_subbytes";
  add_string b (Bytes.sub_string bytes start count)

let add_substitute b value_of s =
  let at i = if i < String.length s then s.[i] else ' ' in
  let rec end_of_word i =
    match at i with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> end_of_word (i + 1) | _ -> i
  in
  (* The name that a [$] before [i] stands for, and where the text goes on. *)
  let name i =
    let rec bracketed closing depth j =
      if j >= String.length s then None
      else if at j = at i then bracketed closing (depth + 1) (j + 1)
      else if at j <> closing then bracketed closing depth (j + 1)
      else if depth > 0 then bracketed closing (depth - 1) (j + 1)
      else Some (String.sub s (i + 1) (j - i - 1), j + 1)
    in
    match at i with
    | '(' -> bracketed ')' 0 (i + 1)
    | '{' -> bracketed '}' 0 (i + 1)
    | _ ->
        let stop = end_of_word i in
        if stop = i then None else Some (String.sub s i (stop - i), stop)
  in
  let rec from i =
    if i < String.length s then begin
      let text, next =
        if at i = '\\' && at (i + 1) = '$' then ("$", i + 2)
        else
          match if at i = '$' then name (i + 1) else None with
          | Some (name, next) -> (value_of name, next)
          | None -> (String.sub s i 1, i + 1)
      in
      add_string b text;
      from next
    end
  in
  from 0

(* Channels *)

let output_buffer channel b = output_string channel b.text

let add_channel b channel count =
  if count < 0 || count > Sys.max_string_length then out_of_bounds "Buffer.add_channel";
  for _ = 1 to count do
    add_char b (input_char channel)
  done

(* Sequences. One sees what is added while it is read. *)

let to_seqi b = Seq.unfold (fun i -> if i < length b then Some ((i, nth b i), i + 1) else None) 0
let to_seq b = Seq.map snd (to_seqi b)
let add_seq b cs = Seq.iter (fun c -> add_char b c) cs
let of_seq cs = { text = String.of_seq cs }

(* Unicode and numbers *)

let add_utf_8_uchar b u = add_string b (CamlinternalUtf.encode_8 u)
let add_utf_16be_uchar b u = add_string b (CamlinternalUtf.encode_16be u)
let add_utf_16le_uchar b u = add_string b (CamlinternalUtf.encode_16le u)

open struct
  let add_number count set b n =
    let bytes = Bytes.create count in
    set bytes 0 n;
    add_bytes b bytes
end

let add_uint8 b n = add_char b (Char.unsafe_chr (n land 255))
let add_int8 b n = add_uint8 b n
let add_uint16_le b n = add_number 2 Bytes.set_uint16_le b n
let add_uint16_be b n = add_number 2 Bytes.set_uint16_be b n
let add_uint16_ne b n = add_number 2 Bytes.set_uint16_ne b n
let add_int16_le b n = add_number 2 Bytes.set_int16_le b n
let add_int16_be b n = add_number 2 Bytes.set_int16_be b n
let add_int16_ne b n = add_number 2 Bytes.set_int16_ne b n
let add_int32_le b n = add_number 4 Bytes.set_int32_le b n
let add_int32_be b n = add_number 4 Bytes.set_int32_be b n
let add_int32_ne b n = add_number 4 Bytes.set_int32_ne b n
let add_int64_le b n = add_number 8 Bytes.set_int64_le b n
let add_int64_be b n = add_number 8 Bytes.set_int64_be b n
let add_int64_ne b n = add_number 8 Bytes.set_int64_ne b n
