module M = Map.Make (struct type t = int let compare = by_halves end)
open M

let pair (k, v) = ints [ k; v ]

(* [exists] goes from the root down, so it shows the tree's shape. *)
let show m = ignore (exists (fun k v -> print_int k; print_char ':'; seen v < 0) m); int (cardinal m)
let some count = of_list (List.map (fun k -> (k, draw 9)) (draws count 90))
let odd k v = (seen k + v) mod 2 = 1
let pairs xs = Seq.iter pair (Seq.take 3 xs)

let () = [ 0; 1; 2; 5; 12; 40 ] |> List.iter @@ fun count ->
  let m = some count in
  show m; bool (is_empty m); ints (List.map fst (bindings m)); ints (List.map snd (to_list m)); iter (fun k _ -> print_int k) m;
  int (fold (fun k v sum -> (2 * sum) + k + v) m 0); bool (for_all odd m);
  List.iter (fun f -> attempt pair (fun () -> f m)) [ min_binding; max_binding; choose; find_first (fun k -> seen k > 40); find_last (fun k -> seen k < 40) ];
  List.iter (fun f -> option pair (f m))
    [ min_binding_opt; max_binding_opt; choose_opt; find_first_opt (fun k -> seen k > 80); find_last_opt (fun k -> seen k < 9) ];
  List.iter (fun f -> show (f m)) [ map seen; mapi (fun k v -> seen k + v); filter odd; filter_map (fun k v -> if odd k v then Some k else None) ];
  let yes, no = partition odd m in
  show yes; show no; pairs (to_seq m); pairs (to_rev_seq m); show (add_seq (to_seq yes) (of_seq (to_seq no)));
  bool (filter (fun _ _ -> true) m == m); bool (remove 99 m == m); bool (equal ( = ) m m);
  ignore (List.fold_left (fun m k -> let m = remove k m in show m; m) m (draws count 90));
  draws 3 90 |> List.iter (fun k ->
      bool (mem k m); attempt int (fun () -> find k m); option int (find_opt k m); show (add k 1 m); pairs (to_seq_from k m);
      show (update k (function None -> Some 0 | Some v -> if odd k v then None else Some v) m);
      let below, value, above = split k m in
      show below; option int value; show above);
  [ empty; singleton 8 8; yes; some 7; some 30 ] |> List.iter @@ fun other ->
  show (union (fun k x y -> if odd k x then Some (x - y + 9) else None) m other);
  show (merge (fun k x y -> if seen k mod 3 = 0 then x else y) m other);
  int (compare by_halves m other); bool (equal (fun x y -> seen x = y) m other)

let () = ints (find 1 (add_to_list 1 2 (add_to_list 0 3 empty)))
