(* The balanced search trees behind [Map] and [Set]. A set is a tree whose values are [()].

   The heights of two siblings differ by at most 2. A tree takes the same shape as OCaml's, since
   the shape decides which keys are compared, and the order of some calls. *)

open CamlinternalPrimitive

open struct
  type ('k, 'v) t = Leaf | Node of ('k, 'v) t * 'k * 'v * ('k, 'v) t * int
end

type nonrec ('k, 'v) t = ('k, 'v) t

(* Shapes *)

let empty = Leaf
let is_empty t = match t with Leaf -> true | Node _ -> false
let singleton k v = Node (Leaf, k, v, Leaf, 1)

open struct
  let height t = match t with Leaf -> 0 | Node (_, _, _, _, height) -> height

  let node left k v right =
    let a = height left and b = height right in
    Node (left, k, v, right, 1 + if a >= b then a else b)

  (* A node of two trees whose heights differ by at most 3. *)
  let balance left k v right =
    match (left, right) with
    | Node (outer, k1, v1, inner, tall), _ when tall > height right + 2 -> (
        match inner with
        | Node (a, k2, v2, b, middle) when middle > height outer ->
            node (node outer k1 v1 a) k2 v2 (node b k v right)
        | _ -> node outer k1 v1 (node inner k v right))
    | _, Node (inner, k1, v1, outer, tall) when tall > height left + 2 -> (
        match inner with
        | Node (a, k2, v2, b, middle) when middle > height outer ->
            node (node left k v a) k2 v2 (node b k1 v1 outer)
        | _ -> node (node left k v inner) k1 v1 outer)
    | _ -> node left k v right

  (* A node of two trees of any heights. *)
  let rec join left k v right =
    match (left, right) with
    | Node (a, k1, v1, b, tall), _ when is_empty right || tall > height right + 2 ->
        balance a k1 v1 (join b k v right)
    | _, Node (a, k1, v1, b, tall) when is_empty left || tall > height left + 2 ->
        balance (join left k v a) k1 v1 b
    | _ -> node left k v right

  (* The least binding of a node with these parts, and the rest of it. *)
  let rec take_least left k v right =
    match left with
    | Leaf -> (k, v, right)
    | Node (a, k1, v1, b, _) ->
        let least, value, left = take_least a k1 v1 b in
        (least, value, balance left k v right)

  (* Two trees as one, by a function that makes a node. *)
  let glue make left right =
    match (left, right) with
    | Leaf, t | t, Leaf -> t
    | _, Node (a, k, v, b, _) ->
        let k, v, right = take_least a k v b in
        make left k v right

  let join_if left k value right =
    match value with Some v -> join left k v right | None -> glue join left right

  (* An operation that changes nothing gives back the very same tree, which a proof need not see. *)
  let is_shared a b = is_running () && identical a b
  let is_same a b = if is_running () then identical a b else a == b
end

(* Searching *)

let rec find order key t =
  match t with
  | Leaf -> None
  | Node (left, k, v, right, _) ->
      let c = order key k in
      if c = 0 then Some (k, v) else find order key (if c < 0 then left else right)

let rec least t =
  match t with
  | Leaf -> None
  | Node (Leaf, k, v, _, _) -> Some (k, v)
  | Node (left, _, _, _, _) -> least left

let rec greatest t =
  match t with
  | Leaf -> None
  | Node (_, k, v, Leaf, _) -> Some (k, v)
  | Node (_, _, _, right, _) -> greatest right

let find_first p t =
  let rec within best t =
    match t with
    | Leaf -> best
    | Node (left, k, v, right, _) -> if p k then within (Some (k, v)) left else within best right
  in
  within None t

let find_last p t =
  let rec within best t =
    match t with
    | Leaf -> best
    | Node (left, k, v, right, _) -> if p k then within (Some (k, v)) right else within best left
  in
  within None t

let found o = match o with Some x -> x | None -> raise Not_found

(* One key *)

