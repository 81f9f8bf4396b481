(* Last in, first out. *)

open struct
  type 'a t = { mutable items : 'a list }
end

type nonrec 'a t = 'a t

exception Empty

let create () = { items = [] }
let copy s = { items = s.items }
let clear s = s.items <- []
let length s = List.length s.items
let is_empty s = match s.items with [] -> true | _ :: _ -> false
let push x s = s.items <- x :: s.items
let top s = match s.items with [] -> raise Empty | x :: _ -> x
let top_opt s = match s.items with [] -> None | x :: _ -> Some x

let pop s =
  match s.items with
  | [] -> raise Empty
  | x :: rest ->
      s.items <- rest;
      x

let drop s = ignore (pop s)
let pop_opt s = if is_empty s then None else Some (pop s)
let iter f s = List.iter f s.items
let fold f first s = List.fold_left f first s.items
let to_seq s = List.to_seq s.items
let add_seq s xs = Seq.iter (fun x -> push x s) xs
let of_seq xs = { items = List.rev (List.of_seq xs) }
