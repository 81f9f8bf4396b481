open List

let even n = seen n mod 2 = 0
let half n = if even n then Some (n / 2) else None
let both a b = seen ((10 * a) + b)

let one xs =
  int (length xs); attempt int (fun () -> hd xs); attempt ints (fun () -> tl xs);
  iter (fun n -> attempt int (fun () -> nth xs n); attempt (option int) (fun () -> nth_opt xs n)) [ -1; 0; 2; 9 ];
  iter ints [ cons 0 xs; rev xs; concat [ xs; [ 0 ]; xs ]; flatten [ xs ] ];
  ints (map seen xs); ints (mapi both xs); ints (rev_map seen xs); iteri (fun i x -> int (both i x)) xs;
  ints (filter_map half xs); ints (concat_map (fun x -> [ seen x; 0 ]) xs);
  int (fold_left both 0 xs); int (fold_right both xs 0);
  bool (for_all even xs); bool (exists even xs); bool (mem 2 xs); bool (memq 2 xs);
  attempt int (fun () -> find even xs); option int (find_opt even xs); option int (find_map half xs);
  ints (filter even xs); ints (find_all even xs); ints (filteri (fun i x -> both i x > 9) xs);
  let yes, no = partition even xs in
  iter ints [ yes; no; sort Int.compare xs; fast_sort Int.compare xs; sort_uniq Int.compare xs ];
  ints (stable_sort (fun a b -> (a mod 2) - (b mod 2)) xs);
  let pairs = mapi (fun i x -> (x, i)) xs in
  attempt int (fun () -> assoc 2 pairs); option int (assoc_opt 2 pairs); bool (mem_assoc 2 pairs);
  ints (snd (split (remove_assoc 2 pairs)))

let two xs ys =
  int (compare_lengths xs ys); bool (equal (fun a b -> both a b > 0) xs xs && equal ( = ) xs ys);
  iter ints [ append xs ys; xs @ ys; rev_append xs ys; merge Int.compare xs ys ];
  attempt print_newline (fun () -> iter2 (fun a b -> ignore (both a b)) xs ys);
  attempt ints (fun () -> map2 both xs ys);
  attempt int (fun () -> fold_left2 (fun sum a b -> sum + both a b) 0 xs ys);
  attempt int (fun () -> fold_right2 (fun a b sum -> sum + both a b) xs ys 0);
  attempt bool (fun () -> for_all2 (fun a b -> both a b < 30) xs ys);
  attempt bool (fun () -> exists2 (fun a b -> both a b > 30) xs ys);
  attempt ints (fun () -> map fst (combine xs ys))

let samples = [ []; [ 1 ]; [ 2; 4 ]; [ 3; 2; 5; 2; 1 ] ]
let () = iter one samples; iter (fun xs -> iter (two xs) samples) samples
let () = iter (fun n -> attempt ints (fun () -> init n seen)) [ -1; 0; 3 ]

(* A comparison may have an effect, so a sort must make the same ones as OCaml's, in the same order. *)
let () =
  let shown x y = Printf.printf "%d?%d " x y; Int.compare (x / 2) (y / 2) in
  for n = 0 to 13 do
    iter (fun step -> ints (sort shown (init n (fun i -> (i * step + 3) mod 11)))) [ 1; 4; 5; 7; 10 ]
  done

let small x = seen x < 3
let edges = [ -1; 0; 1; 3; 9 ]

let () = [ []; [ 1 ]; [ 1; 2; 5; 0 ] ] |> List.iter @@ fun xs ->
  bool (is_empty xs); ints (take_while small xs); ints (drop_while small xs);
  iter (fun n -> int (compare_length_with xs n); attempt ints (fun () -> take n xs); attempt ints (fun () -> drop n xs)) edges;
  option int (find_index (fun x -> seen x = 5) xs); option int (find_mapi (fun i x -> if seen x = 5 then Some (i + x) else None) xs);
  let sum, ys = fold_left_map (fun sum x -> (sum + seen x, sum)) 0 xs in
  ints (sum :: ys);
  let left, right = partition_map (fun x -> if small x then Either.Left x else Either.Right (-x)) xs in
  ints left; ints right; ints (of_seq (Seq.map seen (to_seq xs)));
  iter (fun ys -> int (compare by_halves xs ys); attempt ints (fun () -> rev_map2 (fun x y -> seen x + y) xs ys)) [ []; [ 0 ]; [ 0; 3; 9; 0 ] ];
  let pairs = mapi (fun i x -> (x, i)) xs in
  attempt int (fun () -> assq 5 pairs); option int (assq_opt 2 pairs); bool (mem_assq 0 pairs); ints (map snd (remove_assq 2 pairs))

let () = for size = 0 to 60 do ints (sort_uniq by_halves (draws (size / 3) 12)) done
let () = for _ = 1 to 80 do ints (sort_uniq by_halves (draws 7 8)) done
