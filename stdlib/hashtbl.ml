(* Hash tables. A run works on [CamlinternalBuckets]. A proof sees a list of bindings with the
   latest first, and visits it in any order. It never knows that two keys which can change are
   equal, so it covers a key that changes while it is in a table. *)

open CamlinternalPrimitive

open struct
  type ('k, 'v) t = {
    mutable bindings : ('k * 'v) list;
    (* All that was ever added, which an iteration that is under way may meet. *)
    mutable added : ('k * 'v) list;
    (* Any number, chosen anew at each change, so that an iteration can tell that there was none. *)
    mutable version : int;
    (* The buckets, behind a cast, so that they cost a proof nothing and no input can forge them. *)
    mutable buckets : unit;
  }

  external hash_if_known : int -> int -> int -> 'a -> int = "%hash"

  external may_iterate : unit -> bool = "%uses resume_iteration"

  let key_hash key = hash_if_known 10 100 0 key
  let is_random = ref false
  let gets_seed random = match random with Some asked -> asked | None -> !is_random
  let holding buckets = { bindings = []; added = []; version = 0; buckets = cast buckets }

  (* A table that is an input has only its list at first. *)
  let buckets hash (t : ('k, 'v) t) : ('k, 'v) CamlinternalBuckets.t =
    if identical t.buckets () then begin
      let made = CamlinternalBuckets.create false 0 in
      List.iter (fun (k, value) -> CamlinternalBuckets.add hash made k value) (List.rev t.bindings);
      t.buckets <- cast made
    end;
    cast t.buckets

  let change t bindings =
    t.bindings <- bindings;
    t.version <- unspecified ()

  let note t binding = if may_iterate () then t.added <- binding :: t.added

  let bind t binding others =
    note t binding;
    change t (binding :: others)

  (* The bindings in any order in which only keys that [differ] have changed places. *)
  let rec shuffle differ bindings =
    let rec insert ((key, _) as binding) others =
      match others with
      | ((k, _) as other) :: rest when differ k key && unspecified () ->
          other :: insert binding rest
      | _ -> binding :: others
    in
    match bindings with [] -> [] | binding :: rest -> insert binding (shuffle differ rest)

  let differ a b = compare a b <> 0
  let always _ _ = true

  (* OCaml does not say what an iteration meets once the table has changed. So then it may pass
     over a binding, or start again on those that it began with or on those that were added. *)
  let strays t version = t.version <> version && unspecified ()

  let resume_iteration t version start rest =
    if not (strays t version) then rest else if unspecified () then start else t.added

  let rec next t version start bindings =
    match resume_iteration t version start bindings with
    | [] -> None
    | one :: rest -> if strays t version then next t version start rest else Some (one, rest)

  (* What the functors share with the plain functions. *)

  let copy_with hash t =
    if is_running () then holding (CamlinternalBuckets.copy (buckets hash t))
    else { bindings = t.bindings; added = []; version = 0; buckets = () }

  let clear_with hash t =
    if is_running () then CamlinternalBuckets.clear (buckets hash t) else change t []

  let reset_with hash t =
    if is_running () then CamlinternalBuckets.reset (buckets hash t) else change t []

  let length_with hash t =
    if is_running () then CamlinternalBuckets.length (buckets hash t) else List.length t.bindings

  let fold_with hash differ f t first =
    if is_running () then CamlinternalBuckets.fold f (buckets hash t) first
    else
      let version = t.version and start = t.bindings in
      let rec from sum bindings =
        match resume_iteration t version start bindings with
        | [] -> sum
        | (key, value) :: rest -> from (if strays t version then sum else f key value sum) rest
      in
      from first (shuffle differ t.bindings)

  (* The table changes at each step, since [f] may look at it or raise. It may then still hold
     bindings that were dropped. If [f] changes it too, nothing is proved. *)
  let filter_map_with hash differ f t =
    let rec from kept dropped bindings =
      match bindings with
      | [] -> change t (List.rev kept)
      | ((key, value) as old) :: rest -> (
          let lingering = List.filter (fun _ -> unspecified ()) dropped in
          change t (List.rev_append kept (List.rev_append lingering bindings));
          let version = t.version in
          let answer = f key value in
          if t.version <> version then undefined ();
          match answer with
          | None -> from kept (old :: dropped) rest
          | Some value -> note t (key, value); from ((key, value) :: kept) [] rest)
    in
    if is_running () then CamlinternalBuckets.filter_map_inplace f (buckets hash t)
    else from [] [] (shuffle differ t.bindings)

  let to_seq_with hash differ t : _ Seq.t =
    if is_running () then CamlinternalBuckets.to_seq (buckets hash t)
    else
      let version = t.version in
      Seq.unfold (next t version t.bindings) (shuffle differ t.bindings)
