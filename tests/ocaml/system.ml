let () =
  [ ""; "/"; "//"; "a"; "a/"; "/a"; "a//b//"; "/a/b.c"; "."; ".."; "./a"; "../a.b/c"; ".a"; "..a.b.c"; "a."; "it's" ]
  |> List.iter (fun name ->
         let open Filename in
         text (String.concat "|" [ basename name; dirname name; extension name; remove_extension name ]);
         text (concat name "x" ^ quote name);
         List.iter bool [ is_relative name; is_implicit name; check_suffix name ".c" ];
         option text (chop_suffix_opt ~suffix:"a" name);
         attempt text (fun () -> chop_suffix name "a");
         attempt text (fun () -> chop_extension name));
  text Filename.(current_dir_name ^ parent_dir_name ^ dir_sep ^ null);
  text (Filename.quote_command "c" ~stdin:"i" ~stdout:"o" ~stderr:"o" [ "a b" ]);
  text (Filename.quote_command "c" ~stderr:"e" []);
  Filename.set_temp_dir_name "t";
  text (Filename.get_temp_dir_name ())

let () =
  let open Sys in
  ints [ word_size; int_size; max_string_length; max_array_length; max_floatarray_length ];
  List.iter bool [ unix; win32; cygwin; big_endian; !interactive; development_version ];
  ints [ sigabrt; sigalrm; sigfpe; sighup; sigill; sigint; sigkill; sigpipe; sigquit; sigsegv; sigterm;
         sigusr1; sigusr2; sigchld; sigcont; sigstop; sigtstp; sigttin; sigttou; sigvtalrm; sigprof;
         sigbus; sigpoll; sigsys; sigtrap; sigurg; sigxcpu; sigxfsz ];
  text (os_type ^ String.sub ocaml_version 0 1 ^ string_of_int (opaque_identity ocaml_release.major));
  bool (backend_type = Bytecode);
  poll_actions ();
  enable_runtime_warnings false;
  bool (runtime_warnings_enabled ())

type colour = Red | Mixed of int | Blue

exception Plain
exception Loaded of int * string * float * colour * colour * int list * bool * char * int64
exception Nested of (int * int)

let () =
  let show e = text (Printexc.to_string e) in
  List.iter show
    [ Plain; Loaded (-1, "a\n", 2., Blue, Mixed 1, [], true, 'a', 1L); Nested (1, 2); Exit; Not_found;
      Failure "f"; Queue.Empty; Out_of_memory; Stack_overflow; Assert_failure ("f", 1, 2);
      Match_failure ("f", 3, 4); Arg.Bad "b"; Scanf.Scan_failure "s"; Lazy.Undefined; Sys.Break ];
  Printexc.register_printer (function Plain -> Some "plain" | Exit -> raise Exit | _ -> None);
  List.iter show [ Plain; Exit ];
  option text (Printexc.use_printers Not_found);
  text (Printexc.to_string_default Plain ^ Printexc.exn_slot_name Not_found);
  Printexc.record_backtrace false;
  bool (Printexc.backtrace_status ());
  text (Printexc.get_backtrace ());
  attempt int (fun () -> Printexc.print (fun () -> raise Not_found) ());
  attempt int (fun () -> Printexc.raise_with_backtrace Not_found (Printexc.get_raw_backtrace ()))

let () =
  let n = ref 0 and flag = ref false and s = ref "" and x = ref 0. in
  let options =
    Arg.
      [ ("-u", Unit (fun () -> text "unit"), " nothing"); ("-b", Bool bool, "<b> a Boolean");
        ("-set", Set flag, ""); ("-clear", Clear flag, "no\targument"); ("-s", String text, "word");
        ("-S", Set_string s, " s"); ("-i", Int int, " i"); ("-n", Set_int n, " n"); ("-f", Float real, " f");
        ("-x", Set_float x, " x"); ("-t", Tuple [ Int int; String text ], " pair");
        ("-k", Symbol ([ "a"; "b" ], text), " kind"); ("--", Rest text, " rest");
        ("-all", Rest_all (fun all -> text (String.concat "," all)), " all");
        ("-e", Expand (fun s -> [| "-s"; s |]), " more") ]
  in
  let anonymous word = if word = "bad" then raise (Arg.Bad "bad word") else text word in
  [ "-u -b true -set -s a -S=b -i 0x10 -n=3 -f 1.5 -x 2 -t 1 two -k b word -- -u x"; "-all a b"; "-z"; "-i";
    "-i x"; "-u=1"; "-k c"; "-b 1"; "-f x"; "bad"; "-help"; "-z=1"; "-e a" ]
  |> List.iter (fun line ->
         let words = Array.of_list ("p" :: String.split_on_char ' ' line) and current = ref 0 in
         attempt ignore (fun () ->
             try Arg.parse_argv ~current words options anonymous "usage"
             with Arg.Bad why | Arg.Help why -> text (List.hd (String.split_on_char '\n' why)));
         int !current);
  Printf.printf "%d %b %s %f\n" !n !flag !s !x;
  Arg.parse_and_expand_argv_dynamic (ref 0) (ref [| "p"; "-e"; "a"; "b" |]) (ref options) text "";
  Arg.parse_argv_dynamic [| "p"; "c" |] (ref options) text "";
  int !Arg.current;
  Arg.usage options "usage";
  text (Arg.usage_string (Arg.align options) "aligned");
  text (Arg.usage_string (Arg.align ~limit:6 options) "limited")

