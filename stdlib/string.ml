(* Strings of bytes. [s.[i]] is [get s i]. *)

type t = string

external length : string -> int = "%length"
external get : string -> int -> char = "%string_get"
external make : int -> char -> string = "%string_make"
external cat : string -> string -> string = "%string_append"

open struct
  external out_of_bounds : string -> 'a = "%out_of_bounds"
  external slice : string -> int -> int -> string = "%string_sub"

  let is_space c = c = ' ' || c = '\t' || c = '\n' || c = '\r' || c = '\012'
end

let empty = ""
let equal (a : string) b = a = b
let compare (a : string) b = compare a b

(* Building *)

(*@ val init : n:int -> (int -> char) -> {v:string | len v = n} *)
let init n f =
  let rec from i before = if i >= n then before else from (i + 1) (before ^ make 1 (f i)) in
  if n < 0 then out_of_bounds "Bytes.create" else from 0 ""

(*@ val sub : string -> int -> count:int -> {v:string | len v = count} *)
let sub s start count =
  if start < 0 || count < 0 || start > length s - count then out_of_bounds "String.sub / Bytes.sub"
  else slice s start count

let rec concat separator strings =
  match strings with [] -> "" | [ s ] -> s | s :: rest -> s ^ separator ^ concat separator rest

(*@ val split_on_char : char -> string -> {v:string list | len v > 0} *)
let split_on_char separator s =
  let rec from start i =
    if i >= length s then [ slice s start (length s - start) ]
    else if get s i = separator then slice s start (i - start) :: from (i + 1) (i + 1)
    else from start (i + 1)
  in
  from 0 0

(*@ val trim : s:string -> {v:string | len v <= len s} *)
let trim s =
  let rec within start stop =
    if start >= stop then ""
    else if is_space (get s start) then within (start + 1) stop
    else if is_space (get s (stop - 1)) then within start (stop - 1)
    else slice s start (stop - start)
  in
  within 0 (length s)

(* Iterating *)

let iter (f : char -> unit) s =
  for i = 0 to length s - 1 do
    f (get s i)
  done

let iteri (f : int -> char -> unit) s =
  for i = 0 to length s - 1 do
    f i (get s i)
  done

(*@ val map : (char -> char) -> s:string -> {v:string | len v = len s} *)
let map f s = init (length s) (fun i -> f (get s i))

let mapi f s = init (length s) (fun i -> f i (get s i))
let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let capitalize_ascii s = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) s
let uncapitalize_ascii s = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) s

let fold_left f first s =
  let rec from i sum = if i >= length s then sum else from (i + 1) (f sum (get s i)) in
  from 0 first

let fold_right f s last =
  let rec from i sum = if i < 0 then sum else from (i - 1) (f (get s i) sum) in
  from (length s - 1) last

(* Searching *)

let exists p s =
  let rec from i = i < length s && (p (get s i) || from (i + 1)) in
  from 0

let for_all p s = not (exists (fun c -> not (p c)) s)
let contains s c = exists (fun own -> own = c) s

open struct
  let rec forward s i c =
    if i >= length s then None else if get s i = c then Some i else forward s (i + 1) c

  let rec backward s i c = if i < 0 then None else if get s i = c then Some i else backward s (i - 1) c
  let found = function Some i -> i | None -> raise Not_found
end

let index_opt s c = forward s 0 c
let rindex_opt s c = backward s (length s - 1) c

(*@ val index : s:string -> char -> {v:int | 0 <= v && v < len s} *)
let index s c = found (index_opt s c)

(*@ val rindex : s:string -> char -> {v:int | 0 <= v && v < len s} *)
let rindex s c = found (rindex_opt s c)

let index_from s i c =
  if i < 0 || i > length s then out_of_bounds "String.index_from / Bytes.index_from"
  else found (forward s i c)

let index_from_opt s i c =
  if i < 0 || i > length s then out_of_bounds "String.index_from_opt / Bytes.index_from_opt"
  else forward s i c
