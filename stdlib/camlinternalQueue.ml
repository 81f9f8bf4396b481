(* A queue as a run holds it: a chain of cells from the oldest to the newest. *)

type 'a cell = { item : 'a; mutable next : 'a cell option }
type 'a t = { mutable size : int; mutable oldest : 'a cell option; mutable newest : 'a cell option }

let length q = q.size

let clear q =
  q.size <- 0;
  q.oldest <- None;
  q.newest <- None

let attach q size oldest newest =
  (match q.newest with None -> q.oldest <- oldest | Some cell -> cell.next <- oldest);
  q.newest <- newest;
  q.size <- q.size + size

let add item q =
  let cell = Some { item; next = None } in
  attach q 1 cell cell

let transfer source target =
  if source.size > 0 then begin
    attach target source.size source.oldest source.newest;
    clear source
  end

let peek q = match q.oldest with None -> None | Some cell -> Some cell.item

let take q =
  match q.oldest with
  | None -> None
  | Some cell ->
      q.oldest <- cell.next;
      q.size <- q.size - 1;
      if q.size = 0 then q.newest <- None;
      Some cell.item

(* Like OCaml's, it finds the next cell before it calls [f]. *)
let fold f first q =
  let rec from sum chain =
    match chain with None -> sum | Some { item; next } -> from (f sum item) next
  in
  from first q.oldest

let to_seq q = Seq.unfold (Option.map (fun cell -> (cell.item, cell.next))) q.oldest
let to_list q = List.rev (fold (fun items item -> item :: items) [] q)

let of_list items =
  let q = { size = 0; oldest = None; newest = None } in
  List.iter (fun item -> add item q) items;
  q