end

type nonrec ('k, 'v) t = ('k, 'v) t

type statistics = {
  num_bindings : int;
  num_buckets : int;
  max_bucket_length : int;
  bucket_histogram : int array;
}

open struct
  let stats_with hash t =
    if is_running () then begin
      let lengths = CamlinternalBuckets.bucket_lengths (buckets hash t) in
      let max_bucket_length = Array.fold_left max 0 lengths in
      let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
      Array.iter (fun n -> bucket_histogram.(n) <- bucket_histogram.(n) + 1) lengths;
      let num_bindings = length_with hash t and num_buckets = Array.length lengths in
      { num_bindings; num_buckets; max_bucket_length; bucket_histogram }
    end
    else { (unspecified ()) with num_bindings = List.length t.bindings }
end

(* Hashes *)

let seeded_hash_param count limit seed x =
  let hash = hash_if_known count limit seed x in
  if is_running () && hash < 0 then unspecified ();
  assume (0 <= hash && hash <= 0x3FFF_FFFF);
  hash

let hash_param count limit x = seeded_hash_param count limit 0 x
let seeded_hash seed x = seeded_hash_param 10 100 seed x
let hash x = seeded_hash 0 x
let randomize () = is_random := true
let is_randomized () = !is_random

(* Tables *)

let create ?random size : ('k, 'v) t =
  if is_running () then holding (CamlinternalBuckets.create (gets_seed random) size)
  else { bindings = []; added = []; version = 0; buckets = () }

let copy (t : ('k, 'v) t) : ('k, 'v) t = copy_with key_hash t
let clear t = clear_with key_hash t
let reset t = reset_with key_hash t
let length t = length_with key_hash t
let stats t = stats_with key_hash t

let rebuild ?random t =
  if is_running () then
    holding (CamlinternalBuckets.rebuild (gets_seed random) key_hash (buckets key_hash t))
  else copy t

let add t key value =
  if is_running () then CamlinternalBuckets.add key_hash (buckets key_hash t) key value
  else bind t (key, value) t.bindings

open struct
  let is key k = compare k key = 0
end

let remove t key =
  if is_running () then CamlinternalBuckets.remove key_hash (is key) (buckets key_hash t) key
  else change t (List.remove_assoc key t.bindings)

let replace t key value =
  if is_running () then CamlinternalBuckets.replace key_hash (is key) (buckets key_hash t) key value
  else bind t (key, value) (List.remove_assoc key t.bindings)

let find_opt t key =
  if is_running () then CamlinternalBuckets.find key_hash (is key) (buckets key_hash t) key
  else List.assoc_opt key t.bindings

let mem t key =
  if is_running () then Option.is_some (find_opt t key) else List.mem_assoc key t.bindings

let find t key =
  if is_running () then match find_opt t key with Some value -> value | None -> raise Not_found
  else List.assoc key t.bindings

let find_all t key =
  if is_running () then CamlinternalBuckets.find_all key_hash (is key) (buckets key_hash t) key
  else List.filter_map (fun (k, value) -> if is key k then Some value else None) t.bindings

let fold f t first = fold_with key_hash differ f t first
let iter f t = fold (fun key value () -> f key value) t ()
let filter_map_inplace f t = filter_map_with key_hash differ f t
let to_seq t = to_seq_with key_hash differ t
let to_seq_keys t = Seq.map fst (to_seq t)
let to_seq_values t = Seq.map snd (to_seq t)
let add_seq t pairs = Seq.iter (fun (key, value) -> add t key value) pairs
let replace_seq t pairs = Seq.iter (fun (key, value) -> replace t key value) pairs

let of_seq pairs =
  let t = create 16 in
  replace_seq t pairs;
  t

