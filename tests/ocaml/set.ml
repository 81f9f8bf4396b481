module S = Set.Make (struct type t = int let compare = by_halves end)
open S

(* [exists] goes from the root down, so it shows the tree's shape. *)
let show s = ignore (exists (fun x -> seen x < 0) s); int (cardinal s)
let some count = of_list (draws count 90)
let odd x = seen x mod 2 = 1

let () = [ 0; 1; 2; 3; 5; 6; 12; 40 ] |> List.iter @@ fun count ->
  let s = some count in
  show s; bool (is_empty s); ints (elements s); ints (to_list s); iter print_int s; int (fold (fun x sum -> (2 * sum) + x) s 0);
  bool (for_all odd s);
  List.iter (fun f -> attempt int (fun () -> f s)) [ min_elt; max_elt; choose; find_first (fun x -> seen x > 40); find_last (fun x -> seen x < 40) ];
  List.iter (fun f -> option int (f s)) [ min_elt_opt; max_elt_opt; choose_opt; find_first_opt (fun x -> seen x > 80); find_last_opt (fun x -> seen x < 9) ];
  List.iter (fun f -> show (f s))
    [ map seen; map (fun x -> x * 7 mod 50); map succ; filter odd; filter_map (fun x -> if odd x then Some (x mod 60) else None) ];
  let yes, no = partition odd s in
  show yes; show no; items (to_seq s); items (to_rev_seq s); show (add_seq (to_seq yes) (of_seq (to_seq no)));
  bool (filter (fun _ -> true) s == s); bool (map Fun.id s == s); bool (s = empty); bool (subset yes s); bool (disjoint yes no);
  draws 3 90 |> List.iter (fun x ->
      bool (mem x s); attempt int (fun () -> find x s); option int (find_opt x s); show (add x s); show (remove x s); items (to_seq_from x s);
      let below, found, above = split x s in
      show below; bool found; show above);
  [ empty; singleton 8; s; yes; some 7; some 30 ] |> List.iter @@ fun other ->
  List.iter (fun f -> show (f s other)) [ union; inter; diff ];
  List.iter (fun f -> bool (f s other)) [ subset; disjoint; equal ]; int (compare s other)
