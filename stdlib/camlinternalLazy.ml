(* What [lazy e] and the pattern [lazy p] mean. *)

open struct
  type 'a state = Waiting of (unit -> 'a) | Running | Known of 'a | Raised of exn
  type +'a t = { mutable state : 'a state }

  (* With these, a run blames a later force's exception on the place that first raised it. *)
  external is_running : unit -> bool = "%is_running"
  external keep : exn -> unit = "%keep"
  external raise_kept : exn -> unit = "%raise_kept"
end

type nonrec +'a t = 'a t

exception Undefined

let make compute = { state = Waiting compute }
let known x = { state = Known x }

(* As in OCaml, it is true of a value that is being computed. *)
let is_known l = match l.state with Known _ | Running -> true | _ -> false

(* A guard that fails lets the exception go on, still blamed on the place that raised it. *)
let force l =
  match l.state with
  | Known x -> x
  | Running -> raise Undefined
  | Raised e -> raise_kept e; raise e
  | Waiting compute -> (
      l.state <- Running;
      match compute () with
      | x ->
          l.state <- Known x;
          x
      | exception e when l.state <- Raised e; if is_running () then keep e; false -> raise e)

(* After an exception, this one leaves the value undefined. *)
let force_once l =
  match l.state with
  | Waiting compute ->
      l.state <- Running;
      let x = compute () in
      l.state <- Known x;
      x
  | _ -> force l
