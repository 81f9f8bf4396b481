(* Random values. Each is an input of the run, so a proof covers all of them. *)

external int : int -> int = "%random_int"
external bool : unit -> bool = "%input"

let self_init () = ()
let init (_ : int) = ()

(*@ assume val bits : unit -> {v:int | 0 <= v && v < 1073741824} *)
external bits : unit -> int = "%input"

open struct
  external float : unit -> float = "%input"
end

let float bound =
  let fraction = float () in
  if 0. <= fraction && fraction <= 1. then fraction *. bound else 0. *. bound
