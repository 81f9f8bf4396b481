(* Lists. A function argument is called in the order in which OCaml's own library calls it. *)

type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

(*@ val length : xs:'a list -> {v:int | v = len xs} *)
let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest

let is_empty xs = match xs with [] -> true | _ :: _ -> false
let cons x xs = x :: xs

(*@ val hd : {v:'a list | len v > 0} -> 'a raises nothing *)
let hd xs = match xs with [] -> failwith "hd" | x :: _ -> x

(*@ val tl : xs:{v:'a list | len v > 0} -> {v:'a list | len v = len xs - 1} raises nothing *)
let tl xs = match xs with [] -> failwith "tl" | _ :: rest -> rest

(*@ val nth : xs:'a list -> {v:int | 0 <= v && v < len xs} -> 'a raises nothing *)
let rec nth xs n =
  if n < 0 then invalid_arg "List.nth"
  else match xs with [] -> failwith "nth" | x :: rest -> if n = 0 then x else nth rest (n - 1)

let rec nth_opt xs n =
  if n < 0 then invalid_arg "List.nth"
  else match xs with [] -> None | x :: rest -> if n = 0 then Some x else nth_opt rest (n - 1)

let rec compare_lengths xs ys =
  match (xs, ys) with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | _ :: xs, _ :: ys -> compare_lengths xs ys

let rec compare_length_with xs n =
  match xs with
  | [] -> if n = 0 then 0 else if n > 0 then -1 else 1
  | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)

(* Building *)

let append xs ys = xs @ ys

(*@ val rev_append : xs:'a list -> ys:'a list -> {v:'a list | len v = len xs + len ys} *)
let rec rev_append xs ys = match xs with [] -> ys | x :: rest -> rev_append rest (x :: ys)

(*@ val rev : xs:'a list -> {v:'a list | len v = len xs} *)
let rev xs = rev_append xs []

(*@ val init : n:int -> (int -> 'a) -> {v:'a list | len v = n} *)
let init n f =
  let rec from i =
    if i >= n then []
    else
      let x = f i in
      x :: from (i + 1)
  in
  if n < 0 then invalid_arg "List.init" else from 0

let rec concat lists = match lists with [] -> [] | xs :: rest -> xs @ concat rest
let flatten lists = concat lists

(* Iterating *)

let rec iter (f : 'a -> unit) xs =
  match xs with
  | [] -> ()
  | x :: rest ->
      f x;
      iter f rest

let iteri (f : int -> 'a -> unit) xs =
  let rec from i xs =
    match xs with
    | [] -> ()
    | x :: rest ->
        f i x;
        from (i + 1) rest
  in
  from 0 xs

(*@ val map : ('a -> 'b) -> xs:'a list -> {v:'b list | len v = len xs} *)
let rec map f xs =
  match xs with
  | [] -> []
  | x :: rest ->
      let y = f x in
      y :: map f rest

(*@ val mapi : (int -> 'a -> 'b) -> xs:'a list -> {v:'b list | len v = len xs} *)
let mapi f xs =
  let rec from i xs =
    match xs with
    | [] -> []
    | x :: rest ->
        let y = f i x in
        y :: from (i + 1) rest
  in
  from 0 xs

let rev_map f xs = rev (map f xs)

(*@ val filter_map : ('a -> 'b option) -> xs:'a list -> {v:'b list | len v <= len xs} *)
let rec filter_map f xs =
  match xs with
  | [] -> []
  | x :: rest -> ( match f x with None -> filter_map f rest | Some y -> y :: filter_map f rest)

let concat_map f xs = concat (map f xs)
let rec fold_left f sum xs = match xs with [] -> sum | x :: rest -> fold_left f (f sum x) rest
let rec fold_right f xs sum = match xs with [] -> sum | x :: rest -> f x (fold_right f rest sum)

(*@ val fold_left_map : ('s -> 'a -> 's * 'b) -> 's -> xs:'a list
      -> 's * {v:'b list | len v = len xs} *)
let rec fold_left_map f sum xs =
  match xs with
  | [] -> (sum, [])
  | x :: rest ->
      let sum, y = f sum x in
      let sum, ys = fold_left_map f sum rest in
      (sum, y :: ys)

(* Iterating over two lists *)

(*@ val iter2 : ('a -> 'b -> unit) -> xs:'a list -> {v:'b list | len v = len xs} -> unit
      raises nothing *)
