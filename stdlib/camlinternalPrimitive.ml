(* The built-in operations that several modules of the library share. *)

(* Raises [Invalid_argument], as a failed check of bounds. *)
external out_of_bounds : string -> 'a = "%out_of_bounds"

(* Fails on [false] and raises nothing, as an access that OCaml does not check. *)
external unchecked_bounds : bool -> unit = "%unchecked_bounds"

(* Any value for a proof. A run that needs it is left open. *)
external unspecified : unit -> 'a = "%unspecified"

(* Stops a proof, and leaves a run open. *)
external undefined : unit -> 'a = "%undefined"

(* Leaves out the runs in which it is false. *)
external assume : bool -> unit = "%assume"
external cast : 'a -> 'b = "%cast"

(* True in a run, and false in a proof. A run takes an exact and efficient algorithm, and a proof
   a simple model, which must allow all that the algorithm can do. *)
external is_running : unit -> bool = "%is_running"

(* For proofs alone: gives each element any value. *)
external scramble : 'a array -> unit = "%scramble"

(* The next four are for runs alone. *)

(* A run that reads an element before it is written again is left open. *)
external forget : 'a array -> unit = "%forget"
external copy_elements : 'a array -> int -> 'a array -> int -> int -> unit = "%blit"

(* [==], but false where that would leave the run open. *)
external identical : 'a -> 'a -> bool = "%identical"

(* False. It says that OCaml could go another way from here, so that this one run is no proof. *)
external unexplored : unit -> bool = "%unexplored"

let varies () = ignore (unexplored ())

(* A new array, as one whose elements have no values yet. *)
let unwritten a =
  if is_running () then forget a else scramble a;
  a

(* Whether [count] places from [start] on do not all fit in [length]. *)
let is_outside length start count = start < 0 || count < 0 || start > length - count
