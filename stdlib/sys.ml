(* The system: a 64-bit Unix. What it answers is an input of the run. *)

open struct
  module C = CamlinternalChannel

  external all_without : char -> string array -> unit = "%runtime all_without"
  external arguments : unit -> string array = "%input Sys.argv"
  external executable : unit -> string = "%input Sys.executable_name"
  external exists : unit -> bool = "%input Sys.file_exists"
  external is_folder : unit -> bool = "%input Sys.is_directory"
  external variable : unit -> string option = "%input Sys.getenv_opt"
  external status : int -> int -> int = "%input Sys.command"
  external seconds : unit -> float = "%input Sys.time"
  external current_folder : unit -> string = "%input Sys.getcwd"
  external entries : unit -> string array = "%input Sys.readdir"

  let latest_time = ref 0.
  let warns = ref false
end

let argv =
  let words = arguments () in
  C.assume (Array.length words >= 1);
  all_without '\000' words;
  words

let executable_name = let name = executable () in C.without '\000' name; name

let file_exists name =
  match C.recall "file" name with
  | "" ->
      let is_there = exists () in
      C.remember "file" name (if is_there then "present" else "absent");
      is_there
  | known -> known <> "absent"

let is_directory name =
  C.needs_file name;
  match C.recall "file" name with
  | "" | "present" ->
      let is_one = is_folder () in
      C.remember "file" name (if is_one then "folder" else "regular");
      is_one
  | known -> known = "folder"

let is_regular_file name = (not (is_directory name)) && C.usually true
let remove name = C.needs_file name; C.remember "file" name "absent"
let rmdir name = remove name
let mkdir name (_ : int) = C.may_fail name; C.remember "file" name "folder"
let chdir name = C.needs_file name; C.forget "file"
let command line = C.may_fail line; C.forget "file"; status 0 255

let rename old name =
  C.needs_file old;
  let known = C.recall "file" old in
  C.remember "file" old "absent";
  C.remember "file" name (if known = "" then "present" else known)

let getcwd () =
  C.may_fail ".";
  let name = current_folder () in
  C.assume (String.length name >= 1 && name.[0] = '/');
  C.without '\000' name;
  name

let readdir name =
  C.needs_file name;
  let names = entries () in
  all_without '\000' names;
  all_without '/' names;
  names

let getenv_opt name =
  match variable () with
  | Some text -> C.without '\000' text; C.stays "variable" name ("=" ^ text); Some text
  | None -> C.stays "variable" name ""; None

let getenv name = match getenv_opt name with Some text -> text | None -> raise Not_found

let time () =
  let now = seconds () in
  C.assume (!latest_time <= now && now < infinity);
  latest_time := now;
  now

let interactive = ref false
let os_type = "Unix"

type backend_type = Native | Bytecode | Other of string

let backend_type = C.depend (); if C.usually true then Bytecode else Native
let unix = true
let win32 = false
let cygwin = false
let word_size = 64
let int_size = 63
let big_endian = false
let max_string_length = 144115188075855863
let max_array_length = 18014398509481983
let max_floatarray_length = 18014398509481983
let runtime_variant () : string = C.unspecified ()
let runtime_parameters () : string = C.unspecified ()
let poll_actions () = ()

type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)

exception Break

external signal : int -> signal_behavior -> signal_behavior = "%unmodelled"
external set_signal : int -> signal_behavior -> unit = "%unmodelled"
external catch_break : bool -> unit = "%unmodelled"

let sigabrt = -1
let sigalrm = -2
let sigfpe = -3
let sighup = -4
let sigill = -5
let sigint = -6
let sigkill = -7
let sigpipe = -8
let sigquit = -9
let sigsegv = -10
let sigterm = -11
let sigusr1 = -12
let sigusr2 = -13
let sigchld = -14
let sigcont = -15
let sigstop = -16
let sigtstp = -17
let sigttin = -18
let sigttou = -19
let sigvtalrm = -20
let sigprof = -21
let sigbus = -22
let sigpoll = -23
let sigsys = -24
let sigtrap = -25
let sigurg = -26
let sigxcpu = -27
let sigxfsz = -28

type extra_prefix = Plus | Tilde
type extra_info = extra_prefix * string
type ocaml_release_info = { major : int; minor : int; patchlevel : int; extra : extra_info option }

let ocaml_version = "5.3.0"
let development_version = false
let ocaml_release = { major = 5; minor = 3; patchlevel = 0; extra = None }
let enable_runtime_warnings flag = warns := flag
let runtime_warnings_enabled () = !warns

external opaque_identity : 'a -> 'a = "%identity"

module Immediate64 = struct
  module type Non_immediate = sig type t end
  module type Immediate = sig type t end

  module Make (Immediate : Immediate) (Non_immediate : Non_immediate) = struct
    type t
    type 'a repr = Immediate : Immediate.t repr | Non_immediate : Non_immediate.t repr

    external repr : t repr = "%unmodelled"
  end
end