let rec iter2 (f : 'a -> 'b -> unit) xs ys =
  match (xs, ys) with
  | [], [] -> ()
  | x :: xs, y :: ys ->
      f x y;
      iter2 f xs ys
  | _ -> invalid_arg "List.iter2"

(*@ val map2 : ('a -> 'b -> 'c) -> xs:'a list -> ys:'b list
      -> {v:'c list | len v = len xs && len v = len ys} *)
let map2 f xs ys =
  (* At every other pair, OCaml's sees whether just one list is about to end. *)
  let rec from looks_ahead xs ys =
    match (xs, ys) with
    | [], [] -> []
    | x :: xs, y :: ys when not (looks_ahead && is_empty xs <> is_empty ys) ->
        let z = f x y in
        z :: from (not looks_ahead) xs ys
    | _ -> invalid_arg "List.map2"
  in
  from true xs ys

(*@ val rev_map2 : ('a -> 'b -> 'c) -> xs:'a list -> ys:'b list
      -> {v:'c list | len v = len xs && len v = len ys} *)
let rev_map2 f xs ys =
  let rec onto zs xs ys =
    match (xs, ys) with
    | [], [] -> zs
    | x :: xs, y :: ys -> onto (f x y :: zs) xs ys
    | _ -> invalid_arg "List.rev_map2"
  in
  onto [] xs ys

let rec fold_left2 f sum xs ys =
  match (xs, ys) with
  | [], [] -> sum
  | x :: xs, y :: ys -> fold_left2 f (f sum x y) xs ys
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f xs ys sum =
  match (xs, ys) with
  | [], [] -> sum
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys sum)
  | _ -> invalid_arg "List.fold_right2"

let rec for_all2 p xs ys =
  match (xs, ys) with
  | [], [] -> true
  | x :: xs, y :: ys -> p x y && for_all2 p xs ys
  | _ -> invalid_arg "List.for_all2"

let rec exists2 p xs ys =
  match (xs, ys) with
  | [], [] -> false
  | x :: xs, y :: ys -> p x y || exists2 p xs ys
  | _ -> invalid_arg "List.exists2"

let rec equal same (xs : 'a list) (ys : 'a list) =
  match (xs, ys) with
  | [], [] -> true
  | x :: xs, y :: ys -> same x y && equal same xs ys
  | _ -> false

(*@ val combine : xs:'a list -> ys:'b list
      -> {v:('a * 'b) list | len v = len xs && len v = len ys} *)
let rec combine xs ys =
  match (xs, ys) with
  | [], [] -> []
  | x :: xs, y :: ys -> (x, y) :: combine xs ys
  | _ -> invalid_arg "List.combine"

(*@ val split : pairs:('a * 'b) list
      -> {v:'a list | len v = len pairs} * {v:'b list | len v = len pairs} *)
let rec split pairs =
  match pairs with
  | [] -> ([], [])
  | (x, y) :: rest ->
      let xs, ys = split rest in
      (x :: xs, y :: ys)

(* Searching *)

let rec for_all p xs = match xs with [] -> true | x :: rest -> p x && for_all p rest
let rec exists p xs = match xs with [] -> false | x :: rest -> p x || exists p rest
let rec mem x xs = match xs with [] -> false | y :: rest -> compare y x = 0 || mem x rest
let rec memq x xs = match xs with [] -> false | y :: rest -> y == x || memq x rest

let rec find p xs =
  match xs with [] -> raise Not_found | x :: rest -> if p x then x else find p rest

let rec find_opt p xs =
  match xs with [] -> None | x :: rest -> if p x then Some x else find_opt p rest

let rec find_map f xs =
  match xs with
  | [] -> None
  | x :: rest -> ( match f x with None -> find_map f rest | found -> found)

let find_mapi f xs =
  let rec from i xs =
    match xs with
    | [] -> None
    | x :: rest -> ( match f i x with None -> from (i + 1) rest | found -> found)
  in
  from 0 xs

(*@ val find_index : ('a -> bool) -> xs:'a list -> {v:int | 0 <= v && v < len xs} option *)
let find_index p xs =
  let rec from i xs =
    match xs with [] -> None | x :: rest -> if p x then Some i else from (i + 1) rest
  in
  from 0 xs

(*@ val filter : ('a -> bool) -> xs:'a list -> {v:'a list | len v <= len xs} *)
let rec filter p xs =
  match xs with [] -> [] | x :: rest -> if p x then x :: filter p rest else filter p rest

let find_all p xs = filter p xs

let filteri p xs =
  let rec from i xs =
    match xs with
    | [] -> []
    | x :: rest -> if p i x then x :: from (i + 1) rest else from (i + 1) rest
  in
  from 0 xs

(*@ val partition : ('a -> bool) -> xs:'a list
      -> {v:'a list * 'a list | len (fst v) + len (snd v) = len xs} *)
let rec partition p xs =
  match xs with
  | [] -> ([], [])
  | x :: rest ->
      if p x then
        let yes, no = partition p rest in
        (x :: yes, no)
      else
        let yes, no = partition p rest in
        (yes, x :: no)

(*@ val partition_map : ('a -> ('b, 'c) Either.t) -> xs:'a list
      -> {v:'b list * 'c list | len (fst v) + len (snd v) = len xs} *)
let rec partition_map f xs =
  match xs with
  | [] -> ([], [])
  | x :: rest -> (
      let side = f x in
      let left, right = partition_map f rest in
      match side with Either.Left y -> (y :: left, right) | Either.Right z -> (left, z :: right))

(* Prefixes *)

(*@ val take : n:int -> xs:'a list -> {v:'a list | len v = min n (len xs)} *)
let rec take n xs =
  if n < 0 then invalid_arg "List.take"
  else match xs with x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []

(*@ val drop : n:int -> xs:'a list -> {v:'a list | len v = max 0 (len xs - n)} *)
let rec drop n xs =
  if n < 0 then invalid_arg "List.drop"
  else match xs with _ :: rest when n > 0 -> drop (n - 1) rest | _ -> xs

(*@ val take_while : ('a -> bool) -> xs:'a list -> {v:'a list | len v <= len xs} *)
let rec take_while p xs = match xs with x :: rest when p x -> x :: take_while p rest | _ -> []

(*@ val drop_while : ('a -> bool) -> xs:'a list -> {v:'a list | len v <= len xs} *)
let rec drop_while p xs = match xs with x :: rest when p x -> drop_while p rest | _ -> xs

(* Association lists *)

let rec assoc key pairs =
  match pairs with
  | [] -> raise Not_found
  | (k, value) :: rest -> if compare k key = 0 then value else assoc key rest

let rec assoc_opt key pairs =
  match pairs with
  | [] -> None
  | (k, value) :: rest -> if compare k key = 0 then Some value else assoc_opt key rest

let rec mem_assoc key pairs =
  match pairs with [] -> false | (k, _) :: rest -> compare k key = 0 || mem_assoc key rest

let rec remove_assoc key pairs =
  match pairs with
  | [] -> []
  | ((k, _) as pair) :: rest -> if compare k key = 0 then rest else pair :: remove_assoc key rest

let rec assq key pairs =
  match pairs with
  | [] -> raise Not_found
  | (k, value) :: rest -> if k == key then value else assq key rest

let rec assq_opt key pairs =
  match pairs with
  | [] -> None
  | (k, value) :: rest -> if k == key then Some value else assq_opt key rest

let rec mem_assq key pairs =
  match pairs with [] -> false | (k, _) :: rest -> k == key || mem_assq key rest

let rec remove_assq key pairs =
  match pairs with
  | [] -> []
  | ((k, _) as pair) :: rest -> if k == key then rest else pair :: remove_assq key rest

(* Sorting *)

(*@ val merge : ('a -> 'a -> int) -> xs:'a list -> ys:'a list
      -> {v:'a list | len v = len xs + len ys} *)
let rec merge order xs ys =
  match (xs, ys) with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' ->
      if order x y <= 0 then x :: merge order xs' ys else y :: merge order xs ys'

open struct
  let rec deal n front back =
    match back with
    | x :: rest when n > 0 -> deal (n - 1) (x :: front) rest
    | _ -> (rev front, back)

  (* It compares the same pairs as OCaml does, and in the same order, since [order] may have an
     effect. Each half is sorted the other way round, and a merge turns them back. *)
  let rec sort_towards is_rising order xs =
    let stays x y = order x y <= 0 = is_rising in
    match xs with
    | [] | [ _ ] -> xs
    | [ x; y ] -> if stays x y then [ x; y ] else [ y; x ]
    | [ x; y; z ] ->
        let first, second = if stays x y then (x, y) else (y, x) in
        if stays second z then [ first; second; z ]
        else if stays first z then [ first; z; second ]
        else [ z; first; second ]
    | _ ->
        let front, back = deal (length xs / 2) [] xs in
        let front = sort_towards (not is_rising) order front in
        let back = sort_towards (not is_rising) order back in
        rev (merge (fun x y -> if stays x y then 1 else 0) front back)
end

(*@ val sort : ('a -> 'a -> int) -> xs:'a list -> {v:'a list | len v = len xs} *)
let sort order xs = sort_towards true order xs

let stable_sort order xs = sort order xs
let fast_sort order xs = sort order xs

open struct
  (* As [sort_towards], keeping one of the elements that [order] holds equal: the one that OCaml
     keeps. *)
  let rec distinct_towards is_rising order xs =
    let rank x y =
      let c = order x y in
      if c = 0 then 0 else if c < 0 = is_rising then -1 else 1
    in
    let pair x y =
      let c = rank x y in
      if c = 0 then [ x ] else if c < 0 then [ x; y ] else [ y; x ]
    in
    let rec merge_onto merged xs ys =
      match (xs, ys) with
      | [], rest | rest, [] -> rev_append rest merged
      | x :: xs', y :: ys' ->
          let c = rank x y in
          if c = 0 then merge_onto (x :: merged) xs' ys'
          else if c > 0 then merge_onto (x :: merged) xs' ys
          else merge_onto (y :: merged) xs ys'
    in
    match xs with
    | [] | [ _ ] -> xs
    | [ x; y ] -> pair x y
    | [ x; y; z ] -> (
        match pair x y with
        | [ first; second ] ->
            let c = rank second z in
            if c = 0 then [ first; second ]
            else if c < 0 then [ first; second; z ]
            else pair first z @ [ second ]
        | _ -> pair y z)
    | _ ->
        let front, back = deal (length xs / 2) [] xs in
        let front = distinct_towards (not is_rising) order front in
        let back = distinct_towards (not is_rising) order back in
        merge_onto [] front back
end

let sort_uniq order xs = distinct_towards true order xs

(* Sequences *)

let rec to_seq xs : _ Seq.t =
 fun () -> match xs with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)

let rec of_seq (xs : _ Seq.t) =
  match xs () with Seq.Nil -> [] | Seq.Cons (x, rest) -> x :: of_seq rest

(* It comes last, since it hides [Stdlib.compare]. *)
let rec compare order (xs : 'a list) (ys : 'a list) =
  match (xs, ys) with
  | [], [] -> 0
  | [], _ -> -1
  | _, [] -> 1
  | x :: xs, y :: ys ->
      let c = order x y in
      if c <> 0 then c else compare order xs ys
