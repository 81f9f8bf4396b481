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
