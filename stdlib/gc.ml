(* The collector. Its statistics are left open, and its settings and callbacks are not modelled. *)

open struct
  module C = CamlinternalChannel
end

type stat = {
  minor_words : float;
  promoted_words : float;
  major_words : float;
  minor_collections : int;
  major_collections : int;
  heap_words : int;
  heap_chunks : int;
  live_words : int;
  live_blocks : int;
  free_words : int;
  free_blocks : int;
  largest_free : int;
  fragments : int;
  compactions : int;
  top_heap_words : int;
  stack_size : int;
  forced_major_collections : int;
}

type control = {
  minor_heap_size : int;
  major_heap_increment : int;
  space_overhead : int;
  verbose : int;
  max_overhead : int;
  stack_limit : int;
  allocation_policy : int;
  window_size : int;
  custom_major_ratio : int;
  custom_minor_ratio : int;
  custom_minor_max_size : int;
}

type alarm

let minor () = C.remember "heap" "" "collected"
let major () = minor ()
let full_major () = minor ()
let compact () = minor ()
let major_slice (_ : int) = minor (); 0
let finalise_release () = ()
let eventlog_pause () = ()
let eventlog_resume () = ()
let stat () : stat = C.unspecified ()
let quick_stat () : stat = C.unspecified ()
let counters () : float * float * float = C.unspecified ()
let minor_words () : float = C.unspecified ()
let allocated_bytes () : float = C.unspecified ()
let get_minor_free () : int = C.unspecified ()

external get : unit -> control = "%unmodelled"
external set : control -> unit = "%unmodelled"
external print_stat : out_channel -> unit = "%unmodelled"
external finalise : ('a -> unit) -> 'a -> unit = "%unmodelled"
external finalise_last : (unit -> unit) -> 'a -> unit = "%unmodelled"
external create_alarm : (unit -> unit) -> alarm = "%unmodelled"
external delete_alarm : alarm -> unit = "%unmodelled"

module Memprof = struct
  type t
  type allocation_source = Normal | Marshal | Custom

  type allocation = private {
    n_samples : int;
    size : int;
    source : allocation_source;
    callstack : Printexc.raw_backtrace;
  }

  type ('minor, 'major) tracker = {
    alloc_minor : allocation -> 'minor option;
    alloc_major : allocation -> 'major option;
    promote : 'minor -> 'major option;
    dealloc_minor : 'minor -> unit;
    dealloc_major : 'major -> unit;
  }

  external null_tracker : ('minor, 'major) tracker = "%unmodelled"
  external stop : unit -> unit = "%unmodelled"
  external discard : t -> unit = "%unmodelled"

  external start : sampling_rate:float -> ?callstack_size:int -> ('minor, 'major) tracker -> t
    = "%unmodelled"
end
