(* Values that are computed when they are first needed. *)

type 'a t = 'a CamlinternalLazy.t

exception Undefined = CamlinternalLazy.Undefined

let force l = CamlinternalLazy.force l
let force_val l = CamlinternalLazy.force_once l
let is_val l = CamlinternalLazy.is_known l
let from_val x = CamlinternalLazy.known x
let from_fun compute = CamlinternalLazy.make compute
let map f l = from_fun (fun () -> f (force l))
let map_val f l = if is_val l then from_val (f (force l)) else map f l
