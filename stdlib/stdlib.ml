(* What every OCaml file can use without naming a module.

   An [external] whose name starts with [%] is built into lqc. What stands between
   [open struct] and [end] is private to its file. *)

type 'a option = None | Some of 'a
type ('a, 'e) result = Ok of 'a | Error of 'e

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

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"
external failwith : string -> 'a = "%failwith"
external invalid_arg : string -> 'a = "%invalid_arg"
external exit : int -> 'a = "%exit"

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
external floor : float -> float = "%float floor"
external ceil : float -> float = "%float ceil"
external float : int -> float = "%float_of_int"
external float_of_int : int -> float = "%float_of_int"
external truncate : float -> int = "%int_of_float"
external int_of_float : float -> int = "%int_of_float"

let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let nan = abs_float (0. /. 0.)
let max_float = 1.7976931348623157e308
let min_float = 2.2250738585072014e-308
let epsilon_float = 2.220446049250313e-16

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

(* Input and output *)

external read_int : unit -> int = "%input"
external read_int_opt : unit -> int option = "%input"
external read_float : unit -> float = "%input"
external read_line : unit -> string = "%input"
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

open struct
  type channel = Output | Errors
end

type out_channel = channel

let stdout = Output
let stderr = Errors
let output_string channel s = match channel with Output -> print_string s | Errors -> prerr_string s
let output_char channel c = output_string channel (make 1 c)
let flush (_ : out_channel) = ()
let flush_all () = ()
