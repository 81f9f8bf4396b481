(* First in, first out. A proof sees a list with the oldest element at its head, and a run works
   on the linked cells of [CamlinternalQueue]. *)

open CamlinternalPrimitive

open struct
  type 'a t = {
    (* The cells, behind a cast, so that they cost a proof nothing and no input can forge them.
       They come first, so that [compare] goes by them. *)
    mutable cells : unit;
    mutable waiting : 'a list;
    (* All that was ever added, which an iteration that is under way may meet. *)
    mutable added : 'a list;
    (* Any number, chosen anew at each addition, so that an iteration can tell there was none. *)
    mutable version : int;
  }

  (* A queue that is an input has only its lists at first. *)
  let cells (q : 'a t) : 'a CamlinternalQueue.t =
    if identical q.cells () then begin
      q.cells <- cast (CamlinternalQueue.of_list q.waiting);
      q.waiting <- [];
      q.added <- [];
      q.version <- 0
    end;
    cast q.cells

  let of_list waiting =
    let q = { cells = (); waiting; added = []; version = 0 } in
    if is_running () then ignore (cells q);
    q

  (* Any number, chosen anew at each [transfer]. *)
  let transfers = ref 0

  external may_transfer : unit -> bool = "%uses note_transfer"

  let note_transfer () = transfers := unspecified ()
  let moment q = (q.version, if may_transfer () then !transfers else 0)

  (* Once something has been added, an iteration may pass over an element, or turn to [added].
     After a [transfer] it may go on into another queue, so nothing is proved. *)
  let strays q (version, transfer) =
    if may_transfer () && !transfers <> transfer then undefined ();
    q.version <> version && unspecified ()
end

type nonrec 'a t = 'a t

exception Empty

let create () = of_list []
let copy q = of_list (if is_running () then CamlinternalQueue.to_list (cells q) else q.waiting)
let clear q = if is_running () then CamlinternalQueue.clear (cells q) else q.waiting <- []
let length q = if is_running () then CamlinternalQueue.length (cells q) else List.length q.waiting
let is_empty q = if is_running () then length q = 0 else List.is_empty q.waiting

let add x q =
  if is_running () then CamlinternalQueue.add x (cells q)
  else begin
    q.waiting <- q.waiting @ [ x ];
    q.added <- x :: q.added;
    q.version <- unspecified ()
  end

let peek_opt q =
  if is_running () then CamlinternalQueue.peek (cells q)
  else match q.waiting with [] -> None | x :: _ -> Some x

let take_opt q =
  if is_running () then CamlinternalQueue.take (cells q)
  else
    match q.waiting with
    | [] -> None
    | x :: rest ->
        q.waiting <- rest;
        Some x

let peek q = match peek_opt q with None -> raise Empty | Some x -> x
let take q = match take_opt q with None -> raise Empty | Some x -> x
let push x q = add x q
let top q = peek q
let pop q = take q
let drop q = ignore (take q)

let transfer source target =
  if is_running () then CamlinternalQueue.transfer (cells source) (cells target)
  else begin
    note_transfer ();
    target.added <- List.rev_append source.waiting target.added;
    target.version <- unspecified ();
    target.waiting <- target.waiting @ source.waiting;
    clear source
  end

let fold f first q =
  if is_running () then CamlinternalQueue.fold f first (cells q)
  else
    let start = moment q in
    let rec from sum xs =
      match if strays q start then q.added else xs with
      | [] -> sum
      | x :: rest -> from (if strays q start then sum else f sum x) rest
    in
    from first q.waiting

let iter f q = fold (fun () x -> f x) () q

let to_seq q =
  if is_running () then CamlinternalQueue.to_seq (cells q)
  else
    let start = moment q in
    let rec next xs =
      match if strays q start then q.added else xs with
      | [] -> None
      | x :: rest -> if strays q start then next rest else Some (x, rest)
    in
    Seq.unfold next q.waiting

let add_seq q xs = Seq.iter (fun x -> add x q) xs
let of_seq xs = of_list (List.of_seq xs)
