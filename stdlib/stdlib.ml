(* What every OCaml file can use without naming a module.

   An [external] whose name starts with [%] is built into lqc. What stands between
   [open struct] and [end] is private to its file. *)

type ('a, 'e) result = Ok of 'a | Error of 'e

open struct
  type floatarray = { floats : float array }
  type extension_constructor = { constructor_name : string }
end

type nonrec floatarray = floatarray
type nonrec extension_constructor = extension_constructor
type nonrec 'a ref = 'a ref = { mutable contents : 'a }
type 'a eff = ..
type ('a, 'b) continuation

(* Exceptions *)

exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)
exception Invalid_argument of string
exception Failure of string
exception Not_found
exception Division_by_zero
exception End_of_file
exception Exit
exception Sys_error of string
exception Out_of_memory
exception Stack_overflow
exception Sys_blocked_io
exception Undefined_recursive_module of (string * int * int)

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"
external failwith : string -> 'a = "%failwith"
external invalid_arg : string -> 'a = "%invalid_arg"

(* Places in the source *)

external __LOC__ : string = "%place text"
external __FILE__ : string = "%place file"
external __LINE__ : int = "%place line"
external __MODULE__ : string = "%place module"
external __POS__ : string * int * int * int = "%place position"
external __FUNCTION__ : string = "%unmodelled"
external __LOC_OF__ : 'a -> string * 'a = "%place text"
external __LINE_OF__ : 'a -> int * 'a = "%place line"
external __POS_OF__ : 'a -> (string * int * int * int) * 'a = "%place position"

(* Comparisons *)

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%not_equal"
external ( < ) : 'a -> 'a -> bool = "%less"
external ( <= ) : 'a -> 'a -> bool = "%less_or_equal"
external ( > ) : 'a -> 'a -> bool = "%greater"
external ( >= ) : 'a -> 'a -> bool = "%greater_or_equal"
external compare : 'a -> 'a -> int = "%compare"
external ( == ) : 'a -> 'a -> bool = "%same"
external ( != ) : 'a -> 'a -> bool = "%not_same"

let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

(* Booleans, pairs and functions *)

external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%and"
external ( & ) : bool -> bool -> bool = "%and"
external ( || ) : bool -> bool -> bool = "%or"
external ( or ) : bool -> bool -> bool = "%or"
external fst : 'a * 'b -> 'a = "%fst"
external snd : 'a * 'b -> 'b = "%snd"
external ignore : 'a -> unit = "%ignore"
external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%pipe"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"

(* Integers *)

external ( ~- ) : int -> int = "%negate"
external ( ~+ ) : int -> int = "%identity"
external ( + ) : int -> int -> int = "%add"
external ( - ) : int -> int -> int = "%subtract"
external ( * ) : int -> int -> int = "%multiply"
external ( / ) : int -> int -> int = "%divide"
external ( mod ) : int -> int -> int = "%remainder"
external succ : int -> int = "%succ"
external pred : int -> int = "%pred"
external ( land ) : int -> int -> int = "%land"
external ( lor ) : int -> int -> int = "%lor"
external ( lxor ) : int -> int -> int = "%lxor"
external ( lsl ) : int -> int -> int = "%lsl"
external ( lsr ) : int -> int -> int = "%lsr"
external ( asr ) : int -> int -> int = "%asr"

let max_int = 4611686018427387903
let min_int = -4611686018427387904
let abs n = if n >= 0 then n else -n
let lnot n = -1 - n

(* Floats *)

external ( ~-. ) : float -> float = "%float neg"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%float +"
external ( -. ) : float -> float -> float = "%float -"
external ( *. ) : float -> float -> float = "%float *"
external ( /. ) : float -> float -> float = "%float /"
external ( ** ) : float -> float -> float = "%float pow"
external mod_float : float -> float -> float = "%float fmod"
external atan2 : float -> float -> float = "%float atan2"
external hypot : float -> float -> float = "%float hypot"
external abs_float : float -> float = "%float fabs"
external sqrt : float -> float = "%float sqrt"
external exp : float -> float = "%float exp"
external log : float -> float = "%float log"
external log10 : float -> float = "%float log10"
external sin : float -> float = "%float sin"
external cos : float -> float = "%float cos"
external tan : float -> float = "%float tan"
external asin : float -> float = "%float asin"
external acos : float -> float = "%float acos"
external atan : float -> float = "%float atan"
external sinh : float -> float = "%float sinh"
external cosh : float -> float = "%float cosh"
external tanh : float -> float = "%float tanh"
external asinh : float -> float = "%float asinh"
external acosh : float -> float = "%float acosh"
external atanh : float -> float = "%float atanh"
external expm1 : float -> float = "%float expm1"
external log1p : float -> float = "%float log1p"
external copysign : float -> float -> float = "%float copysign"
external floor : float -> float = "%float floor"
external ceil : float -> float = "%float ceil"
external float : int -> float = "%float_of_int"
external float_of_int : int -> float = "%float_of_int"
external truncate : float -> int = "%int_of_float"
external int_of_float : float -> int = "%int_of_float"

let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.

