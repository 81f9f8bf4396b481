open Seq

(* A sequence that shows when it is forced. *)
let rec loud xs () = match xs with [] -> print_string "end "; Nil | x :: rest -> Cons (seen x, loud rest)
let show xs = print_string "made "; iter (fun x -> print_int x; print_char ';') (take 9 xs); text ""
let rows xss = iter show (take 4 xss); text "."
let pairs xs = show (map (fun (x, y) -> (10 * x) + y) xs)
let odd x = print_char '?'; x mod 2 = 1
let half x = if odd x then None else Some (x / 2)
let sum x y = print_char '+'; x + y
let samples = [ loud []; loud [ 1 ]; loud [ 1; 3; 4; 6; 7 ] ]

let () = samples |> List.iter @@ fun xs ->
  bool (is_empty xs); option (fun (x, rest) -> int x; show rest) (uncons xs); int (length xs); iteri (fun i x -> int (i * x)) xs;
  int (fold_left sum 0 xs); int (fold_lefti (fun s i x -> sum s (i * x)) 0 xs); bool (for_all odd xs); bool (exists odd xs);
  option int (find odd xs); option int (find_index (fun x -> x > 3) xs); option int (find_map half xs);
  option int (find_mapi (fun i x -> half (i + x)) xs);
  List.iter (fun f -> show (f xs))
    [ cons 0; cycle; map (sum 1); mapi sum; filter odd; filter_map half; scan sum 0; take_while odd; drop_while odd;
      flat_map (fun x -> loud [ x; x ]); concat_map (fun x -> loud []); (fun xs -> of_dispenser (to_dispenser xs)) ];
  List.iter (fun n -> attempt show (fun () -> take n xs); attempt show (fun () -> drop n xs)) [ -1; 0; 1; 3; 9 ];
  rows (group (fun x y -> by_halves x (y - 1) >= 0) xs); show (concat (map (fun x -> loud [ x ]) xs));
  let both (a, b) = show a; show b in
  both (partition odd xs); both (partition_map (fun x -> if odd x then Either.Left x else Either.Right (-x)) xs);
  both (unzip (zip xs xs)); both (split (zip xs (ints 0)));
  let kept = memoize xs and spent = once xs in
  show kept; show kept; show spent; (try show spent with Forced_twice -> text "twice");
  loud [ 0; 3; 5 ] :: samples |> List.iter @@ fun ys ->
  iter2 (fun x y -> int (x + y)) xs ys; int (fold_left2 (fun s x y -> sum s (x * y)) 0 xs ys);
  bool (for_all2 (fun x y -> odd (x * y)) xs ys); bool (exists2 (fun x y -> odd (x + y)) xs ys);
  bool (equal (fun x y -> by_halves x y = 0) xs ys); int (compare by_halves xs ys);
  List.iter (fun f -> show (f xs ys)) [ append; map2 sum; interleave; sorted_merge by_halves; map_product sum ];
  pairs (zip xs ys); pairs (product xs ys); rows (transpose (cons xs (return ys)))

let () =
  List.iter show [ empty; repeat 1; forever (fun () -> seen 2); iterate (sum 2) 0; unfold (fun n -> if seen n > 2 then None else Some (n, n + 1)) 0 ];
  List.iter (fun n -> attempt show (fun () -> init n seen)) [ -1; 0; 3 ]; pairs (product (ints 0) (ints 0))
