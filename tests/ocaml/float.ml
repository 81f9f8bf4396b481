let exact x = text (if x <> x then "nan" else Int64.to_string (Int64.bits_of_float x))
let both (x, y) = exact x; exact y

let () =
  let open Float in
  let samples = [ zero; -0.; one; minus_one; 0.3; -2.5; 1e-310; min_float; max_float; epsilon; infinity; neg_infinity; nan; quiet_nan ] in
  bool (is_nan signaling_nan); option exact (of_string_opt "1e3"); option exact (of_string_opt "e"); exact (fma 0.1 10. (-1.));
  samples |> List.iter @@ fun x ->
  List.iter (fun f -> exact (f x)) [ succ; pred; (fun x -> ldexp x 3); (fun x -> ldexp x (-1030)) ];
  (* The last bit of these depends on the C library. *)
  [ cbrt; exp; exp2; expm1; log; log10; log2; log1p; cos; sin; tan; acos; asin; atan; cosh; sinh; tanh; acosh; asinh; atanh; erf; erfc; atan2 1.; hypot 1. ]
  |> List.iter (fun f -> let y = f x in if is_nan y then text "nan" else real y);
  List.iter (fun f -> bool (f x)) [ is_finite; is_infinite; is_integer; (fun x -> is_nan x || sign_bit x); (fun x -> classify_float x = FP_subnormal) ];
  both (modf x); both (let fraction, exponent = frexp x in (fraction, of_int exponent)); ints [ hash x; seeded_hash 2 x ];
  [ 0.; -0.; 1.; -3.; nan ] |> List.iter @@ fun y ->
  List.iter (fun f -> exact (f x y)) [ min; max; min_num; max_num; next_after; copy_sign ]; both (min_max x y); both (min_max_num x y)

let () =
  let open Complex in
  let show z = both (z.re, z.im) and roughly z = real z.re; real z.im in
  let samples = [ one; i; { re = -0.3; im = 0.7 }; { re = 5.1; im = -0.2 }; { re = -4.; im = -0.1 } ] in
  show (sqrt zero); roughly (polar 2. 1.);
  samples |> List.iter @@ fun z ->
  List.iter (fun f -> show (f z)) [ neg; conj; inv; sqrt ]; List.iter (fun f -> roughly (f z)) [ exp; log; pow i ];
  List.iter (fun f -> real (f z)) [ norm; norm2; arg ];
  List.iter (fun w -> List.iter (fun f -> show (f z w)) [ add; sub; mul; div ]) samples

let () =
  let open Float.Array in
  let loud x = print_float x; x in
  let show a = iter print_float a; int (length a) in
  let a = of_list [ 2.; 0.5; 3.; 1. ] in
  let changed f = attempt show (fun () -> let a = copy a in f a; a) in
  let large x = loud x > 2. in
  List.iter show [ append a a; concat [ a; make 1 9.; a ]; map loud a; mapi (fun i x -> float i +. x) a; of_seq (to_seq a); map_from_array float [| 1 |] ];
  List.iter real (to_list a); cells (map_to_array truncate a); items (Seq.map fst (to_seqi a)); iteri (fun i _ -> print_int i) a;
  real (fold_left ( -. ) 0. a); real (fold_right ( -. ) a 0.);
  List.iter bool [ for_all large a; exists large a; mem nan (make 1 nan); mem_ieee nan (make 1 nan) ];
  option real (find_opt large a); option int (find_index large a); option real (find_map (fun x -> Some x) a); option int (find_mapi (fun i _ -> Some i) a);
  List.iter (fun sort -> changed (sort (fun x y -> compare (loud x) y))) [ sort; stable_sort; fast_sort ];
  List.iter changed [ map_inplace sqrt; mapi_inplace (fun i _ -> float i); shuffle ~rand:draw; shuffle ~rand:Fun.id; (fun a -> unsafe_set a 0 (unsafe_get a 1)) ];
  [ -1; 0; 3; 4 ] |> List.iter @@ fun n ->
  attempt int (fun () -> length (create n)); attempt show (fun () -> make n 1.); attempt show (fun () -> init n float); attempt show (fun () -> sub a n 2);
  attempt real (fun () -> get a n); changed (fun a -> set a n 0.); changed (fun a -> fill a n 2 0.); changed (fun a -> blit a 1 a n 2);
  attempt (Array.iter show) (fun () -> make_matrix 1 n 1.); attempt (Array.iter show) (fun () -> init_matrix n 2 (fun i j -> float (seen i + j)));
  attempt done_ (fun () -> iter2 (fun x _ -> print_float x) a (make n 1.)); attempt show (fun () -> map2 ( +. ) a (make n 1.))
