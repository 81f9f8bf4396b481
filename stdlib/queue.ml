(* First in, first out. The oldest element is at the head of the list. *)

open struct
  type 'a queue = { mutable waiting : 'a list }
end

type 'a t = 'a queue

exception Empty

let create () = { waiting = [] }
let copy q = { waiting = q.waiting }
let clear q = q.waiting <- []
let length q = List.length q.waiting
let is_empty q = match q.waiting with [] -> true | _ :: _ -> false
let add x q = q.waiting <- q.waiting @ [ x ]
let push x q = add x q
let peek q = match q.waiting with [] -> raise Empty | x :: _ -> x
let peek_opt q = match q.waiting with [] -> None | x :: _ -> Some x
let top q = peek q

let take q =
  match q.waiting with
  | [] -> raise Empty
  | x :: rest ->
      q.waiting <- rest;
      x

let take_opt q = if is_empty q then None else Some (take q)
let pop q = take q
let iter f q = List.iter f q.waiting
let fold f first q = List.fold_left f first q.waiting

let transfer source target =
  target.waiting <- target.waiting @ source.waiting;
  clear source