(* [change] is given the key's value, if it has one, and gives its new one. *)
let rec update order key change t =
  match t with
  | Leaf -> ( match change None with None -> Leaf | Some v -> singleton key v)
  | Node (left, k, v, right, height) ->
      let c = order key k in
      if c = 0 then
        match change (Some v) with
        | None -> glue balance left right
        | Some value -> if is_same v value then t else Node (left, key, value, right, height)
      else
        let old = if c < 0 then left else right in
        let side = update order key change old in
        if is_shared side old then t
        else if c < 0 then balance side k v right
        else balance left k v side

let add order key value t = update order key (fun _ -> Some value) t
let remove order key t = update order key (fun _ -> None) t

let rec split order key t =
  match t with
  | Leaf -> (Leaf, None, Leaf)
  | Node (left, k, v, right, _) ->
      let c = order key k in
      if c = 0 then (left, Some v, right)
      else if c < 0 then
        let below, value, above = split order key left in
        (below, value, join above k v right)
      else
        let below, value, above = split order key right in
        (join left k v below, value, above)

(* Iterating *)

let rec fold f t sum =
  match t with Leaf -> sum | Node (left, k, v, right, _) -> fold f right (f k v (fold f left sum))

let rec cardinal t =
  match t with Leaf -> 0 | Node (left, _, _, right, _) -> cardinal left + 1 + cardinal right

let rec onto item t items =
  match t with
  | Leaf -> items
  | Node (left, k, v, right, _) -> onto item left (item k v :: onto item right items)

let rec exists p t =
  match t with
  | Leaf -> false
  | Node (left, k, v, right, _) -> p k v || exists p left || exists p right

let rec mapi f t =
  match t with
  | Leaf -> Leaf
  | Node (left, k, v, right, height) ->
      let left = mapi f left in
      let v = f k v in
      Node (left, k, v, mapi f right, height)

let rec filter p t =
  match t with
  | Leaf -> Leaf
  | Node (left, k, v, right, _) ->
      let below = filter p left in
      let is_kept = p k v in
      let above = filter p right in
      if not is_kept then glue join below above
      else if is_shared below left && is_shared above right then t
      else join below k v above

let rec filter_map f t =
  match t with
  | Leaf -> Leaf
  | Node (left, k, v, right, _) ->
      let left = filter_map f left in
      let value = f k v in
      join_if left k value (filter_map f right)

let rec partition p t =
  match t with
  | Leaf -> (Leaf, Leaf)
  | Node (left, k, v, right, _) ->
      let left_yes, left_no = partition p left in
      let yes, no = if p k v then (Some v, None) else (None, Some v) in
      let right_yes, right_no = partition p right in
      (join_if left_yes k yes right_yes, join_if left_no k no right_no)

(* Sequences *)

open struct
  let rec rising t (after : _ Seq.t) () =
    match t with
    | Leaf -> after ()
    | Node (left, k, v, right, _) -> rising left (Seq.cons (k, v) (rising right after)) ()

  let rec falling t (after : _ Seq.t) () =
    match t with
    | Leaf -> after ()
    | Node (left, k, v, right, _) -> falling right (Seq.cons (k, v) (falling left after)) ()
end

let to_seq t : _ Seq.t = rising t Seq.empty
let to_rev_seq t : _ Seq.t = falling t Seq.empty

let to_seq_from order key t =
  let rec within t after =
    match t with
    | Leaf -> after
    | Node (left, k, v, right, _) ->
        let c = order k key and from_here = Seq.cons (k, v) (rising right after) in
        if c = 0 then from_here else if c < 0 then within right after else within left from_here
  in
  within t Seq.empty

let compare order order_of_values a b =
  let bindings (k1, v1) (k2, v2) =
    let c = order k1 k2 in
    if c <> 0 then c else order_of_values v1 v2
  in
  Seq.compare bindings (to_seq a) (to_seq b)

(* Two maps. The root of the taller tree splits the other. *)

let rec merge order f a b =
  let combine (a_left, x, a_right) k (b_left, y, b_right) =
    let right = merge order f a_right b_right in
    let value = f k x y in
    join_if (merge order f a_left b_left) k value right
  in
  match (a, b) with
  | Node (left, k, v, right, tall), _ when tall >= height b ->
      combine (left, Some v, right) k (split order k b)
  | _, Node (left, k, v, right, _) -> combine (split order k a) k (left, Some v, right)
  | _ -> Leaf

let rec union order f a b =
  let combine (a_left, x, a_right) k (b_left, y, b_right) =
    let left = union order f a_left b_left in
    let right = union order f a_right b_right in
    let value =
      match (x, y) with Some x, Some y -> f k x y | None, one | one, None -> one
    in
    join_if left k value right
  in
  match (a, b) with
  | Leaf, t | t, Leaf -> t
  | Node (left, k, v, right, tall), _ when tall >= height b ->
      combine (left, Some v, right) k (split order k b)
  | _, Node (left, k, v, right, _) -> combine (split order k a) k (left, Some v, right)

(* Two sets *)

let rec set_union order a b =
  let combine (a_left, _, a_right) k (b_left, _, b_right) =
    let right = set_union order a_right b_right in
    join (set_union order a_left b_left) k () right
  in
  match (a, b) with
  | Leaf, t | t, Leaf -> t
  | t, Node (_, k, _, _, 1) | Node (_, k, _, _, 1), t -> add order k () t
  | Node (left, k, _, right, tall), _ when tall >= height b ->
      combine (left, None, right) k (split order k b)
  | _, Node (left, k, _, right, _) -> combine (split order k a) k (left, None, right)

(* The keys of [a] that are in [b], or those that are not. *)
let rec select order ~common a b =
  match (a, b) with
  | Leaf, _ -> Leaf
  | _, Leaf -> if common then Leaf else a
  | Node (left, k, v, right, _), _ ->
      let below, value, above = split order k b in
      let right = select order ~common right above in
      let kept = if Option.is_some value = common then Some v else None in
      join_if (select order ~common left below) k kept right

let rec disjoint order a b =
  match (a, b) with
  | Leaf, _ | _, Leaf -> true
  | _ when is_same a b -> false
  | Node (left, k, _, right, _), _ ->
      let below, value, above = split order k b in
      Option.is_none value && disjoint order left below && disjoint order right above

let rec subset order a b =
  match (a, b) with
  | Leaf, _ -> true
  | _, Leaf -> false
  | Node (left, k, v, right, _), Node (below, middle, _, above, _) ->
      let c = order k middle in
      if c = 0 then subset order left below && subset order right above
      else if c < 0 then subset order (node left k v Leaf) below && subset order right b
      else subset order (node Leaf k v right) above && subset order left b

(* The images of a set's keys, which need not be in order. *)
let rec set_filter_map order f t =
  let checked_join left k () right =
    let is_after = match greatest left with None -> true | Some (last, _) -> order last k < 0 in
    if is_after && match least right with None -> true | Some (first, _) -> order k first < 0 then
      join left k () right
    else set_union order left (add order k () right)
  in
  match t with
  | Leaf -> Leaf
  | Node (left, k, (), right, _) -> (
      let below = set_filter_map order f left in
      let image = f k in
      let above = set_filter_map order f right in
      match image with
      | None -> glue checked_join below above
      | Some key when is_same key k && is_same below left && is_same above right -> t
      | Some key -> checked_join below key () above)

let set_of_list order keys =
  (* A tree of the first [count] keys, and the others. *)
  let rec build count keys =
    if count <= 0 then (Leaf, keys)
    else
      match build (count / 2) keys with
      | left, [] -> (left, [])
      | left, k :: keys ->
          let right, keys = build (count - (count / 2) - 1) keys in
          (node left k () right, keys)
  in
  let most_to_add_singly = 5 in
  if List.length keys <= most_to_add_singly then
    List.fold_left (fun t k -> add order k () t) Leaf keys
  else
    let keys = List.sort_uniq order keys in
    fst (build (List.length keys) keys)