open struct
  external float_of_bits : int64 -> float = "%int64 float_of_bits"
end

let nan = float_of_bits 0x7FF8_0000_0000_0001L
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  let size = abs_float x in
  if x <> x then FP_nan
  else if size = infinity then FP_infinite
  else if size >= min_float then FP_normal
  else if size = 0. then FP_zero
  else FP_subnormal

let frexp x = Float.frexp x
let ldexp x n = Float.ldexp x n
let modf x = Float.modf x

(* References *)

external ref : 'a -> 'a ref = "%ref"
external ( ! ) : 'a ref -> 'a = "%ref_get"
external ( := ) : 'a ref -> 'a -> unit = "%ref_set"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"

(* Lists *)

(*@ val ( @ ) : xs:'a list -> ys:'a list -> {v:'a list | len v = len xs + len ys} *)
let rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

(* Characters, strings and conversions *)

external ( ^ ) : string -> string -> string = "%string_append"
external int_of_char : char -> int = "%code"
external string_of_int : int -> string = "%string_of_int"
external string_of_float : float -> string = "%string_of_float"

open struct
  external length : string -> int = "%length"
  external get : string -> int -> char = "%string_get"
  external make : int -> char -> string = "%string_make"
  external chr : int -> char = "%chr"
  external is_float : string -> bool = "%is_float"
  external parse_float : string -> float = "%float_of_string"

  (* The value of a digit, or 16 for any other character. *)
  let digit c =
    match c with
    | '0' .. '9' -> int_of_char c - 48
    | 'a' .. 'f' -> int_of_char c - 87
    | 'A' .. 'F' -> int_of_char c - 55
    | _ -> 16

  (* The number that [s] holds from [i] on, negated, so that [min_int] fits. *)
  let rec decimal s i sum =
    if i >= length s then Some sum
    else if get s i = '_' then decimal s (i + 1) sum
    else
      let d = digit (get s i) in
      if d >= 10 || sum < (min_int + d) / 10 then None else decimal s (i + 1) ((sum * 10) - d)

  (* The same for digits of [width] bits, which may fill the sign bit too. *)
  let rec binary width s i bits =
    if i >= length s then Some bits
    else if get s i = '_' then binary width s (i + 1) bits
    else
      let d = digit (get s i) in
      if d >= 1 lsl width || bits lsr (63 - width) <> 0 then None
      else binary width s (i + 1) ((bits lsl width) lor d)

  (* The same for a decimal that may fill the sign bit. It is read as [2 * half + odd]. *)
  let rec unsigned s i half odd =
    if i >= length s then Some ((half lsl 1) lor odd)
    else if get s i = '_' then unsigned s (i + 1) half odd
    else
      let d = digit (get s i) in
      let carry = (5 * odd) + (d / 2) in
      if d >= 10 || half > (max_int - carry) / 10 then None
      else unsigned s (i + 1) ((half * 10) + carry) (d mod 2)
end

let char_of_int n = if n < 0 || n > 255 then invalid_arg "char_of_int" else chr n
let string_of_bool b = if b then "true" else "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None

let bool_of_string s =
  match bool_of_string_opt s with Some b -> b | None -> invalid_arg "bool_of_string"

let int_of_string_opt s =
  let at i = if i < length s then get s i else ' ' in
  let negative = at 0 = '-' in
  let start = if negative || at 0 = '+' then 1 else 0 in
  let signed = function Some n when negative && n <> min_int -> Some (-n) | other -> other in
  match if at start = '0' then at (start + 1) else ' ' with
  | ('x' | 'X' | 'o' | 'O' | 'b' | 'B' | 'u' | 'U') when digit (at (start + 2)) = 16 -> None
  | 'x' | 'X' -> signed (binary 4 s (start + 2) 0)
  | 'o' | 'O' -> signed (binary 3 s (start + 2) 0)
  | 'b' | 'B' -> signed (binary 1 s (start + 2) 0)
  | 'u' | 'U' -> signed (unsigned s (start + 2) 0 0)
  | _ -> (
      match if digit (at start) < 10 then decimal s start 0 else None with
      | Some n when negative -> Some n
      | Some n when n <> min_int -> Some (-n)
      | _ -> None)

let int_of_string s =
  match int_of_string_opt s with Some n -> n | None -> failwith "int_of_string"

let float_of_string_opt s = if is_float s then Some (parse_float s) else None
let float_of_string s = if is_float s then parse_float s else failwith "float_of_string"

let valid_float_lexem s =
  if String.for_all (fun c -> c = '-' || digit c < 10) s then s ^ "." else s

(* Input and output *)

external read_int : unit -> int = "%read int_of_string"
external read_int_opt : unit -> int option = "%read"
external read_float : unit -> float = "%read float_of_string"
external read_float_opt : unit -> float option = "%read"
external read_line : unit -> string = "%read"
external print_string : string -> unit = "%print"
external prerr_string : string -> unit = "%print_error"

let print_char c = print_string (make 1 c)
let print_int n = print_string (string_of_int n)
let print_float x = print_string (string_of_float x)
let print_endline s = print_string (s ^ "\n")
let print_newline () = print_string "\n"
let prerr_char c = prerr_string (make 1 c)
let prerr_int n = prerr_string (string_of_int n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_endline s = prerr_string (s ^ "\n")
let prerr_newline () = prerr_string "\n"
let print_bytes b = print_string (Bytes.to_string b)
let prerr_bytes b = prerr_string (Bytes.to_string b)

(* Channels, which [CamlinternalChannel] explains *)

open struct
  type file = { mutable is_open : bool; mutable refuse : unit -> unit }
  type in_channel = Input | Source of file
  type out_channel = Output | Errors | Target of file
end

type nonrec in_channel = in_channel
type nonrec out_channel = out_channel

type open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

let stdin = Input
let stdout = Output
let stderr = Errors

let output_string channel s =
  match channel with
  | Output -> print_string s
  | Errors -> prerr_string s
  | Target _ -> CamlinternalChannel.write channel s

let output_char channel c = output_string channel (make 1 c)
let output_byte channel n = output_char channel (chr (n land 255))
let output_bytes channel b = output_string channel (Bytes.to_string b)
let flush_all () = ()
let flush channel = CamlinternalChannel.flush channel
let open_out name = CamlinternalChannel.open_out name
let open_out_bin name = CamlinternalChannel.open_out name
let open_out_gen (_ : open_flag list) (_ : int) name = CamlinternalChannel.open_out name
let output channel b start count = CamlinternalChannel.output channel b start count
let output_substring channel s start count =
  CamlinternalChannel.output_substring channel s start count
let output_binary_int channel n = CamlinternalChannel.output_binary_int channel n
let seek_out channel at = CamlinternalChannel.seek_out channel at
let pos_out channel = CamlinternalChannel.pos_out channel
let out_channel_length channel = CamlinternalChannel.pos_out channel
let close_out channel = CamlinternalChannel.close_out channel
let close_out_noerr channel = CamlinternalChannel.close_out_noerr channel
let open_in name = CamlinternalChannel.open_in name
let open_in_bin name = CamlinternalChannel.open_in name
let open_in_gen (_ : open_flag list) (_ : int) name = CamlinternalChannel.open_in name
let input_char channel = CamlinternalChannel.input_char channel
let input_line channel = CamlinternalChannel.input_line channel
let input channel b start count = CamlinternalChannel.input channel b start count
let really_input channel b start count = CamlinternalChannel.really_input channel b start count
let unsafe_really_input channel b start count =
  CamlinternalChannel.really_input channel b start count
let really_input_string channel count = CamlinternalChannel.really_input_string channel count
let input_binary_int channel = CamlinternalChannel.input_binary_int channel
let seek_in channel at = CamlinternalChannel.seek_in channel at
let pos_in channel = CamlinternalChannel.pos_in channel
let in_channel_length channel = CamlinternalChannel.length channel
let close_in channel = CamlinternalChannel.close_in channel
let close_in_noerr channel = CamlinternalChannel.close_in channel
let input_byte channel = int_of_char (input_char channel)
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()

external output_value : out_channel -> 'a -> unit = "%unmodelled"
external input_value : in_channel -> 'a = "%unmodelled"

module LargeFile = struct
  let seek_out channel at = seek_out channel (Int64.to_int at)
  let pos_out channel = Int64.of_int (pos_out channel)
  let out_channel_length channel = Int64.of_int (out_channel_length channel)
  let seek_in channel at = seek_in channel (Int64.to_int at)
  let pos_in channel = Int64.of_int (pos_in channel)
  let in_channel_length channel = Int64.of_int (in_channel_length channel)
end

(* Formats, which [CamlinternalFormat] explains *)

open struct
  type ('b, 'c) output =
    (string -> string -> unit) * (string -> unit) * (('b -> 'c) -> unit) -> unit

  type 'b scanner =
    'b * (string -> unit) * (string -> int) * (string -> int64) * (string -> float)
    * (string -> string) * (string -> char) * (string -> bool)

  type ('a, 'b, 'c, 'd, 'e, 'f) format6 = {
    text : string;
    print : ('b, 'c) output -> (('b, 'c) output -> 'f) -> 'a;
    scan : (('b scanner -> 'a -> 'f) -> 'e) -> 'd;
  }
end

type nonrec ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

let string_of_format format = format.text
let format_of_string (format : _ format6) = format
let ( ^^ ) first second = CamlinternalFormat.append first second

(* The end of a run *)

open struct
  external stop : int -> 'a = "%exit"
  external has_handlers : unit -> bool = "%uses exit_handlers"

  let run_handlers = ref (fun () -> ())

  (* lqc ends a run with [do_at_exit] only if the program uses a value of this name. *)
  let exit_handlers () = run_handlers
end

let at_exit (handler : unit -> unit) =
  let all = exit_handlers () and is_due = ref true in
  let earlier = !all in
  all := fun () -> if !is_due then (is_due := false; handler ()); earlier ()

let do_at_exit () = if has_handlers () then !run_handlers ()
let exit code = do_at_exit (); stop code

external do_domain_local_at_exit : (unit -> unit) ref = "%unmodelled"
