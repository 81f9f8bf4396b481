(* Output channels. *)

open struct
  external is_terminal : unit -> bool = "%input Out_channel.isatty"

  let using channel f =
    Fun.protect ~finally:(fun () -> close_out_noerr channel) (fun () -> f channel)
end

type t = out_channel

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

let stdout = stdout
let stderr = stderr
let open_bin name = open_out name
let open_text name = open_out name
let open_gen flags permissions name = open_out_gen flags permissions name
let with_open_bin name f = using (open_out name) f
let with_open_text name f = using (open_out name) f
let with_open_gen flags permissions name f = using (open_gen flags permissions name) f
let close channel = close_out channel
let close_noerr channel = close_out_noerr channel
let output_char channel c = output_char channel c
let output_byte channel n = output_byte channel n
let output_string channel s = output_string channel s
let output_bytes channel b = output_bytes channel b
let output channel b start count = output channel b start count
let output_substring channel s start count = output_substring channel s start count
let flush channel = flush channel
let flush_all () = ()
let seek channel at = LargeFile.seek_out channel at
let pos channel = LargeFile.pos_out channel
let length channel = LargeFile.out_channel_length channel
let set_binary_mode channel mode = set_binary_mode_out channel mode
let is_binary_mode (_ : t) = true
let set_buffered (_ : t) (_ : bool) = ()
let is_buffered (_ : t) : bool = CamlinternalChannel.unspecified ()
let isatty (_ : t) = is_terminal ()

external output_bigarray :
  t -> (_, Bigarray.int8_unsigned_elt, Bigarray.c_layout) Bigarray.Array1.t -> int -> int -> unit
  = "%unmodelled"
