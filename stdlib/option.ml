(* Values that may be absent. *)

type 'a t = 'a option = None | Some of 'a

let none = None
let some x = Some x
let is_none o = match o with None -> true | Some _ -> false
let is_some o = match o with None -> false | Some _ -> true

(*@ val get : {v:'a option | v is Some} -> 'a raises nothing *)
let get o = match o with Some x -> x | None -> invalid_arg "option is None"

let value o ~default = match o with Some x -> x | None -> default
let fold ~none ~some o = match o with Some x -> some x | None -> none
let bind o f = match o with None -> None | Some x -> f x
let join o = match o with None -> None | Some inner -> inner
let map f o = match o with None -> None | Some x -> Some (f x)
let iter f o = match o with None -> () | Some x -> f x
let to_result ~none o = match o with Some x -> Ok x | None -> Error none
let to_seq o = match o with None -> Seq.empty | Some x -> Seq.return x
let to_list o = match o with None -> [] | Some x -> [ x ]

let equal same (a : 'a option) (b : 'a option) =
  match (a, b) with Some x, Some y -> same x y | None, None -> true | _ -> false

let compare order (a : 'a option) (b : 'a option) =
  match (a, b) with Some x, Some y -> order x y | None, None -> 0 | None, _ -> -1 | _, None -> 1
