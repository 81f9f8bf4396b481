(* Sets of ordered elements, as the trees of [CamlinternalTree]. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t

  val empty : t
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'acc -> 'acc) -> t -> 'acc -> 'acc
  val map : (elt -> elt) -> t -> t
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val split : elt -> t -> t * bool * t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val subset : t -> t -> bool
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val to_list : t -> elt list
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
end

module Make (Ord : OrderedType) = struct
  open struct
    module Tree = CamlinternalTree
  end

  type elt = Ord.t
  type t = (elt, unit) Tree.t

  let empty : t = Tree.empty
  let singleton x : t = Tree.singleton x ()
  let is_empty (s : t) = Tree.is_empty s
  let cardinal (s : t) = Tree.cardinal s

  (* One element *)

  let add x (s : t) : t = Tree.add Ord.compare x () s
  let remove x (s : t) : t = Tree.remove Ord.compare x s

  let split x (s : t) : t * bool * t =
    let below, found, above = Tree.split Ord.compare x s in
    (below, Option.is_some found, above)

  (* Searching *)

  let find_opt x (s : t) = Option.map fst (Tree.find Ord.compare x s)
  let find x s = Tree.found (find_opt x s)
  let mem x s = Option.is_some (find_opt x s)
  let min_elt_opt (s : t) = Option.map fst (Tree.least s)
  let max_elt_opt (s : t) = Option.map fst (Tree.greatest s)
  let choose_opt s = min_elt_opt s
  let find_first_opt p (s : t) = Option.map fst (Tree.find_first p s)
  let find_last_opt p (s : t) = Option.map fst (Tree.find_last p s)
  let min_elt s = Tree.found (min_elt_opt s)
  let max_elt s = Tree.found (max_elt_opt s)
  let choose s = min_elt s
  let find_first p s = Tree.found (find_first_opt p s)
  let find_last p s = Tree.found (find_last_opt p s)
  let exists p (s : t) = Tree.exists (fun x () -> p x) s
  let for_all p s = not (exists (fun x -> not (p x)) s)

  (* Iterating *)

  let fold f (s : t) first = Tree.fold (fun x () sum -> f x sum) s first
  let iter f s = fold (fun x () -> f x) s ()
  let filter_map f (s : t) : t = Tree.set_filter_map Ord.compare f s
  let map f s = filter_map (fun x -> Some (f x)) s
  let filter p (s : t) : t = Tree.filter (fun x () -> p x) s
  let partition p (s : t) : t * t = Tree.partition (fun x () -> p x) s

  (* Two sets *)

  let union (a : t) (b : t) : t = Tree.set_union Ord.compare a b
  let inter (a : t) (b : t) : t = Tree.select Ord.compare ~common:true a b
  let diff (a : t) (b : t) : t = Tree.select Ord.compare ~common:false a b
  let disjoint (a : t) (b : t) = Tree.disjoint Ord.compare a b
  let subset (a : t) (b : t) = Tree.subset Ord.compare a b
  let compare (a : t) (b : t) = Tree.compare Ord.compare (fun () () -> 0) a b
  let equal a b = compare a b = 0

  (* Lists and sequences *)

  let elements (s : t) = Tree.onto (fun x () -> x) s []
  let to_list s = elements s
  let of_list xs : t = Tree.set_of_list Ord.compare xs
  let to_seq (s : t) = Seq.map fst (Tree.to_seq s)
  let to_rev_seq (s : t) = Seq.map fst (Tree.to_rev_seq s)
  let to_seq_from x (s : t) = Seq.map fst (Tree.to_seq_from Ord.compare x s)
  let add_seq xs s = Seq.fold_left (fun s x -> add x s) s xs
  let of_seq xs = add_seq xs empty
end
