(* Input channels. Where a function gives [None] at the end, that is always one of its results. *)

open struct
  module C = CamlinternalChannel

  external next_char : unit -> char option = "%input In_channel.input_char"
  external next_line : unit -> string option = "%input In_channel.input_line"
  external next_string : unit -> string option = "%input In_channel.really_input_string"
  external next_all : unit -> string = "%input In_channel.input_all"
  external is_terminal : unit -> bool = "%input In_channel.isatty"

  let using channel f = Fun.protect ~finally:(fun () -> close_in channel) (fun () -> f channel)
end

type t = in_channel

type open_flag = Stdlib.open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

let stdin = stdin
let open_bin name = open_in name
let open_text name = open_in name
let open_gen flags permissions name = open_in_gen flags permissions name
let with_open_bin name f = using (open_in name) f
let with_open_text name f = using (open_in name) f
let with_open_gen flags permissions name f = using (open_gen flags permissions name) f
let close channel = close_in channel
let close_noerr channel = close_in channel
let input_char channel = C.start_reading channel; next_char ()
let input_byte channel = match input_char channel with Some c -> Some (Char.code c) | None -> None
let input_all channel = C.start_reading channel; next_all ()
let input channel b start count = input channel b start count

let input_line channel =
  C.start_reading channel;
  match next_line () with Some line -> C.without '\n' line; Some line | None -> None

let rec fold_lines f acc channel =
  match input_line channel with Some line -> fold_lines f (f acc line) channel | None -> acc

let input_lines channel = List.rev (fold_lines (fun lines line -> line :: lines) [] channel)

let really_input_string channel count =
  if count <= 0 then Some (really_input_string channel count)
  else begin
    C.start_reading channel;
    match next_string () with Some s -> C.assume (String.length s = count); Some s | None -> None
  end

(* At the end, OCaml has already stored what there was. *)
let really_input channel b start count =
  if start < 0 || count < 0 || start > Bytes.length b - count then C.out_of_bounds "really_input";
  if input channel b start count = count then Some () else None

let seek channel at = LargeFile.seek_in channel at
let pos channel = LargeFile.pos_in channel
let length channel = LargeFile.in_channel_length channel
let set_binary_mode channel mode = set_binary_mode_in channel mode
let is_binary_mode (_ : t) = true
let isatty (_ : t) = is_terminal ()

external input_bigarray :
  t -> (_, Bigarray.int8_unsigned_elt, Bigarray.c_layout) Bigarray.Array1.t -> int -> int -> int
  = "%unmodelled"

external really_input_bigarray :
  t -> (_, Bigarray.int8_unsigned_elt, Bigarray.c_layout) Bigarray.Array1.t -> int -> int ->
  unit option = "%unmodelled"
