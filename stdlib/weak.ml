(* Weak arrays. For a proof, an element may be gone at any time. In a run it stays, and the run is
   left open if it looks at one after asking for a collection. *)

open struct
  module C = CamlinternalChannel

  (* As it holds a function, a proof knows that comparing two of them may raise. *)
  type 'a t = { cells : 'a option array; abstract : unit -> unit }

  let check_range name w start count =
    if start < 0 || count < 0 || start > Array.length w.cells - count then C.out_of_bounds name

  let look name w at =
    check_range name w at 1;
    match w.cells.(at) with
    | None -> None
    | element ->
        C.depend ();
        C.open_if "heap" "" "collected";
        if C.usually true then element else None
end

type nonrec 'a t = 'a t

let create count =
  if count < 0 then C.out_of_bounds "Weak.create"
  else { cells = Array.make count None; abstract = ignore }

let length w = Array.length w.cells
let set w at element = check_range "Weak.set" w at 1; w.cells.(at) <- element
let get w at = look "Weak.get" w at
let check w at = Option.is_some (look "Weak.check" w at)

let fill w start count element =
  check_range "Weak.fill" w start count;
  Array.fill w.cells start count element

let blit source start target at count =
  check_range "Weak.blit" source start count;
  check_range "Weak.blit" target at count;
  Array.blit source.cells start target.cells at count

external get_copy : 'a t -> int -> 'a option = "%unmodelled"

module type S = sig
  type data
  type t
  val create : int -> t
  val clear : t -> unit
  val merge : t -> data -> data
  val add : t -> data -> unit
  val remove : t -> data -> unit
  val find : t -> data -> data
  val find_opt : t -> data -> data option
  val find_all : t -> data -> data list
  val mem : t -> data -> bool
  val iter : (data -> unit) -> t -> unit
  val fold : (data -> 'acc -> 'acc) -> t -> 'acc -> 'acc
  val count : t -> int
  val stats : t -> int * int * int * int * int * int
end

module Make (H : Hashtbl.HashedType) = struct
  type data = H.t
  type t

  external create : int -> t = "%unmodelled"
  external clear : t -> unit = "%unmodelled"
  external merge : t -> data -> data = "%unmodelled"
  external add : t -> data -> unit = "%unmodelled"
  external remove : t -> data -> unit = "%unmodelled"
  external find : t -> data -> data = "%unmodelled"
  external find_opt : t -> data -> data option = "%unmodelled"
  external find_all : t -> data -> data list = "%unmodelled"
  external mem : t -> data -> bool = "%unmodelled"
  external iter : (data -> unit) -> t -> unit = "%unmodelled"
  external fold : (data -> 'acc -> 'acc) -> t -> 'acc -> 'acc = "%unmodelled"
  external count : t -> int = "%unmodelled"
  external stats : t -> int * int * int * int * int * int = "%unmodelled"
end
