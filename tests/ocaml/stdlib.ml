let () = ints [ min 1 2; max 1 2; abs (-3); succ 1; pred 1; ~-1; ~+1; max_int; min_int; compare "a" "b" ]
let () = ints [ 6 land 3; 6 lor 3; 6 lxor 3; lnot 6; 1 lsl 62; -8 asr 1; -8 lsr 60; fst (1, 2); snd (1, 2) ]
let () = List.iter bool [ 1 <> 2; 1 < 1; 1 <= 1; 2 > 1; 1 >= 2; nan = nan ]
let () = let r = ref 1 in List.iter bool [ r == r; r != ref 1; r = ref 1 ]
let () = List.iter real [ 1. +. 2. *. 3. -. 4. /. 8.; 2. ** 10.; ~-.1.; ~+.1.; mod_float 7. 2.; atan2 1. 2.; hypot 3. 4. ]
let () = List.iter (fun f -> real (f 0.5)) [ abs_float; sqrt; exp; log; log10; sin; cos; tan; asin; acos; atan ]
let () = List.iter (fun f -> real (f 0.5)) [ sinh; cosh; tanh; floor; ceil; min nan; max nan ]
let () = List.iter real [ infinity; neg_infinity; nan; max_float; min_float; epsilon_float; float 1; float_of_int 2 ]
let () = ints [ truncate (-1.9); int_of_float 1.9; int_of_char 'a' ]
let () = List.iter (fun n -> attempt char (fun () -> char_of_int n)) [ -1; 255; 256 ]
let () = List.iter (fun s -> attempt bool (fun () -> bool_of_string s)) [ "true"; "false"; "True" ]
let () = option bool (bool_of_string_opt "no"); option real (float_of_string_opt "1e3")
let () = List.iter (fun s -> attempt real (fun () -> float_of_string s)) [ "1.5"; "x" ]
let () = attempt int (fun () -> int_of_string "x"); attempt int (fun () -> int_of_string "-12")
let () = attempt int (fun () -> failwith "why"); attempt int (fun () -> invalid_arg "why")

let () =
  List.iter (fun s -> option int (int_of_string_opt s))
    [ ""; "-"; "0"; "+7"; "1_0_"; "_1"; "1a"; " 1"; "0x"; "0xfF"; "-0x10"; "0x_1"; "0o17"; "0o8"; "0b11"; "0b2";
      "4611686018427387903"; "4611686018427387904"; "-4611686018427387904"; "-4611686018427387905";
      "0x7fffffffffffffff"; "0x8000000000000000"; "-0x4000000000000000"; "0u12"; "0ua";
      "0u9223372036854775807"; "0u9223372036854775808"; "99999999999999999999" ]

let () = print_float 1.; output_string stdout "a"; output_char stdout 'b'; flush stdout; print_newline ()
let () = prerr_string "a"; prerr_char 'b'; prerr_int 1; prerr_float 2.; prerr_newline (); prerr_endline "c"
let () = output_string stderr "d"; Printf.eprintf "%d\n" 1; flush_all ()
let () = Printf.printf "%d|%5d|%-5d|%05d|%+i|%x|%X|%o|%u|%%|%!\n" 1 2 3 4 5 255 255 8 (-1)
let () = text (Printf.sprintf "%s|%4s|%-4s|%c|%b|%6B|%f|%.2f|%8.3e|%g" "a" "b" "c" 'd' true false 1. 2.345 1234.5 0.1)
let () = text (Printf.sprintf "plain")

let () = ints Int.[ zero; one; minus_one; neg 1; add 1 2; sub 1 2; mul 2 3; div 7 2; rem 7 2; succ 1; pred 1; abs (-1) ]
let () = ints Int.[ logand 6 3; logor 6 3; logxor 6 3; lognot 1; shift_left 1 3; shift_right (-8) 1; shift_right_logical 8 1 ]
let () = ints Int.[ max_int; min_int; min 1 2; max 1 2; compare 1 5; compare 5 1; compare 1 1; of_float 2.5 ]
let () = Int.(bool (equal 1 1); real (to_float 1); text (to_string 1))
let () = Bool.(bool (not (equal true false)); ints [ compare false true; to_int true ]; text (to_string true))
let () = List.iter real Float.[ pi; neg 1.; add 1. 2.; sub 1. 2.; mul 2. 3.; div 1. 4.; rem 7. 2.; pow 2. 3.; abs (-1.) ]
let () = List.iter real Float.[ sqrt 4.; floor 1.5; ceil 1.5; round 2.5; trunc (-1.5); of_int 1; of_string "2" ]
let () = Float.(ints [ to_int 1.5; compare nan 0. ]; text (to_string 1.); bool (is_nan nan); bool (equal nan nan))
let () = Char.(List.iter char [ chr 65; lowercase_ascii 'A'; lowercase_ascii '['; uppercase_ascii 'z' ])
let () = Char.(int (compare 'a' 'e'); bool (equal 'a' 'a'); attempt char (fun () -> chr 256); int (code 'a'))
let () = Fun.(ints [ id 1; const 1 2; flip ( - ) 1 2 ]; bool (negate not true))

let () =
  let open Option in
  List.iter (fun o ->
      bool (is_none o); bool (is_some o); attempt int (fun () -> get o); iter int o; ints (to_list o);
      List.iter (option int) [ bind o some; join (some o); map succ o ];
      bool (equal ( = ) o (Some 1)))
    [ none; some 1 ]

let () =
  let open Result in
  List.iter (fun r ->
      bool (is_ok r); bool (is_error r); attempt int (fun () -> get_ok r); attempt int (fun () -> get_error r);
      iter int (map succ r); iter_error int (map_error succ r);
      option int (to_option (join (bind r (fun x -> ok (ok x))))))
    [ ok 1; error 2 ]

let () = Random.self_init (); Random.init 1
let () = ignore (exit 0); text "not reached"
