(* Insertion sort returns a sorted list of the same length, with the same elements. *)

(*@ measure first *)
let first = function [] -> 0 | x :: _ -> x

(*@ measure sorted *)
let rec sorted = function
  | [] -> true
  | x :: rest -> (rest = [] || x <= first rest) && sorted rest

(*@ val insert : x:int -> xs:{v:int list | sorted v} ->
      {v:int list | sorted v && len v = len xs + 1
                    && elements v = union (singleton x) (elements xs)
                    && first v = (if xs = [] then x else min x (first xs))} *)
let rec insert x = function
  | [] -> [ x ]
  | y :: rest -> if x <= y then x :: y :: rest else y :: insert x rest

(*@ val sort : xs:int list -> {v:int list | sorted v && len v = len xs && elements v = elements xs} *)
let rec sort = function
  | [] -> []
  | x :: rest -> insert x (sort rest)