(* Tables with a hash and an equality of the program's own *)

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type SeededHashedType = sig
  type t

  val equal : t -> t -> bool
  val seeded_hash : int -> t -> int
end

module type S = sig
  type key
  type 'a t

  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module type SeededS = sig
  type key
  type 'a t

  val create : ?random:bool -> int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val add : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val replace : 'a t -> key -> 'a -> unit
  val mem : 'a t -> key -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val length : 'a t -> int
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

(* A proof cannot tell which keys share a bucket, so a search may pass over any of them. *)
module MakeSeeded (H : SeededHashedType) = struct
  type key = H.t
  type nonrec 'a t = (key, 'a) t

  open struct
    let any_seed () =
      let seed = unspecified () in
      assume (0 <= seed && seed <= 0x3FFF_FFFF);
      seed

    let hash key = H.seeded_hash (if is_running () then 0 else any_seed ()) key land max_int
    let live (t : 'a t) = buckets hash t

    let rec search is_wanted bindings =
      match bindings with
      | [] -> None
      | (k, value) :: rest ->
          if unspecified () && is_wanted k then Some value else search is_wanted rest

    let rec without key bindings =
      match bindings with
      | [] -> []
      | ((k, _) as one) :: rest ->
          if unspecified () && H.equal k key then rest else one :: without key rest

    let lookup is_wanted (t : 'a t) key =
      if is_running () then CamlinternalBuckets.find hash is_wanted (live t) key
      else begin
        ignore (hash key);
        search is_wanted t.bindings
      end

    (* A table that grows hashes its keys again. *)
    let may_grow t = if unspecified () then List.iter (fun (k, _) -> ignore (hash k)) t.bindings
  end

  let create ?(random = is_randomized ()) size : 'a t =
    if random && is_running () then varies ();
    create ~random size

  let copy (t : 'a t) : 'a t = copy_with hash t
  let clear (t : 'a t) = clear_with hash t
  let reset (t : 'a t) = reset_with hash t
  let length (t : 'a t) = length_with hash t
  let stats (t : 'a t) = stats_with hash t

  let add (t : 'a t) key value =
    if is_running () then CamlinternalBuckets.add hash (live t) key value
    else begin
      ignore (hash key);
      bind t (key, value) t.bindings;
      may_grow t
    end

  let remove (t : 'a t) key =
    if is_running () then CamlinternalBuckets.remove hash (fun k -> H.equal k key) (live t) key
    else begin
      ignore (hash key);
      change t (without key t.bindings)
    end

  let replace (t : 'a t) key value =
    if is_running () then
      CamlinternalBuckets.replace hash (fun k -> H.equal k key) (live t) key value
    else begin
      ignore (hash key);
      bind t (key, value) (without key t.bindings);
      may_grow t
    end

  let find_opt t key = lookup (fun k -> H.equal key k) t key
  let find t key = match find_opt t key with Some value -> value | None -> raise Not_found
  let mem t key = Option.is_some (lookup (fun k -> H.equal k key) t key)

  let find_all (t : 'a t) key =
    if is_running () then CamlinternalBuckets.find_all hash (fun k -> H.equal k key) (live t) key
    else begin
      ignore (hash key);
      let found (k, value) = if unspecified () && H.equal k key then Some value else None in
      List.filter_map found t.bindings
    end

  let fold f (t : 'a t) first = fold_with hash always f t first
  let iter f t = fold (fun key value () -> f key value) t ()
  let filter_map_inplace f (t : 'a t) = filter_map_with hash always f t
  let to_seq (t : 'a t) = to_seq_with hash always t
  let to_seq_keys t = Seq.map fst (to_seq t)
  let to_seq_values t = Seq.map snd (to_seq t)
  let add_seq t pairs = Seq.iter (fun (key, value) -> add t key value) pairs
  let replace_seq t pairs = Seq.iter (fun (key, value) -> replace t key value) pairs

  let of_seq pairs =
    let t = create ~random:false 16 in
    replace_seq t pairs;
    t
end

module Make (H : HashedType) = struct
  include MakeSeeded (struct
    type t = H.t

    let equal a b = H.equal a b
    let seeded_hash (_ : int) key = H.hash key
  end)

  let create size = create ~random:false size
end
