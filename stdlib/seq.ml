(* Sequences that are computed on demand. Each function forces what OCaml's does, and no more. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

(* Consuming *)

let is_empty (xs : 'a t) = match xs () with Nil -> true | Cons _ -> false
let uncons (xs : 'a t) = match xs () with Nil -> None | Cons (x, rest) -> Some (x, rest)

let rec fold_left f sum (xs : 'a t) =
  match xs () with Nil -> sum | Cons (x, rest) -> fold_left f (f sum x) rest

let fold_lefti f first xs =
  let rec from i sum xs =
    match xs () with Nil -> sum | Cons (x, rest) -> from (i + 1) (f sum i x) rest
  in
  from 0 first xs

let length xs = fold_left (fun count _ -> count + 1) 0 xs
let iter f xs = fold_left (fun () x -> f x) () xs
let iteri f xs = fold_lefti (fun () i x -> f i x) () xs

let rec exists p (xs : 'a t) =
  match xs () with Nil -> false | Cons (x, rest) -> p x || exists p rest

let for_all p xs = not (exists (fun x -> not (p x)) xs)

let find_mapi f (xs : 'a t) =
  let rec from i xs =
    match xs () with
    | Nil -> None
    | Cons (x, rest) -> ( match f i x with None -> from (i + 1) rest | found -> found)
  in
  from 0 xs

let find_map f xs = find_mapi (fun _ x -> f x) xs
let find p xs = find_mapi (fun _ x -> if p x then Some x else None) xs
let find_index p xs = find_mapi (fun i x -> if p x then Some i else None) xs

(* Building *)

let empty : 'a t = fun () -> Nil
let cons x xs : 'a t = fun () -> Cons (x, xs)
let return x = cons x empty
let rec repeat x : 'a t = fun () -> Cons (x, repeat x)
let rec ints n : int t = fun () -> Cons (n, ints (n + 1))
let rec forever f : 'a t = fun () -> Cons (f (), forever f)

let rec unfold f state : 'a t =
 fun () -> match f state with None -> Nil | Some (x, state) -> Cons (x, unfold f state)

let init n f : 'a t =
  let rec from i () = if i < n then Cons (f i, from (i + 1)) else Nil in
  if n < 0 then invalid_arg "Seq.init" else from 0

let iterate f first =
  let rec after x () =
    let y = f x in
    Cons (y, after y)
  in
  cons first (after first)

let rec append (xs : 'a t) (ys : 'a t) : 'a t =
 fun () -> match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, append rest ys)

let cycle (xs : 'a t) : 'a t =
  let rec again () = append xs again () in
  fun () -> match xs () with Nil -> Nil | Cons (x, rest) -> Cons (x, append rest again)

let of_dispenser next =
  unfold (fun () -> match next () with None -> None | Some x -> Some (x, ())) ()

let to_dispenser (xs : 'a t) =
  let left = ref xs in
  fun () ->
    match !left () with
    | Nil -> None
    | Cons (x, rest) ->
        left := rest;
        Some x

(* Transforming *)

let rec map f (xs : 'a t) : 'b t =
 fun () -> match xs () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

let mapi f (xs : 'a t) : 'b t =
  let rec from i xs () =
    match xs () with Nil -> Nil | Cons (x, rest) -> Cons (f i x, from (i + 1) rest)
  in
  from 0 xs

let rec filter_map f (xs : 'a t) : 'b t =
 fun () ->
  match xs () with
  | Nil -> Nil
  | Cons (x, rest) -> (
      match f x with None -> filter_map f rest () | Some y -> Cons (y, filter_map f rest))

let filter p xs = filter_map (fun x -> if p x then Some x else None) xs

let rec scan f sum (xs : 'a t) : 'b t =
  cons sum (fun () -> match xs () with Nil -> Nil | Cons (x, rest) -> scan f (f sum x) rest ())

let take n (xs : 'a t) : 'a t =
  let rec first n xs () =
    if n <= 0 then Nil
    else match xs () with Nil -> Nil | Cons (x, rest) -> Cons (x, first (n - 1) rest)
  in
  if n < 0 then invalid_arg "Seq.take" else first n xs

let drop n (xs : 'a t) : 'a t =
  let rec after n xs =
    match xs () with Cons (_, rest) when n > 0 -> after (n - 1) rest | node -> node
  in
  if n < 0 then invalid_arg "Seq.drop" else if n = 0 then xs else fun () -> after n xs

let rec take_while p (xs : 'a t) : 'a t =
 fun () -> match xs () with Cons (x, rest) when p x -> Cons (x, take_while p rest) | _ -> Nil

let rec drop_while p (xs : 'a t) : 'a t =
 fun () -> match xs () with Cons (x, rest) when p x -> drop_while p rest () | node -> node

let rec group same (xs : 'a t) : 'a t t =
 fun () ->
  match xs () with
  | Nil -> Nil
  | Cons (x, rest) ->
      Cons (cons x (take_while (same x) rest), group same (drop_while (same x) rest))

let rec flat_map (f : 'a -> 'b t) (xs : 'a t) : 'b t =
 fun () -> match xs () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()

let concat_map f xs = flat_map f xs
let concat xss = flat_map (fun xs -> xs) xss

let rec memoize (xs : 'a t) : 'a t =
  let node = lazy (match xs () with Nil -> Nil | Cons (x, rest) -> Cons (x, memoize rest)) in
  fun () -> Lazy.force node

exception Forced_twice

let rec once (xs : 'a t) : 'a t =
  let is_spent = ref false in
  fun () ->
    if !is_spent then raise Forced_twice;
    is_spent := true;
    match xs () with Nil -> Nil | Cons (x, rest) -> Cons (x, once rest)

(* Two sequences *)

let rec map2 f (xs : 'a t) (ys : 'b t) : 'c t =
 fun () ->
  match xs () with
  | Nil -> Nil
  | Cons (x, xs) -> ( match ys () with Nil -> Nil | Cons (y, ys) -> Cons (f x y, map2 f xs ys))

let zip xs ys = map2 (fun x y -> (x, y)) xs ys
let fold_left2 f first xs ys = fold_left (fun sum (x, y) -> f sum x y) first (zip xs ys)
let iter2 f xs ys = iter (fun (x, y) -> f x y) (zip xs ys)
let exists2 p xs ys = exists (fun (x, y) -> p x y) (zip xs ys)
let for_all2 p xs ys = for_all (fun (x, y) -> p x y) (zip xs ys)

let rec compare order (xs : 'a t) (ys : 'b t) =
  let left = xs () in
  match (left, ys ()) with
  | Nil, Nil -> 0
  | Nil, _ -> -1
  | _, Nil -> 1
  | Cons (x, xs), Cons (y, ys) ->
      let c = order x y in
      if c <> 0 then c else compare order xs ys

let equal same xs ys = compare (fun x y -> if same x y then 0 else 1) xs ys = 0

let rec interleave (xs : 'a t) (ys : 'a t) : 'a t =
 fun () -> match xs () with Nil -> ys () | Cons (x, rest) -> Cons (x, interleave ys rest)

let sorted_merge order (xs : 'a t) (ys : 'a t) : 'a t =
  let rec merge left right =
    match (left, right) with
    | Nil, node | node, Nil -> node
    | Cons (x, xs), Cons (y, ys) ->
        if order x y <= 0 then Cons (x, fun () -> merge (xs ()) right)
        else Cons (y, fun () -> merge left (ys ()))
  in
  fun () ->
    let left = xs () in
    merge left (ys ())

let unzip pairs = (map fst pairs, map snd pairs)
let split pairs = unzip pairs
let partition p xs = (filter p xs, filter (fun x -> not (p x)) xs)

let partition_map f xs =
  ( filter_map (fun x -> Either.find_left (f x)) xs,
    filter_map (fun x -> Either.find_right (f x)) xs )

(* Sequences of sequences *)

open struct
  let first_column rows = map fst (filter_map uncons rows)
  let other_columns rows = map snd (filter_map uncons rows)
end

let rec transpose (rows : 'a t t) : 'a t t =
 fun () ->
  if not (is_empty (first_column rows)) then
    Cons (first_column rows, transpose (other_columns rows))
  else begin
    (* OCaml forces the rows once more, and fails if they have grown. *)
    if not (is_empty (other_columns rows)) then CamlinternalPrimitive.undefined ();
    Nil
  end

(* Each round starts one more row, and takes one element from each row that has been started, so
   every pair is reached even if both sequences are endless. *)
let map_product f xs ys =
  let rec rounds started xs () =
    match xs () with
    | Nil -> transpose started ()
    | Cons (x, xs) -> (
        let column = first_column started and rest = other_columns started in
        match map (fun y -> f x y) ys () with
        | Nil -> Cons (column, rounds rest xs)
        | Cons (z, row) -> Cons (cons z column, rounds (cons row rest) xs))
  in
  concat (rounds empty xs)

let product xs ys = map_product (fun x y -> (x, y)) xs ys
