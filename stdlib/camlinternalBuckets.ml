(* A hash table as a run holds it. Its buckets, and so its order, are those of OCaml's table.

   [hash] takes a seed and a key. It is negative where OCaml's hash of the key is not known, which
   is good enough to find the key, but leaves the order open. *)

open CamlinternalPrimitive

type ('k, 'v) cell = { mutable key : 'k; mutable value : 'v; mutable next : ('k, 'v) cell option }

type ('k, 'v) t = {
  mutable size : int;
  mutable buckets : ('k, 'v) cell option array;
  first_width : int;
  (* OCaml draws this table's seed at random, so its order is open too. *)
  is_random : bool;
  mutable is_order_known : bool;
}

let create is_random wanted =
  let rec enough width =
    if width >= wanted || width >= 1 lsl 53 then width else enough (2 * width)
  in
  let width = enough 16 in
  let buckets = Array.make width None in
  { size = 0; buckets; first_width = width; is_random; is_order_known = true }

let length t = t.size

let empty_to t width =
  t.size <- 0;
  t.is_order_known <- true;
  if width = Array.length t.buckets then Array.fill t.buckets 0 width None
  else t.buckets <- Array.make width None

let clear t = if t.size > 0 then empty_to t (Array.length t.buckets)
let reset t = empty_to t t.first_width
let index hash t key = hash key land (Array.length t.buckets - 1)

(* Like OCaml's, it finds the next cell before it calls [f]. *)
let rec fold_chain f sum chain =
  match chain with None -> sum | Some { key; value; next } -> fold_chain f (f key value sum) next

open struct
  (* New buckets with the cells of the old ones. Those that meet keep their order. *)
  let spread hash t width =
    let placed key value others = (hash key land (width - 1), key, value) :: others in
    let buckets = Array.make width None in
    let put (i, key, value) = buckets.(i) <- Some { key; value; next = buckets.(i) } in
    List.iter put (Array.fold_left (fold_chain placed) [] t.buckets);
    buckets

  let insert hash t code key value =
    let i = code land (Array.length t.buckets - 1) in
    if code < 0 then t.is_order_known <- false;
    t.buckets.(i) <- Some { key; value; next = t.buckets.(i) };
    t.size <- t.size + 1;
    if t.size > 2 * Array.length t.buckets then
      t.buckets <- spread hash t (2 * Array.length t.buckets)

  let rec search is_wanted chain =
    match chain with
    | None -> None
    | Some cell -> if is_wanted cell.key then chain else search is_wanted cell.next

  let link t i before next =
    match before with None -> t.buckets.(i) <- next | Some cell -> cell.next <- next

  (* Another seed would give another order. *)
  let show_order t =
    if t.size > 1 then if t.is_order_known && not t.is_random then varies () else unspecified ()
end

let add hash t key value = insert hash t (hash key) key value

let find hash is_wanted t key =
  match search is_wanted t.buckets.(index hash t key) with
  | None -> None
  | Some cell -> Some cell.value

let find_all hash is_wanted t key =
  let keep k value found = if is_wanted k then value :: found else found in
  List.rev (fold_chain keep [] t.buckets.(index hash t key))

let replace hash is_wanted t key value =
  let code = hash key in
  match search is_wanted t.buckets.(code land (Array.length t.buckets - 1)) with
  | None -> insert hash t code key value
  | Some cell ->
      cell.key <- key;
      cell.value <- value

let remove hash is_wanted t key =
  let i = index hash t key in
  let rec after before chain =
    match chain with
    | None -> ()
    | Some cell ->
        if is_wanted cell.key then (t.size <- t.size - 1; link t i before cell.next)
        else after chain cell.next
  in
  after None t.buckets.(i)

let copy t =
  let rec chain = function None -> None | Some cell -> Some { cell with next = chain cell.next } in
  { t with buckets = Array.map chain t.buckets }

let rebuild is_random hash t =
  { t with is_random = is_random || t.is_random; buckets = spread hash t (Array.length t.buckets) }

let fold f t first =
  show_order t;
  let size = t.size in
  (* Whether it meets what [f] adds depends on the order too. *)
  let step key value sum =
    let sum = f key value sum in
    if t.size <> size then show_order t;
    sum
  in
  Array.fold_left (fold_chain step) first t.buckets

(* As in OCaml, a cell that is dropped stays in its chain until one is kept or the chain ends, which
   [f] can see. *)
let filter_map_inplace f t =
  let rec after i last_kept chain =
    match chain with
    | None -> link t i last_kept None
    | Some ({ key; value; next } as cell) ->
        let answer = f key value in
        (match answer with
        | None -> t.size <- t.size - 1
        | Some value -> cell.value <- value; link t i last_kept chain);
        after i (if Option.is_some answer then chain else last_kept) next
  in
  show_order t;
  for i = 0 to Array.length t.buckets - 1 do
    after i None t.buckets.(i)
  done

let to_seq t =
  let buckets = t.buckets in
  let rec from i chain () =
    (* A table that grows relinks its cells, under a sequence that is still reading them. *)
    if not (identical buckets t.buckets) then unspecified ();
    show_order t;
    match chain with
    | Some { key; value; next } -> Seq.Cons ((key, value), from i next)
    | None -> if i = Array.length buckets then Seq.Nil else from (i + 1) buckets.(i) ()
  in
  from 0 None

let bucket_lengths t =
  show_order t;
  Array.map (fold_chain (fun _ _ count -> count + 1) 0) t.buckets
