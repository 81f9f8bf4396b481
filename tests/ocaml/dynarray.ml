open Dynarray

let show d = ints (capacity d :: length d :: to_list d)
let odd x = seen x mod 2 = 1
let half x = if odd x then None else Some (x / 2)

let () = [ []; [ 1 ]; [ 3; 4; 5; 8 ] ] |> List.iter @@ fun xs ->
  let d = of_list xs in
  let changed f = attempt show (fun () -> let d = copy d in f d; d) in
  bool (is_empty d); attempt int (fun () -> get_last d); option int (find_last d); cells (to_array d); show (of_array (to_array d));
  iter int d; iteri (fun i x -> int (i * x)) d; int (fold_left (fun s x -> s - seen x) 0 d); int (fold_right (fun x s -> seen x - s) d 0);
  List.iter (fun f -> show (f d)) [ map seen; mapi ( + ); filter odd; filter_map half; (fun d -> of_seq (to_seq d)) ];
  List.iter (fun f -> bool (f d)) [ exists odd; for_all odd; mem 4; memq 4 ];
  List.iter (fun f -> option int (f d)) [ find_opt odd; find_index odd; find_map half; find_mapi (fun i x -> half (i + x)) ];
  List.iter (fun f -> items (f d)) [ to_seq_rev; to_seq_reentrant; to_seq_rev_reentrant ];
  [ []; [ 0 ]; [ 2; 5; 9; 8 ] ] |> List.iter (fun ys ->
      bool (equal (fun x y -> by_halves x y = 0) d (of_list ys)); int (compare by_halves d (of_list ys));
      List.iter changed
        [ (fun d -> append d (of_list ys)); (fun d -> append_list d ys); (fun d -> append_array d (Array.of_list ys));
          (fun d -> append_seq d (List.to_seq ys)); (fun d -> append_iter d List.iter ys) ]);
  List.iter changed [ clear; reset; remove_last; (fun d -> int (pop_last d)); (fun d -> option int (pop_last_opt d)); (fun d -> append d d) ];
  changed (fun d -> add_last d 9; show d; fit_capacity d);
  [ -1; 0; 2; 6; 20 ] |> List.iter (fun i ->
      attempt int (fun () -> get d i); changed (fun d -> add_last d 0; int (get d i)); changed (fun d -> set d i 7);
      List.iter (fun f -> changed (fun d -> f d i)) [ truncate; ensure_capacity; ensure_extra_capacity; set_capacity ];
      changed (fun d -> blit ~src:d ~src_pos:0 ~dst:d ~dst_pos:1 ~len:i); changed (fun d -> blit ~src:d ~src_pos:1 ~dst:d ~dst_pos:i ~len:3);
      attempt show (fun () -> make i 1); attempt show (fun () -> init i seen));
  [ (fun d -> add_last d 0); remove_last ] |> List.iter @@ fun change ->
  let during f = changed (fun d -> ignore (f (fun x -> change d; seen x > 9) d)) in
  during exists; during for_all; during filter; during map; during find_opt; during find_index;
  during (fun f -> iter (fun x -> ignore (f x))); during (fun f -> fold_left (fun _ -> f) true);
  during (fun f -> find_map (fun x -> if f x then Some x else None));
  List.iter (fun to_seq -> during (fun f d -> Seq.exists f (Seq.take 5 (to_seq d)))) [ to_seq; to_seq_rev; to_seq_reentrant; to_seq_rev_reentrant ]

let () =
  let d = create () in
  for i = 1 to 3000 do add_last d i done;
  int (capacity d); int (fold_left ( + ) 0 d); attempt done_ (fun () -> ensure_capacity d max_int)
