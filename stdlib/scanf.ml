(* Formatted input. A string is scanned by lqc's runtime. From a channel, each value is an input of
   the run, and the runtime leaves out the runs whose values no text could give. *)

exception Scan_failure of string

open struct
  module C = CamlinternalChannel

  external new_handle : unit -> int = "%runtime new_handle"
  external load : int -> string -> unit = "%runtime scanner load"
  external scan : int -> string -> char = "%runtime scanner scan"
  external int_value : int -> int = "%runtime scanner value"
  external int64_value : int -> int64 = "%runtime scanner value"
  external float_value : int -> float = "%runtime scanner value"
  external string_value : int -> string = "%runtime scanner value"
  external char_value : int -> char = "%runtime scanner value"
  external bool_value : int -> bool = "%runtime scanner value"
  external complaint : int -> string = "%runtime scanner complaint"
  external position : int -> int = "%runtime scanner position"
  external at_end : int -> bool = "%runtime scanner at_end"
  external at_start : int -> bool = "%runtime scanner at_start"
  external accept_piece : int -> string -> unit = "%runtime scanner accept"
  external accept : int -> string -> 'a -> unit = "%runtime scanner accept"
  external accept_end : int -> bool -> unit = "%runtime scanner accept_end"
  external accept_failure : int -> string -> bool -> unit = "%runtime scanner accept_failure"
  external handles_end : unit -> bool = "%handled End_of_file"
  external handles_junk : unit -> bool = "%handled Scan_failure"
  external meets_end : unit -> bool = "%input scanning raises End_of_file"
  external meets_junk : unit -> bool = "%input scanning raises Scan_failure"
  external next_is_end : unit -> bool = "%input Scanning.end_of_input"
  external next_int : unit -> int = "%input scanf"
  external next_int64 : unit -> int64 = "%input scanf"
  external next_float : unit -> float = "%input scanf"
  external next_string : unit -> string = "%input scanf"
  external next_char : unit -> char = "%input scanf"
  external next_bool : unit -> bool = "%input scanf"
end

module Scanning = struct
  open struct
    type in_channel = { scanner : int; origin : origin }
    and origin = Text | Channel of Stdlib.in_channel * string
  end

  type nonrec in_channel = in_channel
  type scanbuf = in_channel
  type file_name = string

  let stdin = { scanner = new_handle (); origin = Channel (stdin, "-") }
  let open_in name = { scanner = new_handle (); origin = Channel (open_in name, name) }
  let open_in_bin name = open_in name
  let from_file name = open_in name
  let from_file_bin name = open_in name

  let from_channel channel =
    { scanner = new_handle (); origin = Channel (channel, "unnamed Stdlib input channel") }

  let from_string text =
    let scanner = new_handle () in
    load scanner text;
    { scanner; origin = Text }

  external from_function : (unit -> char) -> in_channel = "%unmodelled"

  let close_in source = match source.origin with Channel (it, _) -> close_in it | Text -> ()

  let end_of_input source =
    match source.origin with
    | Text -> at_end source.scanner
    | Channel _ ->
        let is_end = next_is_end () in
        accept_end source.scanner is_end;
        is_end

  let beginning_of_input source =
    match source.origin with Text -> at_start source.scanner | Channel _ -> C.unspecified ()

  let name_of_input source =
    match source.origin with Text -> "unnamed character string" | Channel (_, name) -> name
end

open struct
  type source = Scanning.in_channel

  let text_scanner (source : source) =
    let skip piece =
      if piece <> "" then
        match scan source.scanner piece with
        | 'E' -> raise End_of_file
        | 'S' -> raise (Scan_failure (complaint source.scanner))
        | 'F' -> failwith (complaint source.scanner)
        | _ -> ()
    in
    let read value conversion = skip conversion; value source.scanner in
    ( source, skip, read int_value, read int64_value, read float_value, read string_value,
      read char_value, read bool_value )

  (* With [is_watched], the caller itself handles a failure. *)
  let channel_scanner (source : source) channel is_watched format =
    let may_fail () =
      if (is_watched || handles_end ()) && meets_end () then begin
        accept_failure source.scanner format true;
        C.raise_assumed End_of_file
      end;
      if (is_watched || handles_junk ()) && meets_junk () then begin
        accept_failure source.scanner format false;
        let message = C.usually "unexpected input" in
        C.raise_assumed (if C.usually true then Scan_failure message else Failure message)
      end
    in
    let skip piece = if piece = "" then may_fail () else accept_piece source.scanner piece in
    let read next conversion =
      let x = next () in
      accept source.scanner conversion x;
      x
    in
    C.start_reading channel;
    C.depend ();
    may_fail ();
    ( source, skip, read next_int, read next_int64, read next_float, read next_string,
      read next_char, read next_bool )

  let read_all (source : source) is_watched (format : _ format6) read =
    match source.origin with
    | Text -> read (text_scanner source)
    | Channel (channel, _) -> read (channel_scanner source channel is_watched format.text)

  let scan_or_raise (source : source) (format : _ format6) =
    format.scan (fun read receiver ->
        match read_all source false format read with
        | give -> give receiver
        | exception (Scan_failure why | Failure why) -> (
            let at = string_of_int (position source.scanner) in
            let failure = Scan_failure ("scanf: bad input at char number " ^ at ^ ": " ^ why) in
            match source.origin with Text -> raise failure | Channel _ -> C.raise_assumed failure))

  let scan_or_else (source : source) (format : _ format6) succeed fail =
    format.scan (fun read receiver ->
        match read_all source true format read with
        | give -> succeed (give receiver)
        | exception ((Scan_failure _ | Failure _ | End_of_file) as failure) -> fail failure)
end

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c

type ('a, 'b, 'c, 'd) scanner_opt =
  ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

let bscanf source format = scan_or_raise source format
let bscanf_opt source format = scan_or_else source format (fun x -> Some x) (fun _ -> None)
let kscanf source fail format = scan_or_else source format (fun x -> x) (fun e -> fail source e)
let scanf format = bscanf Scanning.stdin format
let scanf_opt format = bscanf_opt Scanning.stdin format
let sscanf text format = bscanf (Scanning.from_string text) format
let sscanf_opt text format = bscanf_opt (Scanning.from_string text) format
let ksscanf text fail format = kscanf (Scanning.from_string text) fail format
let unescaped text = sscanf ("\"" ^ text ^ "\"") "%S%!" (fun s -> s)

external bscanf_format :
  Scanning.in_channel -> ('a, 'b, 'c, 'd, 'e, 'f) format6 ->
  (('a, 'b, 'c, 'd, 'e, 'f) format6 -> 'g) -> 'g = "%unmodelled"

external sscanf_format :
  string -> ('a, 'b, 'c, 'd, 'e, 'f) format6 -> (('a, 'b, 'c, 'd, 'e, 'f) format6 -> 'g) -> 'g
  = "%unmodelled"

external format_from_string :
  string -> ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "%unmodelled"
