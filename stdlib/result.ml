(* The outcome of something that may go wrong. *)

type ('a, 'e) t = ('a, 'e) result

let ok x = Ok x
let error e = Error e
let is_ok r = match r with Ok _ -> true | Error _ -> false
let is_error r = match r with Ok _ -> false | Error _ -> true

(*@ val get_ok : {v:('a, 'e) result | v is Ok} -> 'a raises nothing *)
let get_ok r = match r with Ok x -> x | Error _ -> invalid_arg "result is Error _"

(*@ val get_error : {v:('a, 'e) result | v is Error} -> 'e raises nothing *)
let get_error r = match r with Error e -> e | Ok _ -> invalid_arg "result is Ok _"

let bind r f = match r with Ok x -> f x | Error e -> Error e
let join r = match r with Ok inner -> inner | Error e -> Error e
let map f r = match r with Ok x -> Ok (f x) | Error e -> Error e
let map_error f r = match r with Ok x -> Ok x | Error e -> Error (f e)
let iter f r = match r with Ok x -> f x | Error _ -> ()
let iter_error f r = match r with Ok _ -> () | Error e -> f e
let to_option r = match r with Ok x -> Some x | Error _ -> None
