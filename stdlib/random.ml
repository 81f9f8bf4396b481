(* Random values. Each is an input of the run, so a proof covers all of them. *)

external int : int -> int = "%random_int"
external bool : unit -> bool = "%input"

let self_init () = ()

open struct
  external is_running : unit -> bool = "%is_running"
  external remember : string -> string -> string -> unit = "%runtime remember"
  external open_if : string -> string -> string -> unit = "%runtime open_if"

  (* A seed that is used again would repeat its values, so such a run is left open. *)
  let use_seed name =
    open_if "seed" name "used";
    remember "seed" name "used"

  let use_seeds numbers =
    if is_running () then use_seed (String.concat " " (List.map string_of_int (Array.to_list numbers)))
end

let init seed = use_seed (string_of_int seed)

(*@ assume val bits : unit -> {v:int | 0 <= v && v < 1073741824} *)
external bits : unit -> int = "%input"

open struct
  external float : unit -> float = "%input"
end

let float bound =
  let fraction = float () in
  if 0. <= fraction && fraction <= 1. then fraction *. bound else 0. *. bound

open struct
  external between : 'a -> 'a -> 'a = "%input Random"
  external unspecified : unit -> 'a = "%unspecified"
end

let full_init seeds = use_seeds seeds
let full_int bound = if bound <= 0 then invalid_arg "Random.full_int" else between 0 (bound - 1)
let int32 bound = if bound <= 0l then invalid_arg "Random.int32" else between 0l (Int32.pred bound)
let int64 bound = if bound <= 0L then invalid_arg "Random.int64" else between 0L (Int64.pred bound)

let nativeint bound =
  if bound <= 0n then invalid_arg "Random.int64" else between 0n (Nativeint.pred bound)

let int_in_range ~(min : int) ~max =
  if min > max then invalid_arg "Random.int_in_range" else between min max

let int32_in_range ~(min : int32) ~max =
  if min > max then invalid_arg "Random.int32_in_range" else between min max

let int64_in_range ~(min : int64) ~max =
  if min > max then invalid_arg "Random.int64_in_range" else between min max

let nativeint_in_range ~(min : nativeint) ~max =
  if min > max then invalid_arg "Random.int64_in_range" else between min max

external bits32 : unit -> int32 = "%input"
external bits64 : unit -> int64 = "%input"
external nativebits : unit -> nativeint = "%input"

(* A copy of a state would repeat its values, so a run that makes one is left open. *)
module State = struct
  open struct
    type t = { unused : unit }
  end

  type nonrec t = t

  let make seeds = use_seeds seeds; { unused = () }
  let make_self_init () = { unused = () }
  let split (_ : t) = { unused = () }
  let copy (_ : t) : t = unspecified ()
  let bits (_ : t) = bits ()
  let int (_ : t) bound = int bound
  let full_int (_ : t) bound = full_int bound
  let int_in_range (_ : t) ~min ~max = int_in_range ~min ~max
  let int32 (_ : t) bound = int32 bound
  let int32_in_range (_ : t) ~min ~max = int32_in_range ~min ~max
  let nativeint (_ : t) bound = nativeint bound
  let nativeint_in_range (_ : t) ~min ~max = nativeint_in_range ~min ~max
  let int64 (_ : t) bound = int64 bound
  let int64_in_range (_ : t) ~min ~max = int64_in_range ~min ~max
  let float (_ : t) bound = float bound
  let bool (_ : t) = bool ()
  let bits32 (_ : t) = bits32 ()
  let bits64 (_ : t) = bits64 ()
  let nativebits (_ : t) = nativebits ()

  external to_binary_string : t -> string = "%unmodelled"
  external of_binary_string : string -> t = "%unmodelled"
end

let get_state () : State.t = unspecified ()

(* It copies the state. *)
let set_state (_ : State.t) : unit = unspecified ()

let split () = State.make_self_init ()
