open Bytes

let show b = quoted (to_string b)
let code c = seen (Char.code c)

let () = [ ""; "Ab"; " a,\"B\n, " ] |> List.iter @@ fun s ->
  let b = of_string s and comma = unsafe_of_string "," in
  int (length b); bool (equal b empty); int (compare b comma); bool (b < comma); bool (b = copy b); int (Hashtbl.hash b);
  List.iter (fun f -> show (f b))
    [ copy; trim; escaped; unsafe_escape; uppercase_ascii; lowercase_ascii; capitalize_ascii; uncapitalize_ascii; cat comma ];
  show (concat (of_string "--") (split_on_char ',' b)); show (concat comma []); quoted (unsafe_to_string (of_seq (to_seq b)));
  items (Seq.map fst (to_seqi b)); iter char b; iteri (fun i c -> int (i + code c)) b;
  show (map (fun c -> Char.chr (code c + 1)) b); show (mapi (fun i c -> Char.chr (code c + i)) b);
  int (fold_left (fun sum c -> sum + code c) 0 b); int (fold_right (fun c sum -> sum + code c) b 0);
  bool (exists (fun c -> code c = 44) b); bool (for_all (fun c -> code c > 44) b); bool (contains b ',');
  bool (starts_with ~prefix:(of_string "A") b); bool (ends_with ~suffix:(of_string ", ") b);
  List.iter (fun f -> attempt int (fun () -> f b ',')) [ index; rindex ];
  List.iter (fun f -> option int (f b ',')) [ index_opt; rindex_opt ];
  [ -2; -1; 0; 1; 3; length b; max_int ] |> List.iter @@ fun i ->
  let changed f = attempt show (fun () -> let b = copy b in f b; b) in
  attempt char (fun () -> get b i); attempt show (fun () -> sub b i 2); attempt quoted (fun () -> sub_string b 1 i);
  changed (fun b -> set b i '!'); changed (fun b -> fill b i 2 '!'); changed (fun b -> blit b 0 b i 2);
  changed (fun b -> blit b i b 0 3); changed (fun b -> blit_string "xyz" 1 b i 2);
  List.iter (fun f -> attempt int (fun () -> f b i ',')) [ index_from; rindex_from ];
  List.iter (fun f -> attempt (option int) (fun () -> f b i ',')) [ index_from_opt; rindex_from_opt ];
  List.iter (fun f -> attempt bool (fun () -> f b i ',')) [ contains_from; rcontains_from ]

let () = [ -1; 0; 2 ] |> List.iter @@ fun n ->
  attempt int (fun () -> length (create n)); attempt show (fun () -> make n 'a');
  attempt show (fun () -> init n (fun i -> Char.chr (65 + seen i)))

let () =
  let abc = of_string "abc" in
  [ (-1, 0); (0, -1); (-1, -1); (-2, -2); (-5, 4); (4, -5); (1, 2); (max_int, 1); (min_int, -9) ]
  |> List.iter (fun (left, right) -> attempt int (fun () -> length (extend abc left right)));
  show (extend abc (-1) (-1)); show (sub (extend abc 2 2) 2 3);
  let b = create 6 in
  unsafe_fill b 0 2 'x'; unsafe_blit abc 1 b 2 2; unsafe_blit_string "yz" 0 b 4 1;
  (* The last byte has no value yet, but it may be copied. *)
  let b = cat b abc in
  unsafe_set b 5 (unsafe_get abc 0); show b

let () = [ -1; 0; 1; 6; 7; 8 ] |> List.iter @@ fun i ->
  let b = of_string "\x81\x02\xf3\x04\x05\xe6\x07\x88" in
  List.iter (fun get -> attempt int (fun () -> get b i))
    [ get_uint8; get_int8; get_uint16_le; get_uint16_be; get_uint16_ne; get_int16_le; get_int16_be; get_int16_ne ];
  List.iter (fun get -> attempt text (fun () -> Int32.to_string (get b i))) [ get_int32_le; get_int32_be; get_int32_ne ];
  List.iter (fun get -> attempt text (fun () -> Int64.to_string (get b i))) [ get_int64_le; get_int64_be; get_int64_ne ];
  let write n set = attempt done_ (fun () -> set b i n); show b in
  List.iter (write (-0x12345)) [ set_uint8; set_int8; set_uint16_le; set_uint16_be; set_uint16_ne; set_int16_le; set_int16_be; set_int16_ne ];
  List.iter (write 0x8192a3b4l) [ set_int32_le; set_int32_be; set_int32_ne ];
  List.iter (write 0x8192a3b4c5d6e7f8L) [ set_int64_le; set_int64_be; set_int64_ne ];
  [ 0x41; 0x7ff; 0xfffd; 0x10ffff ] |> List.iter @@ fun n ->
  [ (set_utf_8_uchar, get_utf_8_uchar, is_valid_utf_8); (set_utf_16be_uchar, get_utf_16be_uchar, is_valid_utf_16be);
    (set_utf_16le_uchar, get_utf_16le_uchar, is_valid_utf_16le) ]
  |> List.iter @@ fun (set, get, is_valid) ->
  let b = make 8 'a' in
  attempt int (fun () -> set b i (Uchar.of_int n)); show b; bool (is_valid b);
  attempt int (fun () -> Uchar.to_int (Uchar.utf_decode_uchar (get b i)))

(* The written part of a string can be read. *)
let () =
  let b = create 4 in
  set_uint16_be b 1 0x4142;
  let s = unsafe_to_string b in
  int (String.length s); char s.[1]; text (String.sub s 1 2)
