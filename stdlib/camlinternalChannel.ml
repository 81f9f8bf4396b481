(* Channels and files. Nothing here touches the machine: what is read is an input of the run, and
   what is written to a file is dropped.

   A read may meet the end, and opening may fail, only where the program has a handler for that. If
   the exception escapes all the same, the run is left out.

   The runtime remembers what the run has found out about each file, so that a counterexample does
   not contradict itself. A proof does not use that. *)

external assume : bool -> unit = "%assume"
external unspecified : unit -> 'a = "%unspecified"
external out_of_bounds : string -> 'a = "%out_of_bounds"
external raise_assumed : exn -> 'a = "%raise_assumed"

(* Says that the run depends on the machine, so that one run is no proof. *)
external depend : unit -> unit = "%input the machine"

(* A proof takes the result to be anything. *)
external usually : 'a -> 'a = "%runtime identity"

(* These take a topic and a name. Nothing known is [""]. [stays] leaves out a run that contradicts
   what is known, and [open_if] leaves open one that knows this. *)
external remember : string -> string -> string -> unit = "%runtime remember"
external recall : string -> string -> string = "%runtime recall"
external stays : string -> string -> string -> unit = "%runtime stays"
external open_if : string -> string -> string -> unit = "%runtime open_if"
external forget : string -> unit = "%runtime forget"

(* Leaves out the run if the string holds the character. *)
external without : char -> string -> unit = "%runtime without"

open struct
  external handles_end : unit -> bool = "%handled End_of_file"
  external handles_error : unit -> bool = "%handled Sys_error"
  external meets_end : unit -> bool = "%input reading raises End_of_file"
  external meets_error : unit -> bool = "%input the system raises Sys_error"
  external next_char : unit -> char = "%input input_char"
  external next_line : unit -> string = "%input input_line"
  external next_string : unit -> string = "%input really_input_string"
  external next_block : unit -> string = "%input input"
  external next_int : int -> int -> int = "%input input_binary_int"
  external next_length : int -> int -> int = "%input in_channel_length"
  external undefined : unit -> 'a = "%undefined"
  external is_running : unit -> bool = "%is_running"

  (* Whether the program has [read_line] or its kin, which cannot ask if [stdin] is open. *)
  external reads_directly : unit -> bool = "%uses %read"
  external names_stdin : unit -> bool = "%uses stdin"
  external names_stdout : unit -> bool = "%uses stdout"
  external names_stderr : unit -> bool = "%uses stderr"
  external closes_inputs : unit -> bool = "%uses close_in"
  external closes_outputs : unit -> bool = "%uses close_out_noerr"

  let is_stdin_open = ref true
  let refuse () = raise (Sys_error "Bad file descriptor")

  (* A proof covers these failures, but no counterexample has one. *)
  let may_break () =
    if handles_error () then if usually false then raise_assumed (Sys_error (unspecified ()))

  let check_range name length start count =
    if start < 0 || count < 0 || start > length - count then out_of_bounds name
end

let may_fail name =
  depend ();
  if handles_error () then
    if meets_error () then raise_assumed (Sys_error (usually (name ^ ": Permission denied")))

(* A file is ["absent"], ["present"], ["written"], ["regular"] or ["folder"]. *)
let needs_file name =
  may_fail name;
  assume (recall "file" name <> "absent")

(* Output *)

let open_out name : out_channel =
  may_fail name;
  remember "file" name "written";
  Target { is_open = true; refuse }

(* A channel that is an input of the run has a [refuse] that does not fail, until it is closed. *)
let write (channel : out_channel) s =
  (if closes_outputs () then
     match channel with
     | Target file when (not file.is_open) && s <> "" -> file.refuse ()
     | _ -> ());
  may_break ()

let flush (channel : out_channel) = match channel with Target _ -> may_break () | _ -> ()

let output_substring channel s start count =
  check_range "output_substring" (String.length s) start count;
  output_string channel (String.sub s start count)

let output channel b start count =
  check_range "output" (Bytes.length b) start count;
  output_string channel (Bytes.sub_string b start count)

let output_binary_int channel n =
  output_byte channel (n asr 24);
  output_byte channel (n asr 16);
  output_byte channel (n asr 8);
  output_byte channel n

(* A run is left open if it prints to a standard channel that it has closed. A proof cannot see
   that, so it stops here. *)
let close_standard name is_named =
  if is_named && not (is_running ()) then undefined ();
  remember "closed" name ""

let close_out_noerr (channel : out_channel) =
  match channel with
  | Output -> close_standard "stdout" (names_stdout ())
  | Errors -> close_standard "stderr" (names_stderr ())
  | Target file -> file.is_open <- false; file.refuse <- refuse

let close_out channel = flush channel; close_out_noerr channel
let seek_out (_ : out_channel) (_ : int) : unit = may_break (); unspecified ()
let pos_out (_ : out_channel) : int = may_break (); unspecified ()

(* Input *)

(* What the run has written is not kept, so reading it back leaves the run open. *)
let open_in name : in_channel =
  needs_file name;
  open_if "file" name "written";
  Source { is_open = true; refuse }

let close_in (channel : in_channel) =
  match channel with
  | Input -> if names_stdin () then if reads_directly () then undefined () else is_stdin_open := false
  | Source file -> file.is_open <- false; file.refuse <- refuse

let start_reading (channel : in_channel) =
  (if closes_inputs () then
     match channel with
     | Source file -> if not file.is_open then file.refuse ()
     | Input -> if names_stdin () && not !is_stdin_open then undefined ());
  may_break ()

let may_end channel =
  start_reading channel;
  if handles_end () then if meets_end () then raise_assumed End_of_file

let input_char channel = may_end channel; next_char ()
let input_binary_int channel = may_end channel; next_int (-0x8000_0000) 0x7fff_ffff

let input_line channel =
  may_end channel;
  let line = next_line () in
  without '\n' line;
  line

let really_input_string channel count =
  ignore (Bytes.create count);
  if count = 0 then ""
  else begin
    may_end channel;
    let s = next_string () in
    assume (String.length s = count);
    s
  end

let really_input channel b start count =
  check_range "really_input" (Bytes.length b) start count;
  (* What there was before the end has been stored. A proof forgets what [b] holds at any write. *)
  Bytes.blit_string "" 0 b start 0;
  Bytes.blit_string (really_input_string channel count) 0 b start count

let input channel b start count =
  check_range "input" (Bytes.length b) start count;
  start_reading channel;
  let s = next_block () in
  assume (String.length s <= count);
  Bytes.blit_string s 0 b start (String.length s);
  String.length s

let length channel = start_reading channel; next_length 0 max_int
let seek_in channel (_ : int) : unit = start_reading channel; unspecified ()
let pos_in (_ : in_channel) : int = may_break (); unspecified ()
