(* Depth of calls and of data costs the interpreter no stack of its own. *)
let rec upto n = if n = 0 then [] else n :: upto (n - 1)
let rec length = function [] -> 0 | _ :: rest -> 1 + length rest
let long = upto 200_000
let () = assert (long = upto 200_000 && length long = 200_001) (* fails: assert *)
