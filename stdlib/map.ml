(* Maps over ordered keys, as the trees of [CamlinternalTree]. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type key
  type +'a t

  val empty : 'a t
  val add : key -> 'a -> 'a t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'acc -> 'acc) -> 'a t -> 'acc -> 'acc
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (Ord : OrderedType) = struct
  open struct
    module Tree = CamlinternalTree
  end

  type key = Ord.t
  type 'a t = (key, 'a) Tree.t

  let empty : 'a t = Tree.empty
  let singleton key value : 'a t = Tree.singleton key value
  let is_empty (m : 'a t) = Tree.is_empty m
  let cardinal (m : 'a t) = Tree.cardinal m

  (* One key *)

  let add key value (m : 'a t) : 'a t = Tree.add Ord.compare key value m
  let update key change (m : 'a t) : 'a t = Tree.update Ord.compare key change m
  let remove key (m : 'a t) : 'a t = Tree.remove Ord.compare key m
  let add_to_list key x m = update key (fun xs -> Some (x :: Option.value xs ~default:[])) m
  let split key (m : 'a t) : 'a t * 'a option * 'a t = Tree.split Ord.compare key m

  (* Searching *)

  let find_opt key (m : 'a t) = Option.map snd (Tree.find Ord.compare key m)
  let find key m = Tree.found (find_opt key m)
  let mem key m = Option.is_some (find_opt key m)
  let min_binding_opt (m : 'a t) = Tree.least m
  let max_binding_opt (m : 'a t) = Tree.greatest m
  let choose_opt m = min_binding_opt m
  let find_first_opt p (m : 'a t) = Tree.find_first p m
  let find_last_opt p (m : 'a t) = Tree.find_last p m
  let min_binding m = Tree.found (min_binding_opt m)
  let max_binding m = Tree.found (max_binding_opt m)
  let choose m = min_binding m
  let find_first p m = Tree.found (find_first_opt p m)
  let find_last p m = Tree.found (find_last_opt p m)
  let exists p (m : 'a t) = Tree.exists p m
  let for_all p m = not (exists (fun key value -> not (p key value)) m)

  (* Iterating *)

  let fold f (m : 'a t) first = Tree.fold f m first
  let iter f m = fold (fun key value () -> f key value) m ()
  let mapi f (m : 'a t) : 'b t = Tree.mapi f m
  let map f m = mapi (fun _ value -> f value) m
  let filter p (m : 'a t) : 'a t = Tree.filter p m
  let filter_map f (m : 'a t) : 'b t = Tree.filter_map f m
  let partition p (m : 'a t) : 'a t * 'a t = Tree.partition p m

  (* Two maps *)

  let merge f (a : 'a t) (b : 'b t) : 'c t = Tree.merge Ord.compare f a b
  let union f (a : 'a t) (b : 'a t) : 'a t = Tree.union Ord.compare f a b
  let compare order (a : 'a t) (b : 'a t) = Tree.compare Ord.compare order a b
  let equal same a b = compare (fun x y -> if same x y then 0 else 1) a b = 0

  (* Lists and sequences *)

  let bindings (m : 'a t) = Tree.onto (fun key value -> (key, value)) m []
  let to_list m = bindings m
  let of_list pairs = List.fold_left (fun m (key, value) -> add key value m) empty pairs
  let to_seq (m : 'a t) = Tree.to_seq m
  let to_rev_seq (m : 'a t) = Tree.to_rev_seq m
  let to_seq_from key (m : 'a t) = Tree.to_seq_from Ord.compare key m
  let add_seq pairs m = Seq.fold_left (fun m (key, value) -> add key value m) m pairs
  let of_seq pairs = add_seq pairs empty
end