let () =
  List.iter (fun n -> text (Digest.to_hex (Digest.string (String.make n 'a')))) [ 0; 3; 55; 56; 64; 200 ];
  let digest = Digest.bytes (Bytes.of_string "bc") in
  bool (Digest.equal digest (Digest.substring "abc" 1 2));
  int (Digest.compare digest (Digest.subbytes (Bytes.of_string "abc") 1 2));
  bool (Digest.from_hex (Digest.MD5.to_hex digest) = digest);
  attempt text (fun () -> Digest.of_hex "0");
  attempt text (fun () -> Digest.of_hex (String.make 32 'z'));
  attempt text (fun () -> Digest.to_hex "0");
  attempt text (fun () -> Digest.substring "a" 1 1)

let () =
  let kept = ref 1 and w = Weak.create 3 in
  Weak.set w 0 (Some kept);
  Weak.blit w 0 w 1 1;
  Weak.fill w 0 1 None;
  List.iter (fun at -> attempt bool (fun () -> Weak.check w at)) [ 0; 1; Weak.length w ];
  option (fun r -> int (!r + !kept)) (Weak.get w 1);
  Gc.(minor (); major (); full_major (); compact (); finalise_release ());
  let m = Mutex.create () in
  bool (Mutex.protect m (fun () -> Mutex.try_lock m));
  Mutex.lock m;
  (try Mutex.lock m with Sys_error why -> text why);
  Mutex.unlock m;
  (try Mutex.unlock m with Sys_error why -> text why)

let () =
  let open Lexing in
  let b = from_string "ab\ncd" in
  let show p = text p.pos_fname; ints [ p.pos_lnum; p.pos_bol; p.pos_cnum ] in
  set_filename b "f";
  set_position b { dummy_pos with pos_cnum = 3 };
  new_line b;
  List.iter show [ lexeme_start_p b; lexeme_end_p b ];
  b.lex_curr_pos <- 2;
  text (lexeme b ^ sub_lexeme b 3 5);
  ints [ lexeme_start b; lexeme_end b ];
  List.iter char [ lexeme_char b 1; sub_lexeme_char b 3 ];
  option text (sub_lexeme_opt b (-1) 0);
  option char (sub_lexeme_char_opt b 0);
  flush_input b;
  show b.lex_curr_p;
  bool (with_positions b)

let () =
  output stdout (Bytes.of_string "abc") 1 2;
  output_substring stdout "abc" 0 1;
  output_bytes stdout (Bytes.of_string "d");
  output_byte stdout 321;
  output_binary_int stdout 0x41424344;
  print_bytes (Bytes.of_string "e");
  prerr_bytes (Bytes.of_string "e\n");
  Out_channel.(output_string stdout "f"; output_char stdout '\n'; flush stdout);
  attempt ignore (fun () -> output_substring stdout "a" 1 1);
  attempt ignore (fun () -> output stdout Bytes.empty 0 1);
  attempt int (fun () -> input stdin Bytes.empty 0 1);
  attempt ignore (fun () -> really_input stdin Bytes.empty (-1) 0);
  attempt text (fun () -> really_input_string stdin (-1));
  List.iter (fun f -> attempt ignore f)
    Random.[ (fun () -> ignore (full_int 0)); (fun () -> ignore (int32 0l)); (fun () -> ignore (int64 0L));
             (fun () -> ignore (nativeint 0n)); (fun () -> ignore (int_in_range ~min:1 ~max:0));
             (fun () -> ignore (int32_in_range ~min:1l ~max:0l));
             (fun () -> ignore (int64_in_range ~min:1L ~max:0L));
             (fun () -> ignore (nativeint_in_range ~min:1n ~max:0n)) ];
  text (valid_float_lexem "1" ^ valid_float_lexem "1e3");
  int (__LINE__ + fst (__LINE_OF__ ()));
  List.iter (fun s -> text (Filename.basename s)) [ __FILE__ ];
  List.iter (fun s -> text (List.nth (String.split_on_char '"' s) 2)) [ __LOC__; fst (__LOC_OF__ 1) ];
  (let (_, line, start, stop), _ = __POS_OF__ 1 and _, _, column, _ = __POS__ in
   ints [ line; start; stop; column ]);
  at_exit (fun () -> text "last");
  at_exit (fun () -> text "first"; exit 0)
