(* Exceptions as text. No backtrace is kept: a run that looks into one is left open, unless the
   program has not asked for them, in which case it is empty. *)

open struct
  module C = CamlinternalChannel

  type raw_backtrace = { was_recorded : bool }
  type backtrace_slot = { slot : int }
  type raw_backtrace_slot = { raw_slot : int }

  external text : exn -> string = "%runtime exception_text"

  (* For [Fun.Finally_raised], to which OCaml gives a printer that calls those of the program. *)
  external open_if_wrapper : exn -> unit = "%runtime open_if_wrapper"
  external has_printers : unit -> bool = "%uses register_printer"

  let printers : (exn -> string option) list ref = ref []
  let is_recording = ref false

  let rec first_answer e = function
    | [] -> None
    | print :: rest -> (
        match print e with Some _ as text -> text | None | (exception _) -> first_answer e rest)
end

type t = exn = ..
type nonrec raw_backtrace = raw_backtrace
type raw_backtrace_entry = private int
type nonrec backtrace_slot = backtrace_slot
type nonrec raw_backtrace_slot = raw_backtrace_slot

type location = {
  filename : string;
  line_number : int;
  start_char : int;
  end_char : int;
  end_line : int;
  end_col : int;
}

external to_string_default : exn -> string = "%runtime plain_exception_text"
external exn_slot_name : exn -> string = "%runtime exception_name"
external raise_with_backtrace : exn -> raw_backtrace -> 'a = "%raise"

let register_printer print = printers := print :: !printers
let use_printers e = open_if_wrapper e; if has_printers () then first_answer e !printers else None

let to_string e =
  match if has_printers () then use_printers e else None with Some own -> own | None -> text e
let print f x = try f x with e -> prerr_endline ("Uncaught exception: " ^ to_string e); raise e
let catch f x = try f x with e -> prerr_endline ("Uncaught exception: " ^ to_string e); exit 2
let record_backtrace flag = is_recording := flag
let backtrace_status () = !is_recording
let get_raw_backtrace () = { was_recorded = !is_recording }
let get_callstack (_ : int) = { was_recorded = true }
let raw_backtrace_to_string trace = if trace.was_recorded then C.unspecified () else C.usually ""
let get_backtrace () = raw_backtrace_to_string (get_raw_backtrace ())
let print_raw_backtrace (_ : out_channel) (_ : raw_backtrace) = ()
let print_backtrace (_ : out_channel) = ()

let default_uncaught_exception_handler e (_ : raw_backtrace) =
  prerr_endline ("Fatal error: exception " ^ to_string e)

let exn_slot_id (_ : exn) : int = C.unspecified ()

external set_uncaught_exception_handler : (exn -> raw_backtrace -> unit) -> unit = "%unmodelled"
external raw_backtrace_entries : raw_backtrace -> raw_backtrace_entry array = "%unmodelled"
external backtrace_slots : raw_backtrace -> backtrace_slot array option = "%unmodelled"
external raw_backtrace_length : raw_backtrace -> int = "%unmodelled"
external get_raw_backtrace_slot : raw_backtrace -> int -> raw_backtrace_slot = "%unmodelled"
external convert_raw_backtrace_slot : raw_backtrace_slot -> backtrace_slot = "%unmodelled"
external string_of_extension_constructor : Obj.t -> string = "%unmodelled"

external backtrace_slots_of_raw_entry : raw_backtrace_entry -> backtrace_slot array option
  = "%unmodelled"

external get_raw_backtrace_next_slot : raw_backtrace_slot -> raw_backtrace_slot option
  = "%unmodelled"

module Slot = struct
  type t = backtrace_slot

  external is_raise : t -> bool = "%unmodelled"
  external is_inline : t -> bool = "%unmodelled"
  external location : t -> location option = "%unmodelled"
  external name : t -> string option = "%unmodelled"
  external format : int -> t -> string option = "%unmodelled"
end
