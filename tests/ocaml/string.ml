open String

let code c = seen (Char.code c)

let one s =
  int (length s); attempt char (fun () -> get s 1); attempt char (fun () -> s.[-1]);
  bool (equal s empty); int (compare s "b");
  List.iter text [ cat s "!"; trim s; concat "|" (split_on_char ',' s) ];
  List.iter text [ uppercase_ascii s; lowercase_ascii s; capitalize_ascii s; uncapitalize_ascii s ];
  iter char s; iteri (fun i c -> int (i + code c)) s;
  text (map (fun c -> Char.chr (code c + 1)) s); text (mapi (fun i c -> Char.chr (code c + i)) s);
  int (fold_left (fun sum c -> sum + code c) 0 s); int (fold_right (fun c sum -> sum + code c) s 0);
  bool (exists (fun c -> code c = 44) s); bool (for_all (fun c -> code c > 44) s); bool (contains s ',');
  attempt int (fun () -> index s ','); attempt int (fun () -> rindex s ',');
  option int (index_opt s ','); option int (rindex_opt s ',');
  List.iter (fun i ->
      attempt text (fun () -> sub s i 2); attempt text (fun () -> sub s 1 i);
      attempt int (fun () -> index_from s i ','); attempt (option int) (fun () -> index_from_opt s i ','))
    [ -1; 0; 2; 5 ]

let () = List.iter one [ ""; "Ab"; "a,,B,"; " \t x y\n" ]
let () = List.iter (fun n -> attempt text (fun () -> make n 'a'); attempt text (fun () -> init n (fun i -> Char.chr (65 + seen i)))) [ -1; 0; 2 ]

let () = [ ""; "a"; "a,\"b\\'\n\t\r\b\001\127\200," ] |> List.iter @@ fun s ->
  text (escaped s); quoted (of_bytes (to_bytes s)); quoted (of_seq (to_seq s)); items (Seq.map fst (to_seqi s));
  ints [ hash s; seeded_hash 7 s ];
  List.iter (fun part -> bool (starts_with ~prefix:part s); bool (ends_with ~suffix:part s)) [ ""; "a"; ","; "a,\"" ];
  [ -2; -1; 0; 1; 3; length s - 1; length s ] |> List.iter @@ fun i ->
  attempt int (fun () -> rindex_from s i ','); attempt (option int) (fun () -> rindex_from_opt s i ',');
  attempt bool (fun () -> contains_from s i 'a'); attempt bool (fun () -> rcontains_from s i ',');
  attempt quoted (fun () -> let b = Bytes.make 3 '.' in blit s i b 1 2; unsafe_blit s 0 b 0 1; of_bytes b)

let () = char (unsafe_get "abc" 2)

let () = [ -1; 0; 1; 2; 5; 8; 9; max_int ] |> List.iter @@ fun i ->
  let s = "\x81\x02\xf3\x04\x05\xe6\x07\x88\x99" in
  List.iter (fun get -> attempt int (fun () -> get s i))
    [ get_uint8; get_int8; get_uint16_le; get_uint16_be; get_uint16_ne; get_int16_le; get_int16_be; get_int16_ne ];
  List.iter (fun get -> attempt text (fun () -> Int32.to_string (get s i))) [ get_int32_le; get_int32_be; get_int32_ne ];
  List.iter (fun get -> attempt text (fun () -> Int64.to_string (get s i))) [ get_int64_le; get_int64_be; get_int64_ne ]

let () =
  let bytes = "\x00\x7f\x80\x8f\x90\x9f\xa0\xbf\xc1\xc2\xd8\xdc\xdf\xe0\xe1\xed\xf0\xf1\xf4\xf5" in
  let decoded d = Uchar.[ Bool.to_int (utf_decode_is_valid d); utf_decode_length d; to_int (utf_decode_uchar d) ] in
  for round = 0 to 700 do
    let s = init (draw 6) (fun i -> bytes.[if i > 0 && round mod 2 = 0 then 2 + draw 6 else draw 20]) in
    attempt ints (fun () -> List.concat_map (fun get -> decoded (get s 0)) [ get_utf_8_uchar; get_utf_16be_uchar; get_utf_16le_uchar ]);
    ints (List.map (fun valid -> Bool.to_int (valid s)) [ is_valid_utf_8; is_valid_utf_16be; is_valid_utf_16le ])
  done

(* Strings that share a beginning stay apart. *)
let () =
  let stem = make 2 'a' ^ "b" in
  let one = stem ^ "c" and two = stem ^ "d" in
  List.iter text [ stem; one; two; one ^ one; one ^ two; stem ]
