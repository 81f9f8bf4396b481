(* Arrays that grow. *)

open CamlinternalPrimitive

open struct
  type 'a t = {
    mutable count : int;
    (* The elements, and then spare places that hold copies of some. *)
    mutable items : 'a array;
    (* How many spare places OCaml's would have. Only a run keeps track of it. *)
    mutable spare : int;
    (* How often OCaml's may have moved to a new array. *)
    mutable moves : int;
  }

  let holding items = { count = Array.length items; items; spare = 0; moves = 0 }
  let refuse name why = out_of_bounds ("Dynarray." ^ name ^ ": " ^ why)

  let check_size name kind n =
    if n < 0 then refuse name ("negative " ^ kind ^ " " ^ string_of_int n ^ " requested")
end

type nonrec 'a t = 'a t

(* Every function here keeps this true, so it is true of an input too. *)
let length d =
  assume (0 <= d.count && d.count <= Array.length d.items);
  d.count

let is_empty d = length d = 0

(* Capacity *)

let capacity d =
  let spare = if is_running () then d.spare else unspecified () in
  assume (spare >= 0);
  length d + spare

open struct
  let reserve d wanted =
    if is_running () && wanted > capacity d then begin
      let old = capacity d in
      let grown = max 8 (if old <= 512 then 2 * old else old + (old / 2)) in
      d.spare <- max grown wanted - d.count;
      d.moves <- d.moves + 1
    end
    else if not (is_running ()) then d.moves <- d.moves + 1

  let set_length d count =
    if is_running () then d.spare <- capacity d - count;
    d.count <- count

  (* Makes the array longer. [x] is one of the elements that will be put there. *)
  let lengthen d count x =
    reserve d count;
    if count > Array.length d.items then begin
      let old = d.items in
      d.items <- Array.init (count + count) (fun i -> if i < Array.length old then old.(i) else x)
    end;
    set_length d count
end

let ensure_capacity d wanted =
  check_size "ensure_capacity" "capacity" wanted;
  if wanted > Sys.max_array_length then
    refuse "ensure_capacity"
      ("cannot grow to requested length " ^ string_of_int wanted ^ " (max_array_length is "
      ^ string_of_int Sys.max_array_length ^ ")");
  reserve d wanted

let ensure_extra_capacity d extra = ensure_capacity d (length d + extra)

let set_capacity d wanted =
  check_size "set_capacity" "capacity" wanted;
  d.count <- min (length d) wanted;
  d.moves <- d.moves + 1;
  if is_running () then d.spare <- wanted - d.count

let fit_capacity d = set_capacity d (length d)
let reset d = set_capacity d 0

(* Building *)

let create () = holding [||]

let make n x =
  check_size "make" "length" n;
  holding (Array.make n x)

let init n f =
  check_size "init" "length" n;
  holding (Array.init n f)

let to_array d = Array.sub d.items 0 (length d)
let of_array a = holding (Array.copy a)
let to_list d = Array.to_list (to_array d)
let of_list xs = holding (Array.of_list xs)
let copy d = holding (to_array d)

(* Elements *)

open struct
  let refuse_index name d i =
    let range = if is_empty d then "empty dynarray" else "0.." ^ string_of_int (length d - 1) in
    refuse name ("index " ^ string_of_int i ^ " out of bounds (" ^ range ^ ")")
end

let get d i =
  if 0 <= i && i < length d then d.items.(i)
  else if i < 0 || i >= capacity d then out_of_bounds "index out of bounds"
  else refuse_index "get" d i

let set d i x = if i >= length d then refuse_index "set" d i else d.items.(i) <- x
let find_last d = if is_empty d then None else Some d.items.(d.count - 1)
let get_last d = match find_last d with Some x -> x | None -> refuse "get_last" "empty array"

(* Adding and removing *)

let add_last d x =
  let last = length d in
  lengthen d (last + 1) x;
  d.items.(last) <- x

open struct
  let write d start a =
    if start + Array.length a > length d then lengthen d (start + Array.length a) a.(0);
    Array.blit a 0 d.items start (Array.length a)
end

let append_array d a = write d (length d) a
let append_list d xs = List.iter (fun x -> add_last d x) xs
let append_seq d xs = Seq.iter (fun x -> add_last d x) xs
let append_iter d (iter : ('a -> unit) -> 'x -> unit) source = iter (fun x -> add_last d x) source

let blit ~src ~src_pos ~dst ~dst_pos ~len =
  let refuse_region side start d =
    refuse "blit"
      ("invalid " ^ side ^ " region (" ^ string_of_int start ^ ".." ^ string_of_int (start + len)
     ^ ") in " ^ side ^ " dynarray of length " ^ string_of_int (length d))
  in
  if len < 0 then refuse "blit" ("invalid blit length (" ^ string_of_int len ^ ")");
  (* OCaml's test overflows here, and lets the call damage [dst]. *)
  if is_running () && src_pos > max_int - len then unspecified ();
  if is_outside (length src) src_pos len then refuse_region "source" src_pos src;
  if dst_pos < 0 || dst_pos > length dst then refuse_region "target" dst_pos dst;
  write dst dst_pos (Array.sub src.items src_pos len)

let truncate d count =
  check_size "truncate" "length" count;
  if count < length d then set_length d count

let clear d = truncate d 0
let remove_last d = if not (is_empty d) then set_length d (d.count - 1)

let pop_last_opt d =
  let last = find_last d in
  remove_last d;
  last

let pop_last d = match pop_last_opt d with Some x -> x | None -> raise Not_found

(* Iterating. It raises if the length changes meanwhile. *)

open struct
  let check_length name d count =
    if length d <> count then
      invalid_arg
        ("Dynarray." ^ name ^ ": a length change from " ^ string_of_int count ^ " to "
       ^ string_of_int d.count ^ " occurred during iteration")

  let element d count i =
    if i < length d then d.items.(i)
    else
      invalid_arg
        ("Invalid dynarray (unsynchronized concurrent length change): missing element at position "
       ^ string_of_int i ^ " < length " ^ string_of_int count)

  (* Gives [work] the length, and a way to read the elements. *)
  let walk name d work =
    let count = length d and moves = d.moves in
    (* After a move OCaml goes on reading the old array. If it has grown, this raises anyway. *)
    let at i = if d.moves <> moves && length d <= count then undefined () else element d count i in
    let result = work count at in
    check_length name d count;
    result

  let search name f d =
    walk name d (fun count at ->
        let rec from i =
          if i >= count then None else match f i (at i) with None -> from (i + 1) | found -> found
        in
        from 0)

  let each name (f : int -> 'a -> unit) d =
    walk name d (fun count at ->
        for i = 0 to count - 1 do
          f i (at i)
        done)

  let holds name p d = Option.is_some (search name (fun _ x -> if p x then Some () else None) d)

  let transform name f d =
    holding (walk name d (fun count at -> Array.init count (fun i -> f i (at i))))

  let select name f d =
    let kept = create () in
    each name (fun _ x -> Option.iter (add_last kept) (f x)) d;
    kept

  (* The first answer of [order] that is not 0, on two arrays of one length. *)
  let first_difference name order a b =
    let differs at i x = match order x (at i) with 0 -> None | c -> Some c in
    walk name b (fun _ at -> Option.value (search name (differs at) a) ~default:0)
end

let append d other = walk "append" other (fun _ _ -> append_array d (to_array other))
let iter f d = each "iter" (fun _ x -> f x) d
let iteri f d = each "iteri" f d
let map f d = transform "map" (fun _ x -> f x) d
let mapi f d = transform "mapi" f d
let filter p d = select "filter" (fun x -> if p x then Some x else None) d
let filter_map f d = select "filter_map" f d

let fold_left f first d =
  walk "fold_left" d (fun count at ->
      let rec from i sum = if i >= count then sum else from (i + 1) (f sum (at i)) in
      from 0 first)

let fold_right f d last =
  walk "fold_right" d (fun count at ->
      let rec from i sum = if i < 0 then sum else from (i - 1) (f (at i) sum) in
      from (count - 1) last)

let exists p d = holds "exists" p d
let for_all p d = not (holds "for_all" (fun x -> not (p x)) d)
let mem x d = holds "mem" (fun y -> compare y x = 0) d
let memq x d = holds "memq" (fun y -> y == x) d
let find_opt p d = search "find_opt" (fun _ x -> if p x then Some x else None) d
let find_index p d = search "find_index" (fun i x -> if p x then Some i else None) d
let find_map f d = search "find_map" (fun _ x -> f x) d
let find_mapi f d = search "find_mapi" f d

let equal same (a : 'a t) (b : 'a t) =
  length a = length b && first_difference "equal" (fun x y -> if same x y then 0 else 1) a b = 0

let compare order (a : 'a t) (b : 'a t) =
  if length a <> length b then length a - length b else first_difference "compare" order a b

(* Sequences *)

let of_seq xs =
  let d = create () in
  append_seq d xs;
  d

open struct
  let checked_seq name d start step =
    let count = length d in
    let next i =
      check_length name d count;
      if 0 <= i && i < count then Some (d.items.(i), i + step) else None
    in
    Seq.unfold next start
end

let to_seq d = checked_seq "to_seq" d 0 1
let to_seq_rev d = checked_seq "to_seq_rev" d (length d - 1) (-1)

let to_seq_reentrant d =
  Seq.unfold (fun i -> if i < length d then Some (get d i, i + 1) else None) 0

let to_seq_rev_reentrant d =
  let next i =
    let i = min i (length d - 1) in
    if i < 0 then None else Some (get d i, i - 1)
  in
  Seq.unfold next (length d - 1)
