(* Merge sort returns a sorted list of the same length, with the same elements. *)

(*@ measure first *)
let first = function [] -> 0 | x :: _ -> x

(*@ measure sorted *)
let rec sorted = function
  | [] -> true
  | x :: rest -> (rest = [] || x <= first rest) && sorted rest

(*@ val split : xs:int list ->
      {v:(int list * int list) | len (fst v) + len (snd v) = len xs
                                 && union (elements (fst v)) (elements (snd v)) = elements xs} *)
let rec split = function
  | [] -> ([], [])
  | x :: rest ->
    let left, right = split rest in
    (x :: right, left)

(*@ val merge : xs:{v:int list | sorted v} -> ys:{v:int list | sorted v} ->
      {v:int list | sorted v && len v = len xs + len ys
                    && elements v = union (elements xs) (elements ys)
                    && (v = [] || (xs <> [] && first v = first xs) || (ys <> [] && first v = first ys))} *)
let rec merge xs ys =
  match (xs, ys) with
  | [], rest | rest, [] -> rest
  | x :: xs', y :: ys' -> if x <= y then x :: merge xs' ys else y :: merge xs ys'

(*@ val sort : xs:int list -> {v:int list | sorted v && len v = len xs && elements v = elements xs} *)
let rec sort xs =
  match xs with
  | [] | [ _ ] -> xs
  | _ ->
    let left, right = split xs in
    merge (sort left) (sort right)
