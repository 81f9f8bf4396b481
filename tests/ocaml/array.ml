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
