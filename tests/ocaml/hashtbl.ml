open Hashtbl

type shape = Dot | Line of int | Empty | Box of { mutable width : int; height : float } | Pair of shape * shape
type point = { x : float; mutable y : float }
type 'a named = { name : string; mutable content : 'a }

let () =
  ints [ hash 0; hash (-1); hash max_int; hash min_int; hash 'a'; hash true; hash (); hash ""; hash "abcde"; hash 0.; hash (-0.); hash nan ];
  ints [ hash 1.5; hash (1, "a"); hash [ 1; 2 ]; hash (List.init 30 Fun.id); hash [||]; hash [| 1; 2 |]; hash [| 1.; 2. |]; hash (ref 1.) ];
  ints [ hash Empty; hash (Pair (Dot, Line 2)); hash (Box { width = 1; height = 2. }); hash { x = 1.; y = 2. }; hash { name = "a"; content = 1. } ];
  ints [ hash (Some None); hash (Error 1); hash (-1l); hash [ (1, 2l) ]; hash { name = ""; content = 0x1_0000_0002L }; hash 3n ];
  ints [ hash `Red; hash (`Green 1); hash (`Blue (1, 2)); hash (Array.make 30 1.5) ];
  ints [ seeded_hash 5 "a"; hash_param 2 100 [ 1; 2; 3 ]; hash_param 10 2 (1, 2, 3); seeded_hash_param 0 0 (-1) 1 ]

let statistics s = ints [ s.num_bindings; s.num_buckets; s.max_bucket_length ]; cells s.bucket_histogram
let show t = iter (fun k v -> print_int k; print_char ':'; ignore (seen v)) t; statistics (stats t)

let () = [ 0; 1; 20; 150 ] |> List.iter @@ fun count ->
  let t = create ~random:false 17 in
  List.iteri (fun i k -> match draw 4 with 0 -> remove t k | 1 -> replace t k i | _ -> add t k i) (draws count 80);
  show t; show (copy t); show (rebuild t); show (of_seq (to_seq t)); items (to_seq_keys t); items (to_seq_values t);
  List.iter (fun k -> ints (find_all t k)) (draws 5 80);
  filter_map_inplace (fun k v -> if seen k mod 3 = 0 then None else Some (v + 1)) t; show t;
  iter (fun k v -> if v mod 2 = 0 then replace t k 0 else remove t k) t; show t;
  add_seq t (List.to_seq [ (1, 1); (1, 2) ]); replace_seq t (List.to_seq [ (2, 1); (2, 2) ]); show t; clear t; show t; reset t; show t

module Half = struct
  type t = int
  let equal x y = by_halves x y = 0
  let hash x = -seen x / 8
  let seeded_hash seed x = seed + hash x
end

module Exercise (T : S with type key = int) = struct
  open T
  let show t = ints (fold (fun k v rest -> k :: v :: rest) t []); int (length t); statistics (stats t)
  let t = create 1
  let () =
    List.iteri (fun i k -> match draw 5 with 0 -> remove t k | 1 -> replace t k i | _ -> add t k i) (draws 70 80);
    show t; iter (fun k _ -> print_int k) (copy t); show (of_seq (to_seq t)); items (to_seq_keys t); items (to_seq_values t);
    List.iter (fun k -> bool (mem t k); option int (find_opt t k); attempt int (fun () -> find t k); ints (find_all t k)) (draws 6 80);
    filter_map_inplace (fun k v -> if k mod 3 = 0 then None else Some (-v)) t;
    add_seq t (List.to_seq [ (1, 1) ]); replace_seq t (List.to_seq [ (0, 2) ]); show t; clear t; show t; reset t; show t
end

module Plain = Exercise (Make (Half))
module Seeded = Exercise (struct include MakeSeeded (Half) let create size = create ~random:false size end)

(* Keys whose hash lqc does not know can still be found. *)
let () =
  let t = create 1 in
  replace t Exit 1; replace t (Failure "a") 2; replace t Exit 3; int (find t Exit); int (length t)

let () =
  let t = create 1 in
  for i = 1 to 20_000 do replace t (i, string_of_int i) i done;
  int (fold (fun _ v sum -> ((sum * 31) + v) mod 1_000_003) t 0)

let () = bool (is_randomized ()); randomize (); bool (is_randomized ())
