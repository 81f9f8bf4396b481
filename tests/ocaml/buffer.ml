open Buffer

let show f = attempt quoted (fun () -> let b = create 1 in f b; contents b)

let () = [ -1; 0; 2; 3 ] |> List.iter @@ fun i ->
  show (fun b -> add_substring b "abcd" i 2); show (fun b -> add_subbytes b (Bytes.of_string "abcd") 2 i);
  show (fun b -> let target = Bytes.make 4 '.' in add_string b "abcd"; blit b i target 1 2; add_bytes b target; add_bytes b (to_bytes b))

let () = [ "$a $(b(c)) ${d}e"; "\\$a \\\\$a \\x\\"; "$ $(a $"; "$a_1-$$b" ] |> List.iter @@ fun s ->
  show (fun b -> add_substitute b (fun name -> "<" ^ name ^ ">") s)

let () =
  [ add_utf_8_uchar; add_utf_16be_uchar; add_utf_16le_uchar ]
  |> List.iter (fun add -> show (fun b -> List.iter (fun n -> add b (Uchar.of_int n)) [ 0; 0x80; 0x800; 0xffff; 0x10000 ]));
  [ add_uint8; add_int8; add_uint16_le; add_uint16_be; add_uint16_ne; add_int16_le; add_int16_be; add_int16_ne ]
  |> List.iter (fun add -> show (fun b -> add b (-0x12345)));
  List.iter (fun add -> show (fun b -> add b 0x8192a3b4l)) [ add_int32_le; add_int32_be; add_int32_ne ];
  List.iter (fun add -> show (fun b -> add b 0x8192a3b4c5d6e7f8L)) [ add_int64_le; add_int64_be; add_int64_ne ];
  let b = of_seq (String.to_seq "ab") in
  let later = to_seq b in
  add_seq b (String.to_seq "cd"); text (String.of_seq later); items (Seq.map fst (to_seqi b)); output_buffer stdout b;
  show (fun b -> add_channel b stdin 0); show (fun b -> add_channel b stdin (-1))

(* Enough to be collected several times, and too much to copy at each step. *)
let () =
  let b = create 1 in
  for i = 1 to 60_000 do add_string b (string_of_int i); add_char b (nth b (i / 2)) done;
  int (length b); int (Hashtbl.hash (contents b))
