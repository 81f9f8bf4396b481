open Array

let even n = seen n mod 2 = 0
let both a b = seen ((10 * a) + b)
let changed a change = attempt cells (fun () -> let b = copy a in change b; b)
let ranges f = List.iter (fun (start, count) -> f start count) [ (-1, 1); (0, -1); (0, 0); (0, 2); (1, 3); (2, 9); (5, 0) ]

let one a =
  int (length a); attempt int (fun () -> get a 1); changed a (fun b -> set b 1 9);
  List.iter cells [ append a [| 7 |]; concat [ a; [| 0 |]; a ]; of_list (to_list a) ];
  ranges (fun start count ->
      attempt cells (fun () -> sub a start count);
      changed a (fun b -> fill b start count 9);
      changed a (fun b -> blit b start b 0 count);
      changed a (fun b -> blit b 0 b start count));
  changed a (sort compare); changed a (fast_sort compare); changed a (stable_sort (fun x y -> (x mod 2) - (y mod 2)));
  iter int a; iteri (fun i x -> int (both i x)) a; cells (map seen a); cells (mapi both a);
  attempt print_newline (fun () -> iter2 (fun x y -> ignore (both x y)) a [| 1; 2 |]);
  attempt cells (fun () -> map2 both a [| 1; 2 |]);
  int (fold_left both 0 a); int (fold_right both a 0);
  bool (exists even a); bool (for_all even a); bool (mem 2 a); option int (find_opt even a)

let () = List.iter one [ [||]; [| 2; 4 |]; [| 3; 2; 5; 2; 1 |] ]
let () = List.iter (fun n -> attempt cells (fun () -> init n seen); attempt cells (fun () -> make n 1)) [ -1; 0; 3 ]
let () = ranges (fun rows columns -> attempt (iter cells) (fun () -> make_matrix rows columns 1))
let () = let m = make_matrix 2 2 0 in m.(0).(1) <- 1; iter cells m

let () = [ [||]; [| 1 |]; [| 4; 2; 5; 0 |] ] |> List.iter @@ fun a ->
  option int (find_index (fun x -> seen x = 5) a); bool (memq 2 a);
  option int (find_map (fun x -> if seen x = 2 then Some (-x) else None) a);
  option int (find_mapi (fun i x -> if seen x = 5 then Some i else None) a);
  let sum, b = fold_left_map (fun sum x -> (sum + seen x, sum)) 0 a in
  int sum; map_inplace (fun x -> seen x + 1) b; mapi_inplace (fun i x -> i * seen x) b; cells b;
  items (to_seq a); items (Seq.map (fun (i, x) -> (10 * i) + x) (to_seqi a)); cells (of_seq (to_seq b));
  [ b; [| 7 |] ] |> List.iter @@ fun b ->
  attempt bool (fun () -> for_all2 (fun x y -> seen x > y) a b); attempt bool (fun () -> exists2 (fun x y -> seen x < y) a b);
  attempt cells (fun () -> let x, y = split (combine a b) in concat [ y; x; y ])

let () = [ (-1, -1); (0, -1); (-1, 0); (2, 0); (2, 3) ] |> List.iter @@ fun (rows, columns) ->
  attempt (iter cells) (fun () -> make_matrix rows columns 1);
  attempt (iter cells) (fun () -> init_matrix rows columns (fun i j -> seen ((10 * i) + j)))

let () =
  let a = init 6 Fun.id in
  unsafe_set a 0 (unsafe_get a 5); shuffle ~rand:(fun n -> draw (seen n)) a; cells a;
  attempt done_ (fun () -> shuffle ~rand:Fun.id a);
  attempt int (fun () -> length (create_float (-1)));
  let floats = create_float 2 and other = Floatarray.create 2 in
  floats.(1) <- 2.5; Floatarray.set other 0 floats.(1); Floatarray.unsafe_set other 1 (Floatarray.get other 0);
  real (Floatarray.unsafe_get other 1); int (Floatarray.length other)

let () =
  for size = 0 to 30 do
    List.iter (fun sort -> let a = of_list (draws size 14) in sort by_halves a; cells a) [ sort; stable_sort ]
  done
